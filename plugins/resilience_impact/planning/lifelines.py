"""Sets of failed links that are worth protecting together: all those on one route."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from resilience.analysis import SearchOptions, Study
from resilience.arrays import NONE, Array, Bools, Floats, ints
from resilience.network import Group, by_arc, link_of
from resilience.replacement import Searcher, inherit

MOST_ROOTS, MOST_ROUTES = 24, 25


class Travel(NamedTuple):
    """Trips out of one node, or into it."""

    root: int
    inbound: bool
    nodes: Array
    volumes: Floats


def lifelines(
    study: Study, options: SearchOptions, travels: list[Travel], event: Group, prices: Floats
) -> list[frozenset[int]]:
    """The busiest for their price, among the usual routes and among those that are cheapest to open."""
    network, found = study.network.without(nodes=event.nodes), []
    failed, weights = np.isin(np.arange(network.link_count), event.links), network.weights
    dear = np.abs(weights[weights < np.inf]).sum() + 1
    tolls = np.where(failed, dear * (1 + 100 * prices / max(prices[failed].max(initial=0), 1e-100)), 0)
    for own in (network, network.with_weights(weights + by_arc(np.ceil(tolls)))):
        searcher, served = study.searcher(options, own), defaultdict[frozenset[int], float](float)
        for travel in travels:
            for links, volume in _failed_on_routes(searcher, travel, failed):
                served[links] += volume
        found += nlargest(MOST_ROUTES, served, key=lambda links: served[links] / (prices[list(links)].sum() + 1e-100))
        found += nlargest(MOST_ROUTES // 3, served, key=served.__getitem__)
    return found


def _failed_on_routes(searcher: Searcher, travel: Travel, failed: Bools) -> Iterator[tuple[frozenset[int], float]]:
    network = searcher.network
    graph, tree = (
        (network.reverse_graph, searcher.tree_to(travel.root))
        if travel.inbound
        else (network.graph, searcher.tree_from(travel.root))
    )
    links = link_of(np.append(graph.label, NONE)[tree.predecessor_arc])
    below, position = np.flatnonzero(np.append(failed, False)[links]), ints(graph.node_count)
    position[below] = np.arange(len(below))
    last = inherit(graph, tree, position)
    volumes = np.bincount(
        last[network.starts[travel.nodes] if travel.inbound else travel.nodes] + 1, travel.volumes, len(below) + 1
    )[1:]
    before, own = last[graph.tail[tree.predecessor_arc[below]]].tolist(), links[below].tolist()
    for at, volume in enumerate(volumes.tolist()):
        route = []
        while at != NONE:
            route.append(own[at])
            at = before[at]
        yield frozenset(route), volume + 1e-9  # People along a link are counted at one of its ends.
