"""Lines, as arrays of points."""

import re
from typing import NamedTuple

import numpy as np

from resilience.arrays import Array, Floats, Longs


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
