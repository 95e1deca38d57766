"""Which few metrics to change."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import EXACT, Chart, Figure, Result, Study, Trials, View
from resilience.arrays import NONE, Floats
from resilience.errors import InputError
from resilience.labels import describe_arc, link_columns
from resilience.network import Network, with_column
from resilience.notes import Guess
from resilience.plugin import Analysis
from resilience.words import count, listing, percent
from resilience_telecom.load.analysis import LoadingOptions, check_loading
from resilience_telecom.load.capacities import read_capacities, with_capacities
from resilience_telecom.load.rows import LoadRows, describe_failure
from resilience_telecom.metrics.cuts import Cut, deciding_cut
from resilience_telecom.metrics.tuning import Tuner


class MetricsOptions(LoadingOptions):
    max_changes: int = Field(10, ge=1, le=10_000, description="The most metrics to change. Each direction counts.")
    effort: float = Field(1, gt=0, le=10_000, description="How long to search, as a multiple of the default.")
    seed: int = Field(0, ge=0, description="Seed of the search.")


class Metrics(Analysis[MetricsOptions]):
    """A few changes of IGP metrics that lower the worst utilization."""

    name = "metrics"
    options = MetricsOptions
    question = "What should we do about it?"
    example = "isis.txt --links links.csv --demand traffic.csv --network-out tuned.graphml"
    key_figures: ClassVar = {"max_utilization": "utilization at worst, once tuned", "changes": "metrics to change"}
    summary: ClassVar = {
        "utilization_before": "The highest utilization in any case, with today's metrics.",
        "max_utilization": "The same with the changes.",
        "normal_utilization_before": "The highest utilization with nothing failed, with today's metrics.",
        "normal_utilization": "The same with the changes.",
        "changes": "How many metrics change. A bundle has one for each direction.",
        "unserved": "The most demand that one failure cuts off, which no metric changes.",
        "cut_decides": "Whether it is proven that no metrics give a lower max_utilization.",
    }
    units: ClassVar = {"unserved": "demand"}

    def table_names(self, options: MetricsOptions) -> list[str]:
        return ["metrics", "load", "cut"]

    def changes_network(self, options: MetricsOptions) -> bool:
        return True

    def check(self, study: Study, options: MetricsOptions) -> None:
        if np.isnan(check_loading(study, options).values).all():
            raise InputError("Tuning metrics needs capacities. Pass --capacity with a column or a number.")

    def run(self, study: Study, options: MetricsOptions) -> Result:
        network, capacities, trials = study.network, read_capacities(study, options.capacity), Trials(study)
        candidates = study.candidates(options.fail, options)
        tuner = Tuner(trials.study(), options, candidates, capacities.values)
        trials.adopt(tuner.study)
        cut, checked = deciding_cut(tuner, tuner.start), tuner.start
        with trials:
            for done, total in (
                tuner.rounds(options.max_changes, options.effort, options.seed) if tuner.start.peak and not cut else ()
            ):
                if tuner.best is not checked:
                    cut = deciding_cut(tuner, checked := tuner.best)
                trials.progress("Metrics", total if cut else done, total)
                if cut:
                    break
            tuner.economize(options.seed)
        if trials.interrupted:
            tuner.prune()
        before, after, cut = tuner.start, tuner.best, deciding_cut(tuner, tuner.best)

        arcs = np.flatnonzero(after.weights != before.weights)
        table = pd.DataFrame(
            link_columns(network, arcs) | {"weight": before.weights[arcs], "new_weight": after.weights[arcs]}
        )
        then, now = (
            LoadRows(candidates, capacities.values, own.sweep.loads, own.found, capacities.unit_name).result()
            for own in (before, after)
        )
        for name in ("utilization", "worst_utilization"):
            now.table.insert(now.table.columns.get_loc(name), f"{name}_before", then.table[name])
        narrow = cut.arcs if cut else arcs[:0]
        tables = {
            "metrics": table,
            "load": now.table,
            "cut": pd.DataFrame(link_columns(network, narrow) | {"capacity": capacities.values[narrow]}),
        }
        summary: dict[str, Figure] = {"utilization_before": before.peak, "max_utilization": after.peak}
        summary |= {"normal_utilization_before": before.normal, "normal_utilization": after.normal}
        summary |= {
            "changes": len(tuner.changed_ports(after)),
            "unserved": now.summary["unserved"],
            "cut_decides": bool(cut),
        }
        if len(blind := network.graph.label[np.isnan(after.sweep.capacities) & (after.found["worst_load"] > 0)]):
            named = listing([describe_arc(network, arc) for arc in blind[:3]], total=len(blind))
            study.note(Guess(f"Took links with no capacity as never full: {named}. Give them one."))
        views = [
            now.views[0],
            View("metrics", label="New metric", mark=True),
            View("cut", label="The cut that decides"),
        ]
        chart = Chart(
            "load", "Worst utilization, before and after", ["worst_utilization_before", "worst_utilization"], share=True
        )
        result = Result(
            tables, summary, _findings(tuner, cut), views=views, chart=chart, headline_rows=range(len(table))
        )
        result.network = _tuned(with_capacities(network, capacities), after.weights)
        result.units = capacities.units | {"weight": EXACT}
        return trials.conclude(result)


def _findings(tuner: Tuner, cut: Cut | None) -> list[str]:
    before, after, network = tuner.start, tuner.best, tuner.network
    if changes := len(tuner.changed_ports(after)):
        findings = [
            f"Changing {count(changes, 'metric')} lowers the worst utilization from {percent(before.peak)} to "
            f"{percent(after.peak)}.",
            f"With nothing failed, the highest goes from {percent(before.normal)} to {percent(after.normal)}.",
        ]
    else:
        why = "" if cut else ", as the search found none that helps"
        findings = [
            f"No metric changes{why}. The worst utilization is {percent(before.peak)}, and with nothing failed "
            f"{percent(before.normal)}."
        ]
    if cut:
        when = (
            "With nothing failed"
            if cut.failure == NONE
            else f"After losing {describe_failure(tuner.candidates, cut.failure)}"
        )
        named = listing([describe_arc(network, arc) for arc in cut.arcs[:3]], total=len(cut.arcs))
        findings.append(
            f"A cut decides, so no {'further ' * bool(changes)}metric can help. {when}, "
            f"{tuner.study.text_of(cut.volume, 'demand')} has "
            f"no way but {named}. Upgrade there, or add a link."
        )
    return findings


def _tuned(network: Network, weights: Floats) -> Network:
    """A length or time keeps its column, and the new weights become `metric`."""
    name = "metric" if network.unit else network.weight_name
    return replace(with_column(network, name, weights).with_weights(weights), weight_name=name, unit="")
