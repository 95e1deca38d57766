"""Replacement paths under turn rules, and over bundles that have no link to spare.

The reductions run on the expanded graph, where one arc or node fails at a time. A failure can take several of
those, so that gives a lower bound. It is the answer if its route keeps clear of the whole failure; any other row gets a
search of its own.
"""

import numpy as np

from resilience.arrays import Ints, ints
from resilience.network.arcs import FORWARD, forward_arc, link_of
from resilience.network.backend import Backend
from resilience.network.graph import Graph, Tree
from resilience.network.network import Network
from resilience.replacement.answer import Failing, NoRouteError, ReplacementPaths
from resilience.replacement.given_path import Path, path_arcs
from resilience.replacement.reduced import ReducedPaths
from resilience.replacement.search import Searcher
from resilience.replacement.strategy import Strategy
from resilience.replacement.trees import climb
from resilience.tables.names import Names
from resilience.tables.table import Table


class TurningPaths(ReplacementPaths):
    def __init__(
        self,
        searcher: Searcher,
        strategy: Strategy,
        ends: tuple[int, int],
        trees: tuple[Tree, Tree],
        fail: Failing,
        path: Path | None = None,
    ) -> None:
        network, graph = searcher.network, searcher.network.graph
        self.network, self.fail, self.source = network, fail, ends[0]
        self.backend, self.row_minima = searcher.backend.name, strategy.name
        if ends[0] != ends[1] and trees[0].distances[ends[1]] == np.inf:
            raise NoRouteError(network, *ends)
        plain = _as_network(graph)
        start = ends[1] if ends[0] == ends[1] else int(network.starts[ends[0]])
        given = None if path is None else plain.route_along(start, forward_arc(path_arcs(network, path, *ends)))
        self._inner = ReducedPaths(Searcher(plain, searcher.backend), strategy, (start, ends[1]), trees, fail, given)
        self.distance, self.arcs = self._inner.distance, graph.labels_of(link_of(self._inner.arcs))
        self.distances = self._inner.distances[: max(0, len(self.arcs) - (fail == "nodes"))].copy()
        self._searched: dict[int, Ints] = {}
        (tails, heads), ruled = network.arc_ends(self.arcs), network.ruled_nodes
        doubtful = (
            ruled[heads] if fail == "nodes" else ruled[tails] | ruled[heads] | network.fragile[link_of(self.arcs)]
        )
        for row in np.flatnonzero(doubtful[: len(self.distances)] & (self.distances < np.inf)).tolist():
            self._check(row, searcher.backend, ends)

    def _check(self, row: int, backend: Backend, ends: tuple[int, int]) -> None:
        network, route = self.network, self.route_arcs(row)
        assert route is not None
        link, node = link_of(self.arcs[row]), network.arc_ends(self.arcs[row : row + 1])[1][0]
        down = network.taken_down(np.array([link]))
        if np.isin(node, network.arc_ends(route)) if self.fail == "nodes" else np.isin(link_of(route), down).any():
            failed = network.without(nodes=[node]) if self.fail == "nodes" else network.without([link])
            tree = Searcher(failed, backend).tree_from(ends[0])
            self.distances[row] = max(tree.distances[ends[1]], self.distances[row])
            self._searched[row] = failed.graph.labels_of(
                climb(failed.graph, tree, ends[1], ints(len(tree.distances)))[::-1]
            )

    def route_arcs(self, row: int) -> Ints | None:
        if self.distances[row] == np.inf:
            return None
        arcs = None if row in self._searched else self._inner.route_arcs(row)
        return self._searched[row] if arcs is None else self.network.graph.labels_of(link_of(arcs))


def _as_network(graph: Graph) -> Network:
    """A one-way link for each arc. Its own graph has the same order of arcs, so the two share their trees."""
    size, nowhere = graph.arc_count, np.zeros(graph.node_count, dtype=bool)
    weights, slots = np.full(2 * size, np.inf), ints(2 * size)
    weights[FORWARD], slots[FORWARD] = graph.weight, forward_arc(np.arange(size))
    names = Names(np.arange(graph.node_count), "node"), Names(np.arange(size), "link")
    return Network(
        *names, graph.tail, graph.head, weights, slots, Table({}, size), Table({}, graph.node_count), nowhere, nowhere
    )


def paths_between(
    searcher: Searcher,
    strategy: Strategy,
    ends: tuple[int, int],
    trees: tuple[Tree, Tree],
    fail: Failing,
    path: Path | None = None,
) -> ReplacementPaths:
    """From the trees out of the source and into the target, with turn rules or without."""
    several = searcher.network.turns or searcher.network.fragile.any()
    return (TurningPaths if several else ReducedPaths)(searcher, strategy, ends, trees, fail, path)
