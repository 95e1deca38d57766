"""All detours of one pair, against deleting each link and searching again."""

import numpy as np

import resilience
from benchmarks.common import data, duration, peak_megabytes, road, search_seconds, section, timed
from resilience.network import as_igraph

PAIRS, LOOP_SAMPLE = 5, 3


def igraph_loop_seconds(network, found, source, target):
    """The time of the whole loop, from a sample of its failures."""
    graph = network.graph
    peer = as_igraph(graph.node_count, graph.tail, graph.head, directed=True)
    seconds = []
    for row in np.linspace(0, len(found.distances) - 1, LOOP_SAMPLE).astype(int):
        weights = np.where(graph.label >> 1 == found.path.links[row], np.inf, graph.weight).tolist()
        spent, answer = timed(lambda w=weights: peer.distances(int(network.starts[source]), int(target), weights=w), 1)
        assert np.isclose(answer[0][0], found.distances[row])
        seconds.append(spent)
    return np.mean(seconds) * len(found.distances)


def measure(name, network):
    ends = np.flatnonzero(network.zones) if network.zones.any() else np.arange(network.node_count)
    pairs = np.random.default_rng(1).choice(ends, (PAIRS, 2))
    search = search_seconds(network, pairs[:, 0])

    def solve(pair, **options):
        return resilience.replacement_paths(network, *network.nodes.take(pair), **options)

    ratios = [
        np.mean([timed(lambda pair=pair, options=options: solve(pair, **options))[0] for pair in pairs]) / search
        for options in ({"workers": 1}, {}, {"workers": 1, "fail": "nodes"}, {"fail": "nodes"})
    ]
    peak, found = peak_megabytes(), solve(pairs[0])
    loop = igraph_loop_seconds(network, found, *pairs[0])
    cells = [name, f"{network.node_count:,}", duration(search), *(f"{ratio:.2f}" for ratio in ratios), f"{peak:.0f} MB"]
    return [*cells, f"{loop / search:,.0f} ({duration(loop)}, {len(found.distances):,} links)"]


rows = [measure("Sydney (directed)", resilience.read(data("tntp/Sydney/Sydney_net.tntp")))]
rows += [measure(name, road(name)) for name in ("NY", "FLA")]
section(
    "All detours of a pair",
    f"In searches, as the mean of {PAIRS} seeded pairs. The igraph loop closes a link and searches up to the target; "
    f"it is scaled up from {LOOP_SAMPLE} failures of the first pair. Memory is the process's peak so far, reading "
    "included.",
    ["network", "nodes", "a search", "links, 1 thread", "links, 2", "nodes, 1", "nodes, 2", "peak", "igraph loop"],
    rows,
)
