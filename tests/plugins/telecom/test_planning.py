from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import resilience
from resilience import analyze
from resilience.analysis import Study
from resilience.network import link_of
from resilience.sweep import Candidates
from resilience_telecom.metrics.analysis import MetricsOptions
from resilience_telecom.metrics.tuning import Tuner, WalkSweep
from tests.naive import SCENARIOS, Case, demand_of, net
from tests.plugins.telecom.routers import Forwarding, sites


def peak(site, volumes, capacity):
    """Over no failure and each link's, by forwarding hop by hop."""
    states = [Forwarding(site, [link]) for link in range(len(capacity))] + [Forwarding(site)]
    loads = (item for state in states for item in state.loads(volumes, capacity).items())
    return max((load / capacity[link] for (link, _), load in loads), default=0)


def loaded(site):
    capacity = [1 + 3 * at % 4 for at in range(len(site.case.links))]
    volumes = {(a, b): 1 + at % 3 for at, (a, b) in enumerate(permutations(site.routers, 2))}
    network = site.network(capacity=capacity)
    return network, demand_of(network, volumes), volumes, capacity


def with_metrics(site, rows):
    links = [list(link) for link in site.case.links]
    for link, tail, metric in rows:
        links[int(link) - 1][2 if links[int(link) - 1][0] == tail else 3] = metric
    return replace(site, case=Case(links, site.case.no_transit))


@settings(max_examples=25)
@given(sites(6))
def test_tuned_metrics_are_few_needed_and_as_good_as_claimed(tmp_path_factory, site):
    network, demand, volumes, capacity = loaded(site)
    result = analyze("metrics", network, demand, max_changes=3, effort=0.1)
    figures, rows = result.summary, result.table[["link", "from", "new_weight"]].to_numpy().tolist()
    assert figures["utilization_before"] == pytest.approx(peak(site, volumes, capacity))
    assert figures["max_utilization"] == pytest.approx(peak(with_metrics(site, rows), volumes, capacity))
    assert figures["changes"] <= 3
    for link, tail, _ in rows:
        rest = [row for row in rows if (site.members(int(row[0]) - 1), row[1]) != (site.members(int(link) - 1), tail)]
        assert peak(with_metrics(site, rest), volumes, capacity) > figures["max_utilization"]
    result.save(path := tmp_path_factory.mktemp("tuned") / "tuned.graphml")
    again = analyze("load", resilience.read(path), demand).summary
    assert (again["max_utilization"], again["unserved"]) == pytest.approx(
        (figures["max_utilization"], figures["unserved"])
    )


@pytest.mark.kernels
@settings(max_examples=15)
@given(sites(5))
def test_a_walks_running_loads_equal_forwarding_hop_by_hop(site):
    network, demand, volumes, capacity = loaded(site)
    tuner = Tuner(
        Study(network, demand), MetricsOptions(), Candidates(network, "links"), network.arc_values("capacity")
    )
    step, limits = tuner._limits(3)
    sweep = WalkSweep(
        tuner._model(list(range(len(capacity))), step),
        limits._replace(most_moves=30, warmth=9.0),
        limits.original[None],
        [77],
    )
    found = sweep.compute(range(1))
    arcs = np.flatnonzero(np.isfinite(network.weights))
    rows = zip(
        link_of(arcs) + 1,
        network.nodes.take(network.arc_ends(arcs)[0]),
        found["best"][0, tuner.ports[arcs]] / step,
        strict=True,
    )
    assert found["score"][0, 0] * tuner.start.peak == pytest.approx(peak(with_metrics(site, rows), volumes, capacity))


@settings(max_examples=25)
@given(sites(5))
def test_upgrades_meet_the_target_on_the_written_network(tmp_path_factory, site):
    network, demand, volumes, capacity = loaded(site)
    result = analyze("load", network, demand, target="80%", module=2)
    for link, modules in result.tables["upgrades"][["link", "modules"]].itertuples(index=False):
        capacity[int(link) - 1] += 2 * modules
    result.save(path := tmp_path_factory.mktemp("upgraded") / "upgraded.graphml")
    again = analyze("load", resilience.read(path), demand).summary["max_utilization"]
    assert (result.summary["utilization_after"], again) == pytest.approx((peak(site, volumes, capacity),) * 2)
    assert again <= 0.8 + 1e-9


def test_modules_are_whole_and_in_any_unit(write):
    network = resilience.read(write("l.csv", "from,to,Capacity (Gbps)\na,b,100\na,b,100\nb,c,400\n"))
    result = analyze(
        "load", network, write("d.csv", "from,to,Demand (Mbps)\nc,a,160000\n"), target="80%", module="100G"
    )
    table = result.tables["upgrades"]
    assert table[["link", "from", "modules", "new_capacity"]].to_numpy().tolist() == [
        [link, "b", 1, 2e5] for link in "12"
    ]
    assert (result.summary["headroom"], result.summary["utilization_after"]) == (0.5, 0.8)


def test_a_cut_is_named_and_nothing_changes():
    network = net("a-b b-c c-a c-d", capacity=[9, 9, 9, 1])
    result = analyze("metrics", network, demand_of(network, {("a", "d"): 2}))
    assert (len(result.table), result.summary["cut_decides"], result.tables["cut"]["link"].tolist()) == (0, True, ["4"])


def test_a_seed_gives_one_answer_whatever_the_workers():
    network = resilience.read(SCENARIOS / "data/germany50-links.csv")
    options = {"demand": SCENARIOS / "data/germany50-demand.csv", "capacity": 600, "effort": 0.05, "fail": "none"}
    one, three = (analyze("metrics", network, workers=workers, **options) for workers in (1, 3))
    assert one.table.equals(three.table)
    assert one.summary["max_utilization"] < one.summary["utilization_before"]
    assert one.network.arc_values("km").tolist() == network.weights.tolist()


def test_rocketfuel_1221_is_decided_by_a_cut(data):
    result = analyze("metrics", resilience.read(data / "repetita/rf1221_real_hard.graph"))
    assert (result.summary["changes"], "A cut decides" in result.findings[1]) == (0, True)
