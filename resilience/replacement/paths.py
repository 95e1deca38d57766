"""Replacement paths: the best route for every failure along a shortest path."""

from functools import cached_property
from typing import Literal

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Ints, ints, where
from resilience.errors import InputError, unknown
from resilience.matrix import ConciseMatrix, RowMinima
from resilience.network import Network, Route, Tree
from resilience.plugin import Policy, Strategy, registry
from resilience.replacement.given_path import Path, path_arcs
from resilience.replacement.levels import Levels
from resilience.replacement.reductions import SideGraph, link_matrix, node_minima
from resilience.replacement.repair import Repairer
from resilience.replacement.search import Searcher, backend_for
from resilience.replacement.trees import climb

Failing = Literal["links", "nodes"]
DEFAULT_STRATEGY = "lemma3"


class NoRouteError(InputError):
    """The target cannot be reached even with nothing failed."""

    def __init__(self, network: Network, source: int, target: int) -> None:
        hint = "They are not connected." if network.undirected else "Check the one-way and closed links."
        ends = f"{network.nodes[target]!r} is unreachable from {network.nodes[source]!r}"
        super().__init__(f"{ends}: there is no route even with nothing failed. {hint}")


class ReplacementPaths:
    """The answer of `replacement_paths`."""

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
        self.network, self.fail, self._source = network, fail, ends[0]
        self.backend, self.row_minima = searcher.backend.name, strategy.name
        self.distance = 0.0 if ends[0] == ends[1] else float(trees[0].distances[ends[1]])
        """With nothing failed."""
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
        self.arcs: Ints = graph.label[arcs]
        """The network's arcs along the path."""

        self._levels = Levels(network, *trees, np.append(network.starts[ends[0]], graph.head[arcs]), arcs.copy())
        self._side: SideGraph | None = None
        if len(arcs) <= (fail == "nodes"):
            self._minima = RowMinima(np.empty(0), ints(0))
        elif fail == "links":
            self._minima = strategy.row_minima(link_matrix(self._levels))
        else:
            self._minima, self._side = node_minima(self._levels, searcher.backend, strategy)

        distances = np.array(self._minima.values, dtype=np.float64)
        if not network.undirected:
            for row in where(~self._winner_avoids_failure):
                distances[row] = self._repairer.search(int(row), fail == "nodes")[0]
        distances[distances <= self.distance + tolerance] = self.distance
        self.distances: Floats = distances
        """One for each link, or inner node, of the path; `inf` where the failure cuts the pair off."""

    @cached_property
    def path(self) -> Route:
        return self.network.route_along(self._source, self.arcs)

    def route(self, index: int) -> Route | None:
        """The best route without link (or inner node) `index` of the path; None if there is none."""
        arcs = self.route_arcs(index)
        return None if arcs is None else self.network.route_along(self._source, arcs)

    def route_arcs(self, index: int) -> Ints | None:
        """`route`, as the network's arcs. Linear in its length, unless the row needs a repair."""
        row = range(len(self.distances))[index]
        if self.distances[row] == np.inf:
            return None
        levels, middle = self._levels, np.array([self._minima.columns[row]], dtype=np.int32)
        tail = levels.graph.tail[middle[0]]
        if not self._winner_avoids_failure[row]:
            middle = self._repairer.search(row, self.fail == "nodes")[1]
        elif self._side and levels.level[tail] == row + 1:
            middle = np.append(self._side.arcs_to(tail), middle)
        return levels.route_through(middle)

    @cached_property
    def _winner_avoids_failure(self) -> Bools:
        """By row: whether the winning column's way to the target meets the path only beyond the failure."""
        columns = np.asarray(self._minima.columns)
        rejoins = self._levels.rejoins[self._levels.graph.head[columns]]
        return np.asarray((columns == NONE) | (rejoins > np.arange(len(columns)) + (self.fail == "nodes")))

    @cached_property
    def _repairer(self) -> Repairer:
        return Repairer(self._levels)

    def __repr__(self) -> str:
        return f"<ReplacementPaths: distance {self.distance:g}, {len(self.distances)} {self.fail} failed in turn>"


def strategy_for(name: str | None) -> Strategy:
    return registry().strategies[name or DEFAULT_STRATEGY]


def replacement_paths(
    network: Network,
    source: object,
    target: object,
    fail: Failing = "links",
    path: Path | None = None,
    backend: str | None = None,
    row_minima: str | None = None,
    prefer: Policy = "speed",
    *,
    workers: int | None = None,
) -> ReplacementPaths:
    """The exact distance from `source` to `target` when each link, or inner node, of a shortest path fails.

    `path` is a route or node names, and must be a shortest path. The cost is two searches plus O(n + m), and one small
    search more for nodes. On a directed graph with cycles, each row that needs a repair adds a partial search. The
    two searches of a large network run side by side, unless `workers` is 1.

    >>> network = Network.from_edges("aab", "bbc", [5, 3, 1])
    >>> detours = replacement_paths(network, "a", "c")
    >>> detours.distance, detours.distances.tolist(), detours.route(0)
    (4.0, [6.0, inf], Route(nodes=['a', 'b', 'c'], links=[0, 2]))
    """
    if fail not in ("links", "nodes"):
        raise InputError(unknown("kind of failure", fail, ["links", "nodes"]))
    ends = network.nodes.position(source), network.nodes.position(target)
    searcher, strategy = Searcher(network, backend_for(network, backend, prefer)), strategy_for(row_minima)
    return ReplacementPaths(searcher, strategy, ends, searcher.trees_between(*ends, workers), fail, path)


def row_minima(matrix: ConciseMatrix, strategy: str = DEFAULT_STRATEGY) -> RowMinima:
    """The least entry of each row and its column; with `lemma3`, in O(rows + intervals).

    >>> row_minima(ConciseMatrix(4, first=[0, 1], last=[2, 1], cost=[7, -2]))
    RowMinima(values=array([ 7., -2.,  7., inf]), columns=array([ 0,  1,  0, -1], dtype=int32))
    """
    return strategy_for(strategy).row_minima(matrix)
