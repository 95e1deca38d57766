"""Checking a path that the user supplies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from resilience.arrays import NONE, Ints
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
    if (visits := np.bincount(nodes)).max() > 1 and not network.turns:
        raise InputError(f"The path visits {network.nodes[visits.argmax()]!r} twice. Give a simple path.")
    if (blocked := nodes[1:-1][network.no_transit[nodes[1:-1]]]).size:
        raise InputError(f"The path passes through {network.nodes[blocked[0]]!r}, which is a no-transit node.")

    graph, owners = network.graph, network.owners
    reached: dict[int, tuple[float, Any]] = {
        int(network.starts[source]): (0.0, None)
    }  # With the way there, last arc first.

    def onward(node: int, link: int | None) -> dict[int, tuple[float, Any]]:
        found: dict[int, tuple[float, Any]] = {}
        for tail, (cost, way) in reached.items():
            for arc in range(graph.first_out[tail], graph.first_out[tail + 1]):
                head, own = int(graph.head[arc]), link_of(graph.label[arc])
                fits = owners[head] == node and (own != NONE if link is None else own == link)
                if fits and cost + graph.weight[arc] < found.get(head, (np.inf,))[0]:
                    found[head] = cost + graph.weight[arc], (arc, way)
        return found

    for step, node in enumerate(nodes[1:].tolist()):
        if not (reached := onward(node, None if links is None else links[step])):
            raise InputError(
                f"The path has no open link from {str(names[step])!r} to {str(names[step + 1])!r}"
                + (", or makes a forbidden turn." if network.turns else ".")
            )
    if len(nodes) > 1 and network.ruled_nodes[target]:
        reached = onward(target, NONE)
    arcs, way = [], min(reached.values(), key=lambda found: found[0])[1]
    while way:
        arcs.append(way[0])
        way = way[1]
    return np.array(arcs[::-1], dtype=np.int32)
