from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resilience import InputError, Network, replacement_paths, shortest_path_tree
from resilience.plugin import registry
from resilience.replacement.reductions import link_matrix
from tests.naive import INF, KINDS, Case, cases, net

pytestmark = pytest.mark.kernels


def assert_equals_twin(case, found, source, target):
    assert found.distance == pytest.approx(case.distances(source)[target])
    assert case.length(found.path) == pytest.approx(found.distance)
    failures = found.path.links if found.fail == "links" else found.path.nodes[1:-1]
    assert len(found.distances) == len(failures)
    for row, failure in enumerate(failures):
        failed = {found.fail: [failure]}
        expected, route = case.distances(source, **failed)[target], found.route(row)
        assert found.distances[row] == pytest.approx(expected)
        if expected == INF:
            assert route is None
        else:
            assert (route.nodes[0], route.nodes[-1]) == (source, target)
            assert case.length(route, **failed) == pytest.approx(expected)


def farthest(case, source):
    return max(node for node, distance in case.distances(source).items() if distance < INF)


@pytest.mark.parametrize("fail", ["links", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_every_backend_and_strategy_equals_delete_and_search(kind, fail, data):
    case = data.draw(cases(kind))
    network, source = case.network(), case.nodes[0]
    target = farthest(case, source)
    for backend in registry().backends:
        for strategy in [] if backend.cannot_run(network.graph_class) else registry().strategies:
            found = replacement_paths(network, source, target, fail, backend=backend.name, row_minima=strategy.name)
            assert (found.backend, found.row_minima) == (backend.name, strategy.name)
            assert_equals_twin(case, found, source, target)


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_every_pair_equals_delete_and_search(kind, data):
    case = data.draw(cases(kind, weights=(0, 1, 2)))
    network = case.network()
    for source in case.nodes[:3]:
        distances = case.distances(source)
        assert shortest_path_tree(network, source).distances.tolist() == [distances[n] for n in network.node_names]
        for target in (node for node in case.nodes if distances[node] < INF):
            for fail in ("links", "nodes"):
                assert_equals_twin(case, replacement_paths(network, source, target, fail), source, target)


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_a_given_path_need_not_be_in_the_tree(kind, data):
    case = data.draw(cases(kind, weights=(0, 1)))
    network, source = case.network(), case.nodes[0]
    target = farthest(case, source)
    first = replacement_paths(network, source, target)
    for row in np.flatnonzero(first.distances == first.distance):
        for fail in ("links", "nodes"):
            found = replacement_paths(network, source, target, fail, path=first.route(row))
            assert found.path == first.route(row)
            assert_equals_twin(case, found, source, target)


@pytest.mark.parametrize(
    ("text", "source", "target", "distance", "distances"),
    [
        ("r>a:1 a>b:1 b>s:1 b>y:1 r>y:10 y>a:1 y>s:7", "r", "s", 3, [13, 17, 10]),
        ("0>2:9 0>3:1 1>3:2 2>0:1 2>1:2 3>2:6", 0, 3, 1, [13]),
        ("a-b:5 a-b:3 b-c:1", "a", "c", 4, [6, INF]),
        ("a>b:0 b>c:1 a>c:5", "a", "c", 1, [5, 5]),
        ("a-b:1", "a", "a", 0, []),
    ],
)
def test_small_cases(text, source, target, distance, distances):
    found = replacement_paths(net(text), source, target)
    assert (found.distance, found.distances.tolist()) == (distance, distances)


def test_the_bare_matrix_is_too_short_on_one_way_streets():
    found = replacement_paths(net("r>a:1 a>b:1 b>s:1 b>y:1 r>y:10 y>a:1 y>s:7"), "r", "s")
    assert (found._minima.values[1], found.distances[1]) == (13, 17)


def test_a_zero_weight_link_is_avoided_in_every_order_of_rows():
    for rows in permutations(["r-a:1", "a-b:0", "b-s:1", "a-y:1", "b-y:1", "r-y:5"]):
        found = replacement_paths(net(" ".join(rows)), "r", "s")
        assert (found.distances[1], found.route(1).nodes) == (4, list("raybs"))


def test_a_long_ring():
    nodes = np.arange(100_000)
    found = replacement_paths(Network.from_edges(nodes, np.roll(nodes, -1), np.ones(len(nodes))), 0, 40_000)
    assert found.distances.tolist() == [60_000] * 40_000
    assert len(found.route(123).links) == 60_000


def test_the_link_matrix_has_an_interval_for_each_arc_across_levels():
    matrix = link_matrix(replacement_paths(net("r-a a-b b-s r-b:5 a-s:7 r-s:9"), "r", "s").levels)
    assert sorted(zip(matrix.first, matrix.last, matrix.cost, strict=True)) == [(0, 1, 6), (0, 2, 9), (1, 2, 8)]


def test_node_names_take_the_lightest_parallel_link():
    assert replacement_paths(net("a-b:5 a-b:3 b-c:1"), "a", "c", path=["a", "b", "c"]).path.links == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"path": "ac"}, "not a shortest"),
        ({"path": "ab"}, "must run from"),
        ({"path": "ababc"}, "twice"),
        ({"path": "adc"}, "no open link"),
        ({"target": "d"}, "unreachable"),
        ({"target": "cc"}, "Did you mean 'c'"),
        ({"fail": "link"}, "Did you mean 'links'"),
        ({"backend": "dijkstar"}, "Did you mean 'dijkstra'"),
        ({"backend": "dag"}, "without cycles"),
        ({"row_minima": "lemma"}, "lemma3"),
        ({"prefer": "fast"}, "speed"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        replacement_paths(net("a-b b-c a-c:5 d-e"), **{"source": "a", "target": "c"} | arguments)


def test_a_negative_cycle_is_named():
    with pytest.raises(InputError, match=r"negative cycle (b > c > d > b|c > d > b > c|d > b > c > d).* weighs -1"):
        replacement_paths(net("a>b b>c:-3 c>d d>b d>e"), "a", "e")


def test_a_cycle_of_weight_zero_is_not_negative_by_rounding():
    case = Case.parse("a>b:0.3 b>c:-0.1 c>a:-0.2 c>d:1")
    assert replacement_paths(case.network(), "a", "d").distance == pytest.approx(1.2)


def test_a_negative_two_way_link_is_named():
    with pytest.raises(InputError, match=r"link 2 \(b to c\) weighs -1"):
        replacement_paths(net("a-b b-c:-1"), "a", "c")
