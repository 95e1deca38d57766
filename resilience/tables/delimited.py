"""Delimited text becomes a table: one careful way that names bad lines, and one quick way for large regular files."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from io import BytesIO, StringIO
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array
from resilience.errors import InputError
from resilience.tables.cells import PADDING
from resilience.tables.table import Table
from resilience.words import count

Row = tuple[int, list[str]]
"""A line number and its cells."""

QUICK_FROM = 1 << 16
"""Shorter texts are not worth the quick way."""

_EXACT_FLOATS = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}
csv.field_size_limit(2**27)  # A geometry column can hold a long line.


def split_rows(text: str, separator: str, file: object, first_line: int = 1, strict: bool = False) -> Iterator[Row]:
    """The rows that are not blank, with their cells trimmed. A space as `separator` stands for any white space."""
    if separator == " " and '"' not in text:
        yield from ((line, cells) for line, cells in enumerate(map(str.split, text.split("\n")), first_line) if cells)
        return
    if separator == " ":
        text = re.sub(r" +$", "", text.replace("\t", " "), flags=re.MULTILINE)
    lines = chain(StringIO(text), ["\n", "end"])  # An open quote swallows this last row.
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), first_line
    held: Row | None = None
    try:
        for cells in reader:
            if held and any(held[1]):
                yield held
            held, line = (line, [cell.strip(PADDING) for cell in cells]), first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"The row cannot be read ({error}). Check its quotes.", file, line) from None
    if strict and held and held[1] != ["end"]:
        raise InputError("A quote opens here and never closes. Close it, or remove it.", file, held[0])


def table_of_rows(header: list[str], rows: Iterable[Row], blank: Table) -> Table:
    """Fill `blank`. Every row must have a cell for each named column, and nothing beyond the header."""
    width = len(header)
    needed = max((at + 1 for at, name in enumerate(header) if not name.startswith("Unnamed:")), default=0)
    lines, body, comments, repeats = [], [], 0, 0
    named = [name.casefold() for name in header if not name.startswith("Unnamed:")]
    names = frozenset(named if len(named) > 1 else ())
    for line, cells in rows:
        if cells[-1].casefold() in names and names == {*(again := [cell.casefold() for cell in cells if cell])}:
            if again != named:
                raise InputError("The header comes again, in another order. Give all rows one order.", blank.file, line)
            repeats += 1
            continue
        if len(cells) != width or cells[0].startswith("#"):
            if cells[0].startswith("#") and (cells[0][1:2] in ("", " ", "#") or not any(cells[1:])):
                comments += 1
                continue
            if len(cells) < needed or any(cells[width:]):
                remedy = "Fill in the rest" if len(cells) < needed else "Quote any value that holds the separator"
                found = f"The row {' | '.join(cells)[:80]!r} has {count(len(cells), 'field')}"
                raise InputError(f"{found}, not {needed}. {remedy}, or delete the row.", blank.file, line)
            cells = (cells + [""] * width)[:width]
        lines.append(line)
        body.append(cells)
    if comments:
        blank.notes.append(f"Skipped {count(comments, 'comment line')} starting with #.")
    if repeats:
        blank.notes.append(f"Skipped {count(repeats, 'row')} in which the header comes again.")
    grid = np.array(body, dtype=object).reshape(len(body), width)
    return replace(blank, columns=dict(zip(header, grid.T, strict=True)), size=len(body), lines=np.array(lines))


def table_of_text(header: list[str], text: str, separator: str, first_line: int, blank: Table) -> Table:
    """`table_of_rows` for rows still in one text."""
    if len(text) >= QUICK_FROM:
        with suppress(ValueError, OverflowError):  # The careful way then finds what is irregular.
            return _quick_table(header, _one_final_newline(text).encode(), separator, first_line, blank)
    return table_of_rows(header, split_rows(text, separator, blank.file, first_line, strict=True), blank)


def _one_final_newline(text: str) -> str:
    return text if text.endswith("\n") and not text.endswith("\n\n") else text.rstrip("\n") + "\n"


def _quick_table(header: list[str], data: bytes, separator: str, first_line: int, blank: Table) -> Table:
    """Let pandas parse and type the columns. Raises `ValueError` unless each line is one full row."""

    def parse(part: bytes, **options: Any) -> Any:
        options |= {"header": None, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": b" " in part}
        return pd.read_csv(BytesIO(part), sep=separator, **_EXACT_FLOATS, **options)

    @cache
    def spelling(name: str) -> Array:
        return _trimmed(parse(data, usecols=[header.index(name)], dtype=object).iloc[:, 0])

    cut = len(data) if b'"' in data else data.find(b"\n", len(data) // 2) + 1
    quiet = warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning)  # Such columns are read again.
    with quiet, ThreadPoolExecutor(2) as pool:
        survey = pool.submit(_survey, data)
        halves = list(pool.map(parse, filter(None, (data[:cut], data[cut:]))))
    if len({(*half.dtypes,) for half in halves}) > 1:
        halves = [parse(data, low_memory=False)]
    frame, (size, integers_are_plain) = pd.concat(halves, ignore_index=True), survey.result()
    if frame.shape != (size, len(header)):
        raise ValueError("irregular rows")
    columns = {}
    for name, (_, series) in zip(header, frame.items(), strict=True):
        kind = series.dtype.kind
        if (kind == "i" and integers_are_plain) or (kind == "f" and blank.decimal == "."):
            columns[name] = series.to_numpy()
        else:
            columns[name] = _trimmed(series) if isinstance(series.dtype, pd.StringDtype) else spelling(name)

    first, last = columns[header[0]], columns[header[-1]]
    if last.dtype == object and (last == "").any():  # pandas pads short rows with empty cells.
        if b'"' in data or data.count(separator.encode()) != size * (len(header) - 1):
            raise ValueError("perhaps a short row")
        if all(column.dtype == object and (column[last == ""] == "").any() for column in columns.values()):
            raise ValueError("perhaps a blank row")
    if all(column.dtype == object for column in columns.values()) and {cell.casefold() for cell in set(last)} & {
        *map(str.casefold, header)
    }:
        raise ValueError("perhaps the header again")
    if first.dtype == object and (data.startswith(b"#") or b"\n#" in data):
        raise ValueError("perhaps a comment")
    return replace(blank, columns=columns, size=size, lines=np.arange(first_line, first_line + size), spelling=spelling)


def _survey(data: bytes) -> tuple[int, bool]:
    """The number of lines; and whether no field starts like `007`, `-0` or `+7`, whose spelling an integer loses."""
    codes = np.frombuffer(data, dtype=np.uint8)
    zeros = np.flatnonzero(codes[:-1] == ord("0"))
    before, after = codes[np.maximum(zeros - 1, 0)], codes[zeros + 1]
    starts = ((before - np.uint8(ord("0")) > 9) & (before != ord("."))) | (zeros == 0)
    padded = (after - np.uint8(ord("0")) <= 9) | ((before == ord("-")) & (after != ord(".")))
    return int(np.count_nonzero(codes[:-1] == ord("\n"))) + 1, not (starts & padded).any() and b"+" not in data


def _trimmed(series: Any) -> Array:
    return np.array([cell.strip(PADDING) for cell in np.asarray(series).tolist()], dtype=object)


def after_line(text: str, line: int) -> str:
    """What follows the first `line` lines."""
    start = 0
    for _ in range(line):
        start = text.find("\n", start) + 1 or len(text)
    return text[start:]
