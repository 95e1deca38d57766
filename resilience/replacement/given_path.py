"""Checking a path that the user supplies."""

from collections.abc import Sequence

import numpy as np

from resilience.arrays import Ints
from resilience.errors import InputError
from resilience.network.arcs import link_of
from resilience.network.network import Network, Route

Path = Route | Sequence[object]


def path_arcs(network: Network, path: Path, source: int, target: int) -> Ints:
    """The arcs of `network.graph` along a route, or along node names by the lightest of parallel links."""
    names, links = (path.nodes, path.links) if isinstance(path, Route) else (list(path), None)
    nodes = network.nodes.find(names)
    if (nodes < 0).any():
        raise InputError(network.nodes.why_unknown(names[nodes.argmin()]))
    if not len(nodes) or nodes[0] != source or nodes[-1] != target:
        raise InputError(f"The path must run from {network.nodes[source]!r} to {network.nodes[target]!r}.")
    if links is not None and len(links) != len(nodes) - 1:
        raise InputError("The path must have one link fewer than it has nodes.")
    if (visits := np.bincount(nodes)).max() > 1:
        raise InputError(f"The path visits {network.nodes[visits.argmax()]!r} twice. Give a simple path.")
    if (blocked := nodes[1:-1][network.no_transit[nodes[1:-1]]]).size:
        raise InputError(f"The path passes through {network.nodes[blocked[0]]!r}, which is a no-transit node.")

    graph, arcs = network.graph, np.empty(len(nodes) - 1, dtype=np.int32)
    for step, tail in enumerate(network.starts[nodes[:-1]]):
        fits = [
            arc
            for arc in range(graph.first_out[tail], graph.first_out[tail + 1])
            if graph.head[arc] == nodes[step + 1] and (links is None or link_of(graph.label[arc]) == links[step])
        ]
        if not fits:
            raise InputError(f"The path has no open link from {str(names[step])!r} to {str(names[step + 1])!r}.")
        arcs[step] = min(fits, key=lambda arc: graph.weight[arc])
    return arcs
