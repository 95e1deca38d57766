"""A table as the page holds it: the rows that matter most, as text, with what each draws on the map."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from resilience.analysis import SHARE, Chart, Column, Keys, Result, View, columns_for_people, fitted, keys_of
from resilience.arrays import NONE, Array, Floats

MOST_ROWS = 500
_MOST_TRACED_LINKS = 100_000


@dataclass
class Listing:
    result: Result
    name: str
    most: int = MOST_ROWS

    @property
    def table(self) -> Any:
        return self.result.tables[self.name]

    @cached_property
    def view(self) -> View:
        return self.result.view_of(self.name)

    def numbers(self, column: str | None) -> Floats:
        if column is None:
            return np.full(len(self.table), np.nan)
        return np.asarray(self.table[column].to_numpy(dtype=np.float64, na_value=np.nan))

    def in_unit(self, column: str | None, title: str) -> tuple[float, str, bool]:
        """The factor to a column's fitting unit, the title with that unit, and whether it is a share."""
        if column is None or self.result.units.get(column) == SHARE:
            return 1.0, title, column is not None
        factor, unit = fitted(self.result, self.table, column)
        return factor, f"{title} ({unit})" if unit else title, False

    def columns(self, rows: Array) -> list[Column]:
        chart, view = self.result.chart, self.view
        shares = [
            *(chart.values if chart and chart.share else ()),
            *([view.color] if view.share and view.color else ()),
        ]
        return columns_for_people(
            replace(self.result, units=self.result.units | dict.fromkeys(shares, SHARE)), self.table, rows
        )

    def keys(self, rows: Array) -> Keys | None:
        network = self.result.network
        return keys_of(network, self.table.iloc[rows], self.view) if network else None

    def charted(self, chart: Chart) -> Array:
        if chart.order == "table":
            return np.arange(min(len(self.table), MOST_ROWS))
        values: Floats = np.fmax.reduce(list(map(self.numbers, chart.values[0 if chart.order == "highest" else -1 :])))
        order = np.argsort(-values if chart.order == "highest" else values, kind="stable")
        return order[np.isfinite(values[order])][:12]

    @cached_property
    def rows(self) -> Array:
        """The worst by each measure, and then the first. They keep the table's order, unless the view says not to."""
        size, view, chart = len(self.table), self.view, self.result.chart
        lead, headline = self.result.leading
        headline = (
            headline if self.table is lead else self.result.headline_rows if self.table is self.result.table else None
        )
        wanted = [np.array([] if headline is None else headline, dtype=np.int64)[:50]]
        wanted += [self.charted(chart)] if chart and chart.table == self.name and chart.order != "table" else []
        for column, sign in ((view.color, 1 if view.low_is_worse else -1), (view.alarm, -1)):
            values = np.nan_to_num(sign * self.numbers(column), nan=np.inf, neginf=np.finfo(float).max, posinf=np.inf)
            wanted += (
                [np.argsort(values, kind="stable")[: self.most if view.worst_first else self.most // 3]]
                if column
                else []
            )
        rows = list(dict.fromkeys(np.concatenate([*wanted, np.arange(min(size, self.most))]).tolist()))[: self.most]
        return np.array(rows if view.worst_first else sorted(rows), dtype=np.int64)

    @cached_property
    def marks(self) -> list[dict[str, Any]]:
        """For each listed row: its `links` or `nodes`, and its trace."""
        keys, trace, traced = self.keys(self.rows), self.view.trace, 0
        marks: list[dict[str, Any]] = [{} for _ in self.rows]
        paths: set[tuple[int, ...]] = set()
        for at, row in enumerate(self.rows.tolist()):
            if keys and keys.points is not None:
                marks[at]["point"] = keys.points[at] if keys.positions[at] != NONE else None
            elif self.view.members:
                marks[at]["links"] = self.view.members(row).tolist()
            elif keys:
                own = [item for item in np.atleast_1d(keys.positions[at]).tolist() if item != NONE]
                marks[at]["links" if keys.kind == "links" else "nodes"] = own
            if trace and traced < _MOST_TRACED_LINKS:
                found = trace(row)
                path, failed = tuple(map(int, found.path)), list(map(int, found.failed))
                detour = np.setdiff1d(found.detour, path).astype(int).tolist()
                traced += len(detour) + (0 if path in paths else len(path))
                paths.add(path)
                marks[at] |= {"path": path, "failed": failed, "detour": detour}
                if len(found.ends):
                    marks[at] |= {"crossed": marks[at].get("nodes", []), "nodes": list(map(int, found.ends))}
        return marks

    def data(self) -> dict[str, Any]:
        table = self.table.iloc[self.rows]
        paths: dict[tuple[int, ...], int] = {}
        marks = [
            {key: own for key, own in mark.items() if key != "point"}
            | {"path": paths.setdefault(mark.get("path", ()), len(paths))}
            for mark in self.marks
        ]
        columns = [
            {
                "name": column.title.replace("_", " "),
                "number": column.numeric,
                "cells": column.cells,
                "ranks": (table[column.name] if column.numeric else pd.Series(column.cells))
                .rank(method="dense", na_option="top")
                .astype(int)
                .tolist(),
            }
            for column in self.columns(self.rows)
        ]
        cut = f"{len(table):,} of {len(self.table):,} rows: the worst and the first."
        notes = [cut] if len(table) < len(self.table) else []
        if self.view.trace and any("path" not in mark for mark in self.marks):
            notes.append("Routes are drawn for the first rows only.")
        return {
            "name": self.name,
            "columns": columns,
            "marks": marks,
            "paths": list(paths),
            "note": " ".join(notes),
            "first": self.first,
        }

    @property
    def first(self) -> int | None:
        """The listed row to show at the start: the worst one that has a detour to draw."""
        values = np.nan_to_num(self.numbers(self.view.color)[self.rows], nan=0)
        drawn = [at for at, mark in enumerate(self.marks) if mark.get("detour")]
        return max(drawn, key=values.__getitem__, default=None)
