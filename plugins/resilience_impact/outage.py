"""What one outage does to each pair, and which places it cuts off."""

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
)
from resilience.arrays import Floats
from resilience.labels import node_columns
from resilience.network import Network, mainland
from resilience.plugin import Analysis
from resilience.sweep import Cost
from resilience.words import count, listing, percent
from resilience_impact.edge import near_edge
from resilience_impact.outage_sweep import FIGURES, MOST_ROWS, OutageSweep

TRACED_UP_TO = 50_000
"""With more links than this, two searches for each row would make a report slow."""


class OutageAnalysis(Analysis[OutageOptions]):
    """What one outage does to each pair, and which places it cuts off."""

    name = "outage"
    options = OutageOptions
    question = "What does an outage do?"
    example = "town.osm.pbf --area flood.tif --threshold 0.3"
    key_figures: ClassVar = {"unserved": "of demand cut off", "extra_cost": "lost in detours"}
    honors_turns = True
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
    units: ClassVar = dict.fromkeys(
        ("demand", "unroutable", "rerouted", "unserved", "own_demand"), "demand"
    ) | dict.fromkeys(("worst_finite_extra", "before", "after"), "weight")

    def table_names(self, options: OutageOptions) -> list[str]:
        return ["outage", "cut_off", "links"]

    def check(self, study: Study, options: OutageOptions) -> None:
        study.searcher(options)
        study.searcher(options, study.outage(options).network)
        rows = min(study.demand.pair_count, MOST_ROWS)
        study.afford(Cost(200 * rows, len(study.demand.origins) * len(study.network.arcs)))

    def run(self, study: Study, options: OutageOptions) -> Result:
        network, outage, demand = study.network, study.outage(options), study.demand
        after, before = study.searcher(options, outage.network), study.searcher(options)
        found = study.runner.run(OutageSweep(before, after, demand, outage.closed.nodes))
        if found["floor"][0] > -np.inf:
            study.note(f"Of the pairs that the outage changes, the table lists the worst {len(found['from']):,}.")
        elif len(found["from"]) < demand.pair_count:
            study.note(f"Of {count(demand.pair_count, 'pair')}, the table lists only those that the outage changes.")
        volumes, routed = found["demand"], found["before"] < np.inf
        extra = found["after"] - np.where(routed, found["before"], np.nan)
        cut, open_ = extra == np.inf, np.isfinite(extra)
        order = np.lexsort((-volumes * np.where(open_, extra, 1), ~cut, ~routed))
        columns = {end: network.nodes.take(found[end][order]) for end in ("from", "to")}
        columns |= {key: found[key][order] for key in ("demand", "before", "after")} | {"extra": extra[order]}
        places = _places(network, outage, found["lost"])
        figures = dict(zip(FIGURES, found["figures"].tolist(), strict=True))
        start, end, usual, longer = max(found["worst"].tolist(), key=lambda row: row[3] - row[2], default=[0.0] * 4)
        figures |= {"closed_links": len(outage.closed.links), "cut_off_pairs": int(figures["cut_off_pairs"])}
        figures |= {"worst_finite_extra": longer - usual, "cut_off_nodes": len(places)}
        findings = _findings(study, outage, figures, places)
        if longer > usual:
            findings.append(
                f"The worst detour is {describe_pair(network, int(start), int(end))}: "
                f"{amount_text(network, longer)} instead of {amount_text(network, usual)}."
            )
        if (marked := near_edge(study, outage.closed.links)) is not None and marked.any():
            findings.append("It lies near the edge of the extract, so the real detours may run outside it.")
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
        chart = Chart("outage", "The longest detours add", ["extra"])
        if not figures["rerouted"]:
            chart = Chart("cut_off", "The demand that each place loses", ["unserved"])
        tables = {"outage": pd.DataFrame(columns), "cut_off": places, "links": outage.table()}
        return Result(tables, summary, findings, views=views, chart=chart)


def _places(network: Network, outage: Outage, lost: Floats) -> pd.DataFrame:
    """The open nodes that leave the largest connected part, with the demand that each loses."""
    before, strong = mainland(network)
    parted = before & ~mainland(outage.network, before, strong)[0]
    parted[outage.closed.nodes] = parted[network.pseudonodes] = False
    nodes = np.flatnonzero(parted)
    table = pd.DataFrame(node_columns(network, nodes) | {"unserved": lost[nodes]})
    return table.sort_values("unserved", ascending=False, kind="stable", ignore_index=True)


def _findings(study: Study, outage: Outage, figures: dict[str, float], places: pd.DataFrame) -> list[str]:
    def share(key: str, whole: str) -> str:
        return f" ({percent(figures[key] / figures[whole])})" if figures[whole] > 0 else ""

    cut = f"{study.text_of(figures['unserved'], 'demand')} of the demand{share('unserved', 'demand')}"
    findings = [f"{outage.description} cuts off {cut if figures['unserved'] else 'no demand'}."]
    if figures["own_demand"]:
        findings[0] = (
            f"{findings[0][:-1]}, apart from the {study.text_of(figures['own_demand'], 'demand')} of the closed nodes."
        )
    if len(places):
        streets = [name for name in dict.fromkeys(" / ".join(places.get("streets", [])).split(" / ")) if name]
        where = f", on {listing(streets)}" if streets else f": {listing(places['node'].tolist())}"
        findings.append(f"It parts {count(len(places), 'node')} from the rest{where}.")
    if figures["rerouted"]:
        findings.append(
            f"It changes the distance for {study.text_of(figures['rerouted'], 'demand')} of the "
            f"demand{share('rerouted', 'demand')}, "
            f"which adds {study.text_of(figures['extra_cost'], 'total')} in all{share('extra_cost', 'total_cost')}."
        )
    if figures["unroutable"]:
        findings.append(f"A demand of {study.text_of(figures['unroutable'], 'demand')} has no route to begin with.")
    return findings
