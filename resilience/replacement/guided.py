"""A* round blocked nodes, guided by the tree to the target.

It stops at the first node whose own way to the target is clear, so it usually looks at only a few. The distances to
the target are a potential, so negative weights need nothing more.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network.graph import Graph, Tree
from resilience.network.network import Network


class Blocked(NamedTuple):
    """The nodes whose `level` is at most `floor`, and one more `node`, or -1."""

    level: Ints
    floor: int
    node: int


class _Guide(NamedTuple):
    to_target: Floats
    next_node: Ints


class _Scratch(NamedTuple):
    """A mark counts only if it equals the search's stamp, so nothing is reset between searches."""

    tree: Tree
    seen: Ints
    settled: Ints
    obstructed: Ints
    heap: Heap


class GuidedSearch:
    def __init__(self, network: Network, backward: Tree) -> None:
        self._graph, self._stamp, size = network.graph, 0, network.graph.node_count
        self._guide = _Guide(
            backward.distances, np.append(network.reverse_graph.tail, ints(1))[backward.predecessor_arc]
        )
        tree = Tree(np.empty(size), ints(size))
        self._scratch = _Scratch(tree, ints(size), ints(size), ints(size), new_heap(self._graph.arc_count))

    def __call__(self, seeds: Ints, so_far: Floats, blocked: Blocked) -> tuple[float, Ints]:
        """The best way that leaves the blocked nodes by one of the arcs `seeds`, at cost `so_far`, for good.

        Returns its whole length, and its arcs up to where it follows the tree. O(m log n) at worst.
        """
        self._stamp += 1
        tree = self._scratch.tree
        end = _search(self._graph, self._guide, seeds, so_far, blocked, self._scratch, self._stamp)
        if end == NONE:
            return np.inf, ints(0)
        arcs = [tree.predecessor_arc[end]]
        while blocked.level[tail := self._graph.tail[arcs[-1]]] > blocked.floor:
            arcs.append(tree.predecessor_arc[tail])
        return tree.distances[end] + self._guide.to_target[end], np.array(arcs[::-1], dtype=np.int32)


@kernel
def _search(
    graph: Graph, guide: _Guide, seeds: Ints, so_far: Floats, blocked: Blocked, work: _Scratch, stamp: int
) -> int:
    size = clear(work.heap)
    for at in range(len(seeds)):
        if not _is_blocked(blocked, graph.head[seeds[at]]):
            size = _offer(graph, guide, work, stamp, size, seeds[at], so_far[at])
    while size:
        node = work.heap.items[0]
        size = pop(work.heap, size)
        if work.settled[node] == stamp:
            continue
        work.settled[node] = stamp
        if _way_is_clear(guide, blocked, work.obstructed, stamp, node):
            return int(node)
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if not _is_blocked(blocked, graph.head[arc]) and work.settled[graph.head[arc]] != stamp:
                size = _offer(graph, guide, work, stamp, size, arc, work.tree.distances[node])
    return NONE


@helper
def _is_blocked(blocked: Blocked, node: Index) -> bool:
    return bool(blocked.level[node] <= blocked.floor or node == blocked.node)


@helper
def _way_is_clear(guide: _Guide, blocked: Blocked, obstructed: Ints, stamp: int, node: Index) -> bool:
    """Marks the nodes that it passes. If the way turns out clear the search ends, so the marks are never wrong."""
    while node != NONE:
        if obstructed[node] == stamp or _is_blocked(blocked, node):
            return False
        obstructed[node] = stamp
        node = guide.next_node[node]
    return True


@helper
def _offer(graph: Graph, guide: _Guide, work: _Scratch, stamp: int, size: int, arc: Index, so_far: float) -> int:
    head, distance = graph.head[arc], so_far + graph.weight[arc]
    if guide.to_target[head] == np.inf or (work.seen[head] == stamp and work.tree.distances[head] <= distance):
        return size
    work.seen[head], work.tree.distances[head], work.tree.predecessor_arc[head] = stamp, distance, arc
    return push(work.heap, size, distance + guide.to_target[head], head)
