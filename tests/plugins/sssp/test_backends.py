import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

import resilience
from resilience import InputError, Network, replacement_paths, shortest_path_tree
from resilience.plugin import registry
from resilience_sssp.division import FANOUT, MOST_ARCS, REGION_NODES, divide
from resilience_sssp.hierarchy import build_hierarchy
from resilience_sssp.planar import Engine
from tests.naive import SCENARIOS, Case, cases, net


def weighted(pairs, most=3000):
    tails, heads = np.array(list(pairs)).T
    return Network.from_edges(tails, heads, np.random.default_rng(0).integers(1, most, len(tails)))


def grid(side, periodic=False):
    return weighted(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic)).edges)


def delaunay(size):
    triangles = np.sort(Delaunay(np.random.default_rng(0).random((size, 2))).simplices)
    return weighted(np.unique(np.concatenate([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=0))


@pytest.mark.parametrize(
    ("text", "backend"),
    [
        ("a>b:-1", "dag"),
        ("a>b:-1 b>a:1", "bellman-ford"),
        ("a-b:0", "thorup"),
        ("a-b:0.5", "planar"),
        ("a>b b>a", "planar"),
    ],
)
def test_the_bound_policy_follows_the_papers_table(text, backend):
    assert replacement_paths(net(text), "a", "b", prefer="bound").backend == backend


def test_a_graph_with_crossings_gets_dijkstra_and_takes_separator_by_name():
    network = net(" ".join(f"{a}-{b}:0.5" for a in "abc" for b in "xyz"))
    assert replacement_paths(network, "a", "b", prefer="bound").backend == "dijkstra"
    assert replacement_paths(network, "a", "b", backend="separator").distances.tolist() == [1, 1]
    with pytest.raises(InputError, match="needs a planar graph"):
        replacement_paths(network, "a", "b", backend="planar")


@pytest.mark.parametrize("backend", ["thorup", "planar"])
def test_a_scenario_shows_each_being_chosen(backend):
    assert resilience.run(SCENARIOS / f"bound-{backend}.yaml")[0].plugins["backend"] == backend


def test_the_side_graph_is_searched_by_the_same_backend(monkeypatch):
    thorup, graphs = registry().backends["thorup"], []
    prepare = thorup.prepare
    monkeypatch.setattr(thorup, "prepare", lambda graph: graphs.append(graph) or prepare(graph))
    found = replacement_paths(net("r-v v-s v-x r-x:5 x-s:5"), "r", "s", "nodes", prefer="bound")
    assert (found.distances.tolist(), len(graphs)) == ([10], 2)
    assert sorted(zip(graphs[1].tail, graphs[1].head, strict=True)) == sorted(
        zip(graphs[1].head, graphs[1].tail, strict=True)
    )


@pytest.mark.kernels
@given(cases("undirected", weights=(0, 1, 2, 3, 5, 8, 1000, 2**31, 2**45), most_nodes=25))
def test_thorup_is_exact_over_many_levels(case):
    network, expected = case.network(), case.distances(case.nodes[0])
    assert shortest_path_tree(network, case.nodes[0], "thorup").distances.tolist() == [
        expected[n] for n in network.node_names
    ]


@pytest.mark.kernels
@given(cases("undirected", weights=(0, 1, 3, 2**53 - 1, 2**53), most_nodes=25))
def test_thorup_errs_only_by_rounding_beyond_2_to_the_53(case):
    network, expected = case.network(), case.distances(case.nodes[0])
    found = shortest_path_tree(network, case.nodes[0], "thorup").distances
    assert found.tolist() == pytest.approx([expected[n] for n in network.node_names], rel=1e-14)


def test_thorup_does_not_overflow_and_has_linearly_many_buckets():
    network = Network.from_edges(np.arange(3000), np.arange(3000) + 1, np.full(3000, 2.0**53))
    assert shortest_path_tree(network, 0, "thorup").distances[-1] == 3000 * 2.0**53
    assert build_hierarchy(grid(60).graph).bucket_count < 7 * 60**2


@pytest.mark.kernels
@given(cases(most_nodes=30, no_transit=False), st.sampled_from([1, 2, 5]))
def test_any_division_gives_the_right_distances(case, region_nodes):
    case = Case(case.links + [(case.nodes[0], node, 2, 2) for node in case.nodes[1::2] * 3])
    network, expected = case.network(), case.distances(case.nodes[1])
    tree = Engine(network.graph, region_nodes, fanout=2)(network.nodes.position(case.nodes[1]))
    assert tree.distances.tolist() == pytest.approx([expected[node] for node in network.node_names])


@pytest.mark.parametrize("make", [lambda: grid(200), lambda: delaunay(40_000), lambda: grid(200, periodic=True)])
def test_regions_and_boundaries_have_the_promised_sizes_and_distances_match_scipy(make):
    network = make()
    graph, _, first_copy = divide(network.graph)
    assert np.diff(graph.first_out).max() <= MOST_ARCS + 1
    for merged in (1, FANOUT):
        sizes = np.diff(np.append(first_copy[:-1:merged], first_copy[-1]))
        region, most = np.repeat(np.arange(len(sizes)), sizes), REGION_NODES * merged
        crossing = region[graph.tail] != region[graph.head]
        boundary = np.bincount(region[np.unique(graph.head[crossing])], minlength=len(sizes))
        assert most / 2 <= sizes.mean() <= sizes.max() <= most
        assert boundary.mean() <= 6 * np.sqrt(sizes.mean())
        assert np.quantile(boundary, 0.95) <= 7 * np.sqrt(sizes.mean())  # Long hull edges stretch a few regions.
    plain = network.graph
    expected = dijkstra(csr_array((plain.weight.copy(), plain.head.copy(), plain.first_out.copy())), indices=7)
    for backend in ("separator", "thorup", "dijkstra"):
        assert (shortest_path_tree(network, 7, backend).distances == expected).all()
