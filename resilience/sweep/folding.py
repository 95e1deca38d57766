"""Demand between all pairs, block by block.

A link's failure changes routes only inside its block. So each block is swept alone, with all that hangs on one of its
cut nodes folded into that node: as more demand, and as an origin that counts several times. A bridge needs no search.

That holds for origins which all reach the same nodes. Nothing is folded into a node with a turn rule.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Bools, Ints, ints, where
from resilience.network.arcs import arc_of, by_link, forward_arc, opposite
from resilience.network.blocks import Descent, Incidence, descend
from resilience.network.contraction import on_links
from resilience.network.demand import Demand
from resilience.network.graph import group_by
from resilience.network.network import Network
from resilience.replacement.search import Searcher
from resilience.sweep.chunks import Part, Sweep
from resilience.sweep.impacts import FLOW, MEASURES, UNSERVED
from resilience.sweep.origins import BY_ORIGIN, LEAST_STEP, ImpactSweep
from resilience.sweep.runner import Runner

_ARCS_A_CHUNK, _ARCS_A_CALL = 1_000_000, 400
"""The second is what a search costs however small it is."""
_PIVOTS_TRIED = 3


class Entries(NamedTuple):
    """A block as it is entered at one node, sorted by block."""

    block: Ints
    """A block goes by its first node below its top, the node by which it hangs on the rest."""
    node: Ints
    origins: Array
    targets: Array
    """With `origins`, how many are at the node or folded into it."""


@dataclass
class BlockSweep(Sweep):
    """What `ImpactSweep` gives, with a row for each of the entries that have origins. An item is a chunk of those."""

    searcher: Searcher
    failing: Bools
    blocks: Ints
    """By link, or -1."""
    entries: Entries
    squares: bool
    label = "Origins"
    step = 1
    folded = ("totals", "squares")

    def __post_init__(self) -> None:
        self.first, self.links = group_by(self.blocks + 1, self.searcher.network.node_count + 1)
        self.searched = self.entries.block[self.entries.origins > 0]
        arcs = _ARCS_A_CALL + 2 * np.diff(self.first)[self.searched + 1]
        budget = max(_ARCS_A_CHUNK, min(LEAST_STEP * arcs.max(initial=0), arcs.sum() // 4))
        self.bounds = np.append(np.unique(np.cumsum(arcs) // budget, return_index=True)[1], len(arcs))
        self.size, self._large = len(self.bounds) - 1, dict[int, ImpactSweep]()

    def compute(self, items: range) -> Part:
        start, stop, size = self.bounds[items.start], self.bounds[items.stop], len(self.failing)
        total: Part = {
            key: np.zeros((size if key == "totals" or self.squares else 0, len(MEASURES))) for key in self.folded
        }
        rows = {key: [np.empty(0)] for key in BY_ORIGIN}
        for block in np.unique(self.searched[start:stop]).tolist():
            first, last = np.searchsorted(self.searched, [block, block + 1])
            links = self.links[self.first[block + 1] : self.first[block + 2]]
            sweep = self._large.get(block) or self._sweep(block, links)
            if first < start or last > stop:
                self._large[block] = sweep
            part = sweep.compute(range(max(start, first) - first, min(stop, last) - first))
            for key in self.folded[: 1 + self.squares]:
                total[key][links] = part[key]
            part["worst"] = np.append(links, NONE)[part["worst"].astype(np.int64)]
            for key, own in rows.items():
                own.append(part[key])
        return total | {key: np.concatenate(own) for key, own in rows.items()}

    def _sweep(self, block: int, links: Ints) -> ImpactSweep:
        network, span = self.searcher.network, slice(*np.searchsorted(self.entries.block, [block, block + 1]))
        _, nodes, origins, targets = (part[span] for part in self.entries)
        tails, heads = (np.searchsorted(nodes, ends[links]).astype(np.int32) for ends in (network.tails, network.heads))
        arcs = ints(network.link_count if network.turns else 0)
        arcs[links[: len(arcs)]] = forward_arc(np.arange(len(links)))[: len(arcs)]
        own = on_links(network, nodes, (tails, heads), by_link(network.weights)[links].ravel(), arcs)
        demand = Demand(where(origins > 0), None, where(targets > 0), targets[targets > 0].astype(np.float64))
        sample = np.arange(len(demand.origins)) if self.squares else None
        return ImpactSweep(
            Searcher(own, self.searcher.backend), demand, self.failing[links], False, sample, origins[origins > 0]
        )


def alike_origins(searcher: Searcher, origins: Ints) -> tuple[int, Bools, Bools] | None:
    """A node that most origins can reach; which of them reach just what it does; and by node, what that is."""
    network, graph = searcher.network, searcher.network.graph
    plain = where(~network.ruled_nodes & ~network.no_transit)
    for pivot in plain[np.linspace(0, len(plain) - 1, min(len(plain), _PIVOTS_TRIED + 2)).astype(int)][::-1].tolist():
        reached, reaching = (
            np.isfinite(tree.distances) for tree in (searcher.tree_from(pivot), searcher.tree_to(pivot))
        )
        reaching[graph.tail[~reached[graph.head]]] = False
        if 2 * (alike := reached[origins] & reaching[network.starts[origins]]).sum() > len(origins):
            return pivot, alike, reached[: network.node_count]
    return None


class Folding:
    def __init__(self, network: Network, pivot: int, reached: Bools, origins: Ints, targets: Ints) -> None:
        self.network, self.origins, self.wanted = network, origins, len(targets)
        links = where(network.up & reached[network.tails] & reached[network.heads])
        self.descent = descent = descend(Incidence.of(network, links), ints(1, pivot))
        self.tops = where(descent.hangs & ~network.ruled_nodes[descent.parent])
        self.block = _handed_down(
            descent, np.where(np.isin(np.arange(len(reached)), self.tops), np.arange(len(reached)), NONE)
        )
        deeper = np.where(descent.place[network.tails] > descent.place[network.heads], network.tails, network.heads)
        self.blocks = ints(network.link_count)
        self.blocks[links] = self.block[deeper[links]]

        self.is_target, inner = np.isin(np.arange(len(reached)), targets) & reached, descent.nodes[1:]
        counts = []
        for own in (np.bincount(origins, minlength=len(reached)), self.is_target.astype(np.int64)):
            below = descent.below(own)[self.tops]
            folded = own + np.bincount(descent.parent[self.tops], below, len(own)).astype(np.int64)
            counts.append(np.append(own.sum() - below, folded[inner]))
        entries = Entries(np.append(self.tops, self.block[inner]), np.append(descent.parent[self.tops], inner), *counts)
        order = np.lexsort((entries.node, entries.block))
        self.entries = Entries._make(part[order] for part in entries)

    def impacts(self, runner: Runner, searcher: Searcher, failing: Bools, squares: bool) -> Part:
        network, entries = self.network, self.entries
        sizes = np.bincount(self.blocks + 1, minlength=network.node_count + 1)[1:]
        single = sizes[entries.block] == 1
        found = runner.run(
            BlockSweep(searcher, failing, self.blocks, Entries._make(part[~single] for part in entries), squares)
        )
        rows = {key: np.zeros(len(single)) for key in ("cost", "worst", "worst_unserved", "worst_extra")}
        for key, values in rows.items():
            values[~single & (entries.origins > 0)] = found[key]

        link_of_block = ints(network.node_count + 1)
        link_of_block[self.blocks] = np.arange(network.link_count)
        links, origins = link_of_block[entries.block[single]], entries.origins[single]
        crossing = entries.targets[single][opposite(np.arange(single.sum()))] * (origins > 0)
        weights = network.weights[arc_of(links, entries.node[single] != network.tails[links])]
        rows["cost"][single], rows["worst"][single] = crossing * np.where(crossing > 0, weights, 0), links
        rows["worst_unserved"][single] = crossing = crossing * failing[links].astype(np.float64)
        for power, key in enumerate(("totals", "squares")[: 1 + squares], 1):
            for measure in (FLOW, UNSERVED):
                np.add.at(found[key][:, measure], links, origins * crossing**power)
        return found | self._by_origin(rows)

    def _by_origin(self, rows: Part) -> Part:
        """An origin enters the blocks above it from below, and all others at their tops."""
        entries, descent, size = self.entries, self.descent, self.network.node_count
        order = np.lexsort((-rows["worst"], rows["worst_extra"], rows["worst_unserved"]))
        rank, at_top = np.argsort(order), entries.node == descent.parent[entries.block]
        top, own = ints(size), ints(size)
        top[entries.block[at_top]], own[entries.node[~at_top]] = np.flatnonzero(at_top), np.flatnonzero(~at_top)
        inner, costs, worst = descent.nodes[1:], [0.0] * size, [NONE] * size
        steps = inner, descent.parent[self.block[inner]], rows["cost"][own[inner]], rank[own[inner]]
        for node, above, cost, harm in zip(*(part.tolist() for part in steps), strict=True):
            costs[node], worst[node] = costs[above] + cost, max(worst[above], harm)
        places, aside, low, high = descent.place[self.origins], ints(len(descent.nodes)), 0, len(descent.nodes)
        for block in self.tops[np.argsort(-rank[top[self.tops]])].tolist():
            first, stop = (min(max(end[block], low), high) for end in (descent.place, descent.stop))
            aside[low:first] = aside[stop:high] = rank[top[block]]
            if (low := first) == (high := stop):
                break
        # Sums of the blocks that end before a place, and that start after it: a difference would lose digits.
        tops_cost, count = rows["cost"][top[self.tops]], len(descent.nodes)
        before = np.cumsum(np.bincount(descent.stop[self.tops], tops_cost, count + 1))[places]
        later = np.cumsum(np.bincount(descent.place[self.tops], tops_cost, count + 1)[::-1])[::-1][places + 1]
        chosen = np.append(order, len(order))[np.maximum(aside[places], np.take(worst, self.origins))]
        found = {key: np.append(rows[key], 0)[chosen] for key in ("worst", "worst_unserved", "worst_extra")}
        found["worst"][(found["worst_unserved"] == 0) & (found["worst_extra"] == 0)] = NONE
        apart = np.full(len(places), self.wanted - self.is_target.sum(), dtype=np.float64)
        routed = (self.is_target.sum() - self.is_target[self.origins]).astype(np.float64)
        return found | {
            "cost": np.take(costs, self.origins) + before + later,
            "routed": routed,
            "unroutable": apart,
            "unroutable_pairs": apart,
        }


def _handed_down(descent: Descent, labels: Array) -> Ints:
    """A node without a label gets its parent's."""
    own = labels.tolist()
    for node, parent in zip(descent.nodes[1:].tolist(), descent.parent[descent.nodes[1:]].tolist(), strict=True):
        own[node] = own[parent] if own[node] == NONE else own[node]
    return np.array(own, dtype=np.int32)
