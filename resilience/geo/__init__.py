"""Coordinates and lines."""

from resilience.geo.crs import parse_crs, transformed
from resilience.geo.earth import (
    EARTH_RADIUS_KM,
    LONGITUDE_LATITUDE,
    great_circle_km,
    looks_like_degrees,
    within_degrees,
    wrapped,
)
from resilience.geo.lines import Lines, parse_lines, round_the_earth

__all__ = [
    "EARTH_RADIUS_KM",
    "LONGITUDE_LATITUDE",
    "Lines",
    "great_circle_km",
    "looks_like_degrees",
    "parse_crs",
    "parse_lines",
    "round_the_earth",
    "transformed",
    "within_degrees",
    "wrapped",
]
