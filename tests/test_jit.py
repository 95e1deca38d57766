import heapq
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resilience.heap import new_heap, pop, push
from resilience.jit import kernel


def test_a_kernel_is_rebuilt_when_a_helper_in_another_file_changes(write, tmp_path):
    write("outer.py", "from resilience.jit import kernel\nfrom inner import f\n@kernel\ndef g():\n    return f()\n")
    program = "import outer; print(outer.g(), sum(outer.g.stats.cache_hits.values()))"
    printed = []
    for value in (1, 1, 22):
        write("inner.py", f"from resilience.jit import helper\n@helper\ndef f():\n    return {value}\n")
        environment = os.environ | {"NUMBA_DISABLE_JIT": "0"}
        printed.append(subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment).split())
    assert printed == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]


@kernel
def replay(heap, steps, popped):
    size = 0
    for at, step in enumerate(steps):
        if step >= 0:
            size = push(heap, size, step, at)
        elif size:
            popped[at] = steps[heap.items[0]]
            size = pop(heap, size)


@pytest.mark.kernels
@given(st.lists(st.integers(-8, 20), min_size=30, max_size=200))
def test_the_heap_pops_like_heapq(steps):
    twin, expected, popped = [], np.full(len(steps), -1.0), np.full(len(steps), -1.0)
    for at, step in enumerate(steps):
        if step >= 0:
            heapq.heappush(twin, step)
        elif twin:
            expected[at] = heapq.heappop(twin)
    replay(new_heap(len(steps)), np.array(steps, dtype=float), popped)
    assert popped.tolist() == expected.tolist()


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi"])
def test_a_damaged_cache_heals(pattern, write, tmp_path):
    write("own.py", "from resilience.jit import kernel\n@kernel\ndef g():\n    return 7\n")
    program = "import own; print(own.g(), sum(own.g.stats.cache_hits.values()))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "0", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        return subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment).split()

    run()
    for damage in (lambda own: b"", lambda own: own[: len(own) // 3] + bytes(200) + own[len(own) // 3 + 200 :]):
        [path] = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run() == [b"7", b"0"]
    assert run() == [b"7", b"1"]


def test_a_small_job_needs_no_compiler_and_gives_the_same_bits(write):
    links = write("l.csv", "from,to,metric,capacity\na,b,1.5,9\nb,c,0.1,9\nc,d,0.2,9\nd,a,1,9\nb,d,0.3,4\n")
    program = f"""
import sys, resilience
network, pair = resilience.read({str(links)!r}), dict(source="a", target="c")
jobs = dict(load={{}}, detours=pair, routes=pair, rank={{}}, bypass={{}}, protection={{}})
print([resilience.analyze(name, network, **options).table.to_csv() for name, options in jobs.items()])
print("numba" in sys.modules)
"""
    plain, compiled = (
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"RESILIENCE_PLAIN_VALUES": most}, text=True
        ).splitlines()
        for most in ("1000000000", "0")
    )
    assert (plain[0], plain[1], compiled[1]) == (compiled[0], "False", "True")
