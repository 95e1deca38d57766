"""Replacement paths from two trees, by the paper's reductions.

With one-way streets a row's minimum is only a lower bound: the winning column's way to the target can lead back through
the failure. With zero weights that can happen on any graph, though the distance is then right. Such rows are repaired.
"""

from functools import cached_property

import numpy as np

from resilience.arrays import NONE, Bools, Ints, ints, where
from resilience.errors import InputError
from resilience.network.graph import Tree
from resilience.replacement.answer import Failing, NoRouteError, ReplacementPaths
from resilience.replacement.given_path import Path, path_arcs
from resilience.replacement.guided import Blocked, GuidedSearch
from resilience.replacement.levels import Levels
from resilience.replacement.matrix import RowMinima
from resilience.replacement.reductions import SideGraph, link_matrix, node_minima
from resilience.replacement.search import Searcher
from resilience.replacement.strategy import Strategy
from resilience.replacement.trees import climb


class ReducedPaths(ReplacementPaths):
    def __init__(
        self,
        searcher: Searcher,
        strategy: Strategy,
        ends: tuple[int, int],
        trees: tuple[Tree, Tree],
        fail: Failing,
        path: Path | None = None,
    ) -> None:
        network = searcher.network
        if network.turns:
            raise InputError("The network has turn rules. Use paths_between, or read it with turns='none'.")
        self.network, self.fail, self.source = network, fail, ends[0]
        self.backend, self.row_minima = searcher.backend.name, strategy.name
        self.distance = 0.0 if ends[0] == ends[1] else float(trees[0].distances[ends[1]])
        if self.distance == np.inf:
            raise NoRouteError(network, *ends)

        graph = network.graph
        if path is not None:
            arcs = path_arcs(network, path, *ends)
        else:
            arcs = ints(0) if ends[0] == ends[1] else climb(graph, trees[0], ends[1], ints(graph.node_count))[::-1]
        tolerance = network.graph_class.rounding * np.abs(graph.weight[arcs]).sum()
        if (length := graph.weight[arcs].sum()) > self.distance + tolerance and path is not None:
            raise InputError(f"The path is not a shortest one: it is {length:.12g} long, against {self.distance:.12g}.")
        self.arcs = graph.label[arcs]

        self.levels = Levels(network, *trees, np.append(network.starts[ends[0]], graph.head[arcs]), arcs.copy())
        self._side: SideGraph | None = None
        if len(arcs) <= (fail == "nodes"):
            self._minima = RowMinima(np.empty(0), ints(0))
        elif fail == "links":
            self._minima = strategy.row_minima(link_matrix(self.levels))
        else:
            self._minima, self._side = node_minima(self.levels, searcher.backend, strategy)

        distances = np.array(self._minima.values, dtype=np.float64)
        if not network.undirected:
            for row in where(~self._winner_avoids_failure):
                distances[row] = self._repair(int(row))[0]
        distances[distances <= self.distance + tolerance] = self.distance
        self.distances = distances

    def route_arcs(self, row: int) -> Ints | None:
        """Linear in the route's length, unless the row needs a repair."""
        if self.distances[row] == np.inf:
            return None
        levels, middle = self.levels, np.array([self._minima.columns[row]], dtype=np.int32)
        tail = levels.graph.tail[middle[0]]
        if not self._winner_avoids_failure[row]:
            middle = self._repair(row)[1]
        elif self._side and levels.level[tail] == row + 1:
            middle = np.append(self._side.arcs_to(tail), middle)
        return levels.route_through(middle)

    @cached_property
    def _winner_avoids_failure(self) -> Bools:
        """By row: whether the winning column's way to the target meets the path only beyond the failure."""
        columns = np.asarray(self._minima.columns)
        rejoins = self.levels.rejoins[self.levels.graph.head[columns]]
        return np.asarray((columns == NONE) | (rejoins > np.arange(len(columns)) + (self.fail == "nodes")))

    def _repair(self, row: int) -> tuple[float, Ints]:
        """Search on from the arcs that leave the levels up to `row`, whose distances the failure does not change."""
        levels = self.levels
        tails, heads = levels.graph.tail[levels.crossings], levels.graph.head[levels.crossings]
        leaving = (levels.level[tails] <= row) & (row < levels.level[heads])
        blocked = Blocked(levels.level, row, int(levels.nodes[row + 1]) if self.fail == "nodes" else NONE)
        return self._guided(levels.crossings[leaving], levels.forward.distances[tails[leaving]], blocked)

    @cached_property
    def _guided(self) -> GuidedSearch:
        return GuidedSearch(self.network, self.levels.backward)
