"""Every analysis that routes, against a plain search in which a state is the last two arcs."""

import heapq
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze, replacement_paths
from resilience.network.turns import Turns
from tests.naive import INF, cases, demand_of, random_demand


class Town:
    """An arc is (link, backward, tail, head, weight), and a rule is for two or three arcs in a row."""

    def __init__(self, data, **options):
        self.case = case = data.draw(
            cases(data.draw(st.sampled_from(["undirected", "mixed", "directed"])), most_nodes=7, **options)
        )
        random = data.draw(st.randoms(use_true_random=True))
        self.arcs = [(at, 0, a, b, w) for at, (a, b, w, _) in enumerate(case.links)]
        self.arcs += [(at, 1, b, a, w) for at, (a, b, _, w) in enumerate(case.links) if w is not None]
        self.rules = {}
        for _ in range(random.choice([1, 3, 8, 30])):
            run = [random.choice(self.arcs)]
            for _ in range(random.choice([1, 1, 1, 2])):
                run += random.sample(onward := [arc for arc in self.arcs if arc[2] == run[-1][3]], min(1, len(onward)))
            if len(run) > 1:
                self.rules[tuple(run)] = random.choice([INF, INF, 0.5, 4])
        rules = {tuple(2 * arc[0] + arc[1] for arc in run): penalty for run, penalty in self.rules.items()}
        self.network = replace(case.network(), turns=Turns(rules) if rules else None)

    def distance(self, source, target, links=(), nodes=()):
        heap, seen = [(0, source, ())], set()
        while heap and source not in nodes:
            cost, node, last = heapq.heappop(heap)
            if node == target:
                return cost
            if last not in seen and not (last and node in self.case.no_transit):
                seen.add(last)
                for arc in self.arcs:
                    if arc[2] == node and arc[0] not in links and arc[3] not in nodes:
                        total = cost + arc[4] + sum(self.rules.get((*last[cut:], arc), 0) for cut in range(len(last)))
                        if total < INF:
                            heapq.heappush(heap, (total, arc[3], (*last[-1:], arc)))
        return INF

    def length(self, numbers):
        arcs = tuple(next(arc for arc in self.arcs if 2 * arc[0] + arc[1] == number) for number in numbers)
        assert all(a[3] == b[2] for a, b in pairwise(arcs))
        runs = [arcs[at : at + size] for size in (2, 3) for at in range(len(arcs) - size + 1)]
        return sum(arc[4] for arc in arcs) + sum(self.rules.get(run, 0) for run in runs)

    def impact(self, volumes, links=(), nodes=()):
        """Extra cost, unserved and own demand."""
        total = np.zeros(3)
        for (source, target), volume in volumes.items():
            before, after = self.distance(source, target), self.distance(source, target, links, nodes)
            if before < INF:
                column = 2 if {source, target} & {*nodes} else 1 if after == INF else 0
                total[column] += volume * (1 if column else after - before)
        return pytest.approx(total, abs=1e-9)


@pytest.mark.parametrize("fail", ["links", "nodes"])
@given(data=st.data())
def test_detours_equal_the_plain_search(fail, data):
    town = Town(data)
    for source in town.case.nodes[:2]:
        tree = resilience.shortest_path_tree(town.network, source)
        assert tree.distances == pytest.approx([town.distance(source, node) for node in town.network.node_names])
        assert ((tree.predecessor_link >= 0).sum() + 1) == np.isfinite(tree.distances).sum()
        for target in (node for node in town.case.nodes if town.distance(source, node) < INF):
            found = replacement_paths(town.network, source, target, fail)
            assert found.distance == pytest.approx(town.length(found.arcs)) == town.distance(source, target)
            for row, distance in enumerate(found.distances):
                failed = (
                    {"links": [found.path.links[row]]} if fail == "links" else {"nodes": [found.path.nodes[row + 1]]}
                )
                assert distance == pytest.approx(town.distance(source, target, **failed))
                if distance < INF:
                    assert town.length(found.route_arcs(row)) == pytest.approx(distance)
                    assert failed[fail][0] not in getattr(found.route(row), fail)
            if not any(a == b for a, b, *_ in town.case.links):
                again = replacement_paths(town.network, source, target, fail, path=found.path)
                assert again.distances == pytest.approx(found.distances)


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes"])
@pytest.mark.usefixtures("either_way")
@given(data=st.data())
def test_rank_and_outage_equal_the_plain_search(fail, data):
    town = Town(data)
    volumes = random_demand(town.case, data)
    demand = demand_of(town.network, volumes)
    if data.draw(st.booleans()):
        demand, volumes = "uniform", dict.fromkeys(permutations(town.case.nodes, 2), 1)
    for row in analyze("rank", town.network, demand, fail=fail).table.to_dict("records"):
        failed = {"links": [int(row["link"]) - 1]} if fail == "links" else {"nodes": [row["node"]]}
        assert [row["extra_cost"], row["unserved"], row.get("own_demand", 0)] == town.impact(volumes, **failed)
    node, groups = town.case.nodes[-1], {"g": {"links": [1], "nodes": [town.case.nodes[-1]]}}
    outage = analyze("outage", town.network, demand, link="1", node=node).summary
    [group] = analyze("rank", town.network, demand, fail="groups", groups=groups).table.to_dict("records")
    for figures in (outage, group):
        assert [figures.get(key, 0) for key in ("extra_cost", "unserved", "own_demand")] == town.impact(
            volumes, [0], [node]
        )


@pytest.mark.kernels
@pytest.mark.usefixtures("either_way")
@given(data=st.data())
def test_bypass_equals_the_plain_search(data):
    town = Town(data)
    for row in analyze("bypass", town.network).table.to_dict("records"):
        assert row["distance"] == pytest.approx(town.distance(row["from"], row["to"], [int(row["link"]) - 1]))


@pytest.mark.usefixtures("either_way")
@given(data=st.data())
def test_access_equals_the_plain_search(data):
    town, outbound = Town(data), data.draw(st.booleans())
    facilities = data.draw(st.lists(st.sampled_from(town.case.nodes), min_size=1, max_size=2))

    def costs(links=()):
        trips = {node: [(at, node) if outbound else (node, at) for at in facilities] for node in town.case.nodes}
        return {node: min(town.distance(a, b, links) for a, b in own) for node, own in trips.items()}

    options, before = {"facilities": facilities, "outbound": outbound}, costs()
    table = analyze("access", town.network, link=1, **options).table.set_index("node")
    assert (dict(table["before"]), dict(table["after"])) == (pytest.approx(before), pytest.approx(costs([0])))
    assert (table["facility_after"].isin(facilities) == (table["after"] < INF)).all()
    for row in analyze("access", town.network, fail="links", **options).table.itertuples():
        extra = [cost - before[node] for node, cost in costs([int(row.link) - 1]).items() if before[node] < INF]
        assert (row.extra_cost, row.unserved) == pytest.approx(
            (sum(e for e in extra if e < INF), extra.count(INF)), abs=1e-9
        )


BLOCK = "id,from,to,Time (s)\nin,a,b,10\nleft,b,c,10\non,b,d,10\nround,d,e,10\nback,e,b,10\nfar,a,c,100\n"


@pytest.mark.parametrize(
    ("turns", "distance"),
    [
        ("from,via,to\na,b,c\n", 50),
        ("from_link,to_link,penalty\nin,left,\n", 50),
        ("from,via,to,Penalty (min)\na,b,c,0.25\n", 35),
        ("from,via,to\na,b,c\na,b > d > e > b,c\n", 80),
    ],
)
def test_a_table_forbids_or_slows_turns(turns, distance, write):
    network = resilience.read(write("l.csv", BLOCK), directed=True, turns=write("t.csv", turns))
    assert replacement_paths(network, "a", "c").distance == distance


def test_routes_loop_only_where_a_rule_makes_them_and_availability_obeys_rules(write):
    network = resilience.read(write("l.csv", BLOCK), directed=True, turns=write("t.csv", "from,via,to\na,b,c\n"))
    assert analyze("routes", network, source="a", target="c").table["route"].tolist() == [
        "a > b > d > e > b > c",
        "a > c",
    ]
    assert analyze("routes", network, source="a", target="d").table["route"].tolist() == ["a > b > d"]
    table = analyze("availability", network, write("d.csv", "from,to,demand\na,c,1\n"), unavailability=0.1).table
    assert table["availability"][0] == pytest.approx(1 - 0.1 * (1 - 0.9**5), abs=1e-3)


def test_an_analysis_that_cannot_honor_turns_says_so(write):
    network = resilience.read(write("l.csv", BLOCK), directed=True, turns=write("t.csv", "from,via,to\na,b,c\n"))
    assert "load cannot honor turn rules" in analyze("load", network).guesses[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("c,b,a,", "line 2: There is no turn"), ("a,x,c,", "line 2: Unknown node"), ("a,b,c,-1", "0 or more")],
)
def test_a_turn_that_does_not_exist_is_an_error(rows, message, write):
    with pytest.raises(InputError, match=message):
        resilience.read(write("l.csv", BLOCK), directed=True, turns=write("t.csv", f"from,via,to,penalty\n{rows}\n"))
