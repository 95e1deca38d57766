"""Exact answers where the paper's matrix is only a lower bound.

With one-way streets, the winning column's way to the target can lead back through the failure. With zero weights it
can on any graph, though the distance is then right. Such a row is repaired by an A* search, guided by the distance
to the target, that stops at the first node whose own way to the target avoids the failure.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network.graph import Graph, Tree
from resilience.replacement.levels import Levels


class _Guide(NamedTuple):
    level: Ints
    rejoins: Ints
    crossings: Ints
    from_source: Floats
    to_target: Floats


class _Scratch(NamedTuple):
    tree: Tree
    seen: Ints
    settled: Ints
    """Marks equal to the search's stamp are current, so nothing is reset between searches."""
    heap: Heap


class Repairer:
    def __init__(self, levels: Levels) -> None:
        size = levels.graph.node_count
        self._levels, self._stamp = levels, 0
        distances = levels.forward.distances, levels.backward.distances
        self._guide = _Guide(levels.level, levels.rejoins, levels.crossings, *distances)
        tree = Tree(np.empty(size), ints(size))
        self._scratch = _Scratch(tree, ints(size), ints(size), new_heap(levels.graph.arc_count))

    def search(self, link: int, node_fails: bool) -> tuple[float, Ints]:
        """Avoid the path's link `link`, or the node that it leads to. O(m log n) at worst.

        Returns the distance, and the arcs between the part that follows one tree and the part that follows the other.
        """
        levels, tree = self._levels, self._scratch.tree
        self._stamp += 1
        avoid = int(levels.nodes[link + 1]) if node_fails else NONE
        end = _search(levels.graph, self._guide, link, avoid, self._scratch, self._stamp)
        if end == NONE:
            return np.inf, ints(0)
        arcs = [tree.predecessor_arc[end]]
        while levels.level[tail := levels.graph.tail[arcs[-1]]] > link:
            arcs.append(tree.predecessor_arc[tail])
        return tree.distances[end] + levels.backward.distances[end], np.array(arcs[::-1], dtype=np.int32)


@kernel
def _search(graph: Graph, guide: _Guide, link: int, avoid: int, scratch: _Scratch, stamp: int) -> int:
    """The node at which the best way round can follow the target tree, or -1. Levels up to `link` are unaffected."""
    heap, size = scratch.heap, clear(scratch.heap)
    for arc in guide.crossings:
        tail, head = graph.tail[arc], graph.head[arc]
        if guide.level[tail] <= link < guide.level[head] and head != avoid:
            size = _offer(graph, guide, scratch, stamp, size, arc, guide.from_source[tail])
    past = link if avoid == NONE else link + 1
    while size:
        node = heap.items[0]
        size = pop(heap, size)
        if scratch.settled[node] == stamp:
            continue
        scratch.settled[node] = stamp
        if guide.rejoins[node] > past:
            return int(node)
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            if guide.level[head] > link and head != avoid and scratch.settled[head] != stamp:
                size = _offer(graph, guide, scratch, stamp, size, arc, scratch.tree.distances[node])
    return NONE


@helper
def _offer(graph: Graph, guide: _Guide, scratch: _Scratch, stamp: int, size: int, arc: Index, so_far: float) -> int:
    head, distance = graph.head[arc], so_far + graph.weight[arc]
    if guide.rejoins[head] == NONE or (scratch.seen[head] == stamp and scratch.tree.distances[head] <= distance):
        return size
    scratch.seen[head], scratch.tree.distances[head], scratch.tree.predecessor_arc[head] = stamp, distance, arc
    return push(scratch.heap, size, distance + guide.to_target[head], head)
