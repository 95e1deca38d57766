"""Negative two-way links, k routes and second failures."""

from itertools import combinations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import resilience
from resilience import Route, analyze, replacement_paths
from tests.naive import INF, KINDS, Case, cases, net

pytestmark = pytest.mark.kernels


def simple_routes(case, source, target):
    routes, partial = [], [([source], [], 0)]
    while partial:
        nodes, links, length = partial.pop()
        if nodes[-1] == target:
            routes.append((length, Route(nodes, links)))
        elif len(nodes) == 1 or nodes[-1] not in case.no_transit:
            onward = [arc for arc in case.arcs() if arc[1] == nodes[-1] and arc[2] not in nodes]
            partial += [([*nodes, head], [*links, link], length + weight) for link, _, head, weight in onward]
    return sorted(routes)


def walk_distance(case, source, target, **failed):
    flat = Case([(a, b, 0, 0) for a, b, _, _ in case.links]).distances(source, **failed)
    if flat[target] == INF:
        return INF
    if any(weight < 0 and flat[tail] == 0 for _, tail, _, weight in case.arcs(**failed)):
        return -INF
    return case.distances(source, **failed)[target]


@pytest.mark.parametrize("fail", ["links", "nodes"])
@given(cases("undirected", weights=(0, 1, 2, 5), no_transit=False, most_nodes=7), st.data())
def test_negative_links_equal_a_twin_on_any_path(fail, case, data):
    for at in data.draw(st.sets(st.integers(0, len(case.links) - 1), min_size=1, max_size=2)):
        case.links[at] = (*case.links[at][:2], -1, -1)
    network, source = case.network(), case.nodes[0]
    for target in case.nodes[1:]:
        routes = [route for _, route in simple_routes(case, source, target)]
        for path in (
            [None, *routes[-2:]] if routes and walk_distance(case, source, target) == -INF else [None] * bool(routes)
        ):
            found = replacement_paths(network, source, target, fail, path, allow_negative=True)
            assert found.distance == walk_distance(case, source, target)
            if found.distance == -INF:
                assert found.path == path or len(found.path.links) == min(len(route.links) for route in routes)
            for row, failure in enumerate(found.path.links if fail == "links" else found.path.nodes[1:-1]):
                expected = walk_distance(case, source, target, **{fail: [failure]})
                assert found.distances[row] == expected
                assert (
                    found.route(row) is None
                    if abs(expected) == INF
                    else case.length(found.route(row), **{fail: [failure]}) == expected
                )


def test_allow_negative_leaves_extra_empty(cli, write):
    arguments = ["detours", write("l.csv", "from,to,weight\na,b,1\nb,c,-1\nc,d,1\na,c,7\n"), "--from", "a", "--to", "d"]
    assert "link 2 (b to c) weighs -1" in cli(*arguments).err
    rows = cli(*arguments, "--allow-negative", "--path", "a > b > c > d", "--format", "csv").rows
    assert [(row["distance"], row["extra"]) for row in rows] == [("-inf", ""), ("8.0", ""), ("inf", "")]


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_routes_equal_an_enumeration(kind, data):
    case = data.draw(cases(kind, most_nodes=7))
    source = case.nodes[0]
    target = max(node for node, distance in case.distances(source).items() if distance < INF)
    expected = simple_routes(case, source, target)
    table = analyze("routes", case.network(), source=source, target=target, count=25).table
    assert table["distance"].tolist() == pytest.approx([length for length, _ in expected[:25]])
    lengths = {(" > ".join(nodes), " > ".join(str(link + 1) for link in links)): d for d, (nodes, links) in expected}
    for row in table.fillna("").itertuples():
        assert lengths.pop((row.route, row.route_links)) == pytest.approx(row.distance)


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_link_pairs_equal_trying_every_second_link(kind, data):
    case = data.draw(cases(kind, most_nodes=6))
    source = case.nodes[0]
    target = max(node for node, distance in case.distances(source).items() if distance < INF)
    for row in analyze("detours", case.network(), source=source, target=target, fail="link-pairs").table.itertuples():
        after = [case.distances(source, [int(row.link) - 1, second])[target] for second in range(len(case.links))]
        assert row.distance == pytest.approx(max(after))
        assert row.single_distance == INF or after[int(row.second_link) - 1] == pytest.approx(row.distance)


def test_parallel_links_make_different_routes():
    table = analyze("routes", net("a-b:5 a-b:3"), source="a", target="b").table
    assert (table["route"].tolist(), table["route_links"].tolist()) == (["a > b"] * 2, ["2", "1"])


@given(cases("mixed", (1, 2, 3, 9)), st.sampled_from([0, 0.5, 0.8]))
def test_alternatives_are_real_routes_that_share_little(case, most):
    source, target = case.nodes[0], case.nodes[-1]
    assume(source != target and case.distances(source)[target] < INF)
    table = resilience.analyze("routes", case.network(), source=source, target=target, max_overlap=most).table
    routes = [
        resilience.Route(row.route.split(" > "), [int(link) - 1 for link in row.route_links.split(" > ")])
        for row in table.itertuples()
    ]
    assert table["distance"].tolist() == list(map(case.length, routes))
    assert table["distance"][0] == case.distances(source)[target]
    weights = {arc[:2]: arc[3] for arc in case.arcs()}

    def share(route, other):
        return sum(
            weights[step] for step in zip(route.links, route.nodes, strict=False) if step[0] in other.links
        ) / case.length(route)

    assert all(min(share(one, other), share(other, one)) <= most + 1e-9 for one, other in combinations(routes, 2))
    assert len(routes) > 1 or case.distances(source, routes[0].links)[target] == INF
