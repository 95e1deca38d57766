"""OpenStreetMap extracts: the roads that a car may use, from junction to junction."""

import re
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array, Bools
from resilience.building import Layout, LinkRows, NodeRows, ReadOptions
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, great_circle_km
from resilience.io import Source
from resilience.network import EXTRACT_EDGE
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Table
from resilience.words import count
from resilience_road.formats.osmnx import OSM_CREDIT, ROAD_UNITS
from resilience_road.osm.extract import Ways, is_pbf, read_places, read_ways
from resilience_road.osm.overpass import is_overpass_json
from resilience_road.osm.restrictions import restrictions
from resilience_road.osm.tags import (
    admits_cars,
    crossing_seconds,
    depends_on_time,
    direction,
    is_drivable,
    is_ferry,
    speed_limit,
    stops_cars,
)
from resilience_road.speeds import CLASS_SPEEDS, fill_speeds

_SLOW_CLASSES = {"track": 15.0, "ferry": 20.0}
_KEPT_TAGS = ("name", "ref", "highway", "bridge", "tunnel", "maxspeed", "lanes")


class Osm(Reader):
    """OpenStreetMap extracts (.osm, .osm.pbf, Overpass): drivable roads, and places such as hospitals."""

    name = "osm"

    def match(self, source: Source, content: Content) -> int | None:
        known = (
            is_pbf(source)
            or is_overpass_json(source)
            or (source.head.startswith("<") and re.search(r"<osm[\s>]", source.head[:2000]))
        )
        return (
            self.SPECIFIC if content in ("network", "table") and (known or source.suffix in (".osm", ".pbf")) else None
        )

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        ways = read_ways(source, [name for name in CLASS_SPEEDS if name != "other"] + ["track"] * options.tracks)
        drivable = np.array(list(map(is_drivable, ways.rules)), dtype=bool)[ways.kinds]
        barriers = [node for node, tags in ways.marked.items() if stops_cars(tags)]
        starts, stops = _stretches(ways, drivable, barriers)
        if not len(starts):
            raise InputError("It has no drivable road with its nodes. Use an extract that holds both.", source.path)
        way, directions = ways.owner[starts], np.array(list(map(direction, ways.rules)))[ways.kinds]
        steps = 1000 * great_circle_km(ways.points[:-1], ways.points[1:])
        length = np.add.reduceat(np.append(np.nan_to_num(steps), 0), np.column_stack([starts, stops]).ravel())[::2]
        columns: dict[str, Array] = {"way_id": ways.ids[way]}
        columns |= {key: np.array([tags.get(key, "") for tags in ways.tags], dtype=object)[way] for key in _KEPT_TAGS}
        columns["name"] = np.where(columns["name"] == "", columns["ref"], columns["name"])
        ferries = np.array(list(map(is_ferry, ways.rules)))[ways.kinds[way]]
        columns["highway"][ferries] = "ferry"
        table = Table(columns | {"length": length}, len(way), str(source.path), row_noun="link")
        against = directions[way] < 0
        _add_times(table, ways, way, against, options)
        _note_omissions(table, ways, drivable)

        ids, at = np.unique(np.append(ways.nodes[starts], ways.nodes[stops]), return_index=True)
        nodes = NodeRows(ids, Table({}, len(ids)), ways.points[np.append(starts, stops)[at]], LONGITUDE_LATITUDE)
        nodes.no_transit = np.isin(ids, barriers)
        if nodes.no_transit.any():
            table.notes.append(
                f"Cars cannot pass {count(nodes.no_transit.sum(), 'barrier')}, which are no-transit nodes."
            )
        nodes.table.columns[EXTRACT_EDGE] = np.isin(ids, _exits(ways, table, starts, stops)).astype(np.int64)
        tails, heads = (ways.nodes[np.where(against, *ends)] for ends in ((stops, starts), (starts, stops)))
        rows = LinkRows(tails, heads, table, one_way=directions[way] != 0, metrics=("travel_time",), nodes=nodes)
        rows.geometry, rows.units, rows.credit = np.full(len(way), None), ROAD_UNITS, OSM_CREDIT
        for row, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True)):
            rows.geometry[row] = ways.points[start : stop + 1][:: -1 if against[row] else 1]
        if ways.relations and options.turns != "none":
            rows.turns = restrictions(ways.relations, rows, columns["way_id"])
        return rows

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        records: list[dict[str, Any]] = read_places(source)
        return Table.of_records(records, file=str(source.path), row_noun="place")


def _stretches(ways: Ways, drivable: Bools, barriers: list[int]) -> tuple[Array, Array]:
    """Where in `ways.nodes` each link starts and stops: at shared nodes, ends, barriers and the extract's edge."""
    usable = drivable[ways.owner] & np.isfinite(ways.points[:, 0])
    joined = usable[:-1] & usable[1:] & (ways.owner[:-1] == ways.owner[1:])
    leaves, arrives = np.append(joined, False), np.append(False, joined)
    used = np.flatnonzero(leaves | arrives)
    _, codes, uses = np.unique(ways.nodes[used], return_inverse=True, return_counts=True)
    junction = leaves != arrives
    junction[used] |= (uses[codes] > 1) | np.isin(ways.nodes[used], barriers)
    starts, stops = np.flatnonzero(junction & leaves), np.flatnonzero(junction & arrives)
    stutter = (stops == starts + 1) & (ways.nodes[starts] == ways.nodes[stops])
    return starts[~stutter], stops[~stutter]


def _add_times(table: Table, ways: Ways, way: Array, against: Bools, options: ReadOptions) -> None:
    forward, backward = (
        np.array([speed_limit(tags, side) for tags in ways.rules])[ways.kinds[way]] for side in ("forward", "backward")
    )
    classes, meters = table.columns["highway"], table.columns["length"]
    for own in np.unique(way[classes == "ferry"]):  # A crossing's links share its duration.
        if (speed := 3.6 * meters[way == own].sum() / crossing_seconds(ways.tags[own])) > 0:
            forward[way == own] = backward[way == own] = speed
    along = fill_speeds(np.where(against, backward, forward), classes, options.speeds, table.notes, _SLOW_CLASSES)
    back = fill_speeds(np.where(against, forward, backward), classes, options.speeds, [], _SLOW_CLASSES)
    table.columns["travel_time"] = 3.6 * meters / along
    if (along != back).any():
        table.columns["reverse_travel_time"] = 3.6 * meters / back


def _note_omissions(table: Table, ways: Ways, drivable: Bools) -> None:
    if not drivable.all():
        table.notes.append(f"Left out {count((~drivable).sum(), 'way')} closed to cars, or on private or parking land.")
    if clipped := len(np.unique(ways.owner[np.isnan(ways.points[:, 0]) & drivable[ways.owner]])):
        table.notes.append(f"Ended {count(clipped, 'way')} at the extract's edge.")
    if timed := int((np.array(list(map(depends_on_time, ways.rules)))[ways.kinds] & drivable).sum()):
        table.notes.append(f"Rules that depend on the time or season are not applied to {count(timed, 'way')}.")
    if doubtful := sum(
        is_ferry(tags) and admits_cars(tags) is None
        for tags, own in zip(ways.tags, drivable, strict=True)
        if own and "route" in tags
    ):
        table.notes.append(
            Guess(
                f"Took {count(doubtful, 'ferry route')} with no word on cars as taking them. "
                "Tag them with motor_vehicle."
            )
        )


def _exits(ways: Ways, table: Table, starts: Array, stops: Array) -> Array:
    """The nodes where a road leaves the extract: where it cuts a way, and where a main road just ends."""
    tips = np.append(starts, stops)
    beside = np.append(np.maximum(starts - 1, 0), np.minimum(stops + 1, len(ways.owner) - 1))
    clipped = (ways.owner[beside] == ways.owner[tips]) & np.isnan(ways.points[beside, 0])
    main = np.tile(np.isin(table.columns["highway"], ["motorway", "trunk", "primary"]), 2)
    return np.asarray(ways.nodes[tips[clipped | (main & ~pd.Index(ways.nodes[tips]).duplicated(keep=False))]])
