"""Every column is accounted for: it has a use, or it is kept as an attribute.

One that has no use, and looks by its name or values as if it changes the answer, gets a note that names the option.
"""

import re
import shlex
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from resilience.building.columns.direction import DIRECTION_WORDS
from resilience.building.columns.status import STATUS_WORDS, status_word
from resilience.building.options import ReadOptions
from resilience.network.groups import GROUP_COLUMNS
from resilience.notes import Guess
from resilience.tables.cells import MISSING
from resilience.tables.headings import heading, opposite_columns
from resilience.tables.names import as_text
from resilience.tables.table import IGNORED, REVERSE, UNIT, Table
from resilience.tables.units import KINDS, parse_unit, split_quantity

CAPACITIES = (
    "capacity",
    "bandwidth",
    "bw",
    "link_capacity",
    "link_speed",
    "port_speed",
    "interface_speed",
    "line_rate",
)
_READ_LATER = {
    "name": ("name", "street"),
    "group": GROUP_COLUMNS,
    "availability": ("unavailability", "mtbf", "mttr"),
    "population": ("population",),
    "protected": ("protected",),
}
"""The columns that analyses look for."""
_SAMPLE = 2_000


class _Suspect(NamedTuple):
    what: str
    names: str
    """A pattern for the name's words, with a space between them."""
    values: Callable[[str], bool]
    """Whether a cell is of the kind."""
    remedy: str


_DIRECTION = _Suspect(
    "a direction",
    r"one ?way|two ?way|\b(bi|uni)?dir(ection(al(ity)?)?|ected)?\b|\btrafdir\b|\bduplex\b",
    lambda cell: cell in DIRECTION_WORDS and len(cell) > 1,
    "--column oneway={}",
)
_STATUS = _Suspect(
    "a status",
    r"status|\b(enabled|disabled|(in)?active|(in|out of) service|planned|closed|down|blocked|drained|lifecycle)\b",
    lambda cell: status_word(cell) in STATUS_WORDS,
    "--column status={}",
)
_UNIT = _Suspect(
    "a unit",
    r"\b(units?|uom)\b",
    lambda cell: len(cell) > 1 and cell not in ("us", "ge") and bool(parse_unit(cell)),
    "--column unit={}",
)
_REVERSE = _Suspect(
    "a value for the way back",
    r"^(reverse|rev|backward|return) | (reverse|rev|backward|ba|tf)$",
    lambda _: False,
    "--column reverse={}",
)
_SUSPECTS = {
    "links": [_DIRECTION, _STATUS, _UNIT, _REVERSE],
    "nodes": [_STATUS],
    "demand": [
        _DIRECTION._replace(remedy="--both-ways, if all demand goes both ways,"),
        _UNIT,
        _STATUS._replace(remedy=""),
    ],
}


def capacity_column(table: Table) -> str | None:
    """By its name; else the one column whose header or cells are in bit/s and that is no traffic."""
    if found := table.find_amount(*CAPACITIES):
        return found
    speeds = [
        name for name in table.columns if {"speed", "rate", "capacity", "bandwidth", "cap"} & {*heading(name).words}
    ]
    rates = [name for name in speeds if table.uses.get(name) != IGNORED and holds_rates(table, name)]
    return rates[0] if len(rates) == 1 else None


def holds_rates(table: Table, column: str) -> bool:
    cells = _sample(table, column)
    units = [heading(column).unit, *(split_quantity(cell)[2] for cell in cells[:20])]
    if beside := table.unit_column(column, ["rate"]):
        units += [parse_unit(cell) for cell in _sample(table, beside)]
    return any(unit and unit.kind == "rate" for unit in units)


def set_aside(table: Table, options: ReadOptions) -> None:
    """Apply the options that bear on any table's columns."""
    table.use(IGNORED, *map(table.find, options.ignore))
    if "unit" in options.columns:
        table.use(UNIT, table.find(options.columns["unit"]))


def account_for_columns(table: Table, kind: str) -> None:
    """`kind` is `links`, `nodes` or `demand`."""
    if kind != "demand":
        table.use("capacity", capacity_column(table) if kind == "links" else None)
        for use, names in _READ_LATER.items():
            table.use(use, *(name for name in table.columns if heading(name).stem in names))
    for column, (twin, _) in opposite_columns(table.columns).items():
        table.use(REVERSE + column, twin)
    for column in [name for name in table.columns if name in table.uses or heading(name).kinds]:
        if table.uses.get(column) != IGNORED and table.is_numeric(column):
            table.use(f"unit of {column}", table.unit_column(column, heading(column).kinds or KINDS))
    for column in [name for name in table.columns if name not in table.uses]:
        suspect = next((suspect for suspect in _SUSPECTS[kind] if _looks_like(table, column, suspect)), None)
        table.use(f"attribute, though it looks like {suspect.what}" if suspect else "attribute", column)
        if suspect:
            remedy = (
                f"{suspect.remedy.format(shlex.quote(column))} uses it"
                if suspect.remedy
                else "Delete the rows that do not count"
            )
            note = f"The column {column!r} of the {kind} was not used, though it looks like {suspect.what}."
            table.notes.insert(
                0, Guess(f"{note} {remedy}; --ignore {shlex.quote(column)} says that it does not matter.")
            )


def _sample(table: Table, column: str) -> list[str]:
    """Distinct cells that are not empty, from all over the table."""
    values = table.columns[column]
    cells = as_text(pd.unique(np.concatenate([values[:_SAMPLE], values[:: 1 + table.size // _SAMPLE]])))
    return [cell for cell in cells if cell.lower() not in MISSING]


def _looks_like(table: Table, column: str, suspect: _Suspect) -> bool:
    if re.search(suspect.names, " ".join(heading(column).words)):
        return any(cell.lower() not in MISSING for cell in as_text(pd.unique(table.columns[column])))
    cells = [cell.casefold() for cell in _sample(table, column)] if table.columns[column].dtype == object else []
    return bool(cells) and 2 * sum(map(suspect.values, cells)) > len(cells)
