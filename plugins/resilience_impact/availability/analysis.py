"""The chance that each pair is connected, when links, nodes and groups fail independently."""

from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import SHARE, Chart, Figure, Result, Study, View, describe_pair
from resilience.arrays import Floats, Ints, ints
from resilience.errors import InputError
from resilience.labels import node_columns
from resilience.network import Failures, Group, Network
from resilience.plugin import Analysis
from resilience.sweep import Cost
from resilience.words import count, rounded
from resilience_impact.availability.chances import Z_95, Chances, lowest_share, share_interval
from resilience_impact.availability.connectivity import Pairs, StateSweep
from resilience_impact.availability.rates import (
    HOURS_A_YEAR,
    FailureRates,
    group_unavailability,
    link_unavailability,
    node_unavailability,
)

MOST_PAIRS = 20_000_000
MINUTES_A_YEAR = 60 * HOURS_A_YEAR


class AvailabilityOptions(FailureRates):
    samples: int = Field(100_000, ge=1, le=100_000_000, description="How many states with several failures to draw.")
    seed: int = Field(0, ge=0, description="Seed of those samples.")


class Availability(Analysis[AvailabilityOptions]):
    """The chance that each pair is connected, and the minutes a year that it is not."""

    name = "availability"
    options = AvailabilityOptions
    key_figures: ClassVar = {"minutes_down": "down a year, for the worst pair", "availability": "available"}
    question = "Which failures matter most?"
    example = "links.csv --mtbf 2years --mttr 12h"
    honors_turns = True
    summary: ClassVar = {
        "availability": "The lowest availability of a pair that has a route with nothing failed.",
        "low": "The low end of its 95% interval.",
        "high": "The high end.",
        "minutes_down": "The most minutes a year that such a pair is cut off.",
        "demand": "The demand of those pairs.",
        "unroutable": "The demand with no route to begin with.",
        "unserved": "The expected demand that is cut off at any moment.",
        "unserved_low": "The low end of its 95% interval.",
        "unserved_high": "The high end.",
        "sampled": "The chance of two or more failures at once, which is all that is sampled.",
    }
    units: ClassVar = dict.fromkeys(("demand", "unroutable", "unserved", "unserved_low", "unserved_high"), "demand") | {
        "minutes_down": "min",
        "availability": SHARE,
        "low": SHARE,
        "high": SHARE,
    }

    def table_names(self, options: AvailabilityOptions) -> list[str]:
        return ["availability", "nodes"]

    def check(self, study: Study, options: AvailabilityOptions) -> None:
        link_unavailability(study, options)
        node_unavailability(study, options)
        group_unavailability(study, options)
        if study.demand.pair_count > MOST_PAIRS:
            raise InputError(f"A row for each pair allows {MOST_PAIRS:,} pairs. List those that matter with --demand.")
        study.afford(Cost(170 * study.demand.pair_count))
        states = options.samples + study.network.link_count
        study.afford(Cost(steps=states * len(study.network.arcs) / 10), sweeps_demand=False)

    def run(self, study: Study, options: AvailabilityOptions) -> Result:
        network, elements, chances = _elements(study, options)
        sources, targets, volumes = study.demand.pairs()
        pairs = Pairs(network, sources, targets)
        routed = pairs.cut_off(elements, (ints(2, 0), ints(0)), np.ones(1), volumes)[0] == 0
        counted, several, samples = np.where(routed, volumes, 0), chances.several, options.samples
        exact = study.runner.run(StateSweep(pairs, counted, elements, chances))["down"]
        drawn = {"down": np.zeros(len(volumes)), "lost": np.zeros(1)}
        if several:
            drawn = study.runner.run(StateSweep(pairs, counted, elements, chances, samples, options.seed))
        del pairs
        down = np.where(routed, np.minimum(exact + several * drawn["down"] / samples, 1), 1)
        order = np.lexsort((-volumes, -down, ~routed))
        least, most = (
            np.where(routed[order], np.minimum(exact[order] + several * share, 1), 1)
            for share in share_interval(drawn["down"][order], samples)
        )
        if routed.any():
            # The worst of many estimates is likely too high, and the pair that is really worst may be another.
            top, rivals = order[0], int(routed.sum())
            least[0] = min(exact[top] + several * lowest_share(int(drawn["down"][top]), samples, 0.025 / rivals), 1)
            most[0] = most[routed[order]].max()
        del drawn["down"]
        ends = {"from": network.nodes.take(sources[order]), "to": network.nodes.take(targets[order])}
        columns = {"demand": volumes[order], "availability": 1 - down[order], "low": 1 - most, "high": 1 - least}
        table = pd.DataFrame(ends | columns | {"minutes_down": down[order] * MINUTES_A_YEAR}, copy=False)

        total, unserved = float(counted.sum()), float((counted * down).sum())
        low, high = ((counted * exact).sum() + several * end for end in _mean_interval(drawn["lost"], total))
        summary: dict[str, Figure] = {"demand": total, "unroutable": volumes[~routed].sum(), "sampled": several}
        summary |= {"unserved": unserved, "unserved_low": low, "unserved_high": high}
        findings = []
        if routed.any():
            worst = table.iloc[0]
            summary |= {key: worst[key] for key in ("availability", "minutes_down", "low", "high")}
            span = " to ".join(rounded(end[0] * MINUTES_A_YEAR) for end in (least, most))
            findings = [
                "The least available pair is "
                f"{describe_pair(network, sources[order[0]], targets[order[0]]).removeprefix('from ')}: "
                f"{_percent(worst['availability'])}, or "
                f"{rounded(worst['minutes_down'])} minutes down a year (95% interval: {span}).",
                f"On average, {_percent(1 - unserved / total)} of the demand of {study.text_of(total, 'demand')} "
                "is served.",
                f"Single failures are counted exactly. Several at once have a chance of {several:.3g}"
                + (f", and were sampled {count(samples, 'time')}." if several else "."),
            ]
        if not routed.all():
            findings.append(f"No route to begin with for {count((~routed).sum(), 'pair')}, whose availability is 0.")
        views = [View("nodes", "minutes_down", "Time down a year, as the mean of a node's pairs")]
        chart = Chart("availability" if routed.all() else "nodes", "Time down a year", ["minutes_down"])
        tables = {"availability": table, "nodes": _nodes(network, sources[routed], targets[routed], down[routed])}
        return Result(tables, summary, findings, views=views, chart=chart)


def _nodes(network: Network, sources: Ints, targets: Ints, down: Floats) -> pd.DataFrame:
    """For each node, the mean downtime of its pairs."""
    pairs, total = (
        sum(np.bincount(ends, weights, network.node_count) for ends in (sources, targets)) for weights in (None, down)
    )
    nodes = np.flatnonzero(pairs)
    minutes = MINUTES_A_YEAR * np.asarray(total)[nodes] / np.asarray(pairs)[nodes]
    table = pd.DataFrame(node_columns(network, nodes) | {"minutes_down": minutes})
    return table.sort_values("minutes_down", ascending=False, kind="stable", ignore_index=True)


def _elements(study: Study, options: AvailabilityOptions) -> tuple[Network, Failures, Chances]:
    """The network without what is always down, and the links, nodes and groups that are down some of the time."""
    links, groups = link_unavailability(study, options), [*group_unavailability(study, options).values()]
    groups += [(Group.of(nodes=[node]), down) for node, down in enumerate(node_unavailability(study, options)) if down]
    gone = Group.union([Group.of(np.flatnonzero(links == 1)), *(group for group, down in groups if down == 1)])
    network, risky = study.network.without(*gone), [(group, down) for group, down in groups if 0 < down < 1]
    single, shared = np.flatnonzero((links > 0) & (links < 1)), Failures.of(network, [group for group, _ in risky])
    first = np.append(np.arange(len(single)), len(single) + shared.first_link).astype(np.int32)
    elements = shared._replace(first_link=first, links=np.append(single, shared.links).astype(np.int32))
    return network, elements, Chances(np.append(links[single], [down for _, down in risky]))


def _mean_interval(lost: Floats, total: float) -> tuple[float, float]:
    """Normal if many samples lose something. With few, only the rarity of a loss is known, not its size."""
    mean, margin, hits = lost.mean(), Z_95 * lost.std() / len(lost) ** 0.5, (lost > 0).sum(keepdims=True)
    high = mean + margin if hits[0] >= 30 else share_interval(hits.astype(float), len(lost))[1][0] * total
    return max(mean - margin, 0.0), min(high, total)


def _percent(share: float) -> str:
    """With two digits beyond the nines."""
    digits = 0 if share >= 1 else int(np.clip(-np.log10(1 - share), 1, 13))
    return f"{share:.{digits}%}"
