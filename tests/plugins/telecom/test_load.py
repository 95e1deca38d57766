import json
from collections import Counter
from importlib.resources import files
from itertools import combinations
from math import isclose

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze
from tests.naive import INF, METRICS, cases, demand_of, net, random_demand


def from_scratch(case, volumes, links=(), nodes=()):
    """Loads by (link, tail), and the through demand that is lost. Each volume is followed hop by hop."""
    far, loads, lost = {node: case.distances(node, links, nodes) for node in case.nodes}, Counter(), 0

    def forward(node, target, amount):
        hops = [
            (link, head)
            for link, tail, head, weight in case.arcs(links, nodes)
            if tail == node != target and (head == target or head not in case.no_transit)
            if isclose(weight + far[head][target], far[node][target])
        ]
        for link, head in hops:
            loads[link, node] += amount / len(hops)
            forward(head, target, amount / len(hops))

    for (source, target), volume in volumes.items():
        if far[source][target] < INF:
            forward(source, target, volume)
        elif case.distances(source)[target] < INF and not {source, target} & {*nodes}:
            lost += volume
    return loads, lost


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes", "groups", "link-pairs"])
@given(data=st.data())
def test_incremental_loads_equal_routing_from_scratch(fail, data):
    kind = data.draw(st.sampled_from(["undirected", "mixed", "directed"]))
    case = data.draw(cases(kind, data.draw(METRICS), most_nodes=4 if fail == "link-pairs" else 7))
    capacity, volumes = [1 + at % 3 for at in range(len(case.links))], random_demand(case, data)
    network, links = case.network(capacity=capacity), range(len(case.links))
    failures = {
        "links": {str(link + 1): ([link], []) for link in links},
        "nodes": {node: ([], [node]) for node in case.nodes},
        "groups": {node: ([at % len(links)], case.nodes[at : at + 2]) for at, node in enumerate(case.nodes)},
        "link-pairs": {f"{a + 1} + {b + 1}": ([a, b], []) for a, b in combinations(links, 2)},
    }[fail]
    groups = {name: {"links": [link + 1 for link in part[0]], "nodes": part[1]} for name, part in failures.items()}
    result = analyze("load", network, demand_of(network, volumes), fail=fail, groups=groups)
    states = {name: from_scratch(case, volumes, *failed) for name, failed in (failures | {"": ((), ())}).items()}
    for row in result.table.fillna({"worst_failure": ""}).to_dict("records"):
        arc = int(row["link"]) - 1, row["from"]
        worst = pytest.approx(max(loads[arc] for loads, _ in states.values()), abs=1e-9)
        assert (row["load"], row["worst_load"]) == (pytest.approx(states[""][0][arc]), worst)
        assert states[row["worst_failure"]][0][arc] == worst
        assert bool(row["worst_failure"]) == (row["load"] != worst)
    assert len(result.tables["failures"]) == len(failures)
    for row in result.tables["failures"].itertuples():
        loads, lost = states[row.failure]
        peak = max((load / capacity[link] for (link, _), load in loads.items()), default=0)
        assert (row.max_utilization, row.unserved) == pytest.approx((peak, lost), abs=1e-9)
        if peak:
            link = int(row.peak_link) - 1
            assert loads[link, row.peak_from] / capacity[link] == pytest.approx(peak)


def test_parallel_links_share_and_overload_is_not_clipped():
    network = net("a-b a-b")
    result = analyze("load", network, demand_of(network, {("a", "b"): 12}), capacity=10)
    assert result.table[["utilization", "worst_utilization"]].to_numpy().tolist() == [[0.6, 1.2], [0, 0]] * 2
    assert (result.summary["max_utilization"], result.summary["unserved"]) == (1.2, 0)


def test_routers_split_by_next_hop_and_no_capacity_is_invented():
    network = net("s-a s-b a-x b-y b-z x-t y-t z-t")
    result = analyze("load", network, demand_of(network, {("s", "t"): 12}), fail="none")
    assert result.table["load"].tolist()[:4] == [6, 0, 6, 0]
    assert (result.table["utilization"].isna().all(), result.summary["max_utilization"]) == (True, None)


def test_capacities_may_have_prefixes_and_differ_by_direction(cli, write):
    links = write("l.csv", "from,to,capacity,reverse_capacity\na,b,10G,2.5 Gbit/s\n")
    arguments = (
        "load",
        links,
        "--demand",
        write("d.csv", "from,to,demand\na,b,500M\n"),
        "--both-ways",
        "--format",
        "csv",
    )
    assert [row["utilization"] for row in cli(*arguments).rows] == ["0.05", "0.2"]
    assert [row["utilization"] for row in cli(*arguments, "--capacity", "1G").rows] == ["0.5", "0.5"]
    assert "Did you mean 'capacity'" in cli(*arguments, "--capacity", "capcity").err
    assert cli(*arguments, "--at-most", "max_utilization=0.1").code == 1


@pytest.mark.parametrize("analysis", ["load", "protection"])
def test_a_zero_metric_is_refused_by_name(analysis):
    with pytest.raises(InputError, match=r"link 2 \(b to c\) is 0"):
        analyze(analysis, net("a-b:1 b-c:0"))


def test_loads_match_topohubs_published_values():
    paths = [path for group in ("sndlib", "topozoo") for path in (files("topohub") / "data" / group).iterdir()]
    for path in paths:
        network, edges = resilience.read(path, "hops"), json.loads(path.read_text("utf-8"))["edges"]
        for kind in {"uni", "org"} & edges[0]["ecmp_fwd"].keys():
            demand = "uniform" if kind == "uni" else None
            loads = analyze("load", network, demand, both_ways=True, fail="none").table["load"]
            published = [edge[side][kind] for edge in edges for side in ("ecmp_fwd", "ecmp_bwd")]
            np.testing.assert_allclose(100 * loads / loads.max(), published, atol=0.00501, err_msg=path.name)
    assert len(paths) == 229


def test_rocketfuel_1221_matches_ngraph_whatever_the_workers(data):
    network = resilience.read(data / "repetita/rf1221_real_hard.graph")
    result = analyze("load", network, workers=1)
    figures = result.summary["normal_utilization"], result.summary["max_utilization"]
    assert figures == pytest.approx((1.305070, 4.436999), abs=1e-6)
    assert result.table.equals(analyze("load", network, workers=3).table)


def test_units_in_headers_and_matrices_count(write):
    network = resilience.read(write("l.csv", "from,to,Capacity (Gbps)\na,b,10\n"))
    assert (
        analyze("load", network, write("d.csv", "from,to,Demand (Mbps)\na,b,500\n")).summary["max_utilization"] == 0.05
    )
    matrix = write("m.csv", "To\\From,a,b\na,0,4G\nb,,0\n")
    assert analyze("load", network, matrix, capacity="10G").table["utilization"].tolist() == [0, 0.4]


def test_a_limit_does_not_pass_where_a_capacity_is_missing(write):
    limit = {"at_most": {"max_utilization": "80%"}}
    assert not analyze("load", resilience.read(write("l.csv", "from,to,capacity\na,b,9\nb,c,9\n")), **limit).broken
    [broken] = analyze("load", resilience.read(write("l.csv", "from,to,capacity\na,b,9\nb,c,\n")), **limit).broken
    assert "link 2 (b to c)" in broken
