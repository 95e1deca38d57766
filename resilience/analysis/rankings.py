"""What every ranking of failures shows."""

from typing import Any

import numpy as np
import pandas as pd

from resilience.analysis.result import Result
from resilience.analysis.views import Chart, Trace, View
from resilience.arrays import Array
from resilience.sweep.candidates import Candidates, ranked
from resilience.sweep.impacts import MEASURES


def ranking_table(candidates: Candidates, columns: dict[str, Array]) -> tuple[pd.DataFrame, Array, dict[str, int]]:
    """The table, worst first; the candidate in each row; and by measure, the worst candidate, if one is above 0."""
    order = ranked(candidates.positions, columns)
    table = pd.DataFrame(
        candidates.columns(order) | {name: values[order] for name, values in columns.items()}, copy=False
    )
    return table, order, {name: order[table[name].argmax()] for name in MEASURES[:-1] if (table[name] > 0).any()}


def show_ranking(result: Result, candidates: Candidates, order: Array) -> Result:
    """For a main table with `extra_cost` and `unserved`, whose rows are the candidates in `order`."""
    name, table, label = next(iter(result.tables)), result.table, "Total extra cost"

    def members(row: int) -> Trace:
        return Trace(failed=candidates.links_of(order[row]))

    result.views = [View(name, "extra_cost", label, alarm="unserved", trace=members if candidates.groups else None)]
    if table["extra_cost"].any():
        result.chart = Chart(name, f"The costliest failures: {label[0].lower()}{label[1:]}", ["extra_cost"])
    else:
        result.chart = Chart(name, "The failures that cut off the most", ["unserved"])
    result.headline_rows = ranking_headline(table)
    return result


def ranking_headline(table: Any) -> list[int]:
    """The first rows would all be dead ends, so show the costliest detours as well."""
    costliest = np.argsort(-table["extra_cost"].to_numpy(), kind="stable")[:12].tolist()
    return sorted(list(dict.fromkeys([*range(min(6, (table["unserved"] > 0).sum())), *costliest]))[:12])
