"""A depth-first tree over links, whatever their directions, and what hangs on a cut node in it."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Bools, Ints, ints
from resilience.jit import kernel
from resilience.network.arcs import arc_of, is_backward, link_of, opposite
from resilience.network.graph import group_by
from resilience.network.network import Network


class Incidence(NamedTuple):
    """The arcs out of `v` are `arcs[first[v]:first[v + 1]]`. Each link has both, whether they are open or not."""

    first: Ints
    arcs: Ints
    heads: Ints
    """By position in `arcs`."""

    @classmethod
    def of(cls, network: Network, links: Array) -> "Incidence":
        tails = np.column_stack([network.tails[links], network.heads[links]]).ravel()
        first, order = group_by(tails, network.node_count)
        return cls(first, arc_of(links[link_of(order)], is_backward(order)).astype(np.int32), tails[opposite(order)])


class Descent(NamedTuple):
    """By node, but for `nodes`. The subtree of `v` is `nodes[place[v]:stop[v]]`."""

    nodes: Ints
    place: Ints
    """-1 if it was not reached."""
    stop: Ints
    parent: Ints
    hangs: Bools
    """Whether the subtree meets the rest only at its parent."""

    def below(self, values: Array) -> Array:
        """By node, the sum of whole numbers over its subtree."""
        sums = np.append(0, np.cumsum(values[self.nodes]))
        return np.where(self.place == NONE, 0, sums[self.stop] - sums[self.place])


def descend(incidence: Incidence, roots: Ints) -> Descent:
    """From each root in turn that is not yet reached. Hopcroft and Tarjan's method, in O(n + m)."""
    size = len(incidence.first) - 1
    descent = Descent(ints(size), ints(size), ints(size, 0), ints(size), np.zeros(size, dtype=bool))
    reached = _descend(incidence, roots, descent, ints(size), incidence.first.copy())
    return descent._replace(nodes=descent.nodes[:reached])


@kernel
def _descend(incidence: Incidence, roots: Ints, descent: Descent, lowest: Ints, at: Ints) -> int:
    count = 0
    for root in roots:
        node = root if descent.place[root] == NONE else NONE
        while node != NONE:
            if descent.place[node] == NONE:
                descent.place[node], descent.nodes[count], lowest[node] = count, node, count
                count += 1
            if at[node] < incidence.first[node + 1]:
                head = incidence.heads[at[node]]
                at[node] += 1
                if descent.place[head] == NONE:
                    descent.parent[head], node = node, head
                else:
                    lowest[node] = min(lowest[node], descent.place[head])
                continue
            parent, descent.stop[node] = descent.parent[node], count
            if parent != NONE:
                descent.hangs[node] = lowest[node] >= descent.place[parent]
                lowest[parent] = min(lowest[parent], lowest[node])
            node = parent
    return count
