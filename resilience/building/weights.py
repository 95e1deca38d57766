"""Choosing the weight of each row, in both directions."""

import re

import numpy as np

from resilience.arrays import Bools, Floats
from resilience.building.columns.accounting import holds_rates
from resilience.building.options import ReadOptions
from resilience.building.rows import METRIC_KINDS, METRICS, LinkRows
from resilience.errors import InputError, unknown
from resilience.notes import Guess
from resilience.tables.headings import column_key, heading, opposite_columns
from resilience.tables.table import Table
from resilience.tables.units import KMH, METER, Unit, parse_unit
from resilience.words import count, listing

LARGEST_WEIGHT = 1e100
"""Far above any real weight, and low enough that no sum of weights times demand overflows."""
NO_WAY_BACK = 1e6
"""The reverse cost by which osm2po marks a one-way road."""
SPEEDS = ("speed", "free_speed", "freespeed", "speed_limit", "posted_speed", "kmh", "kph", "mph")
_KINDS = ("length", "time")


def choose_weight(rows: LinkRows, wanted: str | None) -> str:
    """The name of a column, or `hops` or `km`, which need none."""
    table = rows.table
    if wanted is not None:
        found = "hops" if wanted == "hops" else table.find_amount(wanted)
        if found is None and wanted != "km":
            raise InputError(unknown("weight", wanted, [*table.columns, "hops"]), table.file)
        along = {
            twin: name for name, (twin, what) in opposite_columns(table.columns).items() if what != column_key(name)
        }
        return along.get(found or "", found or wanted) if "reverse" not in column_key(wanted) else found or wanted
    kinds = METRIC_KINDS if rows.metrics == METRICS else [rows.metrics]
    if found := next(filter(None, (table.find_amount(*names) for names in kinds)), None):
        if rivals := [
            name for name in rows.other_metrics if re.search("(?i)cost|metric|weight", name) and name != found
        ]:
            table.notes.append(Guess(f"Took {found!r} as the weight, not {rivals[0]!r}; --weight chooses."))
        if "length" in heading(found).kinds and (speed := table.find_amount(*SPEEDS)) and not holds_rates(table, speed):
            table.notes.append(f"The weight is {found}; --weight travel_time would use {speed!r} too.")
        return found
    if len(rows.other_metrics) > 1:
        choices = ", ".join(rows.other_metrics)
        raise InputError(f"Which column is the weight? Pass --weight with one of {choices}, or hops.", table.file)
    if rows.other_metrics:
        [found] = rows.other_metrics
        table.notes.append(
            Guess(f"Took {found!r}, the only number column that can be one, as the weight; --weight chooses.")
        )
        return found
    table.notes.append(Guess("There is no metric, so each link counts as one hop; --weight chooses."))
    return "hops"


def unit_of(rows: LinkRows, weight: str) -> str:
    """As the cells, the header or else the format gives it."""
    if weight not in rows.table.columns or weight == "hops":
        return weight
    unit = rows.table.quantities(weight, False, _KINDS)[1]
    return unit.name if unit else rows.units.get(weight, "")


def slot_weights(rows: LinkRows, weight: str, computed: Floats | None) -> tuple[Floats, Bools]:
    """For each row, along it and against it: the weight, and whether that direction exists."""
    table, directions = rows.table, rows.directions()
    present = np.column_stack([directions >= 0, directions <= 0])
    used = np.ones(table.size, dtype=bool) if rows.closed is None else ~rows.closed
    reverse = table.reverse_of(weight) if computed is None else None
    needed = used & (present[:, 0] | (not reverse))
    along, unit = _checked(table, weight, needed, None) if computed is None else (computed, None)
    against = along
    if reverse:
        same = "west" in heading(reverse).words  # In gnpy's layout an empty cell repeats the one for east.
        against = _checked(table, reverse, used & present[:, 1] & (rows.one_way is not None) & (not same), unit)[0]
        against = np.where(np.isnan(against), along, against) if same else against
        _bar_directions(table, present, along, against, reverse)
    elif reverse := table.find("reverse_cost"):
        cost = table.find("cost")
        table.use("direction", cost, reverse)
        forward = table.numbers(cost, used) if cost else np.zeros(table.size)
        _bar_directions(table, present, forward, table.numbers(reverse, required=False), reverse)
    weights = np.column_stack([along, against])
    weights[~used] = np.inf
    return weights, present


def _bar_directions(table: Table, present: Bools, along: Floats, against: Floats, reverse: str) -> None:
    """Where a table has a value for each direction, one that is negative or empty means that there is no such way."""
    marked = (against == NO_WAY_BACK) & (along <= NO_WAY_BACK / 100) & ("metric" not in heading(reverse).words)
    exists = np.column_stack([along >= 0, (against >= 0) & ~marked])
    if barred := int((present & ~exists).sum()):
        why = f"its value in {reverse!r} or the twin column is negative, empty or {NO_WAY_BACK:,.0f}"
        table.notes.append(f"Left out {count(barred, 'direction')}: {why}.")
    present &= exists


def _checked(table: Table, column: str, required: Bools, wanted: Unit | None) -> tuple[Floats, Unit | None]:
    values, unit = table.quantities(column, required, _KINDS, "Give a number, or choose another --weight.")
    too_large = (np.abs(values) > LARGEST_WEIGHT) & (values != np.inf)
    table.refuse(too_large, column, f"Give a weight within {LARGEST_WEIGHT:g} of zero, or inf for a closed link.")
    return (unit.convert(values, wanted), wanted) if unit and wanted else (values, unit)


def add_travel_times(rows: LinkRows, options: ReadOptions) -> None:
    """For `--weight travel_time` where there are only speeds: seconds, for each direction that has a speed."""
    table = rows.table
    if options.weight != "travel_time" or table.find_amount("travel_time") or not (speed := table.find_amount(*SPEEDS)):
        return
    length = table.find_amount(*METRIC_KINDS[2])
    meters, unit = table.quantities(length, False, ["length"]) if length else (rows.meters, None)
    unit = unit or parse_unit(rows.units.get(length or "", ""))
    if unit is None and rows.meters is not None:
        meters, unit = rows.meters, METER
    if meters is None:
        raise InputError("Travel times need lengths beside the speeds. Add a column 'length'.", table.file)
    unstated, directions = [] if unit else [f"{length} as meters"], rows.directions()
    twin, used = table.reverse_of(speed), True if rows.closed is None else ~rows.closed
    sides = [("travel_time", speed, used & ((directions >= 0) | (not twin)))]
    sides += [("reverse_travel_time", twin, used & (directions <= 0) & (rows.one_way is not None))] if twin else []
    for name, column, needed in sides:
        values, own = table.quantities(column, False, ["speed"])
        table.refuse(~(values > 0) & needed, column, "Give a speed above 0, or choose another --weight.")
        table.columns[name] = (unit or METER).size * meters / ((own or KMH).size * np.where(values > 0, values, np.nan))
        table.use("speed", column)
        unstated += [] if own else [f"{column} as km/h"]
    rows.units = {**rows.units, "travel_time": "s"}
    note = "Travel times are length over speed."
    table.notes.append(Guess(f"{note} Took {listing(unstated)}; state the units in the header.") if unstated else note)
