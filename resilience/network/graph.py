"""Adjacency arrays: the plain form in which backends and kernels see a network."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Ints, frozen, ints
from resilience.jit import kernel
from resilience.network.arcs import link_of


class Graph(NamedTuple):
    """Arcs sorted by tail, in read-only arrays. The arcs out of `v` are `first_out[v]` up to `first_out[v + 1]`.

    Weights are finite. Loops and parallel arcs occur. An undirected graph lists both arcs of each link.
    """

    first_out: Ints
    tail: Ints
    head: Ints
    weight: Floats
    label: Ints
    """What each arc stands for. In a network's graph this is the network's arc, or -1 for none."""

    @property
    def node_count(self) -> int:
        return len(self.first_out) - 1

    @property
    def arc_count(self) -> int:
        return len(self.head)

    def labels_of(self, arcs: Array) -> Ints:
        """What a path's arcs stand for, without those that stand for nothing."""
        return np.asarray(self.label[arcs[self.label[arcs] != NONE]])

    def by_link(self, link_count: int) -> tuple[Ints, Ints]:
        """`arcs[first[link]:first[link + 1]]` are the arcs of a link."""
        first, arcs = group_by(link_of(self.label) + 1, link_count + 1)
        return first[1:], arcs

    def reversed(self) -> "Graph":
        return build_graph(self.node_count, self.head, self.tail, self.weight, self.label)


class Tree(NamedTuple):
    """Shortest paths from one root: `inf` where there is none, and arc -1 there and at the root."""

    distances: Floats
    predecessor_arc: Ints


def build_graph(node_count: int, tails: Array, heads: Array, weights: Array, labels: Array | None = None) -> Graph:
    """Sort arcs by tail, stably, in O(n + m). Labels default to positions in the input."""
    first_out, order = group_by(tails, node_count)
    return Graph(
        frozen(first_out),
        frozen(tails.take(order).astype(np.int32, copy=False)),
        frozen(heads.take(order).astype(np.int32, copy=False)),
        frozen(weights.take(order).astype(np.float64, copy=False)),
        frozen(order if labels is None else labels.take(order).astype(np.int32, copy=False)),
    )


def group_by(keys: Array, key_count: int) -> tuple[Ints, Ints]:
    """Counting sort: `order[first[k]:first[k + 1]]` are the positions whose key is `k`, rising. O(keys + key_count)."""
    if len(keys) and not 0 <= keys.min() <= keys.max() < key_count:
        raise IndexError(f"keys must lie in [0, {key_count})")
    first, order = ints(key_count + 2, 0), np.empty(len(keys), dtype=np.int32)
    _counting_sort(np.require(keys, np.int32, ["C", "W"]), first, order)
    return first[:-1], order


@kernel
def _counting_sort(keys: Ints, first: Ints, order: Ints) -> None:
    for key in keys:
        first[key + 2] += 1
    for slot in range(2, len(first)):
        first[slot] += first[slot - 1]
    for position in range(len(keys)):
        order[first[keys[position] + 1]] = position
        first[keys[position] + 1] += 1
