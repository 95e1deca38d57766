"""The nearest of many points on the earth."""

import numpy as np

from resilience.arrays import Floats, Longs
from resilience.jit import kernel


def on_sphere(points: Floats) -> Floats:
    x, y = np.radians(np.nan_to_num(points, posinf=0, neginf=0)).T
    return np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])


def nearest_points(points: Floats, wanted: Floats) -> Longs:
    """Sort along the widest axis and look outward from each query: about sqrt(n) steps on a map."""
    axes = np.argsort(-np.ptp(points, axis=0))
    order = np.argsort(points[:, axes[0]])
    points, wanted = np.ascontiguousarray(points[order][:, axes]), np.ascontiguousarray(wanted[:, axes])
    found = np.searchsorted(points[:, 0], wanted[:, 0]).astype(np.int64)
    _look_outward(points, wanted, found)
    return order.take(found)


@kernel
def _look_outward(points: Floats, wanted: Floats, found: Longs) -> None:
    for query in range(len(wanted)):
        start, least = found[query], np.inf
        for step in (-1, 1):
            at = start if step > 0 else start - 1
            while 0 <= at < len(points) and (points[at, 0] - wanted[query, 0]) ** 2 < least:
                gap = 0.0
                for axis in range(3):
                    gap += (points[at, axis] - wanted[query, axis]) ** 2
                if gap < least:
                    least, found[query] = gap, at
                at += step
