"""Numbering the nodes of a network, and lining up what its tables say of them."""

from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Floats, Ints, ints, where
from resilience.building.rows import LinkRows, NodeRows
from resilience.errors import InputError
from resilience.geo.earth import LONGITUDE_LATITUDE, looks_like_degrees, within_degrees, wrapped
from resilience.notes import Guess
from resilience.tables.names import Names, as_keys, as_text, case_twins, join_keys, without_points
from resilience.tables.table import Table
from resilience.words import count, listing

_FLAGS = ("zones", "no_transit", "pseudonodes")


def number_nodes(rows: LinkRows, described: list[NodeRows]) -> tuple[Names, Ints, Ints]:
    """Declared nodes come first. Otherwise whole numbers are sorted, and other names come as links mention them."""
    size = rows.table.size
    ends = join_keys(as_keys(rows.tails), as_keys(rows.heads))
    if rows.nodes is None and (whole := without_points(ends)) is not ends:
        rows.table.notes.append("Took names such as 7.0 and 7 as one node.")
        ends = whole
    elif rows.nodes and ends.dtype == object and (own := Names(np.array(as_keys(rows.nodes.names)), "node")):
        at = own.find(ends) if pd.Index(own.keys).is_unique else ints(len(ends))
        ends = np.where(at == NONE, ends, as_text(own.keys)[at])
    if rows.nodes is None and ends.dtype != object:
        codes, keys = _rank(ends)
    else:
        declared = as_keys(rows.nodes.names) if rows.nodes else ends[:0]
        mentions = join_keys(declared, ends.reshape(2, size).T.ravel())
        if mentions.dtype != object and len(declared) and _counts_up_over(declared, mentions):
            codes, keys = ends - declared[0], declared
        else:
            codes, keys = pd.factorize(mentions)
            codes = codes[len(declared) :].reshape(size, 2).T.ravel()
    if keys.dtype == object and (blank := np.flatnonzero(keys == "")).size:
        raise rows.table.error(int((codes == blank[0]).argmax()) % size, "An end of the link is missing. Name a node.")
    if rows.nodes and rows.nodes.complete and (stray := codes >= len(rows.nodes.names)).any():
        message = (
            f"The link ends at {str(keys[codes[stray][0]])!r}, which is not among the nodes. Add it, or correct it."
        )
        raise rows.table.error(int(stray.argmax()) % size, message)
    aliases = Names(np.array(as_keys(rows.nodes.ids)), "node") if rows.nodes and rows.nodes.ids is not None else None
    names = Names(np.array(keys), "node", aliases)
    if rows.nodes is None and keys.dtype == object and (alike := case_twins(keys)):
        rows.table.notes.append(
            Guess(f"Took these as different nodes, though only their letter case differs: {listing(alike)}.")
        )
    for nodes in described[1 if rows.nodes else 0 :]:
        listed = as_keys(nodes.names)
        if len(unlinked := pd.unique(listed[names.find(listed) == NONE])):
            nodes.table.notes.append(f"Listed nodes without a link: {listing(as_text(unlinked).tolist())}.")
            names = Names(join_keys(names.keys, unlinked), "node", aliases)
    return names, codes[:size].astype(np.int32), codes[size:].astype(np.int32)


def _counts_up_over(declared: Array, mentions: Array) -> bool:
    return bool((np.diff(declared) == 1).all() and declared[0] <= mentions.min() and mentions.max() <= declared[-1])


def _rank(values: Array) -> tuple[Array, Array]:
    """Each value's rank among the distinct values, and those values. Linear when they are dense."""
    if values.min() < 0 or values.max() > 8 * len(values):
        keys, codes = np.unique(values, return_inverse=True)
        return codes, keys
    used = np.zeros(values.max() + 1, dtype=bool)
    used[values] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[values], np.flatnonzero(used)


def node_facts(names: Names, described: list[NodeRows], notes: list[str]) -> dict[str, Any]:
    """Line up the node tables with the network's nodes. A later table overrides an earlier one."""
    size = len(names)
    facts: dict[str, Any] = {flag: np.zeros(size, bool) for flag in _FLAGS} | {"coordinates": None}
    columns: dict[str, Array] = {}
    for nodes in described:
        keys = as_keys(nodes.names)
        at = np.arange(size) if np.array_equal(keys, names.keys) else names.find(keys)
        if np.bincount(at).max(initial=0) > 1:
            row = int(pd.Index(at).duplicated().argmax())
            raise nodes.table.error(row, f"Node {names[at[row]]!r} is listed twice. Keep one.")
        for flag in _FLAGS:
            if getattr(nodes, flag) is not None:
                facts[flag][at] = getattr(nodes, flag)
        if nodes.coordinates is not None:
            facts["coordinates"], facts["crs"] = np.full((size, 2), np.nan), nodes.crs
            facts["coordinates"][at] = np.where(np.isfinite(nodes.coordinates), nodes.coordinates, np.nan)
        for name, values in nodes.table.columns.items():
            columns[name] = np.full(size, "", dtype=object) if values.dtype == object else np.full(size, np.nan)
            columns[name][at] = values
    if facts["coordinates"] is not None and (unplaced := np.isnan(facts["coordinates"]).any(axis=1)).any():
        notes.append(f"No coordinates for {count(int(unplaced.sum()), 'node')}.")
    facts["pseudonodes"] = where(facts["pseudonodes"])
    last = described[-1].table if described else Table({}, 0)
    uses = {name: use for nodes in described for name, use in nodes.table.uses.items()}
    return facts | {
        "node_attributes": Table(columns, size, last.file, row_noun="node", decimal=last.decimal, uses=uses)
    }


def crs_for(named: str | None, points: Floats, table: Table) -> str | None:
    if named is None and looks_like_degrees(points):
        table.notes.append(Guess("Took the coordinates as longitude and latitude; --crs says what they are."))
        return LONGITUDE_LATITUDE
    if named is None or named.upper() not in (LONGITUDE_LATITUDE, "4326", "WGS84", "OGC:CRS84"):
        return named
    if not within_degrees(points, east=360):
        raise InputError("Some coordinates are no longitude and latitude. Correct them, or pass --crs.", table.file)
    points[:] = wrapped(points)
    return LONGITUDE_LATITUDE
