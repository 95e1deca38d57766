"""The k shortest routes, against Yen's algorithm in scipy and igraph."""

import numpy as np
from scipy.sparse.csgraph import yen

import resilience
from benchmarks.common import duration, road, scipy_matrix, section, timed
from resilience.network import as_igraph

COUNT, SOURCE = 3, 1000

network = road("NY")
distances = resilience.shortest_path_tree(network, network.nodes[SOURCE]).distances
target = int(np.argsort(distances)[network.node_count // 4])
ends = {"source": network.nodes[SOURCE], "target": network.nodes[target]}
ours, result = timed(lambda: resilience.analyze("routes", network, count=COUNT, **ends))

matrix, weights = scipy_matrix(network), network.weights[::2]
scipy_seconds, scipy_answer = timed(lambda: yen(matrix, SOURCE, target, COUNT), 1)
peer = as_igraph(network.node_count, network.tails, network.heads, directed=False)
igraph_seconds, paths = timed(
    lambda: peer.get_k_shortest_paths(SOURCE, target, COUNT, weights=weights, output="epath"), 1
)
assert result.table["distance"].tolist() == scipy_answer.tolist() == [weights[path].sum() for path in paths]

many = timed(lambda: resilience.analyze("routes", network, count=1000, **ends))[0]
times = {"`routes`": ours, "scipy `yen`": scipy_seconds, "igraph": igraph_seconds, "`routes`, 1,000 of them": many}
section(
    "Shortest routes",
    f"The {COUNT} shortest simple routes on NY, to a node {result.table['links'][0]} links away.",
    ["tool", "time", "against `routes`"],
    [[name, duration(seconds), f"{seconds / ours:,.0f}"] for name, seconds in times.items()],
)
