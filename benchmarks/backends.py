"""The backends side by side."""

import numpy as np

import resilience
from benchmarks.common import search_seconds, section, timed
from resilience.plugin import registry


def grid(side, directed=False):
    nodes = np.arange(side * side).reshape(side, side)
    tails, heads = np.append(nodes[:, :-1], nodes[:-1]), np.append(nodes[:, 1:], nodes[1:])
    return resilience.Network.from_edges(
        tails, heads, np.random.default_rng(0).integers(100, 3000, len(tails)), directed
    )


def measure(name, network, roots):
    backend, graph = registry().backends[name], network.graph
    backend.prepare(grid(20, name == "dag").graph)(0)
    preparing, search = timed(lambda: backend.prepare(graph), 1)
    runs = [timed(lambda root=root: search(root)) for root in roots]
    scans = search.search(roots[0])[1] / graph.node_count if name == "planar" else None
    return preparing, np.mean([seconds for seconds, _ in runs]), runs[0][1].distances, scans


rows = []
for side, directed, names in [
    (300, False, ["dijkstra", "thorup", "planar", "igraph", "bellman-ford"]),
    (950, False, ["dijkstra", "thorup", "planar", "igraph"]),
    (300, True, ["dijkstra", "dag"]),
]:
    network = grid(side, directed)
    roots = [0] if directed else [0, side * side // 2 + side // 2, side * side // 3]
    scipy_search, results = search_seconds(network, roots), {name: measure(name, network, roots) for name in names}
    for name, (preparing, seconds, distances, scans) in results.items():
        assert (distances == results["dijkstra"][2]).all()
        work = f"{seconds / side**2 * 1e9:,.0f}" + (f" ({scans:.2f} scans)" if scans else "")
        ratios = preparing / scipy_search, seconds / scipy_search, seconds / results["dijkstra"][1]
        rows.append([f"{side} x {side}{', acyclic' * directed}", f"`{name}`", *(f"{r:.2f}" for r in ratios), work])
section(
    "Backends",
    "One tree on a made-up grid with seeded integer weights from 100 to 2,999. `separator` is the same engine as "
    "`planar`. The planarity test that selection makes is not part of preparing.",
    ["grid", "backend", "preparing, in searches", "a tree, in searches", "against `dijkstra`", "ns per node"],
    rows,
)
