import os
import pickle
import signal
import socket
import subprocess
import sys
import threading

import pytest

import resilience
from resilience import InputError, analyze
from resilience.sweep import ImpactSweep, Runner, Sweep
from tests.naive import SCENARIOS

SWEEPS = {
    "rank": {"fail": "nodes"},
    "bypass": {},
    "load": {"capacity": 500},
    "protection": {},
    "availability": {"unavailability": 0.01, "samples": 20_000},
    "outage": {"link": 7},
}


@pytest.fixture(scope="module")
def network():
    return resilience.read(SCENARIOS / "data/helsinki-links.csv", "length")


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr("resilience.sweep.origins._ARCS_PER_CHUNK", 2000)


def same(result, other):
    return result.summary == other.summary and all(
        table.equals(other.tables[name]) for name, table in result.tables.items()
    )


@pytest.fixture(scope="module")
def cluster():
    """A client, and the processes of its workers, all on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--death-timeout", "30"]
        workers = {name: subprocess.Popen([*command, "--name", name], stderr=subprocess.DEVNULL) for name in "ab"}
        try:
            with distributed.Client(local) as client:
                client.wait_for_workers(2, timeout=120)
                yield client, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_same_bits_even_when_a_worker_dies(cluster, network, small_chunks, write, cli, monkeypatch):
    client, workers = cluster
    pairs = write(
        "p.csv", "from,to\n" + "".join(f"{a},{b}\n" for a in network.node_names[:3] for b in network.node_names)
    )
    expected = {name: analyze(name, network, workers=1, **options) for name, options in SWEEPS.items()}
    local_pairs = analyze("detours", network, pairs=pairs, routes=True)
    monkeypatch.setattr("resilience.sweep.Runner._on_threads", lambda *_: pytest.fail("it ran here"))
    for name, options in SWEEPS.items():
        assert same(analyze(name, network, scheduler=client, **options), expected[name])
    assert same(analyze("detours", network, pairs=pairs, routes=True, scheduler=client), local_pairs)

    sent, submit = [], type(client).submit
    monkeypatch.setattr(
        type(client), "submit", lambda *given, **more: sent.append(more["key"]) or submit(*given, **more)
    )
    assert cli("run", SCENARIOS / "germany50.yaml", "--scheduler", client.scheduler.address).code == 0
    assert sum(key.startswith("network") for key in sent) == 2  # The network, and the network in its outage.

    def kill_a_worker(label, done, total):
        if done == total // 3:
            workers["a"].kill()

    assert same(analyze("rank", network, scheduler=client, progress=kill_a_worker, **SWEEPS["rank"]), expected["rank"])
    assert workers["a"].wait(30) != 0


def test_an_unreachable_scheduler_is_one_clear_error(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("resilience.sweep.cluster.CONNECT_SECONDS", 1)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        outcome = cli("rank", SCENARIOS / "data/germany50-links.csv", "--scheduler", address)
    assert (outcome.code, outcome.err.count("\n"), "No Dask scheduler answers" in outcome.err) == (2, 1, True)


def interrupt_halfway(label, done, total):
    if done == total // 2:
        raise KeyboardInterrupt


@pytest.mark.parametrize("name", ["rank", "load", "protection", "availability"])
def test_an_interrupted_sweep_resumes_to_the_same_bits(name, network, small_chunks, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        analyze(name, network, checkpoint=tmp_path, progress=interrupt_halfway, **SWEEPS[name])
    fresh, resumed = [], []
    expected = analyze(name, network, progress=lambda *step: fresh.append(step), **SWEEPS[name])
    again = pickle.loads(pickle.dumps(network))
    assert same(
        analyze(name, again, None, 1, checkpoint=tmp_path, progress=lambda *s: resumed.append(s), **SWEEPS[name]),
        expected,
    )
    assert 0 < len(resumed) < len(fresh)


def test_a_finished_checkpoint_needs_no_work_and_other_inputs_are_refused(network, tmp_path, monkeypatch):
    first = analyze("rank", network, checkpoint=tmp_path)
    monkeypatch.setattr(ImpactSweep, "compute", lambda *_: pytest.fail("it ran"))
    assert same(analyze("rank", network, checkpoint=tmp_path), first)
    others = [(network.without([0]), {}), (network, {"fail": "nodes"}), (network, {"backend": "igraph"})]
    for other, options in [*others, (network, {"sample": 9})]:
        with pytest.raises(InputError, match="from other inputs"):
            analyze("rank", other, checkpoint=tmp_path, **options)
    (tmp_path / "sweep-001.npz").write_bytes((tmp_path / "sweep-001.npz").read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged"):
        analyze("rank", network, checkpoint=tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_an_interrupt_does_not_wait_for_a_running_chunk():
    release, finished = threading.Event(), threading.Event()

    class Stuck(Sweep):
        label, size, step = "", 1, 1

        def compute(self, items):
            release.wait(0.2)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            release.wait(60)
            finished.set()

    with pytest.raises(KeyboardInterrupt):
        Runner(1).run(Stuck())
    assert not finished.is_set()
    release.set()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_exits_cleanly(write):
    ladder = write("l.csv", "from,to\n" + "".join(f"{at},{at + 1}\n{at},{at + 70}\n" for at in range(20_000)))
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "resilience", "rank", ladder]
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        seen = b""
        while b"Origins" not in seen:
            seen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(ours)
