"""Lines, as arrays of points."""

import re
from typing import NamedTuple

import numpy as np

from resilience.arrays import Array, Floats, Longs, ranges


class Lines(NamedTuple):
    """Line `i` is `points[first[i]:first[i + 1]]`. A point that is not known is NaN."""

    points: Floats
    first: Longs

    @property
    def owners(self) -> Array:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def known(self) -> Array:
        return np.asarray(np.logical_and.reduceat(np.isfinite(self.points).all(axis=1), self.first[:-1]))


def parse_lines(texts: Array) -> Array:
    """The points of each well-known-text line, such as `LINESTRING (1 2, 3 4)`; None for anything else."""
    lines = np.full(len(texts), None)
    for row, text in enumerate(texts):
        if "LINESTRING" in text.upper():
            points = re.findall(r"[(,]\s*(-?\d+\.?\d*(?:e[+-]?\d+)?)\s+(-?\d+\.?\d*(?:e[+-]?\d+)?)", text.lower())
            lines[row] = np.array(points, dtype=np.float64) if len(points) > 1 else None
    return lines


def round_the_earth(lines: Lines, west: float, east: float) -> tuple[Lines, Array]:
    """Lines in degrees, wherever they come between two longitudes, which may run past 180; and the line that each was.

    A step of over 180 degrees goes the short way, across longitude 180.
    """
    points, owners = lines.points.copy(), lines.owners
    turns = np.cumsum(np.nan_to_num(np.rint(np.diff(points[:, 0], prepend=0) / 360)))
    points[:, 0] -= 360 * (turns - turns[lines.first[:-1]][owners])
    low, high = (np.asarray(ufunc.reduceat(points[:, 0], lines.first[:-1])) for ufunc in (np.minimum, np.maximum))
    shifts = np.array([-360.0, 0.0, 360.0])
    which, kept = np.nonzero((low + shifts[:, None] <= east) & (high + shifts[:, None] >= west))
    sizes = np.diff(lines.first)[kept]
    moved = points[ranges(lines.first[kept], sizes)]
    moved[:, 0] += np.repeat(shifts[which], sizes)
    return Lines(moved, np.append(0, np.cumsum(sizes))), kept
