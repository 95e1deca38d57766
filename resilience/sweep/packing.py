"""Routes as arrays that chunks can return."""

from collections.abc import Sequence

import numpy as np

from resilience.arrays import NONE, Array, Ints
from resilience.network.arcs import link_of
from resilience.network.network import Network
from resilience.sweep.chunks import Part


def packed_routes(routes: Sequence[Ints | None]) -> Part:
    """Routes end to end, with their sizes; -1 for no route."""
    arcs = np.concatenate([np.empty(0, np.int32), *(route for route in routes if route is not None)])
    return {"route": arcs, "route_size": np.array([NONE if r is None else len(r) for r in routes], dtype=np.int32)}


def route_columns(network: Network, packed: Part) -> dict[str, Array]:
    """Packed routes as text."""
    arcs, sizes = packed["route"], packed["route_size"]
    (tails, heads), stops = network.arc_ends(arcs), np.cumsum(np.maximum(sizes, 0))
    names, ids = network.nodes.take(heads), network.links.take(link_of(arcs))
    nodes, links = np.full(len(sizes), None), np.full(len(sizes), None)
    for row in np.flatnonzero(sizes > 0):
        span = slice(stops[row] - sizes[row], stops[row])
        nodes[row], links[row] = " > ".join([network.nodes[tails[span.start]], *names[span]]), " > ".join(ids[span])
    return {"route": nodes, "route_links": links}
