"""Where a network's links run, and in which coordinate system."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Array, Floats
from resilience.errors import InputError
from resilience.geo.crs import transformed
from resilience.geo.earth import LONGITUDE_LATITUDE, within_degrees
from resilience.geo.lines import Lines
from resilience.geo.nearest import on_sphere
from resilience.network.groups import Pieces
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


def in_space(points: Floats, crs: str | None) -> Floats:
    """Three coordinates in meters: on the globe, or on a plane if there is no coordinate system."""
    return on_sphere(transformed(points, crs)) if crs else np.column_stack([points, np.zeros(len(points))])


class Segments(NamedTuple):
    """The straight steps of all links that have coordinates, and which piece of its link each is."""

    starts: Floats
    ends: Floats
    pieces: Pieces
    """`low` is at the segment's start, and so above `high` where a line is drawn from its link's head."""

    def take(self, rows: Array) -> "Segments":
        return Segments(self.starts[rows], self.ends[rows], self.pieces.take(rows))

    def share(self, rows: Array, along: Floats) -> Floats:
        """How far along its link a point is, from how far along its segment."""
        return np.asarray(self.pieces.low[rows] * (1 - along) + self.pieces.high[rows] * along)


def link_segments(network: Network) -> Segments:
    """In the network's own coordinates."""
    lines = link_lines(network)
    owners, space = lines.owners, in_space(lines.points, network.crs)
    steps = np.flatnonzero((owners[1:] == owners[:-1]) & lines.known[owners[1:]])
    links, sizes = owners[steps], np.nan_to_num(np.linalg.norm(space[steps + 1] - space[steps], axis=1)) + 1e-6
    first = np.searchsorted(links, np.arange(network.link_count + 1))
    covered = np.append(0, np.cumsum(sizes))
    before, total = covered[first[links]], covered[first[links + 1]] - covered[first[links]]
    low, high = (covered[:-1] - before) / total, (covered[1:] - before) / total
    if network.coordinates is not None:
        tips, tails = (
            (space[lines.first[:-1]], space[lines.first[1:] - 1]),
            in_space(network.coordinates, network.crs)[network.tails],
        )
        turned = (np.linalg.norm(tips[1] - tails, axis=1) < np.linalg.norm(tips[0] - tails, axis=1))[links]
        low, high = np.where(turned, 1 - low, low), np.where(turned, 1 - high, high)
    return Segments(lines.points[steps], lines.points[steps + 1], Pieces(links, low, high))
