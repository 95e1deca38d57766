"""Choosing the weight of each row, in both directions."""

import re

import numpy as np

from resilience.arrays import Array, Bools, Floats
from resilience.building.rows import LinkRows
from resilience.errors import InputError, unknown
from resilience.tables.table import Table, column_key, column_unit

LARGEST_WEIGHT = 1e100
"""Far above any real weight, and low enough that no sum of weights times demand overflows."""

_UNITS = {"km": "km", "lengthkm": "km", "distancekm": "km", "lengthm": "m", "miles": "miles", "hops": "hops"}
_UNITS |= {"seconds": "s", "minutes": "min"}


def choose_weight(rows: LinkRows, wanted: str | None) -> str:
    """The name of a column, or `hops` or `km`, which need none."""
    table = rows.table
    if wanted is not None:
        found = "hops" if wanted == "hops" else table.find(wanted)
        if found is None and wanted != "km":
            raise InputError(unknown("weight", wanted, [*table.columns, "hops"]), table.file)
        return found or wanted
    if found := table.find(*rows.metrics):
        rivals = (name for name in rows.other_metrics if re.search("(?i)cost|metric|weight", name) and name != found)
        if rival := next((name for name in rivals if not column_key(name).startswith("reverse")), None):
            table.notes.append(f"Took {found!r} as the weight, not {rival!r}; --weight chooses.")
        return found
    if len(rows.other_metrics) > 1:
        choices = ", ".join(rows.other_metrics)
        raise InputError(f"Which column is the weight? Pass --weight with one of {choices}, or hops.", table.file)
    if rows.other_metrics:
        table.notes.append(f"Took {rows.other_metrics[0]!r}, the only number column, as the weight.")
        return rows.other_metrics[0]
    table.notes.append("There is no metric, so each link counts as one hop.")
    return "hops"


def unit_of(rows: LinkRows, weight: str) -> str:
    return rows.units.get(weight) or column_unit(weight) or _UNITS.get(column_key(weight), "")


def slot_weights(rows: LinkRows, weight: str, computed: Floats | None) -> tuple[Floats, Bools]:
    """For each row, along it and against it: the weight, and whether that direction exists."""
    table, directions = rows.table, rows.directions()
    present = np.column_stack([directions >= 0, directions <= 0])
    used = np.ones(table.size, dtype=bool) if rows.closed is None else ~rows.closed
    along = against = _checked(table, weight, used) if computed is None else computed
    own = None if computed is not None else table.find(f"reverse_{weight}")
    if own:
        against = _checked(table, own, present[:, 1] & (rows.one_way is not None))
    if reverse := own or table.find("reverse_cost"):
        forward = weight if own else table.find("cost")
        back: Array = table.numbers(reverse, required=False)
        present[:, 1] &= back >= 0
        if forward:
            present[:, 0] &= table.numbers(forward) >= 0
    weights = np.column_stack([along, against])
    weights[~used] = np.inf
    return weights, present


def _checked(table: Table, column: str, required: Bools | bool) -> Floats:
    values = table.numbers(column, required, "Give a number, or choose another --weight.")
    too_large = (np.abs(values) > LARGEST_WEIGHT) & (values != np.inf)
    table.refuse(too_large, column, f"Give a weight within {LARGEST_WEIGHT:g} of zero, or inf for a closed link.")
    return values + 0.0  # Turns -0.0 into 0.0.
