"""The tables, figures and sentences of `load`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from resilience.analysis import Chart, Figure, Result, Trace, View, quantity_text
from resilience.arrays import NONE, Array, Floats
from resilience.labels import describe_arc, describe_link, link_columns
from resilience.network import forward_arc
from resilience.sweep import Candidates, Part
from resilience.words import count, percent
from resilience_telecom.load.sweep import SAME_LOAD, link_pairs


@dataclass
class LoadRows:
    candidates: Candidates
    capacities: Floats
    loads: Floats
    found: Part
    unit: str
    """Of the demand."""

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
            share = f", {percent(shares[row])} of its capacity" if known else ""
            share = ", and has a capacity of 0" if shares[row] == np.inf else share
            return f"{describe_arc(network, arcs[row])} carries {quantity_text(loads[row], self.unit)}{share}"

        findings = [f"With nothing failed, {level(int(np.nanargmax(normal if known else load)), load, normal)}."]
        if cause[top] != NONE:
            findings.append(
                f"The worst case is losing {describe_failure(self.candidates, cause[top])}: {level(top, worst, peak)}."
            )
        elif len(found["peak"]):
            findings.append("No failure raises that peak.")
        if known:
            findings.append(
                f"{count(overloaded, 'arc')} can be overloaded." if overloaded else "No capacity is exceeded."
            )
        if found["unserved"].any():
            worst_cut, cuts = int(found["unserved"].argmax()), count((found["unserved"] > 0).sum(), "failure")
            findings.append(
                f"{cuts} can cut traffic off; losing {describe_failure(self.candidates, worst_cut)} cuts off the most, "
                f"{quantity_text(found['unserved'][worst_cut], self.unit)}."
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


def describe_failure(candidates: Candidates, failure: int) -> str:
    if candidates.kind != "link-pairs":
        return candidates.describe(failure)
    network = candidates.network
    return " and ".join(describe_link(network, link) for link in link_pairs(network.link_count, np.array([failure]))[0])
