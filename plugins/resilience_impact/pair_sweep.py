"""Replacement paths for many pairs, and for second failures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from resilience.arrays import NONE, Array, Ints
from resilience.network import Network, Tree, link_of
from resilience.plugin import Backend, Strategy
from resilience.replacement import (
    Failing,
    NegativePaths,
    NoRouteError,
    ReplacementPaths,
    Searcher,
    has_negative_link,
    paths_between,
)
from resilience.sweep import Part, Sweep, packed_routes

_LINKS_PER_CHUNK = 3_000_000
_TREE_BYTES = 256 * 2**20


@dataclass
class Pipeline:
    network: Network
    backend: Backend
    strategy: Strategy
    routes: bool = False

    @property
    def step(self) -> int:
        return int(np.clip(_LINKS_PER_CHUNK // self.network.link_count, 1, 256))


@dataclass
class PairSweep(Sweep):
    """A row for each failure of each pair. Pairs that share an end are taken together, and share its tree."""

    pipeline: Pipeline
    pairs: Ints
    fail: Failing
    path: list[str] | None = None
    workers: int | None = field(default=None, compare=False)
    label = "Pairs"

    def __post_init__(self) -> None:
        self.size, self.step = len(self.pairs), self.pipeline.step

    @cached_property
    def order(self) -> Array:
        sources, targets = self.pairs.T
        return np.lexsort((targets, sources) if len(set(sources)) <= len(set(targets)) else (sources, targets))

    def compute(self, items: range) -> Part:
        trees, solved = self._tree_source(), []
        before = np.full(len(items), np.inf)
        routes: list[Ints | None] = []
        for slot, pair in enumerate(self.order[items.start : items.stop]):
            try:
                found = self._solve((int(self.pairs[pair, 0]), int(self.pairs[pair, 1])), trees)
            except NoRouteError:
                continue
            before[slot], failures = found.distance, len(found.distances)
            solved.append((np.full(failures, pair), found.arcs[:failures], found.distances))
            routes += map(found.route_arcs, range(failures if self.pipeline.routes else 0))
        none = np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0)
        rows = dict(zip(("pair", "arc", "distance"), map(np.concatenate, zip(none, *solved, strict=True)), strict=True))
        return rows | packed_routes(routes) | {"before": before}

    def solve_again(self, pair: int) -> ReplacementPaths:
        return self._solve((int(self.pairs[pair, 0]), int(self.pairs[pair, 1])), self._tree_source())

    def _solve(self, ends: tuple[int, int], trees: Callable[[int, int], tuple[Tree, Tree]]) -> ReplacementPaths:
        network, backend, strategy = self.pipeline.network, self.pipeline.backend, self.pipeline.strategy
        if has_negative_link(network):
            return NegativePaths(network, backend, strategy, ends, self.fail, self.path)
        return paths_between(Searcher(network, backend), strategy, ends, trees(*ends), self.fail, self.path)

    def _tree_source(self) -> Callable[[int, int], tuple[Tree, Tree]]:
        searcher = Searcher(self.pipeline.network, self.pipeline.backend)
        if self.size == 1:
            return lambda source, target: searcher.trees_between(source, target, self.workers)
        room = max(1, _TREE_BYTES // (24 * searcher.network.node_count))
        tree_from, tree_to = lru_cache(room)(searcher.tree_from), lru_cache(room)(searcher.tree_to)
        return lambda source, target: (tree_from(source), tree_to(target))


@dataclass
class SecondFailureSweep(Sweep):
    """For each first failure, the worst link to lose with it: the whole pipeline again, without the first."""

    pipeline: Pipeline
    pairs: Ints
    """The pair of each first failure."""
    arcs: Ints
    label = "Second failures"

    def __post_init__(self) -> None:
        self.size, self.step = len(self.arcs), max(1, self.pipeline.step // 16)

    def compute(self, items: range) -> Part:
        second, distance = np.full(len(items), NONE, dtype=np.int32), np.full(len(items), np.inf)
        routes: list[Ints | None] = [None] * len(items)
        for slot, item in enumerate(items):
            searcher = Searcher(self.pipeline.network.without([link_of(self.arcs[item])]), self.pipeline.backend)
            ends = int(self.pairs[item, 0]), int(self.pairs[item, 1])
            trees = searcher.trees_between(*ends, workers=1)
            if trees[0].distances[ends[1]] < np.inf:
                found = paths_between(searcher, self.pipeline.strategy, ends, trees, "links")
                worst = int(found.distances.argmax())
                second[slot], distance[slot] = found.arcs[worst], found.distances[worst]
                routes[slot] = found.route_arcs(worst) if self.pipeline.routes else None
        return {"second": second, "distance": distance} | packed_routes(routes)
