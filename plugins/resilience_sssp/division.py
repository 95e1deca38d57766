"""A nested division of a graph's arcs into regions with short boundaries, and the splitting of nodes that follows it.

Pieces are halved along a breadth-first level from a far node. On grids, meshes and roads that leaves about sqrt(r)
boundary nodes around a region of r. Unlike Lipton and Tarjan's separator it guarantees nothing, but only time
depends on it.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Index, Ints, ints, where
from resilience.jit import helper, kernel
from resilience.network import Graph, build_graph, group_by

REGION_NODES = 256
"""The paper's log^4 n is most of any real graph, so the size of a region is a tuned constant."""
FANOUT = 64
"""Regions in each region of the next level. A power of two, so that halving nests them."""
MOST_ARCS = 12
"""A node with more arcs is a hub, and is split."""


class Division(NamedTuple):
    graph: Graph
    """The copies of nodes, region after region, each with a bounded number of arcs. Labels are the original arcs."""
    copy: Ints
    """For each original node, the copy that all arcs into it reach."""
    first_copy: Ints
    """Where each region's copies start. A region holds the arcs out of its copies."""


def divide(graph: Graph, region_nodes: int = REGION_NODES) -> Division:
    """O(m log n). Dividing before splitting keeps the boundaries short without a drawing of the graph."""
    size = graph.node_count
    hub = np.diff(graph.first_out) > MOST_ARCS
    plain = ~hub[graph.tail] & ~hub[graph.head]
    tails, heads = np.append(graph.tail[plain], graph.head[plain]), np.append(graph.head[plain], graph.tail[plain])
    regions = 1 << int(np.ceil(np.log2(max(1, size / region_nodes))))
    region_size = -(-size // regions)

    order = np.arange(size, dtype=np.int32)
    _halve(
        build_graph(size, tails, heads, np.zeros(len(tails))), region_size, regions, order, ints(size, 0), ints(size)
    )
    region = np.empty(size, dtype=np.int32)
    region[order] = np.arange(size) // region_size
    return _split_hubs(graph, hub, order, region, regions)


@kernel
def _halve(graph: Graph, region_size: int, regions: int, order: Ints, mark: Ints, queue: Ints) -> None:
    """Reorder nodes so that each aligned run of `region_size * 2^k` of them is compact."""
    stamp, span = 0, region_size * regions
    while span >= region_size:
        for start in range(0, len(order), span):
            piece = order[start : start + span]
            for _ in range(2):  # The first pass ends at a far node, and the second starts there.
                stamp += 2
                _breadth_first(graph, piece, mark, stamp, queue)
        span //= 2


@helper
def _breadth_first(graph: Graph, piece: Ints, mark: Ints, stamp: int, queue: Ints) -> None:
    """Put `piece` in breadth-first order from its last node, one connected part after another."""
    for node in piece:
        mark[node] = stamp
    taken = added = 0
    for at in range(len(piece) - 1, -1, -1):
        added = _enqueue(piece[at], mark, stamp, queue, added)
        while taken < added:
            node, taken = queue[taken], taken + 1
            for arc in range(graph.first_out[node], graph.first_out[node + 1]):
                added = _enqueue(graph.head[arc], mark, stamp, queue, added)
    for at in range(len(piece)):
        piece[at] = queue[at]


@helper
def _enqueue(node: Index, mark: Ints, stamp: int, queue: Ints, added: int) -> int:
    if mark[node] != stamp:
        return added
    mark[node], queue[added] = stamp + 1, node
    return added + 1


def _split_hubs(graph: Graph, hub: Bools, order: Ints, region: Ints, regions: int) -> Division:
    """Give a hub's arcs to their heads' regions, a few to a copy, and join its copies by zero-weight arcs.

    The cycle of copies lacks its closing arc, which could never lower a label.
    """
    size, arcs = graph.node_count, where(hub[graph.tail])
    keys = graph.tail[arcs].astype(np.int64) * regions + region[graph.head[arcs]]
    arcs, keys = arcs[np.argsort(keys, kind="stable")], np.sort(keys)
    opens_copy = (np.arange(len(keys)) - np.searchsorted(keys, keys)) % MOST_ARCS == 0
    owners, extra = graph.tail[arcs[opens_copy]], size + np.arange(opens_copy.sum())

    tails = graph.tail.copy()
    tails[arcs] = size + np.cumsum(opens_copy) - 1
    before = np.where(np.diff(owners, prepend=NONE) == 0, extra - 1, owners)
    first_copy, by_region = group_by(np.append(region[order], keys[opens_copy] % regions), regions)
    copy = np.empty(size + len(extra), dtype=np.int32)
    copy[np.append(order, extra)[by_region]] = np.arange(len(copy))
    split = build_graph(
        len(copy),
        copy[np.append(tails, before)],
        copy[np.append(graph.head, extra)],
        np.append(graph.weight, np.zeros(len(extra))),
        np.append(np.arange(graph.arc_count), ints(len(extra))),
    )
    return Division(split, copy[:size], first_copy)
