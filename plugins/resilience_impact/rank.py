"""Every link, node or group, ranked by what its failure does to the whole demand."""

from functools import partial
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import (
    Figure,
    GroupingOptions,
    Result,
    SearchOptions,
    Study,
    add_stretches,
    ranking_table,
    show_ranking,
)
from resilience.arrays import Array, Bools, Floats
from resilience.building import capacity_column, holds_rates
from resilience.labels import node_columns
from resilience.network import Failures
from resilience.plugin import Analysis
from resilience.sweep import MEASURES, Candidates, Cost, Part, ranked, sweep_impacts
from resilience.words import count, percent, rounded
from resilience_impact.edge import near_edge


class RankOptions(GroupingOptions, SearchOptions):
    fail: Literal["links", "nodes", "groups", "structures"] = Field(
        "links", description="What fails in turn. A structure is a bridge or tunnel, with both carriageways."
    )
    connectors: bool = Field(False, description="Also rank no-transit zones and their links, which are not roads.")
    sample: int | None = Field(None, ge=2, description="Estimate from this many random origins.")
    seed: int = Field(0, ge=0, description="Seed of that sample.")


class Rank(Analysis[RankOptions]):
    """Which links, nodes or groups matter most to the demand."""

    name = "rank"
    options = RankOptions
    question = "Which failures matter most?"
    example = "town.osm.pbf --demand trips.csv --out rank.html"
    key_figures: ClassVar = {"unserved": "cut off by the worst failure", "extra_cost": "lost in the worst detours"}
    honors_turns = True
    summary: ClassVar = {
        "demand": "The demand that has a route with nothing failed.",
        "total_cost": "Demand times distance with nothing failed.",
        "unroutable": "The demand with no route to begin with.",
        "within_zone": "The demand from a node to itself.",
        "failures": "How many failures were ranked.",
        "cut_off": "How many of them leave demand unserved.",
        "flow": "The most demand that one failure touches.",
        "extra_cost": "The most that one failure adds to the total cost.",
        "unserved": "The most demand that one failure cuts off.",
        "total_unserved": "The demand that is cut off, summed over all failures.",
        "worst_by_flow": "The link, node or group with that flow.",
        "worst_by_extra_cost": "The one with that extra cost.",
        "worst_by_unserved": "The one that cuts off that demand.",
    }
    units: ClassVar = dict.fromkeys(
        ("demand", "unroutable", "within_zone", "flow", "unserved", "total_unserved"), "demand"
    ) | {"cost": "total"}

    def table_names(self, options: RankOptions) -> list[str]:
        return ["rank", "origins", *["stretches"] * (options.fail == "links")]

    def check(self, study: Study, options: RankOptions) -> None:
        study.searcher(options)
        candidates, arcs = _candidates(study, options), len(study.network.arcs)
        cost = Cost(200 * len(candidates.wanted), len(_origins(study, options)) * (arcs + len(candidates.groups)))
        study.afford(cost, "--sample estimates from fewer origins.")

    def run(self, study: Study, options: RankOptions) -> Result:
        network, demand, candidates, chosen = (
            study.network,
            study.demand,
            _candidates(study, options),
            _origins(study, options),
        )
        failing = Failures.of(network, candidates.groups.values()) if candidates.groups else candidates.wanted
        sample = chosen if options.sample else None
        found = sweep_impacts(study.runner, study.searcher(options), demand, failing, options.fail == "nodes", sample)
        scale = len(demand.origins) / max(len(chosen), 1)
        measures = MEASURES if options.fail == "nodes" or found["totals"][:, -1].any() else MEASURES[:-1]
        columns = dict(zip(measures, scale * found["totals"].T, strict=False))
        if options.sample:
            errors = _standard_errors(found, len(chosen), len(demand.origins))
            columns |= {f"{name}_error": error for name, error in zip(measures, errors.T, strict=False)}
        if (marked := near_edge(study, np.arange(network.link_count))) is not None:
            columns["near_edge"] = _any_link(candidates, marked)
        table, order, worst = ranking_table(candidates, columns)

        summary: dict[str, Figure] = {
            "demand": scale * found["routed"].sum(),
            "total_cost": scale * found["cost"].sum(),
        }
        summary |= {"unroutable": scale * found["unroutable"].sum(), "within_zone": demand.within_zone}
        summary["total_unserved"] = table["unserved"].sum()
        summary |= {"failures": len(order), "cut_off": int((table["unserved"] > 0).sum())}
        for name in MEASURES[:-1]:
            summary[name] = columns[name][worst[name]] if name in worst else 0.0
            summary[f"worst_by_{name}"] = candidates.names(np.array([worst[name]]))[0] if name in worst else None

        origins = {
            **node_columns(network, demand.origins[chosen]),
            "demand": found["routed"],
            "cost": found["cost"],
            "worst_failure": candidates.names(found["worst"].astype(np.int64)),
            "extra_cost": found["worst_extra"],
            "unserved": found["worst_unserved"],
        }
        exposure = pd.DataFrame(origins).iloc[ranked(np.arange(len(chosen)), origins)].reset_index(drop=True)
        result = show_ranking(Result({"rank": table, "origins": exposure}, summary), candidates, order)
        describe = add_stretches(result, network, order) if options.fail == "links" else candidates.describe
        named = {name: describe(at) for name, at in worst.items()}
        findings = result.findings = _findings(study, candidates.noun, summary, named)
        if marked is not None and any(columns["near_edge"][at] for name, at in worst.items() if name != "flow"):
            findings.append("The worst failures lie near the edge of the extract, and may have a detour outside it.")
        if options.sample and scale > 1:
            findings.insert(0, f"These are estimates from {len(chosen):,} of {count(len(demand.origins), 'origin')}.")
        if pairs := scale * found["unroutable_pairs"].sum():
            lost = f"A demand of {rounded(scale * found['unroutable'].sum())}, over {count(pairs, 'pair')},"
            findings.append(f"{lost} has no route to begin with, and is left out.")
        if (column := capacity_column(network.attributes)) and not holds_rates(network.attributes, column):
            study.note(
                "Costs are fixed here. As the links have capacities, "
                "congestion can rank them by the jams that they cause."
            )
        return result


def _candidates(study: Study, options: RankOptions) -> Candidates:
    candidates = study.candidates(options.fail, options, options.connectors)
    if left_out := int((~candidates.wanted).sum()):
        what = count(left_out, "connector" if options.fail == "links" else "no-transit zone")
        study.note(f"Left {what} out of the ranking; --connectors includes them.")
    return candidates


def _origins(study: Study, options: RankOptions) -> Array:
    """Positions in the demand's origins."""
    size = len(study.demand.origins)
    return (
        np.sort(np.random.default_rng(options.seed).permutation(size)[: options.sample])
        if options.sample
        else np.arange(size)
    )


def _any_link(candidates: Candidates, marked: Bools) -> Bools:
    """By failure, whether one of its links is `marked`."""
    network = candidates.network
    if candidates.kind == "nodes":
        return np.isin(np.arange(network.node_count), [network.tails[marked], network.heads[marked]])
    return (
        np.array([marked[group.links].any() for group in candidates.groups.values()]) if candidates.groups else marked
    )


def _standard_errors(found: Part, drawn: int, origins: int) -> Floats:
    """Of a total that is estimated from a simple random sample, drawn without replacement."""
    if drawn == origins:
        return np.zeros_like(found["totals"])
    variance = np.maximum(found["squares"] - found["totals"] ** 2 / drawn, 0) / (drawn - 1)
    return np.asarray(origins * np.sqrt((1 - drawn / origins) * variance / drawn))


def _findings(study: Study, noun: str, summary: dict[str, Figure], worst: dict[str, str]) -> list[str]:
    figure = {key: float(value) for key, value in summary.items() if isinstance(value, int | float)}
    amount, volume = partial(study.text_of, kind="total"), partial(study.text_of, kind="demand")
    findings = [
        f"Ranked {count(figure['failures'], noun)} against a demand of {volume(figure['demand'])}, "
        f"whose routes total {amount(figure['total_cost'])}."
    ]
    if "unserved" in worst:
        findings.append(
            f"Losing {worst['unserved']} cuts off the most demand: {volume(figure['unserved'])} "
            f"({percent(figure['unserved'] / figure['demand'])}). In all, {count(figure['cut_off'], noun)} can "
            "cut some off."
        )
    else:
        findings.append(f"No single {noun} cuts off any {'demand' if noun == 'link' else 'through demand'}.")
    if "extra_cost" in worst:
        share = f" ({percent(figure['extra_cost'] / figure['total_cost'])})" if figure["total_cost"] > 0 else ""
        failure = worst["extra_cost"]
        findings.append(f"Losing {failure} adds the most in detours: {amount(figure['extra_cost'])}{share}.")
    if "flow" in worst:
        findings.append(f"The busiest is {worst['flow']}, with a flow of {volume(figure['flow'])}.")
    return findings
