"""Which rows are in service."""

import re

import numpy as np

from resilience.arrays import Bools
from resilience.building.columns.layouts import ROLES, role_column
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows
from resilience.errors import InputError
from resilience.notes import Guess
from resilience.tables.cells import NO, YES
from resilience.tables.table import Table
from resilience.words import count, listing

_IN = "active up connected in_service inservice live operational enabled open existing in_use in_operation production "
_IN += "installed commissioned current ok online built up_up"
_OUT = (
    "planned planning proposed future design ordered staged provisioning "
    "deprovisioning decommissioned decommissioning retired "
)
_OUT += (
    "removed abandoned cancelled canceled down admin_down administratively_down "
    "shutdown shut disabled inactive offline "
)
_OUT += (
    "failed disconnected notconnect not_connected closed out_of_service not_in_service construction under_construction "
)
_OUT += "up_down down_down lowerlayerdown dormant"
STATUS_WORDS = dict.fromkeys(_IN.split(), True) | dict.fromkeys(_OUT.split(), False)
_FLAGS = {"enabled": True, "active": True, "is_active": True, "in_service": True, "disabled": False, "shutdown": False}
"""Columns of yes and no, and whether a yes means in service."""


MODE_WORDS = {
    "auto": {"auto", "car", "c", "sov", "hov2", "hov3", "hov3+", "drive", "passenger"},
    "bike": {"bike", "bicycle", "b"},
    "walk": {"walk", "foot", "pedestrian", "w"},
}


def status_word(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.casefold()).strip("_")


def out_of_service(table: Table, options: ReadOptions, noun: str) -> Bools | None:
    """The rows that a status column takes out. An empty status is in service."""
    chosen = options.columns.get("status")
    named = [table.find(chosen)] if chosen else [*map(table.find, (*ROLES["status"], *_FLAGS)), _by_values(table)]
    out = None
    for column in dict.fromkeys(filter(None, named)):
        table.use("status", column)
        codes, cells = table.words(column)
        words, positive = list(map(status_word, cells)), _FLAGS.get(status_word(column), True)
        meanings = dict.fromkeys(YES, positive) | dict.fromkeys(NO, not positive) | STATUS_WORDS | {"": True}
        if options.in_service and status_word(column) not in _FLAGS:
            meanings = {word: word in ("", *map(status_word, options.in_service)) for word in words}
        if strange := sorted({cell for cell, word in zip(cells, words, strict=True) if word not in meanings}):
            advice = f"--in-service lists the values that are, and --ignore {column} leaves the column out"
            table.notes.append(
                Guess(f"Took {noun}s whose {column} is {listing(strange, joint='or')} as in service; {advice}.")
            )
        down = np.array([not meanings.get(word, True) for word in words], dtype=bool)
        if down.any():
            values = listing(sorted({*np.array(cells)[down].tolist()}), joint="or")
            table.notes.append(f"Closed {count(down[codes].sum(), noun)} whose {column} is {values}.")
            out = down[codes] if out is None else out | down[codes]
    return out


def _by_values(table: Table) -> str | None:
    """A `state` may be Ohio."""
    column = table.find("state", "link_state")
    return (
        column if column and all(status_word(word) in STATUS_WORDS for word in table.words(column)[1] if word) else None
    )


def close_by_mode(rows: LinkRows, options: ReadOptions) -> None:
    """A column of modes has words, as `car,bike`, or AequilibraE's letters, as `cbw`."""
    table, mode = rows.table, options.mode or "auto"
    if not (column := role_column(table, "modes", options.columns)) or column in table.uses:
        return
    table.use("modes", column)
    codes, cells = table.words(column)
    known = {word for words in MODE_WORDS.values() for word in words} | {
        "all",
        "bus",
        "pt",
        "rail",
        "train",
        "tram",
        "truck",
    }
    listed = [{*cell} if cell.isalpha() and cell not in known else {*re.findall(r"[\w+]+", cell)} for cell in cells]
    barred = np.array(
        [mode != "all" and bool(own) and not own & {"all", *MODE_WORDS[mode]} for own in listed], dtype=bool
    )
    if barred.all():
        raise InputError(f"No row's {column} allow {mode}. Pass another --mode, or --mode all.", table.file)
    rows.close(barred[codes], f"whose {column} exclude {mode}; --mode all opens them")
