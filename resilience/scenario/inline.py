"""Links and demand written in the scenario itself."""

from typing import Any

import numpy as np

from resilience.building.columns.layouts import Layout
from resilience.errors import InputError
from resilience.scenario.document import Document
from resilience.tables.cells import tidy
from resilience.tables.names import as_text
from resilience.tables.table import Table


def inline_table(rows: list[Any], layout: Layout, document: Document, key: str, inner: str) -> Table:
    """Each row is a list such as `[a, b, 3]`, or keys with values."""
    records, lines = [], []
    location = (key,) if isinstance(document.values[key], list) else (key, inner)
    for at, row in enumerate(rows):
        file, line = document.place((*location, at))
        if isinstance(row, list) and 2 <= len(row) <= len(layout.positional):
            row = dict(zip(layout.positional, row, strict=False))
        if not isinstance(row, dict) or any(isinstance(value, dict) for value in row.values()):
            form = ", ".join(layout.positional)
            raise InputError(f"Write each row of {layout.noun} as [{form}], or as keys with values.", file, line)
        records.append({name: _cell(cell) for name, cell in row.items()})
        lines.append(line or 0)
    return Table.of_records(records, file=document.file, lines=np.array(lines))


def _cell(value: Any) -> str:
    return ";".join(map(tidy, as_text(value if isinstance(value, list) else [value])))
