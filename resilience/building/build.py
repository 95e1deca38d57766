"""Rows and options become a network. Every reader and conversion ends here, so all treat direction alike."""

from dataclasses import replace
from typing import Any

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Ints
from resilience.building.columns.accounting import account_for_columns, set_aside
from resilience.building.columns.status import close_by_mode, out_of_service
from resilience.building.demand_table import build_demand
from resilience.building.links import link_ids, link_slots
from resilience.building.nodes import crs_for, node_facts, number_nodes
from resilience.building.options import ReadOptions
from resilience.building.routers import close_drained, with_bundles
from resilience.building.rows import LinkRows, NodeRows
from resilience.building.turns import own_rules, with_rules
from resilience.building.weights import add_travel_times, choose_weight, slot_weights, unit_of
from resilience.building.zones import zones_as_nodes
from resilience.errors import InputError
from resilience.geo.earth import LONGITUDE_LATITUDE, great_circle_km
from resilience.network.arcs import FORWARD, opposite, row_of
from resilience.network.network import Network
from resilience.tables.names import Names, as_text
from resilience.tables.table import REVERSE, Table
from resilience.words import count, listing


def build_network(rows: LinkRows, options: ReadOptions, *more_nodes: NodeRows, **details: Any) -> Network:
    """`more_nodes` add to what the file says of its nodes. `details` are further fields of the network."""
    table = rows.table
    if not table.size:
        raise InputError("There are no links. Check that this is the right file, and that it is whole.", table.file)
    described = [nodes for nodes in (rows.nodes, *more_nodes) if nodes]
    names, tails, heads = number_nodes(rows, described)
    _close_by_status(rows, described, names, (tails, heads), options)
    for nodes in described:
        nodes.table.use("zone", nodes.table.find("zone_id"))
        account_for_columns(nodes.table, "nodes")
    facts = node_facts(names, described, table.notes)
    if facts["coordinates"] is not None:
        facts["crs"] = crs_for(options.crs or facts["crs"], facts["coordinates"], table)

    close_by_mode(rows, options)
    add_travel_times(rows, options)
    weight = choose_weight(rows, options.weight)
    computed = np.ones(table.size) if weight == "hops" else None
    if computed is None and weight not in table.columns:
        computed = _lengths_km(names, tails, heads, facts, table)
    if computed is None:
        table.uses[weight] = "weight"
    if "reverse" in options.columns:
        table.use(REVERSE + weight, table.require(options.columns["reverse"]))
    reverse = table.find("reverse_cost") or (computed is None and table.reverse_of(weight))
    if options.directed and not isinstance(rows.one_way, np.ndarray) and not reverse:
        rows = replace(rows, one_way=True)
    weights, present = slot_weights(rows, weight, computed)
    ends = np.column_stack([tails, heads]).ravel()
    slots = link_slots(rows, options, ends, weights, present)
    arc_weights = np.where(slots == NONE, np.inf, weights.ravel()[slots])
    if closed := int((np.isinf(arc_weights) & (slots != NONE) & ~_closed_rows(rows, slots)).sum()):
        table.notes.append(f"{count(closed, 'arc')} of infinite weight taken as closed.")
    close_drained(rows, weight, arc_weights)

    network = Network(
        nodes=names,
        links=link_ids(rows, slots),
        tails=ends[slots[FORWARD]],
        heads=ends[opposite(slots[FORWARD])],
        weights=arc_weights,
        arc_slots=slots,
        attributes=table,
        geometry=rows.geometry,
        weight_name=weight,
        unit=unit_of(rows, weight),
        credit=rows.credit,
        snap_within=options.snap_within,
        places_crs=options.places_crs,
        **facts,
        **details,
    )
    network = with_bundles(network)
    account_for_columns(table, "links")
    if rows.turns and options.turns != "none":
        network = with_rules(network, own_rules(rows.turns, network, table.notes, weight in rows.metrics))
    notes = (*table.notes, *(note for nodes in described for note in nodes.table.notes))
    demand = build_demand(rows.demand, network, options) if rows.demand else None
    if demand and rows.demand and rows.demand.marks_zones:
        named = network.nodes.find(np.concatenate([as_text(ends) for ends in zones_as_nodes(network, rows.demand)]))
        network = replace(network, zones=network.zones | np.isin(np.arange(len(names)), named))
    return replace(network, notes=tuple(dict.fromkeys(notes)), demand=demand)


def _close_by_status(
    rows: LinkRows, described: list[NodeRows], names: Names, ends: tuple[Ints, Ints], options: ReadOptions
) -> None:
    """A node that is out of service takes its links with it."""
    tables = [rows.table, *(nodes.table for nodes in described)]
    for table in tables:
        set_aside(table, options)
    if (chosen := options.columns.get("status")) and not any(table.find(chosen) for table in tables):
        rows.table.require(chosen)
    if (out := out_of_service(rows.table, options, "row")) is not None:
        rows.close(out)
    for nodes in described:
        if (out := out_of_service(nodes.table, options, "node")) is not None:
            rows.close(np.logical_or(*np.isin(ends, names.find(nodes.names[out]))))
    if options.in_service and not any("status" in table.uses.values() for table in tables):
        raise InputError("--in-service needs a column of statuses. Name it with --column status=NAME.", rows.table.file)


def _closed_rows(rows: LinkRows, slots: Ints) -> Bools:
    return np.zeros(len(slots), dtype=bool) if rows.closed is None else rows.closed.take(row_of(slots))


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
