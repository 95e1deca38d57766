"""The k shortest simple routes: Yen's deviations, each queued at a lower bound and searched only at the front."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Ints, ints
from resilience.jit import kernel
from resilience.network.graph import Graph, Tree, group_by
from resilience.network.network import Network
from resilience.notes import tell
from resilience.replacement.answer import NoRouteError
from resilience.replacement.guided import Blocked, GuidedSearch
from resilience.replacement.search import Searcher
from resilience.replacement.trees import climb

MOST_NEEDLESS = 2_000
_OFF_ROUTE = 2**31 - 1


class _Deviation(NamedTuple):
    """The routes that share the first `spur` arcs of `arcs`, and then take none of `banned`."""

    arcs: Ints
    spur: int
    banned: tuple[int, ...]
    solved: bool
    """Whether `arcs` is the shortest of them."""


def shortest_routes(
    searcher: Searcher, source: int, target: int, note: Callable[[str], None] = tell
) -> Iterator[tuple[float, Ints]]:
    """Each simple route's length and network arcs, shortest first. Parallel links make different routes.

    One search, then for each route time linear in its length, plus a guided search for each deviation that reaches
    the front. At worst that is Yen's O(n m log n) a route. Under turn rules a route may pass a junction again, but
    only where cutting out the loop would be forbidden or dearer.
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
    needless = 0
    while queue:
        _, _, deviation = heapq.heappop(queue)
        arcs, spur, banned, solved = deviation
        if not solved:
            distance, arcs = finder.solve(deviation)
            if distance < np.inf:  # A negative ticket puts it before unsolved deviations that tie with it.
                heapq.heappush(queue, (distance, -next(ticket), _Deviation(arcs, spur, banned, True)))
            continue
        bounds = finder.bounds(arcs)
        if not (network.turns and _loops_needlessly(network, graph.labels_of(arcs))):
            needless = 0
            yield float(graph.weight[arcs].sum()), graph.labels_of(arcs)
        elif (needless := needless + 1) == MOST_NEEDLESS:
            note(
                f"Gave up after {needless:,} routes in a row that only add a loop to a shorter one. There may be more."
            )
            return
        for at in (spur + np.flatnonzero(bounds[spur:] < np.inf)).tolist():
            barred = (*(banned if at == spur else ()), int(arcs[at]))
            heapq.heappush(queue, (bounds[at], next(ticket), _Deviation(arcs, at, barred, False)))


def _loops_needlessly(network: Network, arcs: Ints) -> bool:
    tails, heads = network.arc_ends(arcs)
    visits, length = defaultdict[int, list[int]](list), network.length_of(arcs)
    for step, node in enumerate([tails[0], *heads.tolist()]):
        if any(network.length_of(np.append(arcs[:earlier], arcs[step:])) <= length for earlier in visits[node]):
            return True
        visits[node].append(step)
    return False


class _Finder:
    def __init__(self, searcher: Searcher, backward: Tree) -> None:
        network = searcher.network
        self.graph, self.reverse, self.backward = network.graph, network.reverse_graph, backward
        self.guided = GuidedSearch(network, backward)
        self.position, self.nowhere = ints(self.graph.node_count, _OFF_ROUTE), ints(self.graph.node_count, NONE)
        self.graph_arc = group_by(self.graph.head, self.graph.node_count)[1]  # By arc of `reverse`.
        if self.reverse.head is self.graph.head:
            by_label = ints(len(network.weights))
            by_label[self.graph.label] = np.arange(self.graph.arc_count)
            self.graph_arc = by_label[self.reverse.label]

    def to_target(self, node: int) -> Ints:
        return self.graph_arc.take(climb(self.reverse, self.backward, node, self.nowhere))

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
