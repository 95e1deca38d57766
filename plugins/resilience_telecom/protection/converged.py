"""The routes of one router after a failure, and the shortest lists of segments that steer a packet along them."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper
from resilience.network import Graph
from resilience_telecom.protection.spaces import Failure, Routers, is_safe, shorter

MANY = 1 << 30


class Converged(NamedTuple):
    """By node."""

    after: Floats
    predecessor: Ints
    heap: Heap
    level: Ints
    """The fewest segments that end here, on a shortest route."""
    anchor: Ints
    """Where the last of those starts."""
    need: Ints
    """The fewest segments after which the old tables lead here, on a shortest route."""
    release: Ints
    """Where those end."""
    seen: Ints
    queue: Ints
    stack: Ints


def new_converged(graph: Graph) -> Converged:
    n = graph.node_count
    return Converged(np.empty(n), ints(n), new_heap(2 * graph.arc_count), *(ints(n) for _ in range(7)))


@helper
def converge(net: Routers, failure: Failure, tree: Ints, work: Converged) -> None:
    """The tree of S after the failure. Only the nodes that a shortest way reaches through it are searched again."""
    graph, reverse, source, size = net.graph, net.reverse, failure.source, clear(work.heap)
    for node in range(len(tree)):
        kept = node == source or is_safe(net, failure, source, node)
        work.after[node], work.predecessor[node] = (net.distances[source, node], tree[node]) if kept else (np.inf, NONE)
    for node in range(len(tree)):
        for arc in range(reverse.first_out[node], reverse.first_out[node + 1] if work.after[node] == np.inf else 0):
            size = _relax(net, failure, work, size, reverse.label[arc])
    while size:
        distance, node = work.heap.keys[0], work.heap.items[0]
        size = pop(work.heap, size)
        for arc in range(graph.first_out[node], graph.first_out[node + 1] if distance <= work.after[node] else 0):
            size = _relax(net, failure, work, size, arc)


@helper
def _relax(net: Routers, failure: Failure, work: Converged, size: int, arc: Index) -> int:
    tail, head = net.graph.tail[arc], net.graph.head[arc]
    distance = work.after[tail] + net.graph.weight[arc]
    if not shorter(net, distance, work.after[head]) or failure.closed[arc]:
        return size
    if not (net.transit[tail] or tail == failure.source):
        return size
    work.after[head], work.predecessor[head] = distance, arc
    return push(work.heap, size, distance, head)


@helper
def tree_route(graph: Graph, work: Converged, source: int, end: int, route: Ints) -> int:
    """Returns how many arcs it has."""
    size, node = 0, end
    while node != source:
        route[size], size, node = work.predecessor[node], size + 1, graph.tail[work.predecessor[node]]
    return _turned(route, size)


@helper
def _turned(route: Ints, size: int) -> int:
    for at in range(size // 2):
        route[at], route[size - 1 - at] = route[size - 1 - at], route[at]
    return size


@helper
def _is_tight(net: Routers, failure: Failure, work: Converged, arc: Index) -> bool:
    """Whether the arc lies on a shortest route after the failure."""
    tail, head = net.graph.tail[arc], net.graph.head[arc]
    if failure.closed[arc] or not (net.transit[tail] or tail == failure.source) or work.after[tail] >= work.after[head]:
        return False
    return not shorter(net, work.after[head], work.after[tail] + net.graph.weight[arc])


@helper
def count_segments(net: Routers, failure: Failure, work: Converged) -> None:
    """A breadth-first search over all shortest routes, where a step is a segment.

    A node that takes no more segments than its predecessor reaches all that the latter would through it.
    """
    graph, done, queued = net.graph, 0, 0
    for node in range(len(work.level)):
        work.level[node], work.need[node], work.seen[node] = MANY, MANY, NONE
    for arc in range(graph.first_out[failure.source], graph.first_out[failure.source + 1]):
        head = graph.head[arc]
        if work.level[head] and _is_tight(net, failure, work, arc):
            work.level[head], work.anchor[head], work.queue[queued] = 0, failure.source, head
            queued += 1
    while done < queued:
        start, done = work.queue[done], done + 1
        level, work.stack[0], depth = work.level[start], start, 1
        if level <= work.need[start]:
            work.need[start], work.release[start] = level, start
        while depth:
            depth -= 1
            node = work.stack[depth]
            for arc in range(graph.first_out[node], graph.first_out[node + 1]):
                head = graph.head[arc]
                if work.level[head] <= level or work.seen[head] == start or not _is_tight(net, failure, work, arc):
                    continue
                safe = is_safe(net, failure, start, head)
                if safe:
                    work.seen[head], work.stack[depth], depth = start, head, depth + 1
                if safe and level < work.need[head]:
                    work.need[head], work.release[head] = level, start
                if (safe or node == start) and work.level[head] == MANY:
                    work.level[head], work.anchor[head], work.queue[queued] = level + 1, start, head
                    queued += 1


@helper
def steered_route(net: Routers, failure: Failure, work: Converged, end: int, route: Ints) -> int:
    """The route that takes the fewest segments, once they are counted. Returns how many arcs it has."""
    size, node, goal = 0, end, work.release[end]
    while node != failure.source:
        goal, best = work.anchor[node] if node == goal else goal, NONE
        for at in range(net.reverse.first_out[node], net.reverse.first_out[node + 1]):
            arc, tail = net.reverse.label[at], net.reverse.head[at]
            on_way = not shorter(net, work.after[tail], work.after[goal] + net.distances[goal, tail])
            if (tail == goal or (best == NONE and on_way)) and _is_tight(net, failure, work, arc):
                best = arc
        route[size], size, node = best, size + 1, net.graph.tail[best]
    return _turned(route, size)


@helper
def log_segments(net: Routers, failure: Failure, route: Ints, segments: Ints) -> int:
    """From the first hop to the first node in the Q-space of D: a node where that is safe, else an arc, as `~arc`."""
    heads, count, here, release = net.graph.head, 0, 0, 0
    while release < len(route) - 1 and not is_safe(net, failure, heads[route[release]], heads[route[len(route) - 1]]):
        release += 1
    while here < release:
        far = here
        while far < release and is_safe(net, failure, heads[route[here]], heads[route[far + 1]]):
            far += 1
        segments[count] = heads[route[far]] if far > here else ~route[here + 1]
        count, here = count + 1, max(far, here + 1)
    return count
