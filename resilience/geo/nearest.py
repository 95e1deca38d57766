"""The nearest of many segments, in a tree of boxes. Points are in space, so that the earth has no seam."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Index, Longs
from resilience.geo.earth import EARTH_RADIUS_KM
from resilience.jit import helper, kernel

_LEAF = 8


class Nearest(NamedTuple):
    """By wanted point. Where nothing is within reach, the segment is -1 and the distance `inf`."""

    segment: Longs
    along: Floats
    """From 0 at the segment's start to 1 at its end."""
    distance: Floats


class _Boxes(NamedTuple):
    """A binary tree: box `i` holds boxes `2 * i` and `2 * i + 1`, and each of the last half `_LEAF` segments."""

    low: Floats
    high: Floats
    starts: Floats
    ends: Floats


def on_sphere(points: Floats) -> Floats:
    """From longitude and latitude to meters from the middle of the earth."""
    x, y = np.radians(np.where(np.isfinite(points), points, np.nan)).T
    return np.asarray(
        1000 * EARTH_RADIUS_KM * np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])
    )


def nearest_segments(starts: Floats, ends: Floats, wanted: Floats, reach: float = np.inf) -> Nearest:
    """A segment may be a point. O(n log n) to build, and about log n for each wanted point."""
    found = Nearest(
        np.full(len(wanted), NONE, np.int64), np.zeros(len(wanted)), np.full(len(wanted), float(reach) ** 2)
    )
    known = np.flatnonzero(np.isfinite(starts + ends).all(axis=1))
    if len(known):
        order = known[np.argsort(_z_order((starts[known] + ends[known]) / 2), kind="stable")]
        _look(
            _boxes(starts[order], ends[order]), np.array(wanted, np.float64, order="C"), np.zeros(130, np.int64), found
        )
        found.segment[found.segment != NONE] = order[found.segment[found.segment != NONE]]
    return found._replace(distance=np.where(found.segment == NONE, np.inf, np.sqrt(found.distance)))


def _z_order(points: Floats) -> Array:
    """Numbers that are close for points that are."""
    cells = ((points - points.min(axis=0)) * ((2**21 - 1) / (np.ptp(points, axis=0).max() or 1))).astype(np.uint64)
    for shift, mask in (
        (32, 0x1F00000000FFFF),
        (16, 0x1F0000FF0000FF),
        (8, 0x100F00F00F00F00F),
        (4, 0x10C30C30C30C30C3),
        (2, 0x1249249249249249),
    ):
        cells = (cells | cells << np.uint64(shift)) & np.uint64(mask)
    return np.asarray(cells[:, 0] | cells[:, 1] << np.uint64(1) | cells[:, 2] << np.uint64(2))


def _boxes(starts: Floats, ends: Floats) -> _Boxes:
    first = np.arange(0, len(starts), _LEAF)
    leaves, corners = 1 << (len(first) - 1).bit_length(), []
    for extreme, nothing in ((np.minimum, np.inf), (np.maximum, -np.inf)):
        corner = np.full((2 * leaves, 3), nothing)
        corner[leaves : leaves + len(first)] = extreme.reduceat(extreme(starts, ends), first)
        for size in (leaves >> level for level in range(1, leaves.bit_length())):
            corner[size : 2 * size] = extreme(corner[2 * size : 4 * size : 2], corner[2 * size + 1 : 4 * size : 2])
        corners.append(corner)
    return _Boxes(corners[0], corners[1], starts, ends)


@kernel
def _look(boxes: _Boxes, wanted: Floats, stack: Longs, found: Nearest) -> None:
    """`found.distance` holds squares."""
    leaves = len(boxes.low) // 2
    for query in range(len(wanted)):
        point, stack[0], depth = wanted[query], 1, 1
        while depth:
            box, depth = stack[depth - 1], depth - 1
            if not _gap(boxes, box, point) <= found.distance[query]:
                continue
            if box < leaves:
                nearer = 2 * box + (1 if _gap(boxes, 2 * box + 1, point) < _gap(boxes, 2 * box, point) else 0)
                stack[depth], stack[depth + 1], depth = 4 * box + 1 - nearer, nearer, depth + 2
                continue
            for segment in range((box - leaves) * _LEAF, min((box - leaves + 1) * _LEAF, len(boxes.starts))):
                along, square = _project(boxes.starts[segment], boxes.ends[segment], point)
                if square < found.distance[query]:
                    found.segment[query], found.along[query], found.distance[query] = segment, along, square


@helper
def _gap(boxes: _Boxes, box: Index, point: Floats) -> float:
    square = 0.0
    for axis in range(3):
        square += max(boxes.low[box, axis] - point[axis], point[axis] - boxes.high[box, axis], 0.0) ** 2
    return square


@helper
def _project(start: Floats, end: Floats, point: Floats) -> tuple[float, float]:
    ahead, length, square = 0.0, 0.0, 0.0
    for axis in range(3):
        ahead += (point[axis] - start[axis]) * (end[axis] - start[axis])
        length += (end[axis] - start[axis]) ** 2
    along = min(max(ahead / length, 0.0), 1.0) if length > 0 else 0.0
    for axis in range(3):
        square += (start[axis] + along * (end[axis] - start[axis]) - point[axis]) ** 2
    return along, square
