"""The shortest way round every link."""

from typing import ClassVar

import numpy as np
import pandas as pd

from resilience.analysis import Chart, Figure, Result, SearchOptions, Study, View, amount_text, headline_rows
from resilience.arrays import NONE, Floats
from resilience.labels import describe_arc, link_columns
from resilience.network import BACKWARD, FORWARD, Network, bridges, by_arc, by_link, is_backward, link_of
from resilience.plugin import Analysis
from resilience.words import count
from resilience_impact.bypass_search import ways_round
from resilience_impact.edge import near_edge


class Bypass(Analysis[SearchOptions]):
    """The shortest way round every link."""

    name = "bypass"
    options = SearchOptions
    question = "Which way round?"
    example = "links.csv --out bypass.xlsx"
    key_figures: ClassVar = {"cut_off": "links with no way round", "worst_finite_extra": "more on the worst bypass"}
    honors_turns = True
    summary: ClassVar = {
        "links": "How many links were tried.",
        "cut_off": "How many have no bypass, in at least one direction.",
        "worst_extra": "The most that a bypass adds; inf if a link has none.",
        "worst_finite_extra": "The most that a bypass adds, among links that have one.",
        "worst_failure": "The link with that bypass.",
    }
    units: ClassVar = dict.fromkeys(("worst_extra", "worst_finite_extra"), "weight")

    def table_names(self, options: SearchOptions) -> list[str]:
        return ["bypass"]

    def check(self, study: Study, options: SearchOptions) -> None:
        study.searcher(options)

    def run(self, study: Study, options: SearchOptions) -> Result:
        network = study.network
        around = _distances(study, options)
        alike = np.isclose(around[FORWARD], around[BACKWARD], rtol=network.graph_class.rounding, atol=0)
        alike &= (network.weights[FORWARD] == network.weights[BACKWARD]) & (network.arc_slots[BACKWARD] != NONE)
        arcs = network.arcs[~is_backward(network.arcs) | ~alike[link_of(network.arcs)]]
        weights, distances = network.weights[arcs], around[arcs]
        extra = distances - np.where(weights < np.inf, weights, np.nan)
        columns = {"weight": weights, "distance": distances, "extra": extra, "both_ways": alike[link_of(arcs)]}

        finite, cuts = np.where(np.isfinite(extra), extra, -np.inf), len(np.unique(link_of(arcs[extra == np.inf])))
        worst, largest = int(finite.argmax()), finite.max() if np.isfinite(extra).any() else None
        summary: dict[str, Figure] = {"links": network.link_count, "cut_off": cuts, "worst_finite_extra": largest}
        summary["worst_extra"] = np.inf if cuts else largest
        findings = [f"Of {count(network.link_count, 'link')}, {cuts:,} {'has' if cuts == 1 else 'have'} no bypass."]
        findings = findings if cuts else ["Every link has a bypass."]
        if largest is not None:
            summary["worst_failure"] = network.links[link_of(arcs[worst])]
            findings.append(
                f"The worst bypass is round {describe_arc(network, arcs[worst])}: "
                f"{amount_text(network, distances[worst])} instead of {amount_text(network, weights[worst])}."
            )
        if (marked := near_edge(study, link_of(arcs))) is not None:
            columns["near_edge"] = marked
        table = pd.DataFrame(link_columns(network, arcs) | columns)
        view = View("bypass", "extra", "The bypass adds", alarm_label="No bypass", worst_first=True)
        chart = Chart("bypass", "What the worst bypasses add", ["extra"])
        return Result(
            {"bypass": table}, summary, findings, headline_rows=headline_rows(extra), views=[view], chart=chart
        )


def _distances(study: Study, options: SearchOptions) -> Floats:
    """By arc. Loops and bridges need no search, nor does the way back in an undirected network."""
    network = study.network
    distances = np.where(by_arc(network.tails == network.heads), 0.0, np.nan)
    searched, shift = _without_negative_weights(study, options)
    searched = searched.merged(network.fragile)
    by_link(distances)[bridges(searched)] = np.inf
    arcs = network.arcs[np.isnan(distances[network.arcs]) & (~is_backward(network.arcs) | (not network.undirected))]
    distances[arcs] = ways_round(study.runner, searched, arcs) - shift[arcs]
    distances = by_arc(distances[FORWARD]) if network.undirected else distances
    members = np.flatnonzero(by_arc(network.fragile))
    distances[members] = distances[network.lead_arcs(members)]
    return distances


def _without_negative_weights(study: Study, options: SearchOptions) -> tuple[Network, Floats]:
    """Johnson's reweighting, and what it adds to every route between the ends of each arc."""
    network = study.network
    if network.graph_class.non_negative:
        return network, np.zeros(len(network.weights))
    potentials = study.searcher(options).potentials()
    tails, heads = network.arc_ends(np.arange(len(network.weights)))
    shift = potentials[network.starts[tails]] - potentials[heads]
    return network.with_weights(np.maximum(network.weights + shift, 0)), shift
