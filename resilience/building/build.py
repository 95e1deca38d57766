"""Rows and options become a network. Every reader and conversion ends here, so all treat direction alike."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Bools, Floats, Ints, ints, where
from resilience.building.demand_table import build_demand
from resilience.building.options import ReadOptions
from resilience.building.pairing import opposite_rows
from resilience.building.rows import LinkRows, NodeRows
from resilience.building.weights import choose_weight, slot_weights, unit_of
from resilience.errors import InputError
from resilience.geo.earth import LONGITUDE_LATITUDE, great_circle_km, looks_like_degrees, within_degrees
from resilience.network.arcs import BACKWARD, FORWARD, arc_of, opposite, row_of
from resilience.network.network import Network
from resilience.tables.names import Names, as_keys, as_text, case_twins, distinct, join_keys, without_points
from resilience.tables.table import Table
from resilience.words import count, listing


def build_network(rows: LinkRows, options: ReadOptions, *more_nodes: NodeRows, **details: Any) -> Network:
    """`more_nodes` add to what the file says of its nodes. `details` are further fields of the network."""
    table = rows.table
    if not table.size:
        raise InputError("There are no links. Check that this is the right file, and that it is whole.", table.file)
    described = [nodes for nodes in (rows.nodes, *more_nodes) if nodes]
    names, tails, heads = _number_nodes(rows, described)
    facts = _node_facts(names, described, table.notes)

    if facts["coordinates"] is not None:
        facts["crs"] = _crs(options.crs or facts["crs"], facts["coordinates"], table)
    weight = choose_weight(rows, options.weight)
    computed = np.ones(table.size) if weight == "hops" else None
    if computed is None and weight not in table.columns:
        computed = _lengths_km(names, tails, heads, facts, table)
    reverse = table.find("reverse_cost", f"reverse_{weight}")
    if options.directed and not isinstance(rows.one_way, np.ndarray) and not reverse:
        rows = replace(rows, one_way=True)
    weights, present = slot_weights(rows, weight, computed)

    ends = np.column_stack([tails, heads]).ravel()
    slots = _link_slots(rows, options, ends, weights, present)
    arc_weights = np.where(slots == NONE, np.inf, weights.ravel()[slots])
    if closed := int((np.isinf(arc_weights) & (slots != NONE) & ~_closed_rows(rows, slots)).sum()):
        table.notes.append(f"{count(closed, 'arc')} of infinite weight taken as closed.")

    network = Network(
        nodes=names,
        links=_link_ids(rows, row_of(slots[FORWARD])),
        tails=ends[slots[FORWARD]],
        heads=ends[opposite(slots[FORWARD])],
        weights=arc_weights,
        arc_slots=slots,
        attributes=table,
        geometry=rows.geometry,
        weight_name=weight,
        unit=unit_of(rows, weight),
        credit=rows.credit,
        **facts,
        **details,
    )
    notes = (*table.notes, *(note for nodes in described for note in nodes.table.notes))
    demand = build_demand(rows.demand, network) if rows.demand else None
    return replace(network, notes=tuple(dict.fromkeys(notes)), demand=demand)


def _closed_rows(rows: LinkRows, slots: Ints) -> Bools:
    return np.zeros(len(slots), dtype=bool) if rows.closed is None else rows.closed.take(row_of(slots))


def _number_nodes(rows: LinkRows, described: list[NodeRows]) -> tuple[Names, Ints, Ints]:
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
        rows.table.notes.append(f"These nodes differ only in letter case: {listing(alike)}.")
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


def _node_facts(names: Names, described: list[NodeRows], notes: list[str]) -> dict[str, Any]:
    """Line up the node tables with the network's nodes. A later table overrides an earlier one."""
    size = len(names)
    facts: dict[str, Any] = {"zones": np.zeros(size, bool), "no_transit": np.zeros(size, bool), "coordinates": None}
    columns: dict[str, Array] = {}
    for nodes in described:
        keys = as_keys(nodes.names)
        at = np.arange(size) if np.array_equal(keys, names.keys) else names.find(keys)
        if np.bincount(at).max(initial=0) > 1:
            row = int(pd.Index(at).duplicated().argmax())
            raise nodes.table.error(row, f"Node {names[at[row]]!r} is listed twice. Keep one.")
        for flag in ("zones", "no_transit"):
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
    last = described[-1].table if described else Table({}, 0)
    return facts | {"node_attributes": Table(columns, size, last.file, row_noun="node", decimal=last.decimal)}


def _crs(named: str | None, points: Floats, table: Table) -> str | None:
    if named is None and looks_like_degrees(points):
        table.notes.append("Took the coordinates as longitude and latitude.")
        return LONGITUDE_LATITUDE
    if named is None or named.upper() not in (LONGITUDE_LATITUDE, "4326", "WGS84", "OGC:CRS84"):
        return named
    if not within_degrees(points):
        raise InputError("Some coordinates are no longitude and latitude. Correct them, or pass --crs.", table.file)
    return LONGITUDE_LATITUDE


def _lengths_km(names: Names, tails: Ints, heads: Ints, facts: dict[str, Any], table: Table) -> Floats:
    if facts.get("crs") != LONGITUDE_LATITUDE:
        raise InputError(
            "The weight 'km' needs a column of that name, or the longitude and latitude of each node. "
            f"Pass --nodes with 'lon' and 'lat' columns, or choose from: {', '.join([*table.columns, 'hops'])}.",
            table.file,
        )
    points = facts["coordinates"]
    linked = np.union1d(tails, heads)
    if len(unplaced := linked[np.isnan(points[linked]).any(axis=1)]):
        raise InputError(
            f"The weight 'km' needs coordinates, and these nodes have none: {listing(names.take(unplaced).tolist())}. "
            "Supply all nodes' coordinates with --nodes, or use --weight hops.",
            table.file,
        )
    return great_circle_km(points[tails], points[heads])


def _link_slots(rows: LinkRows, options: ReadOptions, ends: Ints, weights: Floats, present: Bools) -> Ints:
    """For each link, the slots of its two arcs. Slot `2 * row` runs along a row, and `2 * row + 1` against it."""
    table = rows.table
    along, against = present[:, 0], present[:, 1]
    if (neither := ~along & ~against).any():
        weights[neither], along = np.inf, along | neither
    first = arc_of(np.arange(table.size, dtype=np.int32), ~along)
    second = np.where(along & against, opposite(first), np.int32(NONE))
    keep = np.ones(table.size, dtype=bool)

    if rows.per_direction if options.two_way is None else options.two_way:
        single = where(second == NONE)
        slots = first[single]
        alike = [_comparable(table.columns[name][single]) for name in map(table.find, ("length", "capacity")) if name]
        alike.append(weights.ravel()[slots])
        must_match = None if rows.pair_by is None else rows.pair_by[single]
        partner = opposite_rows(ends[slots], ends[opposite(slots)], alike, must_match)
        leads = np.flatnonzero(partner > np.arange(len(single), dtype=np.int32))
        follows = partner[leads]
        second[single[leads]], keep[single[follows]] = slots[follows], False
    elif rows.one_way is None and options.directed is None and _mostly_mirrored(ends):
        table.notes.append(
            "Most rows have an opposite row, and each was read as a two-way link of its own. "
            "If they are the two directions of one link, pass --directed --two-way."
        )
    if options.directed is False:
        lone = first[second == NONE]
        weights.ravel()[opposite(lone)] = weights.ravel()[lone]
        second[second == NONE] = opposite(lone)
    kept = slice(None) if keep.all() else np.flatnonzero(keep)
    return np.column_stack([first[kept], second[kept]]).ravel()


def _comparable(values: Array) -> Array:
    """A length that was summed along a road differs in its last digits from the sum in the other direction."""
    try:
        return np.asarray(np.nan_to_num(values.astype(np.float64).clip(-1e30, 1e30)), np.float32)
    except ValueError:
        return values


def _mostly_mirrored(ends: Ints) -> bool:
    """Judged by the rows of the first few thousand nodes."""
    tails, heads = ends[FORWARD], ends[BACKWARD]
    sample = (np.minimum(tails, heads) < 5000) & (tails != heads)
    return bool(2 * (opposite_rows(tails[sample], heads[sample]) != NONE).sum() > sample.sum())


def _link_ids(rows: LinkRows, first_rows: Ints) -> Names:
    numbers = first_rows.astype(np.int64) + 1
    if rows.ids is None:
        return Names(numbers, "link")
    ids = as_keys(rows.ids[first_rows])
    if not pd.Index(ids).is_unique or (ids.dtype == object and (ids == "").any()):
        rows.table.notes.append("Some link ids are repeated or empty; row numbers tell them apart, as in id#row.")
        ids = distinct(ids, numbers)
        clash = pd.Index(ids, dtype=object).duplicated()
        if clash.any():
            raise rows.table.error(first_rows[clash][0], f"The id {ids[clash][0]!r} is taken. Give each link its own.")
    return Names(ids, "link")
