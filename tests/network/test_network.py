import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resilience import InputError, Network, shortest_path_tree
from resilience.network import GraphClass, group_by
from tests.naive import INF, KINDS, cases, net


def test_names_keep_their_spelling_and_numbers_equal_their_text():
    assert Network.from_edges(["NO", "010", 1], ["1.10", "1", "10"]).node_names == ("NO", "1.10", "010", "1", "10")


def test_arrays_are_read_only_and_the_callers_stay_their_own():
    weights = np.array([1.0])
    network = Network.from_edges([0], [1], weights)
    weights[0] = 9
    assert network.weights.tolist() == [1, 1]
    with pytest.raises(ValueError, match="read-only"):
        network.weights[0] = 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ab", "bc", [1, np.nan]), "row 2: weight is missing"),
        (("ab", "bc", [1, "x"]), "row 2: weight is 'x'"),
        (("ab", "bc", [1, -INF]), "row 2"),
        (("ab", "b", [1, 1]), "2 tails"),
        ((["a", None], "bc", [1, 1]), "row 2: An end"),
        (([], [], []), "no links"),
    ],
)
def test_bad_edges_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        Network.from_edges(*arguments)


def test_parallel_arcs_pair_by_weight_and_keep_the_first_rows_id():
    network = Network.from_edges("aabbc", "bbaaa", [5, 7, 7, 5, 1], directed=True, two_way=True)
    assert network.link_ids == ("1", "2", "5")
    assert network.weights.tolist() == [5, 5, 7, 7, 1, INF]


def test_two_way_never_splits_a_link():
    assert Network.from_edges("a", "b", [1], two_way=False).undirected


def test_equal_opposite_arcs_make_an_undirected_network_once_paired():
    assert Network.from_edges("ab", "ba", [1, 1], directed=True, two_way=True).graph_class.undirected
    assert not Network.from_edges("ab", "ba", [1, 1], directed=True).graph_class.undirected


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_graph_class_agrees_with_networkx(kind, data):
    case = data.draw(cases(kind, no_transit=False))
    facts, graph = case.network().graph_class, nx.DiGraph([arc[1:3] for arc in case.arcs()])
    assert facts.acyclic == nx.is_directed_acyclic_graph(graph)
    assert facts.planar == nx.is_planar(graph)
    assert facts.integer == all(arc[3] % 1 == 0 for arc in case.arcs())
    assert facts.non_negative == all(arc[3] >= 0 for arc in case.arcs())


def test_the_default_policy_never_asks_for_planarity():
    network = net("a-b b-c")
    shortest_path_tree(network, "a")
    assert {"non_negative", "planar"} & vars(network.graph_class).keys() == {"non_negative"}
    assert "planar" in GraphClass.FACTS


@pytest.mark.kernels
@given(st.lists(st.integers(0, 5)))
def test_group_by_is_a_stable_sort(keys):
    first, order = group_by(np.array(keys, dtype=int), 6)
    assert order.tolist() == sorted(range(len(keys)), key=keys.__getitem__)
    assert np.diff(first).tolist() == [keys.count(key) for key in range(6)]
