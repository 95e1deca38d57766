"""Each pair's distance before and during an outage, in bounded memory."""

from dataclasses import dataclass, field

import numpy as np

from resilience.arrays import Array, Ints, ints
from resilience.network import Demand
from resilience.replacement import Searcher
from resilience.sweep import Part, Sweep, searches_per_chunk

ALL_PAIRS_UP_TO = 1_000_000
"""With more pairs than this, only those that change are listed."""
MOST_ROWS = 2_000_000
"""With more changes than this, only the worst are listed. The figures count them all."""
FIGURES = ("demand", "total_cost", "unroutable", "rerouted", "extra_cost", "unserved", "own_demand", "cut_off_pairs")
_COLUMNS = ("from", "to", "demand", "before", "after")


@dataclass
class OutageSweep(Sweep):
    """Gives the listed pairs, the sums of `FIGURES`, what each node has `lost`, and each origin's `worst` detour."""

    before: Searcher
    after: Searcher
    demand: Demand
    closed_nodes: Ints = field(default_factory=lambda: ints(0))

    label = "Origins"

    def __post_init__(self) -> None:
        self.size, self.step = len(self.demand.origins), searches_per_chunk(self.before.network)
        self.capped = self.demand.pair_count > MOST_ROWS
        self.folded = ("figures", "lost", *((*_COLUMNS, "harm", "floor") if self.capped else ()))

    def compute(self, items: range) -> Part:
        rounding = max(searcher.network.graph_class.rounding for searcher in (self.before, self.after))
        rows: list[tuple[Array, ...]] = [(self.demand.origins[:0], self.demand.targets[:0], *np.empty((4, 0)))]
        figures, lost, worst = (
            np.zeros(len(FIGURES)),
            np.zeros(self.before.network.node_count),
            np.zeros((len(items), 4)),
        )
        closed = np.isin(np.arange(len(lost)), self.closed_nodes)
        for slot, index in enumerate(items):
            origin, (targets, volumes) = self.demand.origins[index], self.demand.row(index)
            before, after = (searcher.tree_from(origin).distances[targets] for searcher in (self.before, self.after))
            routed = before < np.inf
            figures[:3] += volumes[routed].sum(), (volumes * before)[routed].sum(), volumes[~routed].sum()
            after = np.where(np.isclose(after, before, rtol=rounding, atol=0), before, after)
            if self.demand.pair_count > ALL_PAIRS_UP_TO:
                changed = np.flatnonzero(after != before)
                targets, volumes, routed = targets[changed], volumes[changed], routed[changed]
                before, after = before[changed], after[changed]
            cut = routed & (after == np.inf)
            extra = np.subtract(after, before, out=np.zeros(len(targets)), where=routed & ~cut)
            own = cut & (closed[origin] | closed[targets])
            figures[3:] += (
                volumes[extra != 0].sum(),
                (volumes * extra).sum(),
                volumes[cut & ~own].sum(),
                volumes[own].sum(),
                cut.sum(),
            )
            lost[origin] += volumes[cut].sum()
            lost[targets[cut]] += volumes[cut]
            if extra.max(initial=0) > 0:
                worst[slot] = origin, *(column[extra.argmax()] for column in (targets, before, after))
            harm = np.where(cut, volumes, -1 / np.maximum(np.abs(volumes * extra), 1e-300))  # Any cut, then any detour.
            rows.append((np.full_like(targets, origin), targets, volumes, before, after, harm))
        columns = dict(zip((*_COLUMNS, "harm"), map(np.concatenate, zip(*rows, strict=True)), strict=True))
        return columns | {"figures": figures, "lost": lost, "worst": worst, "floor": np.array([-np.inf])}

    def fold(self, total: Part, part: Part) -> None:
        """Once the list is full, only pairs above its `floor` get in."""
        total["figures"] += part["figures"]
        total["lost"] += part["lost"]
        if self.capped and (worse := part["harm"] > total["floor"]).any():
            total.update({key: np.append(total[key], part[key][worse]) for key in (*_COLUMNS, "harm")})
            if (spare := len(total["harm"]) - MOST_ROWS) > 0:
                kept = np.sort(np.argpartition(total["harm"], spare)[spare:])
                total.update({key: total[key][kept] for key in (*_COLUMNS, "harm")})
                total["floor"][0] = total["harm"].min()
