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


def within_degrees(points: Floats) -> bool:
    """Whether every known point could be a longitude and a latitude."""
    return not (np.abs(points) > [180, 90]).any()


def looks_like_degrees(points: Floats) -> str | None:
    """The coordinate system of a town's points that come without one, if they can hardly be anything but degrees."""
    known = points[np.isfinite(points).all(axis=1)]
    town = len(known) and np.ptp(known, axis=0).max() < 5 and np.abs(known).max(axis=1).min() > 5
    return LONGITUDE_LATITUDE if town and within_degrees(known) and (known % 1).any() else None
