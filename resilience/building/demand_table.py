"""Demand from a table: a row for each pair, or a matrix."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from resilience.building.columns.accounting import account_for_columns, holds_rates, set_aside
from resilience.building.columns.layouts import DEMAND, ROLES, end_places, role_column
from resilience.building.options import ReadOptions
from resilience.building.rows import DemandRows
from resilience.building.snapping import find_nodes
from resilience.building.zones import zones_as_nodes
from resilience.errors import InputError
from resilience.network.demand import Demand
from resilience.network.network import Network
from resilience.notes import Guess
from resilience.tables.headings import column_key, heading
from resilience.tables.names import as_keys
from resilience.tables.table import UNIT, Table

LARGEST_VOLUME = 1e100


def demand_rows(table: Table, named: Mapping[str, str]) -> DemandRows:
    """Interpret a table with a row for each origin and destination, or a matrix with a row for each origin."""
    if not table.size:
        raise InputError("There are no rows of demand. Check that the file is whole.", table.file)
    if (not DEMAND.is_header(table.columns, named) or _is_square(table)) and (labels := _matrix_columns(table)):
        return _matrix_rows(table, labels)
    sources, targets, used = end_places(table, named)
    column = _volume_column(table, used, named)
    table.use("demand", column)
    if "unit" in named:
        table.use(UNIT, table.find(named["unit"]))
    volumes, unit = table.quantities(column, kinds=["rate"])
    zoned = all(re.search("zone|taz", column_key(name)) for name in used)
    by_zone = True if zoned else False if len(used) > 2 or "node" in column_key(used[0]) else None
    return DemandRows(sources, targets, volumes, table, unit.name if unit else "", by_zone=by_zone)


def _matrix_columns(table: Table) -> list[str]:
    """The columns after the first, if most of them are named like a row."""
    corner, *labels = table.columns
    labels = [name for name in labels if not name.startswith("Unnamed:") or any(table.text(name))]
    return labels if 2 * len(set(labels) & set(table.text(corner))) > len(labels) else []


def _is_square(table: Table) -> bool:
    """Nodes named `a` and `b`, or `u` and `v`, make a matrix's header look like that of a long table."""
    corner, *labels = table.columns
    return len(labels) == table.size and set(labels) == set(table.text(corner))


def _matrix_rows(table: Table, labels: list[str]) -> DemandRows:
    origins = table.names(next(iter(table.columns)))
    volumes = np.empty((table.size, len(labels)))
    corner, units = next(iter(table.columns)), []
    stated = heading(corner).unit
    for at, label in enumerate(labels):  # A node's name is no heading, so each column goes by the corner's unit.
        name = f"The demand to {label!r} here" + (f" ({stated.name})" if stated and stated.known else "")
        volumes[:, at], unit = replace(table, columns={name: table.columns[label]}).quantities(name, False, ["rate"])
        units.append(unit)
    unit = next(filter(None, units), None)
    if unit and any(own != unit and (np.nan_to_num(volumes[:, at]) != 0).any() for at, own in enumerate(units)):
        table.notes.append(Guess(f"Only some of the demand has a unit. Took the rest as {unit.name}; give it one."))
    lines = None if table.lines is None else np.repeat(table.lines, len(labels))
    cells_table = replace(table, columns={}, uses={}, size=volumes.size, lines=lines)
    ends = np.repeat(origins, len(labels)), np.tile(as_keys(labels), table.size)
    turned = column_key(corner) in ("tofrom", "destinationorigin")
    table.notes.append(
        f"Read the demand as a matrix, from each {'column to each row' if turned else 'row to each column'}."
    )
    volumes[np.isnan(volumes)] = 0
    return DemandRows(ends[turned], ends[not turned], volumes.ravel(), cells_table, unit.name if unit else "")


def _volume_column(table: Table, ends: tuple[str, ...], named: Mapping[str, str]) -> str:
    column = role_column(table, "demand", named)
    if column is None:
        others = [name for name in table.columns if name not in ends and not name.startswith("Unnamed:")]
        numeric = [name for name in others if table.is_numeric(name) and column_key(name) not in ("id", "index")]
        numeric = [name for name in numeric if holds_rates(table, name)] or numeric
        if len(numeric) != 1:
            raise InputError(
                f"Which column is the demand? The columns are {', '.join(table.columns)}. "
                "Call it 'demand', or pass --column demand=NAME.",
                table.file,
            )
        column = numeric[0]
        table.notes.append(
            Guess(f"Took {column!r}, the only number column, as the demand; --column demand=NAME chooses.")
        )
    elif "demand" not in named:
        rivals = [name for name in table.columns if name != column and {*heading(name).words} & {*ROLES["demand"][:5]}]
        if rivals := [name for name in rivals if table.is_numeric(name)]:
            table.notes.append(
                Guess(f"Took {column!r} as the demand, not {rivals[0]!r}; --column demand=NAME chooses.")
            )
    return column


def build_demand(rows: DemandRows, network: Network, options: ReadOptions | None = None) -> Demand:
    if (bad := ~((rows.volumes >= 0) & (rows.volumes <= LARGEST_VOLUME))).any():
        row = int(bad.argmax())
        raise rows.table.error(row, f"The demand is {rows.volumes[row]:g}. Give a finite volume of 0 or more.")
    sources, targets = rows.sources, rows.targets
    if options:
        set_aside(rows.table, options)
    if rows.table.uses:
        account_for_columns(rows.table, "demand")
    if not rows.by_position:
        sources, targets = zones_as_nodes(network, rows)
        sources, targets = (find_nodes(network, names, rows.table) for names in (sources, targets))
    elif (beyond := np.maximum(sources, targets) >= network.node_count).any():
        row = int(beyond.argmax())
        message = f"There is no node {max(sources[row], targets[row])}. Check that this demand is for this network."
        raise rows.table.error(row, message)
    if (lan := np.isin([sources, targets], network.pseudonodes).any(axis=0) & (rows.volumes > 0)).any():
        raise rows.table.error(lan.argmax(), "This demand starts or ends at a LAN's pseudonode. Name a router.")
    demand = Demand.of(sources, targets, rows.volumes)
    return replace(demand, notes=(*rows.table.notes, *demand.notes), unit=rows.unit, uses=rows.table.uses)
