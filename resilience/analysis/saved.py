"""Results as strict JSON, and back."""

import json
import math
from typing import Any

import pandas as pd

from resilience.analysis.result import Result, Run
from resilience.errors import InputError
from resilience.io.source import PathLike, Source
from resilience.notes import Guess
from resilience.version import __version__

FORMAT_VERSION = 1
_RECORD = ("analysis", "name", "findings", "broken", "options", "inputs", "plugins", "notes")
_TYPES = {"f": "float", "i": "integer", "u": "integer", "b": "boolean"}
_DTYPES = {"float": "float64", "integer": "int64", "boolean": "bool"}


def to_json(run: Run, table: str | None = None) -> dict[str, Any]:
    """A scenario lists its `results`. A single analysis, which has no scenario name, is one such entry."""
    only = None if table is None else next(iter(run.tables(table).values()))
    entries = [_entry(result, only) for result in run]
    head = {"format_version": FORMAT_VERSION, "resilience_version": __version__}
    if len(entries) == 1 and not run.name:
        return head | entries[0]
    return head | {"name": run.name, "description": run.description, "results": entries}


def _entry(result: Result, only: Any) -> dict[str, Any]:
    tables = {name: table for name, table in result.tables.items() if only is None or table is only}
    return {
        **{key: getattr(result, key) for key in _RECORD},
        "guesses": result.guesses,
        "interrupted": result.interrupted,
        "met": result.met,
        "units": result.units,
        "summary": {key: strict(value) for key, value in result.summary.items()},
        "infinite": [key for key, value in result.summary.items() if value in (math.inf, -math.inf)],
        "columns": {
            name: {column: _TYPES.get(dtype.kind, "text") for column, dtype in table.dtypes.items()}
            for name, table in tables.items()
        },
        "tables": {name: records(table) for name, table in tables.items()},
    }


def records(table: Any) -> list[dict[str, Any]]:
    """A table's rows as values that strict JSON can hold."""
    columns = [list(map(strict, column.tolist())) for _, column in table.items()]
    return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def strict(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return None if value is pd.NA else value


def load_results(path: PathLike) -> Run:
    """Open a JSON file that Resilience wrote, in this release or an earlier one."""
    text = Source(path).text
    try:
        saved = json.loads(text)
        if saved["format_version"] > FORMAT_VERSION:
            raise InputError(f"It has format version {saved['format_version']}. Upgrade Resilience to open it.", path)
        if "results" in saved:
            return Run(list(map(_result, saved["results"])), saved["name"], saved["description"])
        return Run([_result(saved)])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"This is not a whole saved result ({error!r}). Run the scenario again.", path) from None


def _result(entry: dict[str, Any]) -> Result:
    tables = {}
    for name, rows in entry["tables"].items():
        columns = {}
        for column, kind in entry["columns"][name].items():
            values = [row[column] for row in rows]
            nullable = {"integer": "Int64", "boolean": "boolean"}.get(kind) if None in values else None
            columns[column] = pd.Series(values, dtype=nullable or _DTYPES.get(kind))
        tables[name] = pd.DataFrame(columns)
    summary = {key: float(value) if key in entry["infinite"] else value for key, value in entry["summary"].items()}
    result = Result(tables, summary, **{key: entry[key] for key in _RECORD})
    result.notes = [Guess(note) if note in entry.get("guesses", ()) else note for note in result.notes]
    result.interrupted, result.met, result.units = (
        bool(entry.get("interrupted")),
        entry.get("met", []),
        entry.get("units", {}),
    )
    return result
