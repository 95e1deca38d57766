"""Replacement paths for many pairs, sharing trees."""

from functools import lru_cache

import numpy as np

from resilience.arrays import NONE, Array, Ints
from resilience.plugin import Strategy
from resilience.replacement import Failing, ReplacementPaths, Searcher
from resilience.sweep import Part, Sweep

_ARCS_PER_CHUNK = 20_000_000
_TREE_BYTES = 256 * 2**20


class PairSweep(Sweep):
    """Gives a row for each failure of each pair. Pairs are taken in order of the end that has fewer distinct nodes."""

    label = "Pairs"

    def __init__(
        self, searcher: Searcher, strategy: Strategy, pairs: Ints, fail: Failing, routes: bool, workers: int | None
    ):
        self.searcher, self.strategy, self.pairs, self.fail, self.routes = searcher, strategy, pairs, fail, routes
        self.workers = workers if len(pairs) == 1 else 1
        sources, targets = pairs.T
        self.order = np.lexsort((targets, sources) if len(set(sources)) <= len(set(targets)) else (sources, targets))
        self.size, self.step = len(pairs), int(np.clip(_ARCS_PER_CHUNK // (searcher.network.link_count * 2), 1, 256))

    def compute(self, items: range) -> Part:
        searcher = self.searcher
        room = max(1, _TREE_BYTES // (24 * searcher.network.node_count))
        tree_from, tree_to = lru_cache(room)(searcher.tree_from), lru_cache(room)(searcher.tree_to)
        rows: dict[str, list[Array]] = {key: [np.empty(0, np.int32)] for key in ("pair", "arc", "route", "route_size")}
        rows["distance"], before = [np.empty(0)], np.full(len(items), np.inf)
        for slot, pair in enumerate(self.order[items.start : items.stop]):
            source, target = self.pairs[pair].tolist()
            alone = self.size == 1
            trees = (
                searcher.trees_between(source, target, self.workers) if alone else (tree_from(source), tree_to(target))
            )
            if source != target and trees[0].distances[target] == np.inf:
                continue
            found = ReplacementPaths(searcher, self.strategy, (source, target), trees, self.fail)
            before[slot], failures = found.distance, len(found.distances)
            rows["pair"].append(np.full(failures, pair, dtype=np.int32))
            rows["arc"].append(found.arcs[:failures])
            rows["distance"].append(found.distances)
            if self.routes:
                routes = [found.route_arcs(row) for row in range(failures)]
                rows["route"] += [route for route in routes if route is not None]
                rows["route_size"].append(np.array([NONE if r is None else len(r) for r in routes], dtype=np.int32))
        return {key: np.concatenate(parts) for key, parts in rows.items()} | {"before": before}
