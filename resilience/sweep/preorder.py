"""One origin's tree, renumbered so that a subtree is a range of places, with the demand below each place."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Ints, Places, ints, places
from resilience.jit import helper, kernel
from resilience.network.graph import Graph, Tree


class Preorder(NamedTuple):
    """Arrays by place, unless they say otherwise. The subtree of place `p` is `range(p, stop[p])`."""

    place: Ints
    """By node of the graph; -1 if the origin cannot reach it."""
    node: Places
    parent: Places
    stop: Places
    volume: Floats
    """The demand that ends here."""
    passing: Floats
    """The demand that ends further down."""
    targets: Ints
    """How many places of the subtree have demand."""


class Peeling(NamedTuple):
    """Scratch by node, for removing the tree's leaves in turn."""

    children: Places
    size: Places
    offset: Places
    queue: Places


def new_preorder(nodes: int) -> tuple[Preorder, Peeling]:
    order = Preorder(
        ints(nodes), places(nodes), places(nodes), places(nodes), np.empty(nodes), np.empty(nodes), ints(nodes)
    )
    return order, Peeling(places(nodes), places(nodes), places(nodes), places(nodes + 1))


@kernel
def number_places(graph: Graph, tree: Tree, root: int, order: Preorder, work: Peeling) -> int:
    """Returns how many places there are, or 0 if the arcs form no tree below `root`. O(n)."""
    size = _peel(graph, tree, work)
    if work.size[root] != size + 1 or tree.predecessor_arc[root] != NONE:
        return 0
    for node in range(len(order.place)):
        order.place[node] = NONE
    order.place[root], order.node[0], order.parent[0], order.stop[0] = 0, root, 0, size + 1
    for slot in range(size - 1, -1, -1):
        node = work.queue[slot]
        parent = order.place[graph.tail[tree.predecessor_arc[node]]]
        place = order.stop[parent] + 1 - work.offset[node] - work.size[node]
        order.place[node], order.node[place] = place, node
        order.parent[place], order.stop[place] = parent, place + work.size[node]
    return size + 1


@helper
def _peel(graph: Graph, tree: Tree, work: Peeling) -> int:
    """Queue the nodes that have a parent, children first, and give each its offset from the end of its parent's range.

    The tallest child is queued last and so is placed first, which keeps each long branch together.
    """
    arcs, queued, done = tree.predecessor_arc, 0, 0
    for node in range(len(arcs)):
        work.children[node], work.size[node] = (1 if arcs[node] == NONE else 0), 1
    for arc in arcs:
        if arc != NONE:
            work.children[graph.tail[arc]] += 1
    for node in range(len(arcs)):
        work.queue[queued] = node
        queued += 1 if work.children[node] == 0 else 0
    while done < queued:
        node = work.queue[done]
        parent = graph.tail[arcs[node]]
        work.offset[node] = work.size[parent]
        work.size[parent] += work.size[node]
        work.children[parent] -= 1
        work.queue[queued] = parent
        queued += 1 if work.children[parent] == 0 else 0
        done += 1
    return queued


@kernel
def place_demand(tree: Tree, order: Preorder, size: int, targets: Ints, volumes: Floats) -> tuple[float, float, int]:
    """Returns the demand's cost, and the volume and number of its targets that have no route."""
    for place in range(size):
        order.volume[place], order.passing[place], order.targets[place] = 0.0, 0.0, 0
    cost, unroutable, pairs = 0.0, 0.0, 0
    for at in range(len(targets)):
        place = order.place[targets[at]]
        if place == NONE:
            unroutable, pairs = unroutable + volumes[at], pairs + 1
        else:
            order.volume[place], order.targets[place] = volumes[at], 1
            cost += volumes[at] * tree.distances[targets[at]]
    for place in range(size - 1, 0, -1):
        order.passing[order.parent[place]] += order.passing[place] + order.volume[place]
        order.targets[order.parent[place]] += order.targets[place]
    return cost, unroutable, pairs


@helper
def reduced_cost(start: float, weight: float, end: float, rounding: float) -> float:
    """How much later than by the tree an arc arrives, between nodes at the distances `start` and `end`."""
    cost = start + weight - end
    return cost if cost > rounding * (abs(start) + abs(weight)) else 0.0
