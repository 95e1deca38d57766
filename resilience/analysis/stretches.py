"""A ranking of links, by stretch."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from resilience.analysis.result import Result
from resilience.analysis.views import View
from resilience.analysis.wording import describe_pair
from resilience.arrays import Array
from resilience.labels import describe_link, link_labels
from resilience.network.arcs import forward_arc
from resilience.network.graph import group_by
from resilience.network.network import Network
from resilience.network.roads import road_names, stretch_numbers


def add_stretches(result: Result, network: Network, order: Array) -> Callable[[int], str]:
    """A stretch has each measure's largest value among its links. `order` has the link in each row of the main table.

    On roads the stretches lead. Returns what then names a link in a finding.
    """
    numbers, table = stretch_numbers(network), result.table
    codes, own = pd.factorize(numbers[order])  # In the order of their worst links.
    first, rows = group_by(codes, len(own))
    links, worst = order[rows], rows[first[:-1]]
    columns: dict[str, Any] = {"link": table["link"].array.take(worst), **_ends(network, links, first)}
    if "name" in table:
        columns["name"] = table["name"].where(table["name"] != "").groupby(codes).first().fillna("").to_numpy()
    columns |= {"links": np.diff(first), "weight": np.bincount(codes, network.weights[forward_arc(order)])}
    measures = [name for name in table if name not in ("link", "from", "to", "name")]
    columns |= {name: table[name].groupby(codes).max().to_numpy() for name in measures}
    stretches = pd.DataFrame(columns, copy=False)
    result.tables["stretches"] = stretches
    result.views.append(View("stretches", members=lambda row: links[first[row] : first[row + 1]]))
    if len(stretches) < len(table) and (network.geometry is not None or "name" in table):
        names = pd.Series(road_names(network)[order[worst]])
        result.lead = "stretches", _one_a_road(stretches, names)
        result.chart = result.chart and replace(result.chart, table="stretches")

    def describe(link: int) -> str:
        row = stretches.iloc[int((own == numbers[link]).argmax())]
        if not result.lead or row["links"] == 1:
            return describe_link(network, link)
        name, ends = (
            row.get("name") or link_labels(network, np.array([link]))[0],
            network.nodes.find([row["from"], row["to"]]),
        )
        where = f"of {name}" if name else describe_pair(network, *ends)
        return f"the stretch {where} ({row['links']} links) at link {network.links[link]}"

    return describe


def _ends(network: Network, links: Array, first: Array) -> dict[str, Array]:
    """The two nodes that only one of a stretch's links has. A ring starts and ends at any node of it."""
    stretch = np.repeat(np.arange(len(first) - 1), np.diff(first))
    nodes = np.append(network.tails[links], network.heads[links])
    keys = np.tile(stretch, 2) * network.node_count + nodes
    order = np.argsort(keys)
    differs = np.diff(keys[order], prepend=-1, append=-1) != 0
    lone = np.sort(order[differs[:-1] & differs[1:]])
    ends = np.tile(network.tails[links[first[:-1]]], (2, 1))
    own = np.tile(stretch, 2)[lone]
    ends[0, own[::-1]], ends[1, own] = nodes[lone][::-1], nodes[lone]
    return {"from": network.nodes.take(ends[0]), "to": network.nodes.take(ends[1])}


def _one_a_road(stretches: Any, names: Any) -> list[int]:
    """The worst stretches by each measure; of one road, only its worst."""
    rows: set[int] = set()
    for measure, most in (("unserved", 6), ("extra_cost", 12), ("flow", 0 if len(stretches) > 12 else 12)):
        worst = stretches[stretches[measure] > 0].sort_values(measure, ascending=False, kind="stable").index
        for row in worst[~names[worst].duplicated() | (names[worst] == "")]:
            rows |= {row} if len(rows) < most else set()
    return sorted(rows) or list(range(min(12, len(stretches))))
