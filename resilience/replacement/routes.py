"""The k shortest simple routes: Yen's deviations, each queued at a lower bound and searched only at the front."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Ints, ints
from resilience.jit import kernel
from resilience.network.graph import Graph, Tree
from resilience.replacement.answer import NoRouteError
from resilience.replacement.guided import Blocked, GuidedSearch
from resilience.replacement.search import Searcher
from resilience.replacement.trees import climb

_OFF_ROUTE = 2**31 - 1


class _Deviation(NamedTuple):
    """The routes that share the first `spur` arcs of `arcs`, and then take none of `banned`."""

    arcs: Ints
    spur: int
    banned: tuple[int, ...]
    solved: bool
    """Whether `arcs` is the shortest of them."""


def shortest_routes(searcher: Searcher, source: int, target: int) -> Iterator[tuple[float, Ints]]:
    """Each simple route's length and network arcs, shortest first. Parallel links make different routes.

    One search, then for each route time linear in its length, plus a guided search for each deviation that reaches
    the front. At worst that is Yen's O(n m log n) a route.
    """
    network, graph = searcher.network, searcher.network.graph
    backward, start = searcher.tree_to(target), int(network.starts[source])
    if source == target:
        yield 0.0, ints(0)
        return
    if backward.distances[start] == np.inf:
        raise NoRouteError(network, source, target)
    finder, ticket = _Finder(searcher, backward), count()
    queue = [(backward.distances[start], next(ticket), _Deviation(finder.to_target(start), 0, (), True))]
    while queue:
        _, _, deviation = heapq.heappop(queue)
        arcs, spur, banned, solved = deviation
        if not solved:
            distance, arcs = finder.solve(deviation)
            if distance < np.inf:  # A negative ticket puts it before unsolved deviations that tie with it.
                heapq.heappush(queue, (distance, -next(ticket), _Deviation(arcs, spur, banned, True)))
            continue
        yield float(graph.weight[arcs].sum()), graph.label[arcs]
        bounds = finder.bounds(arcs)
        for at in (spur + np.flatnonzero(bounds[spur:] < np.inf)).tolist():
            barred = (*(banned if at == spur else ()), int(arcs[at]))
            heapq.heappush(queue, (bounds[at], next(ticket), _Deviation(arcs, at, barred, False)))


class _Finder:
    def __init__(self, searcher: Searcher, backward: Tree) -> None:
        network = searcher.network
        self.graph, self.reverse, self.backward = network.graph, network.reverse_graph, backward
        self.guided = GuidedSearch(network, backward)
        self.position, self.nowhere = ints(self.graph.node_count, _OFF_ROUTE), ints(self.graph.node_count, NONE)
        self.graph_arc = ints(len(network.weights))
        self.graph_arc[self.graph.label] = np.arange(self.graph.arc_count)

    def to_target(self, node: int) -> Ints:
        return self.graph_arc.take(self.reverse.label[climb(self.reverse, self.backward, node, self.nowhere)])

    def bounds(self, arcs: Ints) -> Floats:
        """For each node of a route, a lower bound on the routes that first leave it there."""
        bounds = np.full(len(arcs), np.inf)
        _bound_deviations(self.graph, arcs, self.backward.distances, self.position, bounds)
        self.position[self.graph.tail[arcs]] = _OFF_ROUTE
        return bounds

    def solve(self, deviation: _Deviation) -> tuple[float, Ints]:
        graph, shared = self.graph, deviation.arcs[: deviation.spur]
        visited = graph.tail[deviation.arcs[: deviation.spur + 1]]
        leaving = range(graph.first_out[visited[-1]], graph.first_out[visited[-1] + 1])
        seeds = np.array([arc for arc in leaving if arc not in deviation.banned], dtype=np.int32)
        self.position[visited] = 0
        so_far = np.full(len(seeds), graph.weight[shared].sum())
        distance, middle = self.guided(seeds, so_far, Blocked(self.position, 0, NONE))
        self.position[visited] = _OFF_ROUTE
        if not len(middle):
            return distance, middle
        return distance, np.concatenate([shared, middle, self.to_target(graph.head[middle[-1]])])


@kernel
def _bound_deviations(graph: Graph, arcs: Ints, to_target: Floats, position: Ints, bounds: Floats) -> None:
    so_far = 0.0
    for at in range(len(arcs)):
        node = graph.tail[arcs[at]]
        position[node] = at
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if arc != arcs[at] and position[graph.head[arc]] > at:
                bounds[at] = min(bounds[at], so_far + graph.weight[arc] + to_target[graph.head[arc]])
        so_far += graph.weight[arcs[at]]
