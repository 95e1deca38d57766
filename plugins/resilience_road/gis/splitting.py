"""Lines become links: they are split where they meet, and not where they pass over each other.

Lines meet at a shared vertex on one level, and where an end lies on another line. A bridge's end joins the ground
whatever their levels, unless the layer gives the level of each end. O(n log n) in the vertices.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Floats, ranges
from resilience.errors import require
from resilience.geo import Lines
from resilience.network import Pieces, as_igraph

_SAME_METERS = 1e-6
NODED = 20
"""A layer marks its own junctions if this many times more ends are on a vertex of another line than merely near it."""


class Levels(NamedTuple):
    """By line."""

    inner: Floats
    """NaN on a slope, where no other line crosses."""
    ends: Floats | None = None
    """With a column for each end, if the layer gives those."""


class Split(NamedTuple):
    """By piece, in the order of their lines."""

    pieces: Pieces
    """Its `links` are the lines."""
    nodes: Array
    """Numbers from 0, with a column for each end."""
    lines: Lines
    near_misses: int
    """The ends that were left apart from a line within reach."""


class _Stops(NamedTuple):
    """Points on lines at which a piece may end. Those of one `key` are one node."""

    line: Array
    meters: Floats
    key: Array


def split_lines(lines: Lines, plane: Floats, levels: Levels, reach: float, trusting: bool = False) -> Split:
    """`plane` has the same points in meters. An end joins what is within `reach` of it.

    With `trusting`, a layer that plainly marks its own junctions gets no others in the middle of a line.
    """
    owners, first = lines.owners, lines.first
    steps = np.append(0, np.where(owners[1:] == owners[:-1], np.linalg.norm(np.diff(plane, axis=0), axis=1), 0))
    meters = np.cumsum(steps)
    meters -= meters[first[:-1]][owners]
    lengths, tips = meters[first[1:] - 1], np.column_stack([first[:-1], first[1:] - 1]).ravel()
    spots = pd.factorize(np.ascontiguousarray(plane).view(np.complex128).ravel())[0]

    inner = np.flatnonzero((steps > 0) & (meters < lengths[owners]) & ~np.isnan(levels.inner[owners]))
    end_levels = np.full(len(tips), np.inf) if levels.ends is None else levels.ends.ravel()
    keys = pd.factorize(
        np.append(spots[tips], spots[inner]) + 1j * np.append(np.minimum(end_levels, 1e9), levels.inner[owners[inner]])
    )[0]
    ends, inner_keys = _Stops(owners[tips], meters[tips], keys[: len(tips)]), keys[len(tips) :]
    near, touches, gaps = _contacts(lines._replace(points=plane), ends, lengths, levels, reach)

    # An end on a vertex of another level: a bridge's on the ground, or a ramp's that leads nowhere else.
    end_at = np.full(spots.max() + 1, NONE)
    end_at[spots[tips]] = ends.key if levels.ends is None else NONE
    own = end_at[spots[inner]]
    on_level = (
        np.isin(spots[inner] + 1j * levels.inner[owners[inner]], spots[tips] + 1j * levels.inner[ends.line])
        if levels.inner.any()
        else True
    )
    joins = (own != NONE) & (on_level | (levels.inner[owners[inner]] == 0) | (np.bincount(ends.key)[own] == 1))
    shared = joins | (np.bincount(keys)[inner_keys] > 1)
    vertices = _Stops(owners[inner[shared]], meters[inner[shared]], inner_keys[shared])

    missed = gaps > 0.01
    missed &= trusting and len(np.unique(own[joins])) >= NODED * missed.sum()
    touches = _Stops._make(part[~missed] for part in touches)

    stops = _Stops._make(map(np.concatenate, zip(ends, vertices, touches, strict=True)))
    is_end = np.arange(len(stops.line)) < len(tips)
    order = np.lexsort((stops.meters, stops.line))
    line, at, key, is_end = stops.line[order], stops.meters[order], stops.key[order], is_end[order]
    again = np.flatnonzero((np.diff(line) == 0) & (np.diff(at) <= _SAME_METERS) & ~(is_end[1:] & is_end[:-1]))
    same = np.concatenate([near, [own[joins], inner_keys[joins]], [key[again], key[again + 1]]], axis=1)
    nodes = np.array(as_igraph(keys.max() + 1, same[0], same[1], directed=False).connected_components().membership)
    kept = np.ones(len(line), dtype=bool)
    kept[np.where(is_end[again + 1], again, again + 1)] = False
    line, at, node = line[kept], at[kept], nodes[key[kept]]

    start = np.flatnonzero(line[1:] == line[:-1])
    numbers = np.full(nodes.max() + 1, NONE)
    met = pd.unique(np.append(nodes[ends.key], node))  # The lines' own ends come first.
    numbers[met] = np.arange(len(met))
    total = np.maximum(lengths[line[start]], 1e-300)
    pieces = Pieces(line[start], at[start] / total, np.where(lengths[line[start]] > 0, at[start + 1] / total, 1.0))
    return Split(
        pieces,
        numbers[np.column_stack([node[start], node[start + 1]])],
        _shapes(lines, meters, line, at, start),
        int(missed.sum()),
    )


def _contacts(
    lines: Lines, ends: _Stops, lengths: Floats, levels: Levels, reach: float
) -> tuple[Array, _Stops, Floats]:
    """The pairs of ends that are near each other, as keys; where ends lie on the middle of a line; and how far off."""
    shapely, tips = (
        require("shapely", "geo"),
        lines.points[np.column_stack([lines.first[:-1], lines.first[1:] - 1]).ravel()],
    )
    keys, tip = np.unique(ends.key, return_index=True)
    shapes, points = shapely.linestrings(lines.points, indices=lines.owners), shapely.points(tips[tip])
    end, line = shapely.STRtree(shapes).query(points, "dwithin", reach + _SAME_METERS)
    gaps = np.linalg.norm(tips.reshape(-1, 2, 2)[line] - tips[tip[end], None], axis=2)
    pair, side = np.nonzero(gaps <= reach + _SAME_METERS)
    one, other = tip[end[pair]], 2 * line[pair] + side
    level = True if levels.ends is None else levels.ends.ravel()[one] == levels.ends.ravel()[other]
    near = np.array([ends.key[one], ends.key[other]])[:, (ends.key[one] != ends.key[other]) & level]

    middle = gaps.min(axis=1) > reach + _SAME_METERS
    end, line = end[middle], line[middle]
    own = levels.inner[ends.line] if levels.ends is None else levels.ends.ravel()
    meets = np.isin(keys[end] + 1j * levels.inner[line], ends.key + 1j * own)
    meets |= (levels.inner[line] == 0) & (levels.ends is None)
    end, line = end[meets], line[meets]
    along = np.minimum(shapely.line_locate_point(shapes[line], points[end]), lengths[line])
    return near, _Stops(line, along, keys[end]), shapely.distance(shapes[line], points[end])


def _shapes(lines: Lines, meters: Floats, line: Array, at: Floats, start: Array) -> Lines:
    """The points of each piece, which runs from the stop `start` to the next."""
    if len(start) == len(lines.first) - 1:
        return lines
    offsets = np.append(0, np.cumsum(meters[lines.first[1:] - 1] + 1))
    along, stops = offsets[lines.owners] + meters, offsets[line] + at
    after, before = np.searchsorted(along, stops + _SAME_METERS, "right"), np.searchsorted(along, stops - _SAME_METERS)
    low, high = lines.points[after - 1], lines.points[np.minimum(after, len(along) - 1)]
    share = np.where(
        before < after,
        0,
        (stops - along[after - 1])
        / np.maximum(along[np.minimum(after, len(along) - 1)] - along[after - 1], _SAME_METERS),
    )
    points = low + share[:, None] * (high - low)
    sizes = np.maximum(before[start + 1] - after[start], 0)
    first = np.append(0, np.cumsum(sizes + 2))
    shapes = np.empty((first[-1], 2))
    shapes[first[:-1]], shapes[first[1:] - 1] = points[start], points[start + 1]
    shapes[ranges(first[:-1] + 1, sizes)] = lines.points[ranges(after[start], sizes)]
    return Lines(shapes, first)
