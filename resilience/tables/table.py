"""Columns of raw values that know where they came from, and so can name the line of a bad one."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array, Bools, Floats
from resilience.errors import InputError, unknown
from resilience.tables.names import as_keys, as_text
from resilience.tables.numbers import decimal_mark, is_number, parse_number, split_prefix

YES = frozenset(["1", "1.0", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "si", "sí", "verdadero"])
NO = frozenset(["0", "0.0", "false", "f", "no", "n", "", "falsch", "nein", "faux", "non", "falso"])


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """What is left of a column name without case, punctuation and a unit: `Travel time (s)` is `traveltime`."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[].*[)\]]\s*$", "", name).casefold())


def column_unit(name: str) -> str:
    """The unit that a column's name gives, as `Capacity (Gbps)` and `capacity_gbps` do."""
    found = re.search(r"(?i)[(\[]\s*(.{1,12}?)\s*[)\]]\s*$|[_ ]([kmgt](?:bps|bit/?s))$", name)
    return (found[1] or found[2]) if found else ""


def as_column(values: Iterable[Any]) -> Array:
    """A one-dimensional array: of numbers if all the values are, else of strings."""
    if isinstance(values, np.ndarray | pd.Series) and np.asarray(values).dtype.kind in "iuf":
        return np.array(values)
    items = list(values)
    numeric = all(isinstance(item, int | float | np.number) and not isinstance(item, bool) for item in items)
    return numbers if numeric and (numbers := np.array(items)).dtype != object else as_text(items)


@dataclass(frozen=True)
class Table:
    """Each column is an array of numbers or of strings, read as one type or another on request."""

    columns: dict[str, Array]
    size: int
    file: str | None = None
    lines: Array | None = None
    """The line of the file on which each row starts."""
    row_noun: str = "row"
    """What to call a row when there are no lines."""
    decimal: str | None = "."
    """The decimal mark for numbers such as `1,500` in a column that does not show its own; None if unknown."""
    spelling: Callable[[str], Array] | None = None
    """Reads a column of floats again as the file spells it, so that a node named `1.10` keeps its name."""
    notes: list[str] = field(default_factory=list)
    row_numbers: Array | None = None
    """Each row's position in the table that this one was taken from."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"spelling": None}  # It holds the whole file, and is a closure.

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[Any]], size: int, **details: Any) -> "Table":
        return cls({str(name): as_column(values) for name, values in columns.items()}, size, **details)

    @classmethod
    def of_records(cls, records: list[dict[str, Any]], **details: Any) -> "Table":
        names = dict.fromkeys(name for record in records for name in record)
        return cls.of({name: [record.get(name) for record in records] for name in names}, len(records), **details)

    def take(self, rows: Array) -> "Table":
        """Some of the rows, which keep their place in messages."""
        columns = {name: values[rows] for name, values in self.columns.items()}
        spelling, lines = self.spelling, None if self.lines is None else self.lines[rows]
        again = None if spelling is None else lambda name: spelling(name)[rows]
        numbers = rows if self.row_numbers is None else self.row_numbers[rows]
        return replace(self, columns=columns, size=len(rows), lines=lines, spelling=again, row_numbers=numbers)

    def find(self, *names: str) -> str | None:
        """The column that matches the earliest of `names`, whatever its case and punctuation."""
        for name in names:
            if name in self.columns:
                return name
            matches = [column for column in self.columns if column_key(column) == column_key(name) != ""]
            if len(matches) > 1:
                raise InputError(f"Both {matches[0]!r} and {matches[1]!r} could be {name!r}. Rename one.", self.file)
            if matches:
                return matches[0]
        return None

    def require(self, name: str) -> str:
        found = self.find(name)
        if found is None:
            raise InputError(unknown("column", name, self.columns), self.file)
        return found

    def error(self, row: int | np.integer[Any], message: str) -> InputError:
        if self.lines is not None:
            return InputError(message, self.file, int(self.lines[row]))
        position = row if self.row_numbers is None else self.row_numbers[row]
        return InputError(f"{self.row_noun} {position + 1}: {message}", self.file)

    def refuse(self, bad: Bools, column: str, message: str) -> None:
        """Raise for the first row that is `bad`, showing its value in `column`."""
        if bad.any():
            row = int(bad.argmax())
            value = as_text(self.columns[column][row : row + 1])[0]
            raise self.error(row, f"{column} is {repr(value[:60]) if value else 'missing'}. {message}")

    def text(self, column: str) -> Array:
        values = self.columns[column]
        if values.dtype == object:
            return values
        return self.spelling(column) if self.spelling and values.dtype.kind == "f" else as_text(values)

    def names(self, column: str) -> Array:
        """A column that names a node in every row."""
        values = self.columns[column]
        keys = as_keys(values if values.dtype.kind in "iu" else self.text(column))
        if keys.dtype == object:
            self.refuse(keys == "", column, "Name a node, or delete the row.")
        return keys

    def flags(self, column: str) -> Bools:
        words = [word.lower() for word in self.text(column)]
        self.refuse(np.array([word not in YES and word not in NO for word in words]), column, "Write yes or no.")
        return np.array([word in YES for word in words], dtype=bool)

    def is_numeric(self, column: str) -> bool:
        """Whether most of the first values are numbers."""
        filled = [text for text in as_text(self.columns[column][:1000]) if text]
        return 2 * sum(map(is_number, filled)) > len(filled)

    def numbers(self, column: str, required: Bools | bool = True, remedy: str = "Give a number.") -> Floats:
        """A column of numbers, with NaN for missing values in the rows that are not `required`."""
        values = self.columns[column]
        parsed = self._parse(column) if values.dtype == object else values.astype(np.float64)
        self.refuse(np.isnan(parsed) & required, column, remedy)
        return parsed

    def amounts(self, column: str, required: Bools | bool = True) -> Floats:
        """`numbers`, which may have a prefix and a rate's unit, as in `10G` or `2.5 Gbit/s`."""
        values = self.columns[column]
        if values.dtype != object or not re.search(r"(?i)\d ?[kmgt]|bit|bps", "\n".join(values)):
            return self.numbers(column, required)
        digits, factors = zip(*map(split_prefix, values), strict=True)
        unreadable = np.array(
            [not is_number(text) and factor != 1 for text, factor in zip(digits, factors, strict=True)]
        )
        self.refuse(unreadable, column, "Give one number, such as 40G.")
        plain = replace(self, columns={column: as_text(digits)})
        return plain.numbers(column, required) * np.array(factors, dtype=np.float64)

    def _parse(self, column: str) -> Floats:
        texts = self.columns[column]
        if self.decimal == "." and "_" not in "".join(texts):
            with suppress(ValueError):
                return texts.astype(np.float64)
        codes: Array
        codes, spellings = pd.factorize(texts)
        mark = decimal_mark(spellings) or self._assumed_mark(column, spellings)
        parsed = [parse_number(spelling, mark) for spelling in spellings]
        advice = f"Give a plain number, with {mark!r} as the decimal mark and no unit."
        self.refuse(np.array([value is None for value in parsed], dtype=bool)[codes], column, advice)
        return np.array(parsed, dtype=np.float64).take(codes)

    def _assumed_mark(self, column: str, spellings: Array) -> str:
        """The decimal mark of a column in which no number tells."""
        if self.decimal:
            return self.decimal
        marked = [text for text in spellings if ("." in text or "," in text) and is_number(text)]
        if not marked:
            return "."
        if all("." in text for text in spellings if text):
            self.notes.append(f"Took {marked[0]} in column {column!r} as a decimal; --decimal ',' reads thousands.")
            return "."
        row = int((self.columns[column] == marked[0]).argmax())
        advice = "could be a decimal or thousands. Give the decimal mark: --decimal '.' or --decimal ','."
        raise self.error(row, f"{column} is {marked[0]!r}, which {advice}")
