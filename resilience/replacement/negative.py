"""Section 4 of the paper: undirected networks with negative weights.

A walk can go back and forth on a negative link for ever. So a failure leaves the distance `inf` if it parts the pair,
finite if it also takes every negative link out of reach, and `-inf` otherwise.
"""

import numpy as np

from resilience.arrays import Ints, ints, where
from resilience.errors import InputError
from resilience.network.arcs import FORWARD, link_of
from resilience.network.backend import Backend
from resilience.network.network import Network, Route
from resilience.replacement.answer import Failing, ReplacementPaths
from resilience.replacement.given_path import Path, path_arcs
from resilience.replacement.reduced import ReducedPaths
from resilience.replacement.search import Searcher
from resilience.replacement.strategy import Strategy
from resilience.replacement.trees import climb


def without_negative_links(network: Network) -> Network:
    return network.with_weights(np.where(network.weights < 0, np.inf, network.weights))


def _flat(network: Network, weight: float) -> Network:
    return network.with_weights(np.where(network.weights == np.inf, np.inf, weight))


class NegativePaths(ReplacementPaths):
    """Linear time plus a few searches: at most two failures can leave a finite distance."""

    def __init__(
        self,
        network: Network,
        backend: Backend,
        strategy: Strategy,
        ends: tuple[int, int],
        fail: Failing,
        path: Path | None,
    ) -> None:
        if network.no_transit.any():
            raise InputError("Negative two-way links and no-transit nodes cannot be combined. Remove one or the other.")
        self.network, self.source, self.fail = network, ends[0], fail
        self.backend, self.row_minima = backend.name, strategy.name
        self._backend, self._target = backend, ends[1]
        self._routes: dict[int, Ints] = {}

        def solve(weighted: Network, along: Path | None) -> ReducedPaths:
            searcher = Searcher(weighted, backend)
            return ReducedPaths(searcher, strategy, ends, searcher.trees_between(*ends), fail, along)

        # With all weights zero every path is shortest, and the pipeline tells which failures part the pair.
        route: Route | None = None
        if path is not None:
            route = network.route_along(ends[0], network.graph.label[path_arcs(network, path, *ends)])
        shape = solve(_flat(network, 1.0 if route is None else 0.0), route)
        level = shape.levels.level
        negative = where((network.weights[FORWARD] < 0) & (level[network.tails] >= 0))
        self._ordinary = None if len(negative) else solve(without_negative_links(network), route)
        if self._ordinary:
            self.distance, self.arcs, self.distances = (
                self._ordinary.distance,
                self._ordinary.arcs,
                self._ordinary.distances,
            )
            return

        self.distance, self.arcs = -np.inf, shape.arcs
        self.distances = np.where(shape.distances == np.inf, np.inf, -np.inf)
        # A finite distance needs this one link out of reach: the link fails, or the node where its branch starts.
        link = negative[0]
        rows = (
            where(link_of(self.arcs) == link)
            if fail == "links"
            else level[[network.tails[link], network.heads[link]]] - 1
        )
        for row in set(rows.tolist()) & set(np.flatnonzero(self.distances < 0).tolist()):
            failed = (
                network.without([link]) if fail == "links" else network.without(nodes=[shape.levels.nodes[row + 1]])
            )
            self._search_if_finite(row, failed)

    def _search_if_finite(self, row: int, failed: Network) -> None:
        rest = without_negative_links(failed)
        tree = Searcher(rest, self._backend).tree_from(self.source)
        touched = failed.arc_ends(where(failed.weights < 0))[0]
        if (tree.distances[touched] == np.inf).all():
            self.distances[row] = tree.distances[self._target]
            self._routes[row] = rest.graph.label[climb(rest.graph, tree, self._target, ints(rest.node_count))[::-1]]

    def route_arcs(self, row: int) -> Ints | None:
        return self._ordinary.route_arcs(row) if self._ordinary else self._routes.get(row)
