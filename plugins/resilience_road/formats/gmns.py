"""The General Modeling Network Specification: a folder with link.csv and node.csv."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from resilience.arrays import Array, Bools, Floats
from resilience.building import DEMAND, LINKS, NODES, Layout, LinkRows, NodeRows, ReadOptions, demand_rows, node_rows
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, great_circle_km, looks_like_degrees, parse_lines
from resilience.io import Source, text_table
from resilience.plugin import Content, Reader
from resilience.tables import Table, as_text, split_rows
from resilience.words import count
from resilience_road.speeds import KMH_PER_MPH, fill_speeds

_LONG_NAMES = ("from_node_id", "facility_type", "allowed_uses", "geometry_id")
_METERS = {"mile": 1609.344, "km": 1000.0, "meter": 1.0, "foot": 0.3048}
_SPELLINGS = {
    "mi": "mile",
    "km": "km",
    "ki": "km",
    "me": "meter",
    "m": "meter",
    "fo": "foot",
    "fe": "foot",
    "ft": "foot",
}
_MOTOR = {"auto", "car", "sov", "hov2", "hov3", "hov3+", "drive"}
_TOP_SPEEDS = {"walk": 5.0, "bike": 15.0}


class Gmns(Reader):
    """GMNS folders, with their units, geometry and demand."""

    name = "gmns"

    def match(self, source: Source, content: Content) -> int | None:
        named = source.path.is_dir() or (source.name.lower() == "link.csv" and "from_node_" in source.head.lower())
        whole = content == "network" and named and source.beside("link.csv") and source.beside("node.csv")
        return self.SPECIFIC if whole else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        table, places = _table(source, "link.csv", LINKS, options), _table(source, "node.csv", NODES, options)
        config = _config(source)
        nodes = node_rows(places, {}, places.names(places.require("node_id")))
        if nodes.coordinates is not None:
            crs = config.get("crs", "").upper()
            nodes.crs = f"EPSG:{crs}" if crs.isdigit() else crs or nodes.crs or looks_like_degrees(nodes.coordinates)
        if kind := places.find("node_type"):
            nodes.zones = nodes.no_transit = np.array([word.lower() == "centroid" for word in places.text(kind)], bool)
        tails, heads = (table.names(table.require(end)) for end in ("from_node_id", "to_node_id"))
        rows = LinkRows(tails, heads, table, one_way=_one_way(table), per_direction=True, nodes=nodes)
        rows.ids = table.text(column) if (column := table.find("link_id")) else None
        rows.closed, rows.geometry = _barred(table, options.mode or "auto"), _geometry(source, table, options)
        rows.metrics = ("travel_time", "length")
        if options.weight in (None, "travel_time", "length") and table.find("length"):
            _add_times(rows, config, options)
        if (capacity := table.find("capacity")) and (lanes := table.find("lanes")):  # GMNS gives it per lane.
            table.columns["lane_capacity"] = table.numbers(capacity, required=False)
            table.columns[capacity] = table.columns["lane_capacity"] * np.fmax(table.numbers(lanes, required=False), 1)
        if source.beside("demand.csv"):
            _add_demand(rows, nodes, _table(source, "demand.csv", DEMAND, options), options)
        if source.beside("movement.csv"):
            table.notes.append("Turn restrictions are not applied.")
        return rows


def _table(source: Source, name: str, layout: Layout, options: ReadOptions) -> Table:
    """With the column names restored that a shapefile cut to ten characters."""
    file = source.beside(name)
    if file is None:
        raise InputError(f"A GMNS folder needs {name}. Add it.", source.path)
    table = text_table(file, layout, options)
    restored = {full[:10]: full for full in _LONG_NAMES if not table.find(full)}
    columns = {name: table.text(name) if name.lower() in restored else table.columns[name] for name in table.columns}
    return replace(table, columns={restored.get(name.lower(), name): values for name, values in columns.items()})


def _config(source: Source) -> dict[str, str]:
    file = source.beside("config.csv")
    rows = list(split_rows(file.text.lower(), ";" if ";" in file.head else ",", file.path)) if file else []
    return dict(zip(rows[0][1], rows[1][1], strict=False)) if len(rows) > 1 else {}


def _one_way(table: Table) -> Bools:
    column = table.find("directed")
    unsaid = table.text(column) == "" if column else np.ones(table.size, dtype=bool)
    if unsaid.any():
        table.notes.append(f"Took {count(unsaid.sum(), 'row')} with no value for 'directed' as one direction each.")
    return np.asarray(table.flags(column) | unsaid if column else unsaid)


def _barred(table: Table, mode: str) -> Bools:
    column, allowing = table.find("allowed_uses"), {"all", *(_MOTOR if mode == "auto" else [mode])}
    if column is None or mode == "all":
        return np.zeros(table.size, dtype=bool)
    uses = [set(re.findall(r"[\w+]+", cell.lower())) for cell in table.text(column)]
    barred = np.array([bool(own) and not own & allowing for own in uses], dtype=bool)
    if barred.any():
        table.notes.append(f"Closed {count(barred.sum(), 'row')} whose uses exclude {mode}; --mode all opens them.")
    return barred


def _geometry(source: Source, table: Table, options: ReadOptions) -> Array | None:
    column, key = table.find("geometry"), table.find("geometry_id")
    lines = as_text(table.columns.pop(column)) if column else np.full(table.size, "", dtype=object)
    if key and source.beside("geometry.csv"):
        shapes = _table(source, "geometry.csv", Layout("geometry", ("geometry_id", "geometry")), options)
        by_id = dict(zip(*(shapes.text(shapes.require(name)) for name in ("geometry_id", "geometry")), strict=True))
        lines = as_text(own or by_id.get(name) for own, name in zip(lines, table.text(key), strict=True))
    return parse_lines(lines) if any(lines) else None


def _add_times(rows: LinkRows, config: dict[str, str], options: ReadOptions) -> None:
    table, length = rows.table, rows.table.require("length")
    lengths = table.numbers(length, required=False)
    unit = _length_unit(rows, lengths, config)
    rows.units = {length: {"mile": "miles", "meter": "m", "foot": "ft"}.get(unit, unit)}
    if options.weight == "length" or table.find("travel_time") or not (column := table.find("free_speed")):
        return
    in_mph = "mph" in config["speed"] or "mi" in config["speed"] if config.get("speed") else unit in ("mile", "foot")
    if not config.get("speed"):
        table.notes.append(f"Took speeds as {'mph' if in_mph else 'km/h'}; config.csv can say otherwise.")
    used = ~np.asarray(rows.closed)
    classes = table.text(kind) if (kind := table.find("facility_type")) else np.full(table.size, "", dtype=object)
    stated = table.numbers(column, required=False) * (KMH_PER_MPH if in_mph else 1)
    speeds = np.minimum(
        fill_speeds(stated[used], classes[used], options.speeds, table.notes),
        _TOP_SPEEDS.get(options.mode or "", np.inf),
    )
    table.columns["travel_time"] = np.full(table.size, np.inf)
    table.columns["travel_time"][used] = 3.6 * _METERS[unit] * table.numbers(length, used)[used] / speeds
    rows.units = {**rows.units, "travel_time": "s"}


def _length_unit(rows: LinkRows, lengths: Floats, config: dict[str, str]) -> str:
    """The declared unit, unless the distances between the links' ends plainly contradict it."""
    long, short = (_SPELLINGS.get(config.get(key, "")[:2]) for key in ("long_length", "short_length"))
    nodes = rows.nodes
    assert nodes is not None
    measured = None
    if nodes.coordinates is not None:
        places = dict(zip(as_text(nodes.names), nodes.coordinates, strict=True))
        start, end = (
            np.array([places.get(name, (np.nan,) * 2) for name in as_text(ends[:5000])])
            for ends in (rows.tails, rows.heads)
        )
        start, end = start.reshape(-1, 2), end.reshape(-1, 2)
        if nodes.crs == LONGITUDE_LATITUDE:
            meters = 1000 * great_circle_km(start, end)
        else:  # Projected coordinates are in meters or feet.
            meters = np.hypot(*(end - start).T) * _METERS["foot" if short == "foot" else "meter"]
        usable = (meters > 0) & (lengths[:5000] > 0) & np.isfinite(meters + lengths[:5000])
        if usable.any():
            scale = np.median(np.log(meters[usable]) - np.log(lengths[:5000][usable]))
            misfit = {unit: abs(np.log(size) - scale) for unit, size in _METERS.items()}
            measured = long if long and misfit[long] < 2 else min(misfit, key=misfit.__getitem__)
    unit = measured or long or "mile"
    if unit != long:
        reason = "to fit the coordinates" if measured else "as GMNS suggests"
        rows.table.notes.append(
            f"Took lengths in {unit} units {reason}" + (f", not {long} as declared." if long else ".")
        )
    return unit


def _add_demand(rows: LinkRows, nodes: NodeRows, table: Table, options: ReadOptions) -> None:
    """Demand names zones. A zone is the one node that has its `zone_id`, or else the node with that `node_id`."""
    demand = rows.demand = demand_rows(table, options.columns)
    names = as_text(nodes.names)
    if column := nodes.table.find("zone_id"):
        zones = as_text(text.removesuffix(".0") for text in nodes.table.text(column))
        if pd.Index(zones[zones != ""]).is_unique:
            node_of = dict(zip(zones, names, strict=True))
            demand.sources, demand.targets = (
                as_text(node_of.get(zone, zone) for zone in as_text(ends)) for ends in (demand.sources, demand.targets)
            )
    ends = {*as_text(demand.sources), *as_text(demand.targets)}
    nodes.zones = np.array([name in ends for name in names]) | (False if nodes.zones is None else nodes.zones)
    rows.table.notes.append("Demand is from demand.csv.")
