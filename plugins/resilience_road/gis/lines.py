"""A layer of lines as rows of links."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from resilience.arrays import Array, Floats, ranges
from resilience.building import (
    METRICS,
    NO_WAY_BACK,
    LinkRows,
    NodeRows,
    ReadOptions,
    describe_links,
    end_columns,
    read_directions,
)
from resilience.errors import InputError, require
from resilience.geo import Lines, great_circle_km, parse_crs, transformed
from resilience.network import LINE_ID
from resilience.notes import Guess
from resilience.tables import Names, Table, as_keys, as_text, heading
from resilience.words import count, listing
from resilience_road.gis.layers import Layer
from resilience_road.gis.road_tags import apply_osm_tags, apply_overture, is_overture, levels_of, road_rows
from resilience_road.gis.splitting import split_lines

TOLERANCE_METERS = 0.5
STRAY_METERS = 50
"""Where many lines end this far from their node, the node columns are the names of cross streets."""


def _node_columns(table: Table, options: ReadOptions) -> tuple[str, ...]:
    """The columns that name each line's nodes, unless a tolerance asks for joining."""
    for end in options.columns.keys() & {"from", "to"}:
        table.require(options.columns[end])
    ends: tuple[str, ...] = ()
    with suppress(InputError):
        ends = end_columns(table, options.columns) if options.tolerance is None else ()
    return ends


def _nodes(names: Array, tips: Floats, crs: str | None) -> tuple[NodeRows, Array]:
    """Each node at an end of its lines; and the lines that are drawn against their columns, as the others tell."""
    keys, first, node = np.unique(as_keys(names.ravel()), return_index=True, return_inverse=True)
    spot = np.unique(tips.reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 2)
    claims = node.reshape(-1, 2) * spot.size + np.stack([spot, spot[:, ::-1]])
    _, claim, votes = np.unique(claims.ravel(), return_inverse=True, return_counts=True)
    along, against = votes[claim].reshape(claims.shape).sum(axis=2)
    placed = np.where((against > along)[:, None, None], tips[:, ::-1], tips).reshape(-1, 2)
    return NodeRows(keys, Table({}, len(keys)), placed[first], crs), against > along


def _lines_of(shapes: Array) -> Lines:
    points, owner = require("shapely", "geo").get_coordinates(shapes, return_index=True)
    return Lines(points, np.searchsorted(owner, np.arange(len(shapes) + 1)))


def _tips(lines: Lines) -> Floats:
    return np.stack([lines.points[lines.first[:-1]], lines.points[lines.first[1:] - 1]], axis=1)


def _geometry(lines: Lines) -> Array:
    return np.fromiter((lines.points[first:stop] for first, stop in pairwise(lines.first.tolist())), dtype=object)


def rows_by_columns(layer: Layer, options: ReadOptions) -> LinkRows | None:
    """A link for each feature, if columns name its nodes."""
    table = layer.table
    if not (ends := _node_columns(table, options)):
        return None
    lines, names = _lines_of(layer.shapes), np.column_stack([table.text(end) for end in ends])
    nodes, backward = _nodes(names, _tips(lines), layer.crs)
    placed = np.asarray(nodes.coordinates)[Names(nodes.names.copy(), "node").find(names.ravel())]
    tips = np.where(backward[:, None, None], _tips(lines)[:, ::-1], _tips(lines)).reshape(-1, 2)
    stray = np.linalg.norm(layer.on_plane(placed) - layer.on_plane(tips), axis=1) > STRAY_METERS
    if stray.mean() > 0.2 and as_keys(names.ravel()).dtype == object and "from" not in options.columns:
        table.notes.append(
            f"Lines are joined by their geometry, as a name in {listing(ends)} stands at several places."
        )
        return None
    for end in ends:
        table.refuse(table.text(end) == "", end, "Name a node, or pass --tolerance to join lines by their geometry.")
    rows = describe_links(LinkRows(as_keys(names[:, 0]), as_keys(names[:, 1]), table, nodes=nodes), options, ends)
    if options.directed is not False and (doubtful := int((backward & (rows.directions() != 0)).sum())):
        note = f"{doubtful:,} one-way lines are drawn against their node columns, which were followed."
        table.notes.append(Guess(f"{note} If the layer was saved from an undirected graph, pass --undirected."))
    table.use("attribute", table.find("reversed"))
    parts, feature = require("shapely", "geo").get_parts(layer.shapes, return_index=True)
    rows.geometry, rows.meters = (
        _geometry(lines),
        np.bincount(feature, _lengths(_lines_of(parts), layer.crs)).astype(np.float64),
    )
    if rows.ids is None and table.row_numbers is not None:
        rows.ids = table.row_numbers + 1
    return rows


def rows_by_geometry(layer: Layer, options: ReadOptions) -> LinkRows:
    """A link for each piece of a line between the points where it meets others."""
    shapely, layer = require("shapely", "geo"), layer.take(np.flatnonzero(road_rows(layer.table, options)))
    shapes, several = layer.shapes.copy(), shapely.get_num_geometries(layer.shapes) > 1
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    parts, feature = shapely.get_parts(shapes, return_index=True)
    lines, reach = _lines_of(parts), TOLERANCE_METERS if options.tolerance is None else options.tolerance
    split = split_lines(
        lines,
        layer.on_plane(lines.points),
        levels_of(layer.table.take(feature), options),
        reach,
        options.tolerance is None,
    )
    feature, meters = feature[split.pieces.links], _lengths(split.lines, layer.crs)
    unjoined = np.zeros(layer.table.size)
    features = describe_links(LinkRows(unjoined, unjoined, layer.table), options, own=True)
    table, names = layer.table.take(feature), 1 + split.nodes
    keys, first = np.unique(names.ravel(), return_index=True)
    nodes = NodeRows(keys, Table({}, len(keys)), _tips(split.lines).reshape(-1, 2)[first], layer.crs)
    rows = LinkRows(names[:, 0], names[:, 1], table, nodes=nodes, geometry=_geometry(split.lines), meters=meters)
    rows.ids = np.asarray(table.row_numbers) + 1 if features.ids is None else features.ids[feature]
    table.notes.append(f"Joined lines where they meet, and ends within {reach:g} m.")
    if split.near_misses:
        note = (
            f"Left {count(split.near_misses, 'end')} apart from a line within {reach:g} m, "
            "as the layer has a vertex at its other junctions."
        )
        table.notes.append(Guess(f"{note} --tolerance {reach:g} joins them, and --tolerance 0 does not."))
    if table.size > layer.table.size:
        _share_out(rows, feature, options.weight)
    if is_overture(table):
        apply_overture(rows, split.pieces)
    else:
        apply_osm_tags(rows, options)
    if rows.one_way is None:
        read_directions(rows, options)
    return rows


def _share_out(rows: LinkRows, feature: Array, weight: str | None) -> None:
    """Each piece takes its share of its line's time, length and cost, and is called `id#1`, `id#2` and so on."""
    table, meters, sizes = rows.table, np.maximum(np.asarray(rows.meters), 1e-30), np.bincount(feature)
    chosen = {table.find_amount(name) for name in (weight or "weight", *METRICS, "reverse_cost")}
    chosen |= {name for name in table.columns if _adds_up(name) and table.is_numeric(name)}
    chosen |= {table.reverse_of(name) for name in chosen if name}
    for name in filter(None, chosen):
        values, unit = table.quantities(name, False)
        table.columns[name] = np.where(
            values == NO_WAY_BACK, values, values * (meters / np.bincount(feature, meters)[feature])
        )
        if beside := table.unit_column(name):
            table.columns[beside] = np.full(table.size, unit.name if unit else "", dtype=object)
        rows.units = {**rows.units, name: unit.name} if unit else rows.units
    ids, cut = as_text(np.asarray(rows.ids)), sizes[feature] > 1
    table.columns[LINE_ID], rows.ids = ids.copy(), ids
    ids[cut] += "#" + as_text(ranges(np.ones(len(sizes), np.int64), sizes)[cut])
    table.use("id of the line", LINE_ID)
    table.notes.append(
        f"Split {count((sizes > 1).sum(), 'line')} into {cut.sum():,} links, "
        "each with its share of the time and length."
    )


def _adds_up(column: str) -> bool:
    own = heading(column)
    return bool(
        {*own.words} & {"length", "leng", "len", "distance", "dist", "time", "duration", "cost", "minutes"}
    ) or bool(own.unit and own.unit.kind == "time" and not own.kinds)


def _lengths(lines: Lines, crs: str | None) -> Floats:
    """In meters: on the layer's own plane where that is true to scale, and else on the globe."""
    owners, size = lines.owners, len(lines.first) - 1

    def summed(steps: Floats) -> Floats:
        return np.bincount(owners[1:], np.where(owners[1:] == owners[:-1], steps, 0), size).astype(np.float64)

    flat = summed(np.linalg.norm(np.diff(lines.points, axis=0), axis=1))
    if crs is None:
        return flat
    degrees, system = transformed(lines.points, crs), parse_crs(crs)
    on_globe, flat = (
        summed(1000 * great_circle_km(degrees[:-1], degrees[1:])),
        flat * system.axis_info[0].unit_conversion_factor,
    )
    return flat if system.is_projected and np.isclose(flat.sum(), on_globe.sum(), rtol=0.01) else on_globe
