"""GeoJSON, GeoPackage and shapefiles: lines as a network, any shapes as places, and polygons as a hazard."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from resilience.arrays import Array, Floats, Ints
from resilience.building import METRICS, Layout, LinkRows, NodeRows, ReadOptions, describe_links, end_columns, node_rows
from resilience.errors import InputError, require
from resilience.geo import great_circle_km, parse_crs, transformed
from resilience.io import Area, Source
from resilience.network import Network, as_igraph
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Table, as_keys
from resilience.words import count
from resilience_road.formats.osmnx import derive_travel_times, join_listed_names
from resilience_road.gis.hazards import links_in_shapes
from resilience_road.gis.layers import Layer, is_layer, read_layer

TOLERANCE_METERS = 0.5
_LINE, _MULTILINE = 1, 5


class Gis(Reader):
    """GeoJSON, GeoPackage and shapefile layers."""

    name = "gis"

    def match(self, source: Source, content: Content) -> int | None:
        return self.SPECIFIC if content != "demand" and is_layer(source) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        shapely, layer = require("shapely", "geo"), read_layer(source, "Line", options.sheet, options.crs)
        wrong = ~np.isin(shapely.get_type_id(layer.shapes), (_LINE, _MULTILINE)) | shapely.is_empty(layer.shapes)
        if wrong.any():
            raise layer.table.error(wrong.argmax(), "This is no line. Give a layer of lines, each with its geometry.")
        ends = _node_columns(layer.table, options)
        layer = layer if ends else _single_lines(layer, options.weight)
        points, owner = shapely.get_coordinates(layer.shapes, return_index=True)
        first = np.searchsorted(owner, np.arange(layer.table.size + 1))
        tips, table = np.stack([points[first[:-1]], points[first[1:] - 1]], axis=1), layer.table
        names = np.column_stack([table.text(end) for end in ends]) if ends else _joined(layer, options.tolerance)
        nodes, backward = _nodes(names, tips, layer.crs)
        rows = describe_links(LinkRows(as_keys(names[:, 0]), as_keys(names[:, 1]), table, nodes=nodes), options, ends)
        if options.directed is not False and (doubtful := int((backward & (rows.directions() != 0)).sum())):
            table.notes.append(
                Guess(
                    f"{doubtful:,} one-way lines are drawn against their node columns, which were followed. "
                    "If the layer was saved from an undirected graph, pass --undirected."
                )
            )
        table.use("attribute", table.find("reversed"))
        rows.geometry, rows.other_metrics = np.fromiter(np.split(points, first[1:-1]), dtype=object), ()
        join_listed_names(table)
        if (kind := table.find("highway", "fclass")) and {"footway", "path", "steps", "cycleway"} & {*table.text(kind)}:
            table.notes.append("The layer has footways, and every line is used. The .osm extract gives only roads.")
        if not table.find("length"):
            table.columns["length"], rows.units = _lengths(layer), {"length": "m"}
        if options.weight == "travel_time" and not table.find("travel_time") and "length" in table.columns:
            derive_travel_times(table, options)
            rows.units = {"travel_time": "s"}
        return rows

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        layer = read_layer(source, "Point", options.sheet, options.crs)
        return replace(node_rows(layer.table, options.columns), coordinates=_middles(layer), crs=layer.crs)

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        layer = read_layer(source, "Point", options.sheet, None)
        if layer.crs is None:
            raise InputError("It has no coordinate system, so its places cannot be found. Add one.", source.path)
        lon, lat = transformed(_middles(layer), layer.crs).T
        own = {
            name: values
            for name, values in layer.table.columns.items()
            if name.lower() not in ("longitude", "latitude", "lon", "lat")
        }
        return replace(layer.table, columns=own | {"lon": lon, "lat": lat})

    def area(self, source: Source, area: Area, network: Network) -> Ints:
        return links_in_shapes(read_layer(source, "Polygon", area.layer, area.crs, "--area-crs"), area, network, source)


def _middles(layer: Layer) -> Floats:
    shapely = require("shapely", "geo")
    return np.asarray(shapely.bounds(shapely.point_on_surface(layer.shapes))[:, :2])


def _node_columns(table: Table, options: ReadOptions) -> tuple[str, ...]:
    """The columns that name each line's nodes, unless a tolerance asks for joining."""
    for end in options.columns.keys() & {"from", "to"}:
        table.require(options.columns[end])
    ends: tuple[str, ...] = ()
    with suppress(InputError):
        ends = end_columns(table, options.columns) if options.tolerance is None else ()
    for end in ends:
        table.refuse(table.text(end) == "", end, "Name a node, or pass --tolerance to join lines by their ends.")
    return ends


def _single_lines(layer: Layer, weight: str | None) -> Layer:
    shapely, shapes = require("shapely", "geo"), layer.shapes.copy()
    several = shapely.get_num_geometries(shapes) > 1
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    parts, rows = shapely.get_parts(shapes, return_index=True)
    table = layer.table.take(rows)
    if len(parts) > len(shapes):
        table.notes.append("Each separate part of a multi-line is a link, with its share of the time and length.")
        lengths = np.maximum(shapely.length(parts), 1e-30)
        for column in {*filter(None, map(table.find, (weight or "weight", *METRICS)))}:
            table.columns[column] = table.numbers(column, False) * lengths / np.bincount(rows, lengths)[rows]
    return Layer(parts, table, layer.crs)


def _joined(layer: Layer, tolerance: float | None) -> Array:
    """For each line, the numbers of the nodes at its ends. Ends within `tolerance` of each other are one node."""
    shapely, reach = require("shapely", "geo"), TOLERANCE_METERS if tolerance is None else tolerance
    lines = layer.in_meters()
    tips = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    near = shapely.STRtree(tips).query(tips, "dwithin", reach + 1e-6)
    nodes = np.array(as_igraph(len(tips), near[0], near[1], directed=False).connected_components().membership)
    layer.table.notes.append(f"Joined line ends within {reach:g} m into nodes.")
    loose = np.flatnonzero(np.bincount(nodes)[nodes] == 1)
    tip, line = shapely.STRtree(lines).query(tips[loose], "dwithin", reach + 1e-6)
    if touching := len(np.unique(tip[loose[tip] // 2 != line])):
        advice = "and stay unjoined. Split the lines at junctions if they should meet"
        layer.table.notes.append(f"{count(touching, 'loose end')} touch the middle of another line {advice}.")
    return np.reshape(1 + nodes, (-1, 2))


def _nodes(names: Array, tips: Floats, crs: str | None) -> tuple[NodeRows, Array]:
    """Each node at an end of its lines; and the lines that are drawn against their columns, as the others tell."""
    keys, first, node = np.unique(as_keys(names.ravel()), return_index=True, return_inverse=True)
    spot = np.unique(tips.reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 2)
    claims = node.reshape(-1, 2) * spot.size + np.stack([spot, spot[:, ::-1]])
    _, claim, votes = np.unique(claims.ravel(), return_inverse=True, return_counts=True)
    along, against = votes[claim].reshape(claims.shape).sum(axis=2)
    placed = np.where((against > along)[:, None, None], tips[:, ::-1], tips).reshape(-1, 2)
    return NodeRows(keys, Table({}, len(keys)), placed[first], crs), against > along


def _lengths(layer: Layer) -> Floats:
    """In meters: on the layer's own plane where that is true to scale, and else on the globe."""
    shapely = require("shapely", "geo")
    if layer.crs is None:
        return np.asarray(shapely.length(layer.shapes))
    parts, rows = shapely.get_parts(layer.shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    degrees, system = transformed(points, layer.crs), parse_crs(layer.crs)
    steps = np.where(part[1:] == part[:-1], 1000 * great_circle_km(degrees[:-1], degrees[1:]), 0)
    on_globe = np.bincount(rows[part[1:]], steps, layer.table.size).astype(np.float64)
    flat: Any = shapely.length(layer.shapes) * system.axis_info[0].unit_conversion_factor
    return np.asarray(flat if system.is_projected and np.isclose(flat.sum(), on_globe.sum(), rtol=0.01) else on_globe)
