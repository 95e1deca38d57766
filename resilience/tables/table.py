"""Columns of raw values that know where they came from, and so can name the line of a bad one."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array, Bools, Floats
from resilience.errors import InputError, unknown
from resilience.notes import Guess
from resilience.tables.cells import MISSING, NO, YES
from resilience.tables.headings import column_key, heading, opposite_columns
from resilience.tables.names import as_keys, as_text
from resilience.tables.numbers import decimal_mark, is_number, parse_number
from resilience.tables.units import BASES, KINDS, Unit, any_unit, parse_unit, split_quantity
from resilience.words import listing

IGNORED, UNIT, REVERSE = "attribute, ignored", "unit", "reverse "
"""Uses of columns that a table itself goes by. `REVERSE` comes before the name of the opposite column."""


_UNIT_WORDS = ("unit", "units", "uom")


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
    uses: dict[str, str] = field(default_factory=dict)
    """What has become of each column so far, as in `weight`. One that is `IGNORED` is found only by `require`."""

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
        found = (self._match(name) for name in names)
        return next((column for column in found if column is not None and self.uses.get(column) != IGNORED), None)

    def _match(self, name: str) -> str | None:
        if name in self.columns:
            return name
        matches = [column for column in self.columns if column_key(column) == column_key(name) != ""]
        if len(matches) > 1:
            raise InputError(f"Both {matches[0]!r} and {matches[1]!r} could be {name!r}. Rename one.", self.file)
        return matches[0] if matches else None

    def find_amount(self, *names: str) -> str | None:
        """As `find`; failing that, a column whose name adds a unit or a direction, as `bw_mbps` and `AB_TIME` do."""
        if found := self.find(*names):
            return found
        held = {column: {heading(column).stem} for column in self.columns if self.uses.get(column) != IGNORED}
        for column, (_, what) in opposite_columns(held).items():
            held[column] |= {what, what.removesuffix(heading(column).suffix)}
        return next((column for name in names for column in held if column_key(name) in held[column]), None)

    def reverse_of(self, column: str) -> str | None:
        """The column that holds the same against the row, as `reverse_cost` does for `cost`."""
        chosen = (name for name, use in self.uses.items() if use == REVERSE + column and name in self.columns)
        twins = opposite_columns([name for name in self.columns if name == column or self.uses.get(name) != IGNORED])
        return next(chosen, twins[column][0] if column in twins else None)

    def use(self, use: str, *columns: str | None) -> None:
        """Record what became of columns. The first use stands."""
        for column in filter(None, columns):
            self.uses.setdefault(column, use)

    def require(self, name: str) -> str:
        found = self._match(name)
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

    def words(self, column: str) -> tuple[Array, list[str]]:
        """Each row's position among the distinct cells; and those, in lower case, with placeholders as empty text."""
        codes, cells = pd.factorize(self.text(column))
        return codes, ["" if cell.casefold() in MISSING else cell.casefold() for cell in cells]

    def coded(self, column: str, meanings: Mapping[str, int], advice: str) -> Array:
        """What each row's word means. Any other word is refused."""
        codes, words = self.words(column)
        self.refuse(np.array([word not in meanings for word in words], dtype=bool)[codes], column, advice)
        return np.array([meanings[word] for word in words], dtype=np.int8).take(codes)

    def flags(self, column: str) -> Bools:
        return self.coded(column, dict.fromkeys(NO, 0) | dict.fromkeys(YES, 1), "Write yes or no.").astype(bool)

    def is_numeric(self, column: str) -> bool:
        """Whether most of the first values are numbers, with a unit or without."""
        first = self.columns[column][:1000]
        if first.dtype.kind in "iuf":
            return not np.isnan(first).all()
        filled = Counter(text for text in as_text(first) if text.lower() not in MISSING)
        numeric = sum(times for text, times in filled.items() if is_number(text) or is_number(split_quantity(text)[0]))
        return 2 * numeric > filled.total()

    def numbers(self, column: str, required: Bools | bool = True, remedy: str = "Give a number.") -> Floats:
        """A column of numbers, with NaN for missing values in the rows that are not `required`."""
        values = self.columns[column]
        parsed = self._parse(column) if values.dtype == object else values.astype(np.float64)
        parsed += 0.0  # Turns -0.0 into 0.0.
        self.refuse(np.isnan(parsed) & required, column, remedy)
        return parsed

    def amounts(self, column: str, required: Bools | bool = True) -> Floats:
        """The numbers of `quantities`."""
        return self.quantities(column, required)[0]

    def quantities(
        self, column: str, required: Bools | bool = True, kinds: Sequence[str] = (), remedy: str = "Give a number."
    ) -> tuple[Floats, Unit | None]:
        """A column's numbers in one unit, and that unit, if any is stated.

        A cell's own unit holds first, then that in a column of units, then the header's. The numbers come in the
        header's unit, else in bit/s for rates, and else in the first unit that is stated. Units must be of `kinds`.
        """
        kinds = kinds or heading(column).kinds or KINDS
        values, codes, units = self._split(column, required, "rate" in kinds and "length" not in kinds, remedy)
        unit = heading(column).unit
        if beside := self.unit_column(column, kinds):
            theirs, texts = pd.factorize(self.text(beside))
            codes = np.where(codes == 0, len(units) + theirs, codes)
            units += [None if text.lower() in MISSING else any_unit(text, "rate" in kinds) for text in texts]
        if len(units) == 1:
            return values, unit
        filled = ~np.isnan(values)
        stated = [(code, own) for code in pd.unique(codes[filled]) if (own := units[code])]
        if not stated:
            return values, unit
        if unit is None or not unit.known:
            unit = BASES.get(stated[0][1].kind, stated[0][1])
            if (
                bare := ~np.isin(codes, [code for code, _ in stated]) & filled & np.isfinite(values) & (values != 0)
            ).any():
                place = self.error(bare.argmax(), f"{column} has no unit, though other rows have. Took").args[0]
                self.notes.append(
                    Guess(f"{place} such numbers as {unit.name or 'shares of 1'}. Give their unit in the header.")
                )
        for code, own in stated:
            if own.kind != unit.kind or (own.known and own.kind not in kinds and own.kind != "data"):
                wanted = (
                    f"converts to {unit.name}" if own.kind != unit.kind else "measures " + listing(kinds, joint="or")
                )
                self.refuse((codes == code) & filled, column, f"That is in {own.name}. Give a unit that {wanted}.")
            values[codes == code] = own.convert(values[codes == code], unit)
        return values, unit

    def _split(
        self, column: str, required: Bools | bool, rates: bool, remedy: str
    ) -> tuple[Floats, Any, list[Unit | None]]:
        """The numbers as they are written, and each cell's position in a list of units that starts with none."""
        cells = self.columns[column]
        if cells.dtype != object or not re.search(r"[^\d\s.,+-]", "".join(cells)):
            return self.numbers(column, required, remedy), np.zeros(self.size, np.int8), [None]
        rows, spellings = pd.factorize(cells)
        digits, times, own = zip(*(split_quantity(text, rates) for text in spellings), strict=True)
        unreadable = np.array(
            [unit is not None and not is_number(text) for text, unit in zip(digits, own, strict=True)]
        )
        self.refuse(unreadable[rows], column, "Give one number and its unit, such as 40G or 12 km.")
        units = list(dict.fromkeys([None, *own]))
        values = replace(self, columns={column: as_text(digits)[rows]}).numbers(column, required, remedy)
        return values * np.take(times, rows), np.take(list(map(units.index, own)), rows), units

    def unit_column(self, column: str, kinds: Sequence[str] = KINDS) -> str | None:
        """The column with each row's unit for `column`: such as `length_unit`, or else a plain `unit` that fits."""
        stem = heading(column).stem.removeprefix("reverse")
        own = self.find(*(name for word in _UNIT_WORDS for name in (f"{stem}_{word}", f"{word}_{stem}")))
        plain = next((name for name, use in self.uses.items() if use == UNIT), None) or self.find(*_UNIT_WORDS)
        if own or not plain or heading(column).unit:
            return own
        units = [parse_unit(text, "rate" in kinds) for text in pd.unique(self.text(plain)) if text]
        found = {unit.kind for unit in units if unit}
        owners = [name for name in self.columns if found & {*heading(name).kinds}]
        return plain if found & {*kinds} and (column in owners or not owners) else None

    def _parse(self, column: str) -> Floats:
        texts = self.columns[column]
        if self.decimal == "." and "_" not in "".join(texts):
            with suppress(ValueError):
                return texts.astype(np.float64)
        codes: Array
        codes, spellings = pd.factorize(texts)
        mark = decimal_mark(spellings) or self._assumed_mark(column, spellings)
        parsed = [parse_number(spelling, mark) for spelling in spellings]
        advice = f"Give a number, with {mark!r} as the decimal mark."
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
            self.notes.append(
                Guess(f"Took {marked[0]} in column {column!r} as a decimal; --decimal ',' reads thousands.")
            )
            return "."
        row = int((self.columns[column] == marked[0]).argmax())
        advice = "could be a decimal or thousands. Give the decimal mark: --decimal '.' or --decimal ','."
        raise self.error(row, f"{column} is {marked[0]!r}, which {advice}")
