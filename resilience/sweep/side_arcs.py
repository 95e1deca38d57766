"""The arcs off one origin's tree, between places, with their reduced costs."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Floats, Index, Places, places
from resilience.jit import helper, kernel
from resilience.network.graph import Graph, Tree
from resilience.sweep.preorder import Preorder, reduced_cost


class SideArcs(NamedTuple):
    """Sorted by tail."""

    first_out: Places
    tail: Places
    head: Places
    cost: Floats
    first_in: Places
    """`entering[first_in[p]:first_in[p + 1]]` are the arcs into place `p` that do not come from its own subtree."""
    entering: Places
    lowest: Places
    """With `highest`, the range of the heads of all arcs out of a subtree."""
    highest: Places


def new_side_arcs(graph: Graph) -> SideArcs:
    n, m = graph.node_count + 3, graph.arc_count + 1
    return SideArcs(places(n), places(m), places(m), np.empty(m), places(n), places(m), places(n), places(n))


@helper
def outside(place: Index, first: Index, stop: Index) -> bool:
    return bool((place < first) | (place >= stop))


@kernel
def find_side_arcs(graph: Graph, tree: Tree, order: Preorder, size: int, rounding: float, side: SideArcs) -> None:
    count = 0
    for place in range(size):
        node = order.node[place]
        side.first_out[place], side.lowest[place], side.highest[place] = count, place, place
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            side.tail[count], side.head[count] = place, order.place[head]
            side.cost[count] = reduced_cost(tree.distances[node], graph.weight[arc], tree.distances[head], rounding)
            count += 1 if (arc != tree.predecessor_arc[head]) & (order.place[head] > 0) else 0
    side.first_out[size] = count
    for arc in range(count):
        tail, head = side.tail[arc], side.head[arc]
        side.lowest[tail], side.highest[tail] = min(side.lowest[tail], head), max(side.highest[tail], head)
    for place in range(size - 1, 0, -1):
        parent = order.parent[place]
        side.lowest[parent] = min(side.lowest[parent], side.lowest[place])
        side.highest[parent] = max(side.highest[parent], side.highest[place])
    _sort_by_head(order, size, side)


@helper
def _sort_by_head(order: Preorder, size: int, side: SideArcs) -> None:
    """A counting sort, which files the arcs that come from below under one more place."""
    for place in range(size + 3):
        side.first_in[place] = 0
    for arc in range(side.first_out[size]):
        side.first_in[_filed_under(order, size, side, arc) + 2] += 1
    for place in range(2, size + 3):
        side.first_in[place] += side.first_in[place - 1]
    for arc in range(side.first_out[size]):
        slot = _filed_under(order, size, side, arc) + 1
        side.entering[side.first_in[slot]] = arc
        side.first_in[slot] += 1


@helper
def _filed_under(order: Preorder, size: int, side: SideArcs, arc: int) -> int:
    head = side.head[arc]
    return int(head) if outside(side.tail[arc], head, order.stop[head]) else size
