"""What an analysis returns."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any, overload

import numpy as np
import pandas as pd

from resilience.analysis.views import Chart, View
from resilience.arrays import Floats
from resilience.errors import InputError, unknown
from resilience.network.network import Network
from resilience.notes import guesses
from resilience.words import printable, rounded, told_apart

Figure = float | int | str | bool | None
_HEADLINE_ROWS, _HEADLINE_CUTS = 12, 4


def headline_rows(extra: Floats) -> list[int]:
    """A few rows that are infinite and the largest others, in the table's order."""
    worst_first = np.argsort(-extra, kind="stable")
    cuts = extra[worst_first] == np.inf
    others = worst_first[~cuts][: _HEADLINE_ROWS - min(_HEADLINE_CUTS, cuts.sum())]
    return sorted([*worst_first[cuts][: _HEADLINE_ROWS - len(others)], *others])


def cell_text(value: Any) -> str:
    """A table's cell as people read it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str) and pd.isna(value) is True:
        return ""
    text = rounded(value) if isinstance(value, float) else printable(str(value))
    return text if len(text) <= 200 else f"{text[:100]} ... {text[-60:]}"


@dataclass(eq=False, repr=False)
class Result:
    """An analysis fills in the first fields; the core adds the record of how it was run."""

    tables: dict[str, Any]
    """DataFrames by name. The first is the main one."""
    summary: dict[str, Figure] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    """A few plain sentences."""
    broken: list[str] = field(default_factory=list)
    """A sentence for each limit or check that does not hold. Any makes the command exit with 1."""
    headline_rows: Sequence[int] | None = None
    """The rows of the main table that matter most, if they are not the first ones."""
    views: list[View] = field(default_factory=list)
    """What to draw. With none, the main table's first column of floats colors its links or nodes."""
    chart: Chart | None = None

    analysis: str = ""
    name: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read."""
    plugins: dict[str, str] = field(default_factory=dict)
    """What ran: the reader, backend and row-minima strategy."""
    notes: list[str] = field(default_factory=list)
    """What was read and assumed."""
    network: Network | None = None
    """None in a result that was loaded from a file."""
    lead: tuple[str, Sequence[int]] | None = None
    """The table that people should see first, if it is not the main one, and its rows that matter most."""
    changed: bool = False
    """Whether `network` is the one that the analysis proposes, and not the one that it was given."""
    units: dict[str, str] = field(default_factory=dict)
    """By figure or column, as in `Analysis.units`. The core adds those, and turns each into the unit itself."""
    met: list[str] = field(default_factory=list)
    """A sentence for each limit that holds."""
    interrupted: bool = False
    """Whether Ctrl-C ended a search, so that this is only the best so far."""

    @property
    def leading(self) -> tuple[Any, Sequence[int] | None]:
        """The table to show first, and its headline rows."""
        return (self.tables[self.lead[0]], self.lead[1]) if self.lead else (self.table, self.headline_rows)

    @property
    def guesses(self) -> list[str]:
        """The notes about what the input left open."""
        return guesses(self.notes)

    @property
    def table(self) -> Any:
        return next(iter(self.tables.values()))

    def table_named(self, name: str | None) -> Any:
        if name is not None and name not in self.tables:
            raise InputError(unknown("table", name, self.tables))
        return self.table if name is None else self.tables[name]

    def view_of(self, name: str) -> View:
        table = self.tables[name]
        if not self.views and table is self.table:
            numeric = sorted(
                (column for column in table if table[column].dtype.kind in "fi"),
                key=lambda column: table[column].dtype.kind,
            )
            return View(
                name, next((column for column in numeric if column not in ("link", "node", "from", "to")), None)
            )
        return next((view for view in self.views if view.table == name), View(name))

    def plot(self) -> Any:
        """The map, from the first writer that draws one. The built-in one gives a Bokeh figure."""
        from resilience.scenario.saving import plot

        return plot(self)

    def save(self, path: str | os.PathLike[str], table: str | None = None) -> None:
        """As `Run.save`."""
        Run([self]).save(path, table)

    def _repr_html_(self) -> str:
        said = (*self.broken, *self.findings, *(f"Guess: {guess}" for guess in self.guesses))
        sentences = "".join(f"<li>{escape(printable(sentence))}</li>" for sentence in said)
        # The class keeps a notebook from typesetting names that hold dollar signs.
        table = self.table.to_html(max_rows=12, show_dimensions=True)
        return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self.name)}</b><ul>{sentences}</ul>{table}</div>'

    def __repr__(self) -> str:
        return "\n".join([f"<Result of {self.name}>", *self.findings, *self.broken, repr(self.table)])


@dataclass(eq=False)
class Run(Sequence[Result]):
    """The results of a scenario, by position or by name."""

    results: list[Result]
    name: str = ""
    description: str = ""

    @overload
    def __getitem__(self, key: int | str) -> Result: ...
    @overload
    def __getitem__(self, key: slice) -> Sequence[Result]: ...
    def __getitem__(self, key: int | str | slice) -> Result | Sequence[Result]:
        if not isinstance(key, str):
            return self.results[key]
        named = {result.name: result for result in self.results}
        if key not in named:
            raise InputError(unknown("analysis", key, named))
        return named[key]

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    @property
    def broken(self) -> list[str]:
        return [f"{result.name}: {sentence}" for result in self.results for sentence in result.broken]

    def _repr_html_(self) -> str:
        return "".join(result._repr_html_() for result in self.results)

    def save(self, path: str | os.PathLike[str], table: str | None = None) -> None:
        """Write a file in the format of its extension, or else a folder as `resilience run --out` does."""
        from resilience.scenario.saving import save

        save(self, Path(path), table)

    def tables(self, only: str | None = None) -> dict[str, Any]:
        """Every table, or `only` one. A main table takes its result's name; others add their own, as `rank-origins`.

        A name that is taken gets a number.
        """
        named = [(result, name, table) for result in self.results for name, table in result.tables.items()]
        names = [result.name if table is result.table else f"{result.name}-{name}" for result, name, table in named]
        mains = [at for at, (result, _, table) in enumerate(named) if table is result.table]
        tables = dict(zip(told_apart(names, first=mains), (table for *_, table in named), strict=True))
        if only is None:
            return tables
        if len(self.results) == 1 and only not in tables:
            return {only: self.results[0].table_named(only)}
        if only not in tables:
            raise InputError(unknown("table", only, tables))
        return {only: tables[only]}
