"""Each arc's load with nothing failed, and under its worst failure."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import Amount, Chart, Figure, GroupingOptions, Result, SearchOptions, Study, Trace, View
from resilience.arrays import NONE, Array, Floats
from resilience.building import capacity_column
from resilience.labels import describe_arc, describe_link, link_columns
from resilience.network import forward_arc
from resilience.notes import Guess
from resilience.plugin import Analysis
from resilience.sweep import Candidates, Cost, Part
from resilience.tables import any_unit
from resilience.words import count, listing, number, volume
from resilience_telecom.load.sweep import SAME_LOAD, link_pairs, load_sweep
from resilience_telecom.routing import refuse_free_links


class LoadOptions(GroupingOptions, SearchOptions):
    capacity: Amount | None = Field(None, description="Capacity of each direction: a column, or a number such as 10G.")
    fail: Literal["none", "links", "nodes", "groups", "link-pairs"] = Field("links", description="What fails in turn.")


class Load(Analysis[LoadOptions]):
    """Link loads under equal-cost routing, with nothing failed and in the worst case."""

    name = "load"
    options = LoadOptions
    summary: ClassVar = {
        "demand": "The demand that has a route with nothing failed.",
        "unroutable": "The demand with no route to begin with.",
        "failures": "How many failures were tried.",
        "normal_utilization": "The highest utilization with nothing failed; 1 is full.",
        "max_utilization": "The highest utilization in any case.",
        "max_load": "The highest load in any case.",
        "overloaded": "How many arcs are over their capacity in some case.",
        "worst_failure": "The failure behind max_utilization, or behind max_load if there are no capacities.",
        "unserved": "The most demand that one failure cuts off, without that of failed nodes.",
    }
    units: ClassVar = dict.fromkeys(("demand", "unroutable", "max_load", "unserved"), "demand")

    def table_names(self, options: LoadOptions) -> list[str]:
        return ["load", "failures"]

    def check(self, study: Study, options: LoadOptions) -> None:
        refuse_free_links(study.network)
        study.searcher(options)
        _capacities(study, options)
        network, destinations = study.network, len(np.unique(study.demand.targets))
        failures = (
            network.link_count**2 / 2
            if options.fail == "link-pairs"
            else len(study.candidates(options.fail, options).wanted)
        )
        # The routes to every destination are kept, and most failures are no more than looked up in each.
        memory = destinations * (36 * network.node_count + 4 * len(network.arcs)) + 350 * failures
        remedy = "Fail single links, not pairs." if options.fail == "link-pairs" else ""
        study.afford(Cost(memory, destinations * (len(network.arcs) + failures)), remedy)

    def run(self, study: Study, options: LoadOptions) -> Result:
        network, capacities, candidates = (
            study.network,
            _capacities(study, options),
            study.candidates(options.fail, options),
        )
        sweep, unroutable = load_sweep(study, options, candidates, capacities)
        result = _LoadRows(candidates, capacities, sweep.loads, study.runner.run(sweep)).result()
        result.summary["unroutable"] = unroutable
        result.summary["demand"] = study.demand.total - unroutable
        if unroutable:
            result.findings.append(f"A demand of {number(unroutable)} has no route to begin with, and is left out.")
        peak = result.summary["max_utilization"]
        blind = network.arcs[(result.table["capacity"].isna() & (result.table["worst_load"] > 0)).to_numpy()]
        if peak is not None and len(blind):
            named = listing([describe_arc(network, arc) for arc in blind[:3]], total=len(blind))
            result.findings.append(f"Traffic also runs where no capacity is known: {named}.")
            if options.at_most.keys() & {"max_utilization", "normal_utilization", "overloaded"}:
                result.broken.append(f"Utilization cannot be held to a limit, as no capacity is known for {named}.")
        if isinstance(peak, float) and peak and (peak < 1e-4 or 1e3 < peak < np.inf):
            study.note("Utilization is far from 1. Check the units of demand and capacity.")
        return result


def _capacities(study: Study, options: LoadOptions) -> Floats:
    """By arc, in the demand's unit."""
    network, table = study.network, study.network.attributes
    given = capacity_column(table) if options.capacity is None else options.capacity
    if given is None:
        note = "There are no capacities, so only loads are given. --capacity names a column or a number."
        alike = [name for name in table.columns if re.search("(?i)cap|bandw|speed|bps|rate", name) and table.find(name)]
        study.note(Guess(f"{note} The column {alike[0]!r} may hold them.") if alike else note)
        return np.full(len(network.weights), np.nan)
    (capacities, own), wanted = study.arc_quantities(given, "a capacity"), any_unit(study.demand.unit)
    if own and wanted and (own.kind == wanted.kind or (own.known and wanted.known)):
        if own[:2] != wanted[:2]:
            study.note(f"Capacities are converted from {own.name} to the demand's {wanted.name}.")
        return np.asarray(own.convert(capacities, wanted))
    if own and wanted:
        study.note(Guess(f"Took the capacities' {own.name} as the demand's {wanted.name}. Give both one unit."))
    elif stated := own or wanted:
        sides = ("demand", "capacities") if own else ("capacities", "demand")
        study.note(
            Guess(
                f"Took the {sides[0]} to be in {stated.name}, like the {sides[1]}. "
                "State the unit, as in 10G or in the header."
            )
        )
    return capacities


@dataclass
class _LoadRows:
    candidates: Candidates
    capacities: Floats
    loads: Floats
    found: Part

    def result(self) -> Result:
        network, found = self.candidates.network, self.found
        arcs, known = network.arcs, bool((self.capacities[network.arcs] >= 0).any())
        load, worst = self._by_arc(self.loads, 0.0), self._by_arc(found["worst_load"], 0.0)
        cause, capacity = self._by_arc(found["worst_failure"], NONE), self.capacities[arcs]
        with np.errstate(divide="ignore", invalid="ignore"):
            normal, peak = (np.where((part == 0) & (capacity == 0), 0.0, part / capacity) for part in (load, worst))
        columns = {"capacity": capacity, "load": load, "utilization": normal, "worst_load": worst}
        columns |= {"worst_utilization": peak, "worst_failure": self._names(cause)}
        if self.candidates.kind in ("links", "link-pairs"):
            columns["worst_failure_ends"] = self._names(cause, ends=True)
        order = np.lexsort((-worst, -np.nan_to_num(peak, nan=-1)))
        top, overloaded = int(order[0]), int((peak > 1 + SAME_LOAD).sum())
        summary: dict[str, Figure] = {"failures": len(found["peak"]), "max_load": worst.max()}
        summary |= {"unserved": found["unserved"].max(initial=0.0), "worst_failure": columns["worst_failure"][top]}
        summary |= {"normal_utilization": np.nanmax(normal), "overloaded": overloaded} if known else {}
        summary["max_utilization"] = np.nanmax(peak) if known else None

        def level(row: int, loads: Floats, shares: Floats) -> str:
            share = f", {shares[row]:.0%} of its capacity" if known else ""
            share = ", and has a capacity of 0" if shares[row] == np.inf else share
            return f"{describe_arc(network, arcs[row])} carries {volume(loads[row])}{share}"

        findings = [f"With nothing failed, {level(int(np.nanargmax(normal if known else load)), load, normal)}."]
        if cause[top] != NONE:
            findings.append(f"The worst case is losing {self._described(cause[top])}: {level(top, worst, peak)}.")
        elif len(found["peak"]):
            findings.append("No failure raises that peak.")
        if known:
            findings.append(
                f"{count(overloaded, 'arc')} can be overloaded." if overloaded else "No capacity is exceeded."
            )
        if found["unserved"].any():
            worst_cut, cuts = int(found["unserved"].argmax()), count((found["unserved"] > 0).sum(), "failure")
            findings.append(
                f"{cuts} can cut traffic off; losing {self._described(worst_cut)} cuts off the most, "
                f"{volume(found['unserved'][worst_cut])}."
            )
        tables = {"load": pd.DataFrame(link_columns(network, arcs) | columns), "failures": self._failures(known)}
        shown = ["utilization", "worst_utilization"] if known else ["load", "worst_load"]
        view = View("load", shown[1], "Worst load", worst_first=True, trace=lambda row: self._trace(cause[row]))
        if known:
            view = replace(
                view,
                label="Worst utilization",
                share=True,
                alarm=shown[1],
                alarm_above=1 + SAME_LOAD,
                alarm_label="Overloaded",
            )
        views = [view, View("failures", trace=lambda row: self._trace(self._worst_first[row]), links="peak_link")]
        chart = Chart("load", "Normal beside worst " + shown[0], shown, share=known)
        return Result(tables, summary, findings, headline_rows=order[:12].tolist(), views=views, chart=chart)

    @cached_property
    def _worst_first(self) -> Array:
        return np.lexsort((-self.found["max_load"], -self.found["max_utilization"]))

    def _trace(self, failure: int) -> Trace:
        if failure == NONE:
            return Trace()
        pairs = self.candidates.kind == "link-pairs"
        return Trace(failed=self._links(np.array([failure]))[0] if pairs else self.candidates.links_of(failure))

    def _by_arc(self, values: Array, closed: float) -> Array:
        network = self.candidates.network
        spread = np.full(len(network.weights), closed, dtype=values.dtype)
        spread[network.graph.label] = values
        return spread.take(network.arcs)

    def _failures(self, known: bool) -> pd.DataFrame:
        network, found, order = self.candidates.network, self.found, self._worst_first
        columns = {"failure": self._names(order)}
        if self.candidates.kind not in ("none", "link-pairs"):
            columns |= self.candidates.columns(order)
        columns["max_utilization"] = found["max_utilization"][order] if known else np.full(len(order), np.nan)
        columns["max_load"], peak = found["max_load"][order], found["peak"][order]
        for key, names in link_columns(network, np.append(network.graph.label, 0)[peak]).items():
            columns[f"peak_{key}"] = np.where(peak == NONE, np.array(None), names)
        return pd.DataFrame(columns | {key: found[key][order] for key in ("overloaded", "unserved", "own_demand")})

    def _links(self, failures: Array) -> Array:
        pairs = self.candidates.kind == "link-pairs"
        return link_pairs(self.candidates.network.link_count, failures) if pairs else failures[:, None]

    def _names(self, failures: Array, ends: bool = False) -> Array:
        if self.candidates.kind in ("nodes", "groups"):
            return self.candidates.names(failures)
        network, names, real = self.candidates.network, np.full(len(failures), None), failures != NONE
        parts = [link_columns(network, forward_arc(links)) for links in self._links(failures[real]).T]
        texts = [part["from"] + " - " + part["to"] if ends else part["link"] for part in parts]
        names[real] = texts[0] if len(texts) == 1 else texts[0] + " + " + texts[1]
        return names

    def _described(self, failure: int) -> str:
        if self.candidates.kind in ("nodes", "groups"):
            return self.candidates.describe(failure)
        return " and ".join(
            describe_link(self.candidates.network, link) for link in self._links(np.array([failure]))[0]
        )
