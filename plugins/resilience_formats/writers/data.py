"""CSV and JSON: whole, and at full precision."""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from resilience.analysis import Run, to_json
from resilience.errors import InputError
from resilience.plugin import Writer

_FORMULA = re.compile(r"'|\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def one_table(run: Run, name: str | None) -> Any:
    if name is None and len(run) > 1:
        raise InputError(f"This format holds one table. Pass --table with one of {', '.join(run.tables())}.")
    return next(iter(run.tables(name).values()))


class OneTableWriter(Writer):
    def check(self, outline: Run, table: str | None) -> None:
        one_table(outline, table)


class CsvWriter(OneTableWriter):
    """One table as CSV, with every name exactly as it is."""

    name = "csv"

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        one_table(run, table).to_csv(stream, index=False, lineterminator="\n", encoding="utf-8")


class SpreadsheetCsvWriter(OneTableWriter):
    """CSV in which an apostrophe precedes text that a spreadsheet would run as a formula."""

    name = "spreadsheet-csv"
    suffixes = (".csv",)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        frame = one_table(run, table)
        guarded = frame.assign(
            **{name: column.map(_guard) for name, column in frame.items() if column.dtype.kind == "O"}
        )
        guarded.rename(columns=_guard).to_csv(stream, index=False, lineterminator="\r\n", encoding="utf-8")

    def files(self, run: Run) -> Iterator[tuple[str, Run, str]]:
        return ((f"{name}.csv", run, name) for name in run.tables())


def _guard(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value


class JsonWriter(Writer):
    """Everything, with how it was made, as strict JSON. `resilience.load_results` opens it."""

    name = "json"
    suffixes = (".json",)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        stream.write(json.dumps(to_json(run, table), allow_nan=False).encode() + b"\n")

    def files(self, run: Run) -> list[tuple[str, Run, None]]:
        return [("results.json", run, None)]
