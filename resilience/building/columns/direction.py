"""Which way the rows of a table can be traveled."""

import numpy as np

from resilience.arrays import Array
from resilience.building.columns.layouts import role_column
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows
from resilience.notes import Guess
from resilience.tables.cells import NO, YES
from resilience.tables.headings import opposite_columns
from resilience.tables.table import Table

_EITHER = ["b", "both", "two-way", "twoway", "two way", "bidirectional", "both directions"]
_ALONG = ["ft", "one-way", "oneway", "one way", "forward", "ab", "unidirectional"]
_AGAINST = ["reverse", "backward", "tf", "ba"]
DIRECTION_WORDS = dict.fromkeys(_EITHER, 0) | dict.fromkeys(_ALONG, 1) | dict.fromkeys(_AGAINST, -1)
_MEANINGS = dict.fromkeys(YES, 1) | dict.fromkeys(NO, 0) | {"-1": -1, "-1.0": -1} | DIRECTION_WORDS


def read_directions(rows: LinkRows, options: ReadOptions) -> None:
    table = rows.table
    if column := role_column(table, "twoway", options.columns) if "oneway" not in options.columns else None:
        table.use("direction", column)
        rows.one_way = (~table.flags(column) & (table.text(column) != "")).astype(np.int8)
    elif column := role_column(table, "oneway", options.columns) or _coded_column(table):
        table.use("direction", column)
        rows.one_way = _directions(rows, column, chosen="oneway" in options.columns)
    if column and (options.directed or table.find("key", "osmid")) and _lists_both_directions(rows):
        rows.one_way, rows.per_direction = True, True
        table.notes.append("Two-way links have a row for each direction, so opposite rows are one link.")


def _coded_column(table: Table) -> str | None:
    """A `direction` may be a compass point or a code of any kind, so its values must tell.

    TransCAD and AequilibraE write 1, 0 and -1, beside columns for each direction or beside `a_node` and `b_node`.
    """
    if column := table.find("dir", "direction", "dir_travel", "travel_direction"):
        words = {*table.words(column)[1]} - {""}
        modeled = "-1" in words or table.find("a_node") or opposite_columns(table.columns)
        if (words <= {"1", "0", "-1"} and modeled) or (words <= DIRECTION_WORDS.keys() and words != {"b"}):
            table.notes.append(f"One-way links are from the column {column!r}.")
            return column
    return None


def _directions(rows: LinkRows, column: str, chosen: bool) -> Array:
    table, meanings = rows.table, dict(_MEANINGS)
    codes, words = table.words(column)
    if table.find("reverse_cost"):  # osm2pgrouting's 2 is no and its 3 reversible. The costs have the last word.
        meanings |= {"2": 0, "3": 0}
    if {"f", "t"} & {*words}:
        sided = "b" in words or table.find("fclass")  # Geofabrik's from, to and both: here F does not mean false.
        meanings |= {"f": 1, "t": -1} if sided else {}
        reading = "one-way along the row and T as against it" if sided else "false, so two-way, and T as one-way"
        note = f"In {column!r}, took F as {reading}."
        table.notes.append(note if sided or chosen else Guess(f"{note} Write yes, no or -1 to be sure."))
    if {"ft", "tf"} & {*words} and "n" in words:
        barred = np.array(words)[codes] == "n"
        rows.close(barred, f"whose {column} is N, which beside FT and TF means no travel")
    return table.coded(column, meanings, "Write yes, no, or -1 for one-way against the row.")


def _lists_both_directions(rows: LinkRows) -> bool:
    two_way = rows.directions() == 0
    ends = set(zip(map(str, rows.tails[two_way]), map(str, rows.heads[two_way]), strict=True))
    return any(tail != head for tail, head in ends) and all((head, tail) in ends for tail, head in ends)
