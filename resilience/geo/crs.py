"""Coordinate systems."""

from typing import Any

import numpy as np

from resilience.arrays import Floats
from resilience.errors import InputError, require
from resilience.geo.earth import LONGITUDE_LATITUDE


def parse_crs(crs: str) -> Any:
    pyproj = require("pyproj", "geo")
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"Unknown coordinate system {crs[:60]!r}. Pass --crs with a code such as EPSG:4326.") from None


def transformed(points: Floats, source: str, target: str = LONGITUDE_LATITUDE) -> Floats:
    """Points in another coordinate system, always x first; NaN for those that have no place in it."""
    if source == target:
        return points
    pyproj = require("pyproj", "geo")
    try:
        change = pyproj.Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"The coordinate system {source[:60]!r} is not tied to the earth. Pass --crs.") from None
    moved = np.column_stack(change.transform(points[:, 0], points[:, 1]))
    return np.where(np.isfinite(moved), moved, np.nan)
