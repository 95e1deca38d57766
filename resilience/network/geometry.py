"""Where a network's links run, and in which coordinate system."""

import numpy as np

from resilience.arrays import Floats
from resilience.errors import InputError
from resilience.geo.earth import LONGITUDE_LATITUDE, within_degrees
from resilience.geo.lines import Lines
from resilience.network.network import Network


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
