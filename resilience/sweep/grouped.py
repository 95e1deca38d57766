"""Every group's failure, for one origin: a search among the nodes below the group's tree arcs."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network.arcs import link_of
from resilience.network.graph import Graph, Tree
from resilience.network.groups import Failures
from resilience.sweep.impacts import Impacts, record
from resilience.sweep.preorder import Preorder, reduced_cost


class Routed(NamedTuple):
    """One origin's routes, in their graph."""

    graph: Graph
    reverse: Graph
    tree: Tree
    order: Preorder
    rounding: float
    first_arc: Ints
    """With `arcs`, those of each link in `graph`."""
    arcs: Ints


class GroupScratch(NamedTuple):
    closed: Bools
    """By link, and one more for arcs that are no link."""
    extra: Floats
    """By node; -inf for one that keeps its route."""
    affected: Ints
    heap: Heap


def new_group_scratch(graph: Graph, links: int) -> GroupScratch:
    nodes = graph.node_count
    return GroupScratch(
        np.zeros(links + 1, bool), np.full(nodes, -np.inf), ints(nodes), new_heap(graph.arc_count + nodes)
    )


@kernel
def fail_groups(routed: Routed, origin: int, groups: Failures, work: GroupScratch, impacts: Impacts) -> int:
    """Returns the rows of `impacts`."""
    rows, order = 0, routed.order
    for group in range(len(groups.first_link) - 1):
        links = groups.links[groups.first_link[group] : groups.first_link[group + 1]]
        nodes = groups.nodes[groups.first_node[group] : groups.first_node[group + 1]]
        if _holds(nodes, origin):
            rows = record(impacts, rows, group, (0.0, 0.0, 0.0, order.passing[0]))
            continue
        count = 0
        for link in links:
            work.closed[link] = True
            for arc in routed.arcs[routed.first_arc[link] : routed.first_arc[link + 1]]:
                count = _detach(routed, work, count, arc)
        _search(routed, work, count)
        if count:
            rows = record(impacts, rows, group, _measure(order, work, count, nodes))
        for link in links:
            work.closed[link] = False
    return rows


@helper
def _holds(nodes: Ints, node: int) -> bool:
    found = False
    for member in nodes:
        found |= member == node
    return found


@helper
def _detach(routed: Routed, work: GroupScratch, count: int, arc: Index) -> int:
    """If `arc` is in the tree, list the subtree below it as affected."""
    order, end = routed.order, routed.graph.head[arc]
    if routed.tree.predecessor_arc[end] != arc or order.place[end] == NONE:
        return count
    place, stop = order.place[end], order.stop[order.place[end]]
    while place < stop:
        node = order.node[place]
        if work.extra[node] == np.inf:
            place = order.stop[place]
        else:
            work.extra[node], work.affected[count] = np.inf, node
            place, count = place + 1, count + 1
    return count


@helper
def _search(routed: Routed, work: GroupScratch, count: int) -> None:
    graph, reverse, distances = routed.graph, routed.reverse, routed.tree.distances
    size, waiting = clear(work.heap), 0
    for node in work.affected[:count]:
        waiting += 1 if routed.order.volume[routed.order.place[node]] > 0 else 0
    for node in work.affected[: count if waiting else 0]:
        for arc in range(reverse.first_out[node], reverse.first_out[node + 1]):
            tail = reverse.head[arc]
            if work.extra[tail] < 0 and distances[tail] < np.inf and not work.closed[link_of(reverse.label[arc])]:
                cost = reduced_cost(distances[tail], reverse.weight[arc], distances[node], routed.rounding)
                work.extra[node] = min(work.extra[node], cost)
        if work.extra[node] < np.inf:
            size = push(work.heap, size, work.extra[node], node)
    while size and waiting:
        key, node = work.heap.keys[0], work.heap.items[0]
        size = pop(work.heap, size)
        if key > work.extra[node]:
            continue
        waiting -= 1 if routed.order.volume[routed.order.place[node]] > 0 else 0
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            cost = key + reduced_cost(distances[node], graph.weight[arc], distances[head], routed.rounding)
            if cost < work.extra[head] and not work.closed[link_of(graph.label[arc])]:
                work.extra[head] = cost
                size = push(work.heap, size, cost, head)


@helper
def _measure(order: Preorder, work: GroupScratch, count: int, failed: Ints) -> tuple[float, float, float, float]:
    """Sum up the affected nodes, and put them back."""
    flow, extra, unserved, own = 0.0, 0.0, 0.0, 0.0
    for node in failed:
        own += 0.0 if order.place[node] == NONE else order.volume[order.place[node]]
        work.extra[node] = -np.inf
    for node in work.affected[:count]:
        volume = 0.0 if work.extra[node] < 0 else order.volume[order.place[node]]
        flow += volume
        if work.extra[node] == np.inf:
            unserved += volume
        elif volume > 0:
            extra += volume * work.extra[node]
        work.extra[node] = -np.inf
    return flow, extra, unserved, own
