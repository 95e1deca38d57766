"""The network on a plane with true proportions."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from resilience.arrays import Array, Floats
from resilience.errors import InputError
from resilience.geo import Lines, transformed, wrapped
from resilience.network import Network, as_igraph, link_lines
from resilience.words import count

EARTH_METERS = 6_378_137
_GRID = 100_000
_FORCE_LAYOUT_UP_TO, _LAYOUT_UP_TO = 1_500, 60_000


@dataclass
class Sheet:
    """Whole-number coordinates: Web Mercator meters if `on_earth`, and else a grid."""

    nodes: Floats
    lines: Lines
    on_earth: bool
    note: str = ""
    place: Callable[[Floats], Floats] | None = None
    """From the network's coordinates to the sheet's."""

    def line(self, link: int) -> Array:
        """Its x values and its y values."""
        return self.lines.points[self.lines.first[link] : self.lines.first[link + 1]].T.astype(np.int64)

    def points_of(self, links: Array) -> Floats:
        return self.lines.points[np.isin(self.lines.owners, links)]


def sheet_of(network: Network) -> Sheet | None:
    """None for a network that has no coordinates and is too large to lay out."""
    points = network.coordinates
    if points is None or 2 * np.isfinite(points).all(axis=1).sum() <= network.node_count:
        if network.node_count > _LAYOUT_UP_TO:
            return None
        points = _layout(network)
        return _on_grid(
            points, link_lines(network, points), "There are no coordinates, so this is a diagram, not a map."
        )
    unplaced = int(np.isnan(points).any(axis=1).sum())
    note = f"{count(unplaced, 'node')} without coordinates lie between their neighbors." if unplaced else ""
    points = _among_neighbors(network, points)
    lines = link_lines(network)
    lines = link_lines(network, points) if not lines.known.all() else lines
    try:
        degrees = [transformed(part, str(network.crs)) for part in (points, lines.points)]
    except InputError:  # The system is not known, or the geo extra is missing. Plane coordinates still draw true.
        return _on_grid(points, lines, note)
    across = np.ptp(wrapped(degrees[0], 180)[:, 0]) < np.ptp(degrees[0][:, 0]) - 1  # It lies across longitude 180.
    nodes, drawn = (_mercator(wrapped(part, 180 if across else 0)) for part in degrees)
    if not (np.isfinite(nodes).all() and np.isfinite(drawn).all()):
        return _on_grid(points, lines, note)
    return Sheet(
        nodes,
        Lines(drawn, lines.first),
        True,
        note,
        lambda own: _mercator(wrapped(transformed(own, str(network.crs)), 180 if across else 0)),
    )


def sheet_with_links(sheet: Sheet, network: Network) -> Sheet:
    """For a network that has more links after those of the sheet. They are straight."""
    known, (points, first) = len(sheet.lines.first) - 1, sheet.lines
    straight = np.stack([sheet.nodes[ends[known:]] for ends in (network.tails, network.heads)], axis=1).reshape(-1, 2)
    return replace(
        sheet,
        lines=Lines(
            np.concatenate([points, straight]), np.append(first, first[-1] + np.arange(2, len(straight) + 1, 2))
        ),
    )


def _mercator(degrees: Floats) -> Floats:
    x, y = np.radians(degrees.clip([-180, -85], [360, 85])).T
    return np.asarray(np.rint(EARTH_METERS * np.column_stack([x, np.arcsinh(np.tan(y))])))


def _on_grid(points: Floats, lines: Lines, note: str) -> Sheet:
    corner, scale = points.min(axis=0), _GRID / (np.ptp(points, axis=0).max() or 1)
    return Sheet(
        np.rint((points - corner) * scale),
        Lines(np.rint((lines.points - corner) * scale), lines.first),
        False,
        note,
        lambda own: np.rint((own - corner) * scale),
    )


def _among_neighbors(network: Network, points: Floats) -> Floats:
    unknown = np.asarray(np.isnan(points).any(axis=1))
    if not unknown.any():
        return points
    own, other = np.append(network.tails, network.heads), np.append(network.heads, network.tails)
    own, other = own[unknown[own]], other[unknown[own]]
    placed, degree = np.where(unknown[:, None], points[~unknown].mean(axis=0), points), np.bincount(own)
    nudge = np.random.default_rng(0).normal(size=points.shape) * np.ptp(placed, axis=0).max() / 200
    for _ in range(30):
        sums = np.column_stack([np.bincount(own, placed[other, axis]) for axis in (0, 1)])
        placed[own] = sums[own] / degree[own, None] + nudge[own]
    return placed


def _layout(network: Network) -> Floats:
    import igraph

    graph = as_igraph(network.node_count, network.tails, network.heads, directed=False).simplify()
    igraph.set_random_number_generator(random.Random(0))
    try:
        if network.node_count > _FORCE_LAYOUT_UP_TO:
            return np.array(graph.layout_drl().coords)
        return np.array(
            (graph.layout_kamada_kawai() if graph.is_connected() else graph.layout_fruchterman_reingold()).coords
        )
    finally:
        igraph.set_random_number_generator(random)
