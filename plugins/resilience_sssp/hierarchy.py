"""Thorup's component hierarchy: a component of level i is a connected piece of the links lighter than 2^i."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Index, Ints, ints, where
from resilience.jit import helper, kernel
from resilience.network import Graph, group_by

COMPONENT = np.dtype(
    [
        ("scale", np.float64),  # One over the width of a bucket, which is 2^(i-1) at level i.
        ("parent", np.int32),
        ("first_bucket", np.int32),
        ("bucket_count", np.int32),
    ],
    align=True,
)


class Hierarchy(NamedTuple):
    """Leaves come first. They are the pieces that zero-weight links join. Components with one child are left out."""

    leaf: Ints
    leaf_count: int
    components: Array
    first_child: Ints
    children: Ints
    bucket_count: int


class _Forest(NamedTuple):
    """Union-find over nodes. `span` and `top` are a set's spanning weight and its component, and hold at its root."""

    leader: Ints
    size: Ints
    span: Floats
    top: Ints


def build_hierarchy(graph: Graph) -> Hierarchy:
    """Kruskal's algorithm over the weights' bit lengths, in O(m alpha(n)). There are O(n) buckets in all."""
    size, links = graph.node_count, where(graph.tail < graph.head)
    levels = np.frexp(graph.weight[links])[1]
    first_link, order = group_by(levels, int(levels.max(initial=0)) + 1)
    forest = _Forest(np.arange(size, dtype=np.int32), ints(size, 1), np.zeros(size), ints(size))
    leaf, components, merged = ints(size), np.zeros(2 * size, dtype=COMPONENT), ints(2 * size)
    components["parent"] = NONE

    _join(graph, links[order[: first_link[1]]], forest, merged)
    leaf_count = total = _number_leaves(forest, leaf)
    for level in np.flatnonzero(np.diff(first_link)[1:]) + 1:
        pairs = _join(graph, links[order[first_link[level] : first_link[level + 1]]], forest, merged)
        total = _add_level(forest, merged[: 2 * pairs], 0.5 ** (int(level) - 1), components, total)

    components = components[:total].copy()
    components["first_bucket"] = np.cumsum(components["bucket_count"]) - components["bucket_count"]
    first_child, children = group_by(np.where(components["parent"] == NONE, total, components["parent"]), total + 1)
    return Hierarchy(leaf, leaf_count, components, first_child, children, int(components["bucket_count"].sum()))


@helper
def _find(forest: _Forest, node: Index) -> int:
    while forest.leader[node] != node:
        forest.leader[node] = forest.leader[forest.leader[node]]
        node = forest.leader[node]
    return int(node)


@kernel
def _join(graph: Graph, links: Ints, forest: _Forest, merged: Ints) -> int:
    """Unite the ends of `links`. Lists each component that is merged, after a node of it, and returns how many."""
    pairs = 0
    for link in links:
        large, small = _find(forest, graph.tail[link]), _find(forest, graph.head[link])
        if large == small:
            continue
        for root in (large, small):
            if forest.top[root] != NONE:
                merged[2 * pairs], merged[2 * pairs + 1], forest.top[root] = root, forest.top[root], NONE
                pairs += 1
        if forest.size[large] < forest.size[small]:
            large, small = small, large
        forest.leader[small] = large
        forest.size[large] += forest.size[small]
        forest.span[large] += forest.span[small] + graph.weight[link]
    return pairs


@kernel
def _number_leaves(forest: _Forest, leaf: Ints) -> int:
    total = 0
    for node in range(len(leaf)):
        root = _find(forest, node)
        if forest.top[root] == NONE:
            forest.top[root], total = total, total + 1
        leaf[node] = forest.top[root]
    return total


@kernel
def _add_level(forest: _Forest, merged: Ints, scale: float, components: Array, total: int) -> int:
    for at in range(0, len(merged), 2):
        root = _find(forest, merged[at])
        if forest.top[root] == NONE:
            # Distances inside differ by at most the spanning weight. One more bucket holds labels that are too high.
            components[total]["scale"], components[total]["bucket_count"] = scale, int(forest.span[root] * scale) + 3
            forest.top[root], total = total, total + 1
        components[merged[at + 1]]["parent"] = forest.top[root]
    return total
