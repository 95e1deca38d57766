"""Every link and node against a demand, and every bypass."""

import networkx
import numpy as np
from scipy.sparse.csgraph import dijkstra

import resilience
from benchmarks.common import data, duration, peak_megabytes, scipy_matrix, search_seconds, section, timed

LOOP_ORIGINS, LOOP_LINKS, BYPASS_SAMPLE = 3, 100, 4000


def careful_loop_seconds(network, demand):
    """Per origin, search again only for the tree links that carry demand. Scaled up from a sample of both."""
    graph, matrix, random, seconds = network.graph, scipy_matrix(network), np.random.default_rng(0), []
    connector = network.no_transit[network.tails] | network.no_transit[network.heads]
    for index in random.choice(len(demand.origins), LOOP_ORIGINS):
        (targets, volumes), origin = demand.row(index), demand.origins[index]
        before, parents = dijkstra(matrix, indices=network.starts[origin], return_predecessors=True)
        used = set()
        for node in targets:
            while parents[node] >= 0 and node not in used:
                used.add(node)
                node = parents[node]
        on_tree = (parents[graph.head] == graph.tail) & np.isin(graph.head, list(used))
        arcs = np.flatnonzero(on_tree & ~connector[graph.label >> 1])
        own = resilience.Demand.of(np.full(len(targets), origin), targets, volumes)
        ours = resilience.analyze("rank", network, own).table.set_index("link")["extra_cost"]
        for arc in random.choice(arcs, LOOP_LINKS):
            matrix.data[arc] = np.inf
            spent, after = timed(lambda origin=origin: dijkstra(matrix, indices=network.starts[origin]), 1)
            matrix.data[arc], served = graph.weight[arc], after[targets] < np.inf
            extra = volumes[served] @ (after[targets[served]] - before[targets[served]])
            assert np.isclose(extra, ours[network.links[graph.label[arc] >> 1]], atol=1e-6)
            seconds.append(spent * len(arcs))
    return np.mean(seconds) * len(demand.origins)


def measure(name, stem, trips):
    network = resilience.read(data(f"tntp/{stem}_net.tntp"))
    demand = resilience.read_demand(data(f"tntp/{stem}_trips.tntp") if trips else "uniform", network)
    resilience.analyze("rank", network, demand, sample=2)
    searches = search_seconds(network, demand.origins[:: len(demand.origins) // 40]) * len(demand.origins)
    links, nodes, both = (
        timed(lambda options=options: resilience.analyze("rank", network, demand, **options), 3 if trips else 2)[0]
        for options in ({"workers": 1}, {"workers": 1, "fail": "nodes"}, {"workers": 2})
    )
    cells = [name, f"{len(demand.origins):,}", duration(links), f"{links / searches:.2f}", f"{nodes / links:.2f}"]
    return [
        *cells,
        f"{links / both:.2f}",
        f"{peak_megabytes():.0f} MB",
        duration(careful_loop_seconds(network, demand)),
    ]


def bypass():
    network = resilience.read(data("tntp/Sydney/Sydney_net.tntp"))
    ours, result = timed(lambda: resilience.analyze("bypass", network, workers=1))
    graph, peer = network.graph, networkx.DiGraph()
    peer.add_weighted_edges_from(zip(graph.tail.tolist(), graph.head.tolist(), graph.weight.tolist(), strict=True))
    rows = result.table.sample(BYPASS_SAMPLE, random_state=0)
    ends = network.starts[network.nodes.find(rows["from"])].tolist(), network.nodes.find(rows["to"]).tolist()

    def loop():
        for tail, head in zip(*ends, strict=True):
            weight = peer[tail][head]["weight"]
            peer.remove_edge(tail, head)
            try:
                yield networkx.bidirectional_dijkstra(peer, tail, head)[0]
            except networkx.NetworkXNoPath:
                yield np.inf
            peer.add_edge(tail, head, weight=weight)

    theirs, distances = timed(lambda: list(loop()), 1)
    assert np.allclose(distances, rows["distance"])
    theirs *= len(result.table) / BYPASS_SAMPLE
    return [["`bypass`", duration(ours), 1], ["NetworkX bidirectional loop", duration(theirs), f"{theirs / ours:.0f}"]]


section(
    "Ranking every link",
    "One thread, unless stated. The careful scipy loop searches again only for an origin's tree links that carry "
    f"demand; it is scaled up from {LOOP_LINKS} links of each of {LOOP_ORIGINS} origins. Chicago regional has all "
    "pairs of zones as its demand.",
    ["network", "origins", "time", "searches per origin", "nodes / links", "speed-up on 2", "peak", "careful loop"],
    [
        measure("Chicago-Sketch", "Chicago-Sketch/ChicagoSketch", True),
        measure("Berlin-Center", "Berlin-Center/berlin-center", True),
        measure("Chicago regional", "chicago-regional/ChicagoRegional", False),
    ],
)
section(
    "Every bypass",
    f"All of Sydney on one thread. The loop is scaled up from {BYPASS_SAMPLE:,} seeded rows of the result.",
    ["tool", "time", "against `bypass`"],
    bypass(),
)
