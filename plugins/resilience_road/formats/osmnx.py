"""Street networks that OSMnx saved as GraphML."""

import numpy as np

from resilience.arrays import Floats
from resilience.building import LinkRows, NodeRows, ReadOptions
from resilience.geo import parse_lines
from resilience.io import Source, is_graphml, read_graphml
from resilience.network import EXTRACT_EDGE
from resilience.plugin import Content, Reader
from resilience.tables import Names, Table, as_keys, as_text
from resilience_road.speeds import fill_speeds, tagged_speed, values_of

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"
ROAD_UNITS = {"travel_time": "s", "length": "m"}


class Osmnx(Reader):
    """GraphML from OSMnx, with travel times derived where they are missing."""

    name = "osmnx"

    def match(self, source: Source, content: Content) -> int | None:
        keyed = any(f"attr.name={quote}osmid{quote}" in source.head for quote in "\"'")
        return self.SPECIFIC if content == "network" and keyed and is_graphml(source) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        rows = read_graphml(source).link_rows(options, by_label=False)
        table = rows.table
        if options.weight in (None, "travel_time") and "length" in table.columns:
            derive_travel_times(table, options)
        join_listed_names(table)
        if "geometry" in table.columns:
            table.use("geometry", "geometry")
            rows.geometry = parse_lines(table.columns.pop("geometry"))
        rows.per_direction, rows.metrics, rows.other_metrics = rows.one_way is not None, ("travel_time",), ()
        if rows.nodes and "street_count" in rows.nodes.table.columns:
            _mark_clipped(rows, rows.nodes)
        rows.units, rows.credit = ROAD_UNITS, OSM_CREDIT
        return rows


def derive_travel_times(table: Table, options: ReadOptions, meters: Floats | None = None) -> None:
    """Where `travel_time` is missing: `length` in meters over `speed_kph`, else `maxspeed`, else the class's speed."""
    blank = np.full(table.size, "", dtype=object)
    times, speeds = (
        table.numbers(name, required=False) if name in table.columns else np.full(table.size, np.nan)
        for name in ("travel_time", "speed_kph")
    )
    missing = np.isnan(times)
    if missing.any():
        tags, classes = (table.text(name) if name in table.columns else blank for name in ("maxspeed", "highway"))
        speeds = np.where(speeds > 0, speeds, list(map(tagged_speed, tags)))[missing]
        table.notes.append("Travel times are length over speed where the file has none.")
        speeds = fill_speeds(speeds, classes[missing], options.speeds, table.notes)
        times[missing] = 3.6 * (table.numbers("length", missing) if meters is None else meters)[missing] / speeds
    table.columns["travel_time"] = times


def join_listed_names(table: Table) -> None:
    """`['A', 'B']` becomes `A; B`."""
    for name in table.columns.keys() & {"name", "ref"}:
        cells = table.text(name)
        table.columns[name] = as_text("; ".join(values_of(cell)) if cell[:1] == "[" else cell for cell in cells)


def _mark_clipped(rows: LinkRows, nodes: NodeRows) -> None:
    """OSMnx counts each node's streets before it clips the graph."""
    ends = np.sort(
        Names(np.array(as_keys(nodes.names)), "node").find(np.append(rows.tails, rows.heads)).reshape(2, -1), axis=0
    )
    lengths = (
        np.round(np.nan_to_num(rows.table.numbers("length", False))) if "length" in rows.table.columns else ends[0]
    )
    streets = np.unique(np.vstack([ends, lengths]).astype(np.int64), axis=1)[:2]
    kept = np.bincount(streets.ravel(), minlength=nodes.table.size)
    nodes.table.columns[EXTRACT_EDGE] = (nodes.table.numbers("street_count", False) > kept).astype(np.int64)
