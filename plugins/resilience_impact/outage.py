"""What one outage does to each pair, and which places it cuts off."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
import pandas as pd

from resilience.analysis import (
    Chart,
    Figure,
    Outage,
    OutageOptions,
    Result,
    Study,
    Trace,
    View,
    amount_text,
    describe_pair,
    titled,
)
from resilience.arrays import Array, Bools
from resilience.labels import node_columns
from resilience.network import Demand, Network, mainland
from resilience.plugin import Analysis
from resilience.replacement import Searcher
from resilience.sweep import Part, Sweep, searches_per_chunk
from resilience.words import count, listing, number

ALL_PAIRS_UP_TO = 1_000_000
"""With more pairs than this, only those that change are listed."""
TRACED_UP_TO = 50_000
"""With more links than this, two searches for each row would make a report slow."""


@dataclass
class OutageSweep(Sweep):
    before: Searcher
    after: Searcher
    demand: Demand
    label = "Origins"
    folded = ("unchanged",)

    def __post_init__(self) -> None:
        self.size, self.step = len(self.demand.origins), searches_per_chunk(self.before.network)

    def compute(self, items: range) -> Part:
        rounding = max(searcher.network.graph_class.rounding for searcher in (self.before, self.after))
        parts: list[tuple[Array, ...]] = [(self.demand.origins[:0], self.demand.targets[:0], *np.empty((3, 0)))]
        unchanged = np.zeros(3)
        for index in items:
            origin, (targets, volumes) = self.demand.origins[index], self.demand.row(index)
            before, after = (searcher.tree_from(origin).distances[targets] for searcher in (self.before, self.after))
            same = np.isclose(after, before, rtol=rounding, atol=0)
            row: tuple[Array, ...] = (
                np.full_like(targets, origin),
                targets,
                volumes,
                before,
                np.where(same, before, after),
            )
            if self.demand.pair_count > ALL_PAIRS_UP_TO:
                routed = same & (before < np.inf)
                unchanged += volumes[routed].sum(), (volumes * before)[routed].sum(), volumes[same & ~routed].sum()
                row = tuple(column[~same] for column in row)
            parts.append(row)
        columns = map(np.concatenate, zip(*parts, strict=True))
        return dict(zip(("from", "to", "demand", "before", "after"), columns, strict=True)) | {"unchanged": unchanged}


class OutageAnalysis(Analysis[OutageOptions]):
    """What one outage does to each pair, and which places it cuts off."""

    name = "outage"
    options = OutageOptions
    summary: ClassVar = {
        "closed_links": "How many links are closed, without those of closed nodes.",
        "demand": "The demand that has a route with nothing failed.",
        "total_cost": "Demand times distance with nothing failed.",
        "unroutable": "The demand with no route to begin with.",
        "rerouted": "The demand whose distance changes, and that still arrives.",
        "extra_cost": "Demand times added distance, over pairs that stay connected.",
        "worst_finite_extra": "The most that is added for one such pair.",
        "unserved": "The demand that is cut off, without that of closed nodes.",
        "own_demand": "The demand that starts or ends at a closed node.",
        "cut_off_pairs": "How many pairs lose their route.",
        "cut_off_nodes": "How many open nodes are parted from the rest of the network.",
    }

    def check(self, study: Study, options: OutageOptions) -> None:
        study.searcher(options)
        study.searcher(options, study.outage(options).network)

    def run(self, study: Study, options: OutageOptions) -> Result:
        network, outage, demand = study.network, study.outage(options), study.demand
        after, before = study.searcher(options, outage.network), study.searcher(options)
        found = study.runner.run(OutageSweep(before, after, demand))
        if demand.pair_count > ALL_PAIRS_UP_TO:
            study.note(f"Of {count(demand.pair_count, 'pair')}, the table lists only those that the outage changes.")
        volumes, routed = found["demand"], found["before"] < np.inf
        extra = found["after"] - np.where(routed, found["before"], np.nan)
        cut, open_ = extra == np.inf, np.isfinite(extra)
        own = cut & (np.isin(found["from"], outage.closed.nodes) | np.isin(found["to"], outage.closed.nodes))
        order = np.lexsort((-volumes * np.where(open_, extra, 1), ~cut, ~routed))
        columns = {end: network.nodes.take(found[end][order]) for end in ("from", "to")}
        columns |= {key: found[key][order] for key in ("demand", "before", "after")} | {"extra": extra[order]}
        places = _places(network, outage, found, cut)
        figures = {
            "closed_links": len(outage.closed.links),
            "demand": volumes[routed].sum() + found["unchanged"][0],
            "total_cost": (volumes * found["before"])[routed].sum() + found["unchanged"][1],
            "unroutable": volumes[~routed].sum() + found["unchanged"][2],
            "rerouted": volumes[open_ & (extra != 0)].sum(),
            "extra_cost": (volumes * extra)[open_].sum(),
            "worst_finite_extra": extra[open_].max(initial=0.0),
            "unserved": volumes[cut & ~own].sum(),
            "own_demand": volumes[own].sum(),
            "cut_off_pairs": int(cut.sum()),
            "cut_off_nodes": len(places),
        }
        findings = _findings(network, outage, figures, places)
        if (added := np.where(open_, extra, 0)).max(initial=0) > 0:
            row = int(added.argmax())
            findings.append(
                f"The worst detour is {describe_pair(network, found['from'][row], found['to'][row])}: "
                f"{amount_text(network, found['after'][row])} instead of {amount_text(network, found['before'][row])}."
            )
        summary: dict[str, Figure] = {**figures}
        routes = [lru_cache(8)(searcher.tree_from) for searcher in (before, after)]

        def trace(row: int) -> Trace:
            source, target = found["from"][order[row]], found["to"][order[row]]
            path, detour = (
                own.links_to(tree_from(source), target) for own, tree_from in zip((before, after), routes, strict=True)
            )
            return Trace(path, np.intersect1d(path, outage.closed.links), detour)

        views = [View("outage", "extra", trace=trace if network.link_count <= TRACED_UP_TO else None)]
        views += [View("links", label="Closed or slowed"), View("cut_off", label="Cut off")]
        chart = Chart("outage", titled(network, "The longest detours add"), ["extra"])
        if not figures["rerouted"]:
            chart = Chart("cut_off", "The demand that each place loses", ["unserved"])
        tables = {"outage": pd.DataFrame(columns), "cut_off": places, "links": outage.table()}
        return Result(tables, summary, findings, views=views, chart=chart)


def _places(network: Network, outage: Outage, found: Part, cut: Bools) -> pd.DataFrame:
    """The open nodes that leave the largest connected part, with the demand that each loses."""
    before, strong = mainland(network)
    parted = before & ~mainland(outage.network, before, strong)[0]
    parted[outage.closed.nodes] = False
    lost = sum(np.bincount(found[end][cut], found["demand"][cut], network.node_count) for end in ("from", "to"))
    nodes = np.flatnonzero(parted)
    table = pd.DataFrame(node_columns(network, nodes) | {"unserved": np.asarray(lost, dtype=float)[nodes]})
    return table.sort_values("unserved", ascending=False, kind="stable", ignore_index=True)


def _findings(network: Network, outage: Outage, figures: dict[str, float], places: pd.DataFrame) -> list[str]:
    def share(key: str, whole: str) -> str:
        return f" ({figures[key] / figures[whole]:.1%})" if figures[whole] > 0 else ""

    cut = f"{number(figures['unserved'])} of the demand{share('unserved', 'demand')}"
    findings = [f"{outage.description} cuts off {cut if figures['unserved'] else 'no demand'}."]
    if figures["own_demand"]:
        findings[0] = f"{findings[0][:-1]}, apart from the {number(figures['own_demand'])} of the closed nodes."
    if len(places):
        streets = [name for name in dict.fromkeys(" / ".join(places.get("streets", [])).split(" / ")) if name]
        where = f", on {listing(streets)}" if streets else f": {listing(places['node'].tolist())}"
        findings.append(f"It parts {count(len(places), 'node')} from the rest{where}.")
    if figures["rerouted"]:
        findings.append(
            f"It changes the distance for {number(figures['rerouted'])} of the demand{share('rerouted', 'demand')}, "
            f"which adds {amount_text(network, figures['extra_cost'])} in all{share('extra_cost', 'total_cost')}."
        )
    if figures["unroutable"]:
        findings.append(f"A demand of {number(figures['unroutable'])} has no route to begin with.")
    return findings
