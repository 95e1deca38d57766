"""The pieces of links that lie in a hazard map's shapes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from resilience.arrays import Array, Floats, Ints
from resilience.errors import InputError, require
from resilience.geo import Lines, parse_crs, round_the_earth, transformed
from resilience.io import Area, Source
from resilience.network import Network, Pieces, Segments, crs_of, link_segments
from resilience.tables import matching_rows, why_no_match
from resilience.words import count
from resilience_road.gis.layers import Layer

_TOUCH = 1e-7
"""A link that only touches a shape loses this share of itself."""


def placed_segments(network: Network, crs: str | None, bounds: Sequence[float], source: Source) -> Segments:
    """The links' segments in `crs`. In degrees, they lie where a map of these `bounds` does."""
    segments = link_segments(network)
    if unplaced := network.link_count - len(np.unique(segments.pieces.links)):
        source.notes.append(f"{count(unplaced, 'link')} without coordinates cannot be in any area.")
    if crs is None:
        return segments
    points = transformed(np.stack(segments[:2], axis=1).reshape(-1, 2), crs_of(network), crs)
    if parse_crs(crs).is_geographic and len(points):
        (points, _), kept = round_the_earth(
            Lines(points, np.arange(0, len(points) + 1, 2)), min(bounds[::2]), max(bounds[::2])
        )
        segments = segments.take(kept)
    segments = segments._replace(starts=points[::2], ends=points[1::2])
    return segments.take(np.flatnonzero(np.isfinite(segments.starts + segments.ends).all(axis=1)))


def pieces_between(segments: Segments, rows: Array, start: Floats, stop: Floats) -> Pieces:
    """From how far along its segment each begins and ends."""
    low, high = np.sort([segments.share(rows, start), segments.share(rows, stop)], axis=0)
    return Pieces(segments.pieces.links[rows], np.maximum(low - _TOUCH, 0), np.minimum(high + _TOUCH, 1)).merged()


def pieces_in_shapes(layer: Layer, area: Area, network: Network, source: Source) -> Pieces:
    shapely, chosen = require("shapely", "geo"), matching_rows(layer.table, area.where)
    if area.threshold is not None:
        raise InputError("A threshold is for rasters. Filter shapes as in --where 'depth>0.3'.", source.path)
    if not chosen.any():
        raise InputError(why_no_match(layer.table, area.where, "shape"), source.path)
    if layer.crs is None and network.crs is not None:
        raise InputError("It has no coordinate system. Pass one with --area-crs.", source.path)
    source.notes += layer.table.notes
    shapes = shapely.make_valid(layer.shapes[chosen])
    # Edges are straight in the layer's own system, so shapes are met there. Only a buffer needs meters.
    found = [_inside(placed_segments(network, layer.crs, shapely.total_bounds(shapes), source), shapes)]
    if area.buffer:
        segments, crs = link_segments(network), layer.crs and crs_of(network)
        segments = segments._replace(
            starts=layer.on_plane(segments.starts, crs), ends=layer.on_plane(segments.ends, crs)
        )
        grown = shapely.buffer(shapely.transform(shapes, layer.on_plane), area.buffer, quad_segs=32)
        found.append(_inside(segments, grown))
    return Pieces.joined(found).merged()


def _inside(segments: Segments, shapes: Array) -> Pieces:
    shapely = require("shapely", "geo")
    lines = shapely.linestrings(np.stack(segments[:2], axis=1))
    shapely.prepare(shapes)
    shape, rows = shapely.STRtree(lines).query(shapes, "intersects")
    crossing = ~shapely.covers(shapes[shape], lines[rows]) & (shapely.length(lines[rows]) > 0)
    parts, of = shapely.get_parts(
        shapely.intersection(lines[rows[crossing]], shapes[shape[crossing]]), return_index=True
    )
    points, part = shapely.get_coordinates(parts, return_index=True)
    own = rows[crossing][of[part]]
    steps = segments.ends[own] - segments.starts[own]
    along = (((points - segments.starts[own]) * steps).sum(axis=1) / (steps**2).sum(axis=1)).clip(0, 1)
    spans = pd.Series(along).groupby(part).agg(["min", "max"])
    whole = rows[~crossing]
    start, stop = np.append(np.zeros(len(whole)), spans["min"]), np.append(np.ones(len(whole)), spans["max"])
    return pieces_between(segments, np.append(whole, rows[crossing][of[spans.index]]), start, stop)


def links_in_shapes(layer: Layer, area: Area, network: Network, source: Source) -> Ints:
    return np.unique(pieces_in_shapes(layer, area, network, source).links).astype(np.int32)
