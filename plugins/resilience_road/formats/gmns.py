"""The General Modeling Network Specification: a folder with link.csv and node.csv."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from resilience.arrays import Array, Bools, Floats
from resilience.building import (
    DEMAND,
    LINKS,
    MODE_WORDS,
    NODES,
    TURNS,
    Layout,
    LinkRows,
    ReadOptions,
    TurnRows,
    demand_rows,
    node_rows,
    set_aside,
)
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, great_circle_km, looks_like_degrees, parse_lines
from resilience.io import Source, text_table
from resilience.network import forward_arc, opposite, row_of
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import KMH, METER, MPH, Table, Unit, as_text, cell_values, parse_unit, split_rows
from resilience.words import count, listing
from resilience_road.speeds import fill_speeds

_LONG_NAMES = ("from_node_id", "facility_type", "allowed_uses", "geometry_id")
_LENGTHS = {unit.name: unit for unit in map(parse_unit, ("mile", "km", "m", "ft")) if unit}
_USES = {"from_node_id": "from", "to_node_id": "to", "link_id": "id", "directed": "direction", "allowed_uses": "modes"}
_USES |= {"geometry": "geometry", "geometry_id": "geometry", "dir_flag": "attribute"}
_KNOWN_USES = {*chain(*MODE_WORDS.values()), "bus", "truck", "rail", "transit", "taxi", "none", "parking"}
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
        for own, uses in ((table, _USES), (places, {"node_id": "node", "node_type": "zone"})):
            set_aside(own, options)
            for name, use in uses.items():
                own.use(use, own.find(name))
        nodes = node_rows(places, {}, places.names(places.require("node_id")))
        if nodes.coordinates is not None:
            crs = config.get("crs", "").upper()
            nodes.crs = f"EPSG:{crs}" if crs.isdigit() else crs or nodes.crs or looks_like_degrees(nodes.coordinates)
        if kind := places.find("node_type"):
            nodes.zones = nodes.no_transit = np.array([word.lower() == "centroid" for word in places.text(kind)], bool)
        tails, heads = (table.names(table.require(end)) for end in ("from_node_id", "to_node_id"))
        rows = LinkRows(tails, heads, table, one_way=_one_way(table), per_direction=True, nodes=nodes)
        rows.ids = table.text(column) if (column := table.find("link_id")) else None
        rows.closed, rows.geometry = (
            _barred(table, options.mode or "auto", _use_groups(source, options)),
            _geometry(source, table, options),
        )
        rows.metrics = ("travel_time", "length")
        if options.weight in (None, "travel_time", "length") and table.find("length"):
            _add_times(rows, config, options)
        if (capacity := table.find("capacity")) and (lanes := table.find("lanes")):  # GMNS gives it per lane.
            table.columns["lane_capacity"] = table.numbers(capacity, required=False)
            table.columns[capacity] = table.columns["lane_capacity"] * np.fmax(table.numbers(lanes, required=False), 1)
        if source.beside("demand.csv"):
            _add_demand(rows, _table(source, "demand.csv", DEMAND, options), options)
        if source.beside("movement.csv") and options.turns != "none":
            table.require("link_id")
            rows.turns = _movements(_table(source, "movement.csv", TURNS, options), rows)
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
        table.notes.append(
            Guess(f"Took {count(unsaid.sum(), 'row')} with no value for 'directed' as one direction each. Fill it in.")
        )
    return np.asarray(table.flags(column) | unsaid if column else unsaid)


def _use_groups(source: Source, options: ReadOptions) -> dict[str, set[str]]:
    if not source.beside("use_group.csv"):
        return {}
    table = _table(source, "use_group.csv", Layout("use groups", ("use_group", "uses")), options)
    names, members = (table.text(table.require(name)) for name in ("use_group", "uses"))
    return {name.lower(): _uses(cell) for name, cell in zip(names, members, strict=True)}


def _uses(cell: str) -> set[str]:
    return {use.lower() for use in cell_values(cell) for use in (use, *use.split())}


def _barred(table: Table, mode: str, groups: dict[str, set[str]]) -> Bools:
    column, allowing = table.find("allowed_uses"), {"all", *MODE_WORDS.get(mode, ())}
    if column is None or mode == "all":
        return np.zeros(table.size, dtype=bool)
    for _ in groups:  # A group may hold groups.
        allowing |= {name for name, members in groups.items() if members & allowing}
    uses = list(map(_uses, table.text(column)))
    if strange := sorted({use for own in uses if not own & allowing for use in own} - _KNOWN_USES - groups.keys()):
        note = f"Took the uses {listing(strange)} to exclude {mode}. Define them in use_group.csv, or pass --mode all."
        table.notes.append(Guess(note))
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
    lengths, unit = table.quantities(length, required=False)
    unit = unit or _length_unit(rows, lengths, config)
    rows.units = {length: unit.name}
    if options.weight == "length" or table.find("travel_time") or not (column := table.find("free_speed")):
        return
    stated, speed = table.quantities(column, False, ["speed"])
    table.use("speed", column)
    if not (speed := speed or _declared(config, "speed", "speed", table)):
        speed = KMH if unit.name in ("km", "m") else MPH
        table.notes.append(Guess(f"Took speeds as {speed.name}; config.csv can say otherwise."))
    used = ~np.asarray(rows.closed)
    classes = table.text(kind) if (kind := table.find("facility_type")) else np.full(table.size, "", dtype=object)
    stated = speed.convert(stated, KMH)
    speeds = np.minimum(
        fill_speeds(stated[used], classes[used], options.speeds, table.notes),
        _TOP_SPEEDS.get(options.mode or "", np.inf),
    )
    table.columns["travel_time"] = np.full(table.size, np.inf)
    table.columns["travel_time"][used] = 3.6 * unit.size * table.amounts(length, used)[used] / speeds
    rows.units = {**rows.units, "travel_time": "s"}


def _declared(config: dict[str, str], key: str, kind: str, table: Table) -> Unit | None:
    if not (text := config.get(key, "")):
        return None
    unit = parse_unit(text) or next(filter(None, map(parse_unit, re.findall(r"[a-z/]+", text))), None)
    if unit is None or unit.kind != kind:
        raise InputError(
            f"config.csv gives {key} as {text!r}, which is no known unit of {kind}. Correct it.", table.file
        )
    return unit


def _length_unit(rows: LinkRows, lengths: Floats, config: dict[str, str]) -> Unit:
    """The declared unit, unless the distances between the links' ends plainly contradict it."""
    long, short = (_declared(config, key, "length", rows.table) for key in ("long_length", "short_length"))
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
            meters = np.hypot(*(end - start).T) * (short or METER).size
        usable = (meters > 0) & (lengths[:5000] > 0) & np.isfinite(meters + lengths[:5000])
        if usable.any():
            scale = np.median(np.log(meters[usable]) - np.log(lengths[:5000][usable]))
            misfit = {unit: abs(np.log(unit.size) - scale) for unit in (*_LENGTHS.values(), long or METER)}
            measured = long if long and misfit[long] < 2 else min(misfit, key=misfit.__getitem__)
    unit = measured or long or _LENGTHS["miles"]
    if unit != long:
        reason = "to fit the coordinates" if measured else "as GMNS suggests"
        declared = f", not in {long.name} as declared" if long else ""
        rows.table.notes.append(
            Guess(f"Took lengths in {unit.name} {reason}{declared}. Set long_length in config.csv.")
        )
    return unit


def _add_demand(rows: LinkRows, table: Table, options: ReadOptions) -> None:
    rows.demand = demand_rows(table, options.columns)
    rows.demand.by_zone, rows.demand.marks_zones = rows.demand.by_zone is not False, True
    rows.table.notes.append("Demand is from demand.csv.")


def _movements(table: Table, rows: LinkRows) -> TurnRows:
    """A node that the table mentions allows only the turns that it lists; any other allows all."""
    tails, heads, two_way = as_text(rows.tails), as_text(rows.heads), rows.directions() == 0
    arriving = {
        (link, head): forward_arc(row)
        for row, (link, head) in enumerate(zip(as_text(np.asarray(rows.ids)), heads, strict=True))
    }
    leaving = {(link, tails[row_of(slot)]): slot for (link, _), slot in arriving.items()}
    for ways, others in ((arriving, dict(leaving)), (leaving, dict(arriving))):
        ways.update({key: opposite(slot) for key, slot in others.items() if two_way[row_of(slot)] and key not in ways})
    nodes, inbound, outbound = (table.text(table.require(name)) for name in ("node_id", "ib_link_id", "ob_link_id"))
    column, mentioned = table.find("penalty"), set(nodes)
    penalties = np.nan_to_num(table.numbers(column, False), posinf=np.inf) if column else np.zeros(table.size)
    table.refuse(penalties < 0, str(column), "Give 0 seconds or more.")
    turns = TurnRows(only=[(slot,) for (_, node), slot in arriving.items() if node in mentioned])
    for row, (node, before, after) in enumerate(zip(nodes, inbound, outbound, strict=True)):
        if (before, node) not in arriving or (after, node) not in leaving:
            raise table.error(
                row,
                f"Link {before!r} does not lead to link {after!r} at node {node!r}. Correct it, or pass --turns none.",
            )
        run = arriving[before, node], leaving[after, node]
        turns.only.append(run)
        turns.penalties[run] = min(
            turns.penalties.get(run, np.inf), float(penalties[row])
        )  # A turn has a row for each lane.
    rows.table.notes.append(f"Turns at {count(len(mentioned), 'node')} are those of movement.csv.")
    return turns
