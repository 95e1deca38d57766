"""Copies of a network with other columns, or other links."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from resilience.arrays import NONE, Array, Floats, Ints
from resilience.errors import InputError
from resilience.network.arcs import by_link, forward_arc, is_backward, opposite, row_of
from resilience.network.network import Network
from resilience.tables.cells import MISSING
from resilience.tables.headings import heading
from resilience.tables.names import Names, as_keys, as_text, join_keys
from resilience.tables.table import Table
from resilience.tables.units import Unit


def with_arc_rows(network: Network) -> Network:
    """The same network with a row of `attributes` for each arc, absent ones too, as seen along that arc."""
    table, arcs = network.attributes, np.arange(len(network.weights), dtype=np.int32)
    slots = np.where(network.arc_slots == NONE, network.arc_slots[opposite(arcs)], network.arc_slots)
    rows, against = row_of(slots), is_backward(slots)
    columns = {name: _kept(table, name)[rows] for name in table.columns}
    for name in table.columns:
        if twin := table.reverse_of(name):
            along, back = (_with_unit(table, own, other)[rows] for own, other in ((name, twin), (twin, name)))
            back = np.where(back == "", along, back)
            columns[name], columns[twin] = np.where(against, back, along), np.where(against, along, back)
    return replace(
        network,
        arc_slots=np.where(network.arc_slots == NONE, NONE, forward_arc(arcs)),
        attributes=replace(table.take(rows), columns=columns, spelling=None, notes=[], uses=dict(table.uses)),
        geometry=None if network.geometry is None else network.geometry[rows],
    )


def _kept(table: Table, column: str) -> Array:
    """Numbers with a decimal comma get a point, as they will stand beside others."""
    cells = table.columns[column]
    if cells.dtype == object and table.decimal != "." and re.search(r"\d,\d", "\n".join(cells)):
        with suppress(InputError):
            return cells_of(*table.quantities(column, False))
    return cells


def _with_unit(table: Table, column: str, twin: str) -> Array:
    if heading(column).unit != heading(twin).unit and table.is_numeric(column):
        return as_text(cells_of(*table.quantities(column, False)))
    return np.array(["" if cell.lower() in MISSING else cell for cell in as_text(_kept(table, column))], dtype=object)


def cells_of(values: Floats, unit: Unit | None) -> Array:
    """Cells that mean these amounts under any header."""
    if not (unit and unit.known and unit.name):
        return values
    return as_text(f"{cell} {unit.name}" if cell[-1:].isdigit() else cell for cell in as_text(values))


def with_column(network: Network, name: str, cells: Array) -> Network:
    """A copy in which a column has these cells, by arc."""
    own = with_arc_rows(network)
    own.attributes.columns[name] = cells
    if twin := own.attributes.reverse_of(name):
        own.attributes.columns[twin] = cells[opposite(np.arange(len(cells)))]
    return own


def with_links(
    network: Network, ids: Array, ends: tuple[Ints, Ints], weights: Floats, columns: Mapping[str, Array]
) -> Network:
    """A copy with more links. `weights` and `columns` are by new arc; one that weighs `inf` is absent."""
    own = with_arc_rows(network)
    table, size, more = own.attributes, len(own.weights), len(weights)
    twins = {
        twin: cells[opposite(np.arange(more))] for name, cells in columns.items() if (twin := table.reverse_of(name))
    }
    given = twins | dict(columns)
    joined = {
        name: _end_to_end(table.columns.get(name), size, given.get(name), more) for name in {**table.columns, **given}
    }
    slots = np.where(weights < np.inf, forward_arc(size + np.arange(more)), NONE)
    return replace(
        own,
        links=Names(join_keys(own.links.keys, as_keys(ids)), "link"),
        tails=np.append(own.tails, ends[0]),
        heads=np.append(own.heads, ends[1]),
        weights=np.append(own.weights, weights),
        arc_slots=np.append(own.arc_slots, slots).astype(np.int32),
        attributes=Table(joined, size + more, row_noun="arc", decimal=".", uses=table.uses),
        geometry=None if own.geometry is None else np.append(own.geometry, np.full(more, None)),
    )


def _end_to_end(old: Array | None, size: int, new: Array | None, more: int) -> Array:
    parts = [np.full(length, np.nan) if part is None else part for part, length in ((old, size), (new, more))]
    return np.concatenate(parts if all(part.dtype.kind == "f" for part in parts) else list(map(as_text, parts)))


def keeping_links(network: Network, links: Array) -> Network:
    """A copy with only these links, which include all that turns and bundles refer to, in their old positions."""
    return replace(
        network,
        links=Names(network.links.keys[links], "link"),
        tails=network.tails[links],
        heads=network.heads[links],
        weights=by_link(network.weights)[links].ravel(),
        arc_slots=by_link(network.arc_slots)[links].ravel(),
    )
