"""What a click or a drawn area means, in the coordinates of the sheet."""

import numpy as np

from resilience.arrays import Array, Bools, Floats
from resilience.network import Network
from resilience_report.sheet import Sheet


class Picker:
    def __init__(self, network: Network, sheet: Sheet) -> None:
        owners, points = sheet.lines.owners, sheet.lines.points
        steps = np.flatnonzero((owners[1:] == owners[:-1]) & network.up[owners[1:]])
        self.nodes, self.links, self.starts, self.ends = sheet.nodes, owners[steps], points[steps], points[steps + 1]

    def node_at(self, point: Floats, within: float) -> Array:
        """One node, or none."""
        distances = np.linalg.norm(self.nodes - point, axis=1)
        return np.flatnonzero(distances <= min(within, distances.min()))[:1]

    def link_at(self, point: Floats, within: float, closed: Array) -> Array:
        """One link, or none. Of several that lie on each other, one that is not yet `closed`."""
        along, offset = self.ends - self.starts, point - self.starts
        shares = np.clip((offset * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-9), 0, 1)
        distances = np.linalg.norm(offset - shares[:, None] * along, axis=1)
        near = self.links[distances <= min(within, distances.min(initial=np.inf) + 1e-6)]
        return np.append(near[~np.isin(near, closed)], near)[:1]

    def links_in(self, outline: Floats) -> Array:
        """Those that start inside a polygon, or cross its edge."""
        near = (
            (np.maximum(self.starts, self.ends) >= outline.min(axis=0))
            & (np.minimum(self.starts, self.ends) <= outline.max(axis=0))
        ).all(axis=1)
        starts, ends = self.starts[near], self.ends[near]
        inside, crossing = np.zeros((2, len(starts)), dtype=bool)
        for one, other in zip(outline, np.roll(outline, -1, axis=0), strict=True):
            left = _left_of(one, other, starts)
            inside ^= ((one[1] > starts[:, 1]) != (other[1] > starts[:, 1])) & (left == (other[1] > one[1]))
            crossing |= (left != _left_of(one, other, ends)) & (
                _left_of(starts, ends, one) != _left_of(starts, ends, other)
            )
        return np.unique(self.links[near][inside | crossing])


def _left_of(start: Floats, end: Floats, point: Floats) -> Bools:
    along, offset = end - start, point - start
    return np.asarray(along[..., 0] * offset[..., 1] > along[..., 1] * offset[..., 0])
