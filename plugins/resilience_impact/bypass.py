"""The shortest way round every link."""

from typing import ClassVar

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Floats
from resilience.network import Network, bridges
from resilience.plugin import Analysis
from resilience.scenario import Chart, Figure, Result, SearchOptions, Study, View, headline_rows
from resilience.words import count
from resilience_impact.bypass_search import BypassSweep


class Bypass(Analysis[SearchOptions]):
    """The shortest way round every link."""

    name = "bypass"
    options = SearchOptions
    summary: ClassVar = {
        "links": "How many links were tried.",
        "cut_off": "How many have no bypass, in at least one direction.",
        "worst_extra": "The most that a bypass adds; inf if a link has none.",
        "worst_finite_extra": "The most that a bypass adds, among links that have one.",
        "worst_failure": "The link with that bypass.",
    }

    def check(self, study: Study, options: SearchOptions) -> None:
        study.searcher(options)

    def run(self, study: Study, options: SearchOptions) -> Result:
        network = study.network
        by_arc = _distances(study, options)
        alike = np.isclose(by_arc[::2], by_arc[1::2], rtol=network.graph_class.rounding, atol=0)
        alike &= (network.weights[::2] == network.weights[1::2]) & (network.arc_slots[1::2] != NONE)
        arcs = network.arcs[(network.arcs & 1 == 0) | ~alike[network.arcs >> 1]]
        weights, distances = network.weights[arcs], by_arc[arcs]
        extra = distances - np.where(weights < np.inf, weights, np.nan)
        columns = {"weight": weights, "distance": distances, "extra": extra, "both_ways": alike[arcs >> 1]}

        finite, cuts = np.where(np.isfinite(extra), extra, -np.inf), len(np.unique(arcs[extra == np.inf] >> 1))
        worst, largest = int(finite.argmax()), finite.max() if np.isfinite(extra).any() else None
        summary: dict[str, Figure] = {"links": network.link_count, "cut_off": cuts, "worst_finite_extra": largest}
        summary["worst_extra"] = np.inf if cuts else largest
        findings = [f"Of {count(network.link_count, 'link')}, {cuts:,} {'has' if cuts == 1 else 'have'} no bypass."]
        findings = findings if cuts else ["Every link has a bypass."]
        if largest is not None:
            summary["worst_failure"] = network.links[arcs[worst] >> 1]
            findings.append(
                f"The worst bypass is round {network.describe_arc(arcs[worst])}: "
                f"{network.amount(distances[worst])} instead of {network.amount(weights[worst])}."
            )
        table = pd.DataFrame(network.link_columns(arcs) | columns)
        view = View("bypass", "extra", network.titled("The bypass adds"), alarm_label="No bypass", worst_first=True)
        chart = Chart("bypass", network.titled("What the worst bypasses add"), ["extra"])
        return Result(
            {"bypass": table}, summary, findings, headline_rows=headline_rows(extra), views=[view], chart=chart
        )


def _distances(study: Study, options: SearchOptions) -> Floats:
    """By arc. Loops and bridges need no search, nor does the way back in an undirected network."""
    network = study.network
    distances = np.where(np.repeat(network.tails == network.heads, 2), 0.0, np.nan)
    distances.reshape(-1, 2)[bridges(network)] = np.inf
    arcs = network.arcs[np.isnan(distances[network.arcs]) & ((network.arcs & 1 == 0) | (not network.undirected))]
    searched, shift = _without_negative_weights(study, options)
    distances[arcs] = study.runner.run(BypassSweep(searched, arcs))["distance"] - shift[arcs]
    return np.repeat(distances[::2], 2) if network.undirected else distances


def _without_negative_weights(study: Study, options: SearchOptions) -> tuple[Network, Floats]:
    """Johnson's reweighting, and what it adds to every route between the ends of each arc."""
    network = study.network
    if network.graph_class.non_negative:
        return network, np.zeros(len(network.weights))
    potentials = study.searcher(options).potentials()
    tails, heads = network.arc_ends(np.arange(len(network.weights)))
    shift = potentials[network.starts[tails]] - potentials[heads]
    return network.with_weights(np.maximum(network.weights + shift, 0)), shift
