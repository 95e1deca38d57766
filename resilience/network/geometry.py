"""Where a network's links run, and in which coordinate system."""

from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import Array, Floats, Longs
from resilience.errors import InputError, require
from resilience.network.network import Network
from resilience.network.places import LONGITUDE_LATITUDE, within_degrees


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


def link_lines(network: Network, coordinates: Floats | None = None) -> Lines:
    """Each link's own geometry, or else the straight line between its ends. With `coordinates`, always the latter."""
    places = network.coordinates if coordinates is None else coordinates
    places = np.full((network.node_count, 2), np.nan) if places is None else places
    straight = np.stack([places[network.tails], places[network.heads]], axis=1)
    if network.geometry is None or coordinates is not None:
        return Lines(straight.reshape(-1, 2), 2 * np.arange(network.link_count + 1))
    shapes = network.geometry[network.link_rows(np.arange(network.link_count))]
    lines = [ends if shape is None else shape for shape, ends in zip(shapes, straight, strict=True)]
    return Lines(np.concatenate(lines), np.cumsum([0, *map(len, lines)]))


def crs_of(network: Network) -> str:
    """The coordinate system of a network that is to be placed on the earth."""
    points = network.coordinates
    if points is None or np.isnan(points).all():
        raise InputError("This needs the nodes' coordinates. Pass --nodes with 'lon' and 'lat' columns.")
    if network.crs is None:
        example = LONGITUDE_LATITUDE if within_degrees(points) else "EPSG:32633"
        raise InputError(f"The network's coordinate system is not known. Pass it, as in --crs {example}.")
    return network.crs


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
