"""Longitudes and latitudes."""

import numpy as np

from resilience.arrays import Floats

LONGITUDE_LATITUDE = "EPSG:4326"
EARTH_RADIUS_KM = 6371.0088


def great_circle_km(start: Floats, end: Floats) -> Floats:
    """The haversine distance between points given as longitude and latitude in the last axis."""
    start, end = np.radians(start), np.radians(end)
    half = np.sin((end - start) / 2) ** 2
    chord = half[..., 1] + np.cos(start[..., 1]) * np.cos(end[..., 1]) * half[..., 0]
    distance: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    return distance


def within_degrees(points: Floats, east: float = 180) -> bool:
    """Whether every known point could be a longitude and a latitude. With `east` at 360, longitudes may run on."""
    return not ((points < [-180, -90]) | (points > [east, 90])).any()


def wrapped(points: Floats, middle: float = 0.0) -> Floats:
    """The same places, with longitudes within 180 degrees of `middle`."""
    moved, offset = points.copy(), points[..., 0] - middle
    moved[..., 0] -= np.where(np.abs(offset) > 180, 360 * np.rint(offset / 360), 0)
    return moved


def looks_like_degrees(points: Floats) -> str | None:
    """The coordinate system of a town's points that come without one, if they can hardly be anything but degrees."""
    known = points[np.isfinite(points).all(axis=1)]
    town = len(known) and np.ptp(known, axis=0).max() < 5 and np.abs(known).max(axis=1).min() > 5
    return LONGITUDE_LATITUDE if town and within_degrees(known) and (known % 1).any() else None
