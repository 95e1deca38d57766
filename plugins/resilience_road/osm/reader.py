"""OpenStreetMap extracts: the roads that a car may use, from junction to junction."""

import re
from typing import Any

import numpy as np

from resilience.arrays import Array, Bools
from resilience.building import Layout, LinkRows, NodeRows, ReadOptions
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, great_circle_km
from resilience.io import Source
from resilience.plugin import Content, Reader
from resilience.tables import Table
from resilience.words import count
from resilience_road.formats.osmnx import OSM_CREDIT, ROAD_UNITS
from resilience_road.osm.extract import Ways, is_pbf, read_places, read_ways
from resilience_road.osm.tags import depends_on_time, direction, is_drivable, speed_limit
from resilience_road.speeds import CLASS_SPEEDS, fill_speeds

_KEPT_TAGS = ("name", "ref", "highway", "bridge", "tunnel", "maxspeed", "lanes")


class Osm(Reader):
    """OpenStreetMap extracts (.osm, .osm.pbf): drivable roads, and places such as hospitals."""

    name = "osm"

    def match(self, source: Source, content: Content) -> int | None:
        known = is_pbf(source) or (source.head.startswith("<") and re.search(r"<osm[\s>]", source.head[:2000]))
        return (
            self.SPECIFIC if content in ("network", "table") and (known or source.suffix in (".osm", ".pbf")) else None
        )

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        ways = read_ways(source, [name for name in CLASS_SPEEDS if name != "other"])
        drivable = np.array(list(map(is_drivable, ways.rules)), dtype=bool)[ways.kinds]
        starts, stops = _stretches(ways, drivable)
        if not len(starts):
            raise InputError("It has no drivable road with its nodes. Use an extract that holds both.", source.path)
        way, directions = ways.owner[starts], np.array(list(map(direction, ways.rules)))[ways.kinds]
        steps = 1000 * great_circle_km(ways.points[:-1], ways.points[1:])
        length = np.add.reduceat(np.append(np.nan_to_num(steps), 0), np.column_stack([starts, stops]).ravel())[::2]
        columns: dict[str, Array] = {"way_id": ways.ids[way]}
        columns |= {key: np.array([tags.get(key, "") for tags in ways.tags], dtype=object)[way] for key in _KEPT_TAGS}
        columns["name"] = np.where(columns["name"] == "", columns["ref"], columns["name"])
        table = Table(columns | {"length": length}, len(way), str(source.path), row_noun="link")
        against = directions[way] < 0
        _add_times(table, ways, way, against, options)
        _note_omissions(table, ways, drivable)

        ids, at = np.unique(np.append(ways.nodes[starts], ways.nodes[stops]), return_index=True)
        nodes = NodeRows(ids, Table({}, len(ids)), ways.points[np.append(starts, stops)[at]], LONGITUDE_LATITUDE)
        tails, heads = (ways.nodes[np.where(against, *ends)] for ends in ((stops, starts), (starts, stops)))
        rows = LinkRows(tails, heads, table, one_way=directions[way] != 0, metrics=("travel_time",), nodes=nodes)
        rows.geometry, rows.units, rows.credit = np.full(len(way), None), ROAD_UNITS, OSM_CREDIT
        for row, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True)):
            rows.geometry[row] = ways.points[start : stop + 1][:: -1 if against[row] else 1]
        return rows

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        records: list[dict[str, Any]] = read_places(source)
        return Table.of_records(records, file=str(source.path), row_noun="place")


def _stretches(ways: Ways, drivable: Bools) -> tuple[Array, Array]:
    """Where in `ways.nodes` each link starts and stops: at shared nodes, at ends, and where the extract cuts a way."""
    usable = drivable[ways.owner] & np.isfinite(ways.points[:, 0])
    joined = usable[:-1] & usable[1:] & (ways.owner[:-1] == ways.owner[1:])
    leaves, arrives = np.append(joined, False), np.append(False, joined)
    used = np.flatnonzero(leaves | arrives)
    _, codes, uses = np.unique(ways.nodes[used], return_inverse=True, return_counts=True)
    junction = leaves != arrives
    junction[used] |= uses[codes] > 1
    starts, stops = np.flatnonzero(junction & leaves), np.flatnonzero(junction & arrives)
    stutter = (stops == starts + 1) & (ways.nodes[starts] == ways.nodes[stops])
    return starts[~stutter], stops[~stutter]


def _add_times(table: Table, ways: Ways, way: Array, against: Bools, options: ReadOptions) -> None:
    forward, backward = (
        np.array([speed_limit(tags, side) for tags in ways.rules])[ways.kinds[way]] for side in ("forward", "backward")
    )
    classes, meters = table.columns["highway"], table.columns["length"]
    along = fill_speeds(np.where(against, backward, forward), classes, options.speeds, table.notes)
    back = fill_speeds(np.where(against, forward, backward), classes, options.speeds, [])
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
    table.notes.append("Turn restrictions and barriers are not applied.")
