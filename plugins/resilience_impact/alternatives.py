"""Routes that differ: the links of earlier routes get dearer until the shortest route shares little with each."""

from collections.abc import Iterator

import numpy as np

from resilience.analysis import SearchOptions, Study
from resilience.arrays import Floats, Ints
from resilience.network import Network, by_arc, link_of
from resilience.replacement import shortest_routes

_FIRST_PENALTY, _GROWTH, _MOST_TRIES = 0.01, 1.35, 60


def shared(network: Network, arcs: Ints, earlier: Ints) -> float:
    """The share of an earlier route's length that lies on a route's links."""
    return float(np.average(np.isin(link_of(earlier), link_of(arcs)), weights=_lengths(network, earlier)))


def _lengths(network: Network, arcs: Ints) -> Floats:
    lengths = np.abs(network.weights[arcs])
    return lengths if lengths.any() else np.ones(len(arcs))


def differing_routes(
    study: Study, options: SearchOptions, ends: tuple[int, int], most_shared: float
) -> Iterator[tuple[float, Ints]]:
    """The shortest route, and then others. Each try is one search; a route takes 10 to 20."""
    network = study.network.merged()
    whole = bool(options.backend) and network.graph_class.integer  # A backend that is named may need whole numbers.
    routes = [next(shortest_routes(study.searcher(options, network), *ends))[1]]
    while True:
        yield network.length_of(arcs := routes[-1]), arcs
        penalties = np.zeros(len(routes))
        for _ in range(_MOST_TRIES if len(arcs) else 0):
            alike = np.array([shared(network, arcs, own) > most_shared + 1e-12 for own in routes])
            if not alike.any():
                routes.append(arcs)
                break
            penalties[alike], added = (
                np.maximum(penalties[alike] * _GROWTH, _FIRST_PENALTY),
                np.zeros(network.link_count),
            )
            for own, penalty in zip(routes, penalties, strict=True):
                np.add.at(added, link_of(own), penalty * _lengths(network, own))
            searcher = study.searcher(
                options, network.with_weights(network.weights + by_arc(np.ceil(added) if whole else added))
            )
            arcs = searcher.arcs_to(searcher.tree_from(ends[0]), ends[1])
        else:
            return
