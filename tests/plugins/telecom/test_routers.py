"""LANs, bundles, shared risks and maximum metrics, in every analysis."""

from itertools import chain, combinations, permutations
from math import isclose

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import resilience
from resilience import InputError, Route, analyze
from tests.naive import INF, Case, demand_of
from tests.plugins.telecom.routers import Forwarding, Site, sites


def all_pairs(site):
    return {pair: 1 + at % 3 for at, pair in enumerate(permutations(site.routers, 2))}


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes", "link-pairs"])
@settings(max_examples=40)
@given(data=st.data())
def test_loads_equal_forwarding_hop_by_hop(fail, data):
    site = data.draw(sites(3 if fail == "link-pairs" else 6))
    links, volumes = range(len(site.case.links)), all_pairs(site)
    capacity, closed = [1 + at % 3 for at in links], data.draw(st.lists(st.sampled_from(links), max_size=1))
    failures = {
        "links": {str(link + 1): ([link], []) for link in links},
        "nodes": {node: ([], [node]) for node in site.case.nodes},
        "link-pairs": {f"{a + 1} + {b + 1}": ([a, b], []) for a, b in combinations(links, 2)},
    }[fail]
    network, before = site.network(capacity=capacity), Forwarding(site, closed)
    result = analyze("load", network, demand_of(network, volumes), fail=fail, closed=[at + 1 for at in closed])
    states = [before.loads(volumes, capacity)]
    for row in result.tables["failures"].itertuples():
        down, nodes = failures[row.failure]
        after = Forwarding(site, down + closed, nodes)
        states.append(after.loads(volumes, capacity))
        peak = max((load / capacity[link] for (link, _), load in states[-1].items()), default=0)
        lost = [
            own
            for (a, b), own in volumes.items()
            if before.far[a][b] < after.far[a][b] == INF and not {a, b} & {*nodes}
        ]
        assert (row.max_utilization, row.unserved) == pytest.approx((peak, sum(lost)), abs=1e-9)
    for row in result.table.to_dict("records"):
        loads = [state[int(row["link"]) - 1, row["from"]] for state in states]
        assert (row["load"], row["worst_load"]) == pytest.approx((loads[0], max(loads)), abs=1e-9)


def fewest_segments(old, new, source, target, avoided):
    """Try every list, of ever more segments, that keeps to a shortest route after the failure."""

    def on_route(node, weight, head):
        return isclose(new.far[source][node] + weight, new.far[source][head]) and new.forwards(head, target)

    def over_link(node):
        return {head for head, weight, _ in new.site.adjacencies(node, new.down) if on_route(node, weight, head)}

    def by_tables(node):
        return {
            far for far in new.site.routers if old.clear(node, far, avoided) and on_route(node, old.far[node][far], far)
        }

    here, count = over_link(source), 0
    while not any(target in by_tables(node) for node in here):
        here, count = here.union(*map(over_link, here), *map(by_tables, here)), count + 1
    return count


def repairs(old, source, target, hop, fail, ducts):
    """LFA, remote LFA, the distance after convergence, and the fewest segments."""
    site, (neighbor, _, steps) = old.site, hop
    failed = {*steps[0][1]}.union(*(duct for duct in ducts if fail == "groups" and duct & {*steps[0][1]}))
    new = Forwarding(site, nodes=[neighbor]) if fail == "nodes" else Forwarding(site, failed)
    gone = {site.members(link) for link in new.down if {*site.members(link)} <= new.down}
    lan = {node for node, _ in steps[1:]}
    avoided = {neighbor} if fail == "nodes" else gone
    risks = lan | (set() if fail == "nodes" else gone)
    others = [head for head, _, own in site.adjacencies(source, ()) if not {*chain(*own)} & (gone | lan)]

    def reaches(end):
        return any(old.forwards(other, end) and old.clear(other, end, {source} | avoided | lan) for other in others)

    remote = any(
        reaches(node)
        and old.clear(node, neighbor, {source} | risks)
        and old.clear(node, target, lan | (avoided if fail == "nodes" or len(gone) > 1 else set()))
        for node in set(site.routers) - site.case.no_transit
    )
    after = new.far[source][target]
    segments = fewest_segments(old, new, source, target, avoided) if after < INF else None
    return reaches(target), reaches(target) or (remote and after < INF), after, segments


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes", "groups"])
@given(data=st.data())
def test_repairs_equal_forwarding_hop_by_hop(fail, data):
    site = data.draw(sites())
    links = range(len(site.case.links))
    ducts = data.draw(st.lists(st.sets(st.sampled_from(links), min_size=1, max_size=3), min_size=1, max_size=3))
    network = site.network(srlg=[";".join(f"d{at}" for at, duct in enumerate(ducts) if link in duct) for link in links])
    old, table = Forwarding(site), analyze("protection", network, fail=fail).table
    assert set(zip(table["from"], table["to"], strict=True)) == set(permutations(site.routers, 2))
    for row in table.to_dict("records"):
        hops = [hop for hop in old.hops(row["from"], row["to"]) if fail != "nodes" or hop[0] != row["to"]]
        found = [repairs(old, row["from"], row["to"], hop, fail, ducts) for hop in hops]
        flags = [(lfa, remote, after < INF) for lfa, remote, after, _ in found] or [(False,) * 3]
        assert [row["lfa"], row["remote_lfa"], row["ti_lfa"]] == list(map(all, zip(*flags, strict=True)))
        if row["ti_lfa"]:
            own = [
                own[2:]
                for own, hop in zip(found, hops, strict=True)
                if int(row["link"]) - 1 in hop[2][0][1] and hop[0] == row["next_hop"]
            ]
            assert (pytest.approx(row["after"]), row["segments"]) in own
            route = Route(row["route"].split(" > "), [int(at) - 1 for at in row["route_links"].split(" > ")])
            assert site.case.length(route) == pytest.approx(row["after"])


@pytest.mark.kernels
@settings(max_examples=50)
@given(site=sites())
def test_a_bundle_goes_down_whole_in_every_analysis(site):
    network, volumes, links = site.network(), all_pairs(site), range(len(site.case.links))
    before, after = Forwarding(site).far, [Forwarding(site, [link]).far for link in links]
    routed = {pair: volume for pair, volume in volumes.items() if before[pair[0]][pair[1]] < INF}
    for row in analyze("rank", network, demand_of(network, volumes)).table.itertuples():
        extras = [(volume, after[int(row.link) - 1][a][b] - before[a][b]) for (a, b), volume in routed.items()]
        sums = sum(v * extra for v, extra in extras if extra < INF), sum(v for v, extra in extras if extra == INF)
        assert (row.extra_cost, row.unserved) == pytest.approx(sums, abs=1e-9)
        figures = analyze("outage", network, demand_of(network, volumes), link=row.link).summary
        assert (figures["extra_cost"], figures["unserved"]) == pytest.approx(sums, abs=1e-9)
    for row in analyze("bypass", network).table.to_dict("records"):
        assert row["distance"] == pytest.approx(after[int(row["link"]) - 1][row["from"]][row["to"]])
    for a, b in list(routed)[:4]:
        for row in analyze("detours", network, source=a, target=b).table.itertuples():
            assert row.distance == pytest.approx(after[int(row.link) - 1][a][b])
    assert analyze("rank", network).summary["demand"] == len(routed)


@pytest.mark.parametrize(("least", "up"), [(1, 0.999), (2, 0.972), (3, 0.729)])
def test_a_bundle_is_available_with_enough_links(least, up):
    network = Site(Case.parse("a-b a-b a-b"), set(), [([0, 1, 2], least)]).network()
    assert analyze("availability", network, unavailability=0.1).summary["availability"] == pytest.approx(up, abs=2e-4)
    assert analyze("routes", network, source="a", target="b").summary["routes"] == 1


@pytest.mark.parametrize(
    ("metric", "after", "lfa"),
    [(16777215, INF, False), (16777214, 16777224, True), (65535, 65545, False), (65534, 65544, True)],
)
def test_maximum_metrics(metric, after, lfa, write):
    network = resilience.read(write("l.csv", f"from,to,metric\na,b,10\nb,c,10\na,c,{metric}\n"))
    assert analyze("protection", network).table.loc[0, ["after", "lfa"]].tolist() == [after, lfa]


def test_a_maximum_metric_on_the_way_back_bars_an_alternate(write):
    network = resilience.read(
        write("l.csv", "from,to,metric,reverse_metric\na,b,10,10\nb,c,10,1000000\na,c,15,16777215\n")
    )
    assert analyze("protection", network).table.loc[0, ["after", "lfa"]].tolist() == [1_000_015, False]


def test_demand_at_a_lan_is_refused(write):
    network = Site(Case([("a", "lan", 1, 0), ("b", "lan", 1, 0)]), {"lan"}, []).network()
    with pytest.raises(InputError, match=r"line 2.*pseudonode"):
        analyze("load", network, write("d.csv", "from,to,demand\na,lan,1\n"))
