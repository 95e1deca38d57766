import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given

from resilience import Network, shortest_path_tree
from tests.naive import INF, cases


def distances(network, source):
    return dict(zip(network.node_names, shortest_path_tree(network, source).distances, strict=True))


def test_from_networkx_keeps_parallel_links_and_isolated_nodes():
    graph = nx.MultiDiGraph([("a", "b", {"time": 5}), ("a", "b", {"time": 3})])
    graph.add_node("z")
    network = Network.from_networkx(graph, weight="time")
    assert (network.link_count, distances(network, "a")) == (2, {"a": 0, "b": 3, "z": INF})


def test_from_scipy_keeps_stored_zeros():
    matrix = scipy.sparse.csr_array(([0.0, 2.0, 2.0], ([0, 1, 2], [1, 2, 1])), shape=(4, 4))
    assert distances(Network.from_scipy(matrix), 0) == {"0": 0, "1": 0, "2": 2, "3": INF}
    undirected = Network.from_scipy(matrix, directed=False)
    assert (undirected.link_count, distances(undirected, 2)["0"]) == (2, 2)


def test_from_pandas_takes_named_columns():
    frame = pd.DataFrame({"p": [1, 2], "q": [2, 3], "km": [1.5, 2]})
    assert distances(Network.from_pandas(frame, "p", "q"), 3) == {"1": 3.5, "2": 2, "3": 0}


def test_from_igraph_names_nodes_by_index_without_names():
    assert distances(Network.from_igraph(igraph.Graph([(0, 1), (1, 2)])), 0) == {"0": 0, "1": 1, "2": 2}


@given(cases())
def test_a_round_trip_through_igraph_keeps_links_and_distances(case):
    network = Network.from_igraph(case.network().to_igraph())
    assert distances(network, case.nodes[0]) == pytest.approx(case.distances(case.nodes[0]))
    assert network.link_ids == case.network().link_ids
