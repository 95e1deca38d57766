"""Figures and tables as people read them: in fitting units, to three digits, and with names before ids."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from resilience.analysis.interface import ANALYSES
from resilience.analysis.result import Result, cell_text
from resilience.analysis.wording import EXACT, SHARE, fitting, quantity_text
from resilience.arrays import NONE, Array
from resilience.labels import goes_by_streets, link_labels, node_labels, route_text
from resilience.network.network import Network
from resilience.tables.names import as_text
from resilience.words import printable

_USUAL = {
    "demand": "demand flow unserved own_demand unroutable rerouted load capacity needed change",
    "total": "extra_cost total_cost",
    "weight": "weight distance extra",
    SHARE: "utilization",
    EXACT: "lon lat x y return_period",
}
_KINDS = {name: kind for kind, names in _USUAL.items() for name in names.split()}


def kind_of(name: str, given: Mapping[str, str]) -> str:
    """`worst_load` and `load_after` are like `load`."""
    stem = re.sub("^((worst|finite|max|normal|new|annual|single)_)+|_(before|after|error)$", "", name)
    return next((kinds[key] for key in (name, stem) for kinds in (given, _KINDS) if key in kinds), "")


def key_figures(result: Result, most: int = 2) -> list[tuple[str, str]]:
    """Each as text and with its label. An analysis that names none gets its first numbers."""
    analyses = ANALYSES.installed()
    labels = analyses[result.analysis].key_figures if result.analysis in analyses else {}
    labels = labels or {key: key.replace("_", " ") for key in result.summary}
    figures = ((result.summary.get(key), result.units.get(key, ""), label) for key, label in labels.items())
    known = [(value, unit, label) for value, unit, label in figures if isinstance(value, int | float)]
    known = sorted(known[:most], key=lambda figure: figure[0] == 0)
    return [(quantity_text(value, unit), label) for value, unit, label in known]


class Column(NamedTuple):
    name: str
    """In the data."""
    title: str
    cells: list[str]
    numeric: bool


def fitted(result: Result, table: Any, column: str) -> tuple[float, str]:
    """One factor and unit for a column: that of all its kind in the table, unless its own values are too small."""
    unit = result.units.get(column, "")

    def largest(name: str) -> float:
        values = np.abs(table[name].to_numpy(dtype=np.float64, na_value=np.nan))
        return float(values[values < np.inf].max(initial=0))

    alike = [name for name in table if unit and result.units.get(name) == unit and table[name].dtype.kind == "f"]
    shared = fitting(unit, max(map(largest, alike), default=0))
    return fitting(unit, own) if 0 < (own := largest(column)) * shared[0] < 1 else shared


def columns_for_people(result: Result, table: Any, rows: Sequence[int] | Array) -> list[Column]:
    """Columns that are empty in these rows are left out."""
    own, columns = table.iloc[rows], {}
    for name, values in own.items():
        if len(own) and values.isna().all():
            continue
        codes, distinct = pd.factorize(
            values if values.dtype != object else values.map(cell_text), use_na_sentinel=False
        )
        title, cells, unit = str(name), distinct.tolist(), result.units.get(name, "")
        if values.dtype.kind == "f" and unit in (SHARE, EXACT):
            cells = [cell if cell != cell else quantity_text(cell, unit) for cell in cells]
        elif values.dtype.kind == "f" and unit:
            factor, unit = fitted(result, table, name)
            title, cells = f"{name} ({unit})", [cell * factor for cell in cells]
        columns[name] = Column(name, title, as_text(map(cell_text, cells))[codes].tolist(), values.dtype.kind in "iuf")
    if result.network and goes_by_streets(result.network):
        _by_streets(result.network, own, columns)
        if "link" in columns:  # Cross streets are long, and would push the figures out of sight.
            columns.update([(name, columns.pop(name)) for name in ("from", "to") if name in columns])
    first = [name for name in ("name", "streets") if name in columns and any(columns[name].cells)]
    return [columns[name] for name in dict.fromkeys([*first, *columns])]


def _by_streets(network: Network, table: Any, columns: dict[str, Column]) -> None:
    def put(name: str, cells: Iterable[Any]) -> None:
        columns[name] = Column(name, name, list(map(cell_text, cells)), False)

    along = None
    if "link" in columns and (links := network.links.find(table["link"])).min(initial=0) != NONE:
        along = link_labels(network, links)
        put("name", np.where(along == "", table["name"].fillna("") if "name" in table else "", along))
    for name in {"from", "to", "source", "target"} & columns.keys():
        if (nodes := network.nodes.find(table[name])).min(initial=0) != NONE:
            put(name, node_labels(network, nodes, along if name in ("from", "to") else None))
    if "route_links" in columns:
        routes = (
            network.links.find(ids.split(" > ")) if isinstance(ids, str) else None for ids in table["route_links"]
        )
        cells = ["" if links is None else printable(route_text(network, links))[:1000] for links in routes]
        columns["route"] = Column("route", "route", cells, False)
        del columns["route_links"]
