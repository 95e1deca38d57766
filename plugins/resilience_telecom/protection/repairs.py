"""The repairs that one router has for one next hop: LFA (RFC 5286), remote LFA (RFC 7490, 8102), TI-LFA (RFC 9855).

As in those, S repairs, E is its next hop, N another neighbor and D the destination. Distances are from before the
failure, and a tie with a way through the failure counts against a repair.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Bools, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network import Graph, link_of

REPAIR = np.dtype(
    [(name, np.int32) for name in ("destination", "hop", "alternate", "pq_node", "segments", "route_size", "at")]
    + [("downstream", np.bool_), ("node_protecting", np.bool_), ("lfa_distance", np.float64), ("after", np.float64)],
    align=True,
)
"""`hop` and `alternate` are arcs. The route starts `at` that place of the log, and the segments follow it."""


class Routers(NamedTuple):
    """No node of `graph` is split, so `transit` says which may forward. Labels in `reverse` are arcs of `graph`."""

    graph: Graph
    reverse: Graph
    transit: Bools
    distances: Floats
    rounding: float


class Failure(NamedTuple):
    source: int
    hop: int
    link: int
    neighbor: int
    weight: float
    weight_back: float
    of_node: bool


class Scratch(NamedTuple):
    after: Floats
    predecessor: Ints
    to_pq: Floats
    """The cost of the tunnel to each PQ node; inf for other nodes."""
    heap: Heap
    log: Ints


def new_scratch(graph: Graph, log_size: int) -> Scratch:
    n = graph.node_count
    return Scratch(np.empty(n), ints(n), np.empty(n), new_heap(2 * graph.arc_count), np.empty(log_size, np.int32))


@helper
def _shorter(net: Routers, distance: float, other: float) -> bool:
    return distance + net.rounding * distance < other if distance < np.inf else False


@helper
def _avoids(net: Routers, start: Index, node: Index, end: Index) -> bool:
    """Whether there is a way from `start` to `end`, and no shortest one touches `node`."""
    passable = net.transit[node] | (node == start) | (node == end)
    through = net.distances[start, node] + net.distances[node, end] if passable else np.inf
    return _shorter(net, net.distances[start, end], through)


@helper
def _over_link(net: Routers, start: Index, tail: Index, weight: float, head: Index, end: Index) -> float:
    passable = (net.transit[tail] or tail == start) and (net.transit[head] or head == end)
    return float(net.distances[start, tail] + weight + net.distances[head, end]) if passable else np.inf


@helper
def _is_safe(net: Routers, failure: Failure, start: Index, end: Index) -> bool:
    """Whether the old tables take a packet from `start` to `end` clear of the failure."""
    if failure.of_node:
        return _avoids(net, start, failure.neighbor, end)
    ahead = _over_link(net, start, failure.source, failure.weight, failure.neighbor, end)
    back = _over_link(net, start, failure.neighbor, failure.weight_back, failure.source, end)
    return _shorter(net, net.distances[start, end], min(ahead, back))


@helper
def _survives(graph: Graph, failure: Failure, arc: Index) -> bool:
    at_node = failure.neighbor == graph.head[arc] or failure.neighbor == graph.tail[arc]
    return not (at_node if failure.of_node else link_of(graph.label[arc]) == failure.link)


@helper
def _delivers(net: Routers, failure: Failure, arc: Index, end: Index) -> bool:
    """Whether the neighbor at the end of `arc` takes a packet to `end`, past neither S nor a failed node."""
    neighbor = net.graph.head[arc]
    if not _survives(net.graph, failure, arc) or not (net.transit[neighbor] or neighbor == end):
        return False
    loop_free = _avoids(net, neighbor, failure.source, end)
    return loop_free and (not failure.of_node or _avoids(net, neighbor, failure.neighbor, end))


@kernel
def find_repairs(
    net: Routers, failure: Failure, tree: Ints, work: Scratch, keep_log: bool, rows: Array
) -> tuple[int, int]:
    """Fill a row for each destination that uses the hop. Returns the rows, and the size of the log."""
    count, logged, has_pq_nodes = 0, 0, False
    _converge(net, failure, tree, work)
    for end in range(len(tree)):
        through = _over_link(net, failure.source, failure.source, failure.weight, failure.neighbor, end)
        if end == failure.source or through == np.inf or _shorter(net, net.distances[failure.source, end], through):
            continue
        row, count = rows[count], count + 1
        row["destination"], row["hop"], row["pq_node"], row["at"] = end, failure.hop, NONE, logged
        _choose_alternate(net, failure, end, row)
        if row["alternate"] == NONE and work.after[end] < np.inf:
            if not has_pq_nodes:
                _find_pq_nodes(net, failure, work.to_pq)
            row["pq_node"], has_pq_nodes = _choose_pq_node(net, failure, work.to_pq, end), True
        size = _log_route(net.graph, work, failure.source, end, logged) if work.after[end] < np.inf else 0
        segments = _log_segments(net, failure, work.log[logged : logged + size], work.log[logged + size :])
        row["after"], row["route_size"], row["segments"] = work.after[end], size, segments
        logged += size + segments if keep_log else 0
    return count, logged


@helper
def _choose_alternate(net: Routers, failure: Failure, end: int, row: Array) -> None:
    """Prefer one that protects the node, then one that is downstream, then the shortest."""
    graph, best = net.graph, NONE
    row["alternate"], row["lfa_distance"], row["downstream"], row["node_protecting"] = NONE, np.nan, False, False
    for arc in range(graph.first_out[failure.source], graph.first_out[failure.source + 1]):
        if _delivers(net, failure, arc, end):
            onward, protecting = (
                net.distances[graph.head[arc], end],
                _avoids(net, graph.head[arc], failure.neighbor, end),
            )
            downstream = _shorter(net, onward, net.distances[failure.source, end])
            merit = (2 if protecting else 0) + (1 if downstream else 0)
            if merit > best or (merit == best and graph.weight[arc] + onward < row["lfa_distance"]):
                best, row["alternate"], row["lfa_distance"] = merit, arc, graph.weight[arc] + onward
                row["downstream"], row["node_protecting"] = downstream, protecting


@helper
def _find_pq_nodes(net: Routers, failure: Failure, to_pq: Floats) -> None:
    """Those in both the extended P-space of S and the Q-space of E."""
    graph = net.graph
    for node in range(len(to_pq)):
        to_pq[node] = np.inf
        if net.transit[node] and _avoids(net, node, failure.source, failure.neighbor):
            for arc in range(graph.first_out[failure.source], graph.first_out[failure.source + 1]):
                if _delivers(net, failure, arc, node):
                    to_pq[node] = min(to_pq[node], graph.weight[arc] + net.distances[graph.head[arc], node])


@helper
def _choose_pq_node(net: Routers, failure: Failure, to_pq: Floats, end: int) -> int:
    best, least = NONE, np.inf
    for node in range(len(to_pq)):
        if to_pq[node] < least and (not failure.of_node or _avoids(net, node, failure.neighbor, end)):
            best, least = node, to_pq[node]
    return best


@helper
def _converge(net: Routers, failure: Failure, tree: Ints, work: Scratch) -> None:
    """The tree of S after the failure. Only the nodes that a shortest way reaches through it are searched again."""
    graph, reverse, source, size = net.graph, net.reverse, failure.source, clear(work.heap)
    for node in range(len(tree)):
        kept = node == source or _is_safe(net, failure, source, node)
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
def _relax(net: Routers, failure: Failure, work: Scratch, size: int, arc: Index) -> int:
    tail, head = net.graph.tail[arc], net.graph.head[arc]
    distance = work.after[tail] + net.graph.weight[arc]
    if not _shorter(net, distance, work.after[head]) or not _survives(net.graph, failure, arc):
        return size
    if not (net.transit[tail] or tail == failure.source):
        return size
    work.after[head], work.predecessor[head] = distance, arc
    return push(work.heap, size, distance, head)


@helper
def _log_route(graph: Graph, work: Scratch, source: int, end: int, at: int) -> int:
    size, node = 0, end
    while node != source:
        size, node = size + 1, graph.tail[work.predecessor[node]]
    node = end
    for slot in range(at + size - 1, at - 1, -1):
        work.log[slot], node = work.predecessor[node], graph.tail[work.predecessor[node]]
    return size


@helper
def _log_segments(net: Routers, failure: Failure, route: Ints, segments: Ints) -> int:
    """From the first hop to the first node in the Q-space of D: a node where that is safe, else an arc, as `~arc`."""
    heads, count, here, release = net.graph.head, 0, 0, 0
    while release < len(route) - 1 and not _is_safe(net, failure, heads[route[release]], heads[route[len(route) - 1]]):
        release += 1
    while here < release:
        far = here
        while far < release and _is_safe(net, failure, heads[route[here]], heads[route[far + 1]]):
            far += 1
        segments[count] = heads[route[far]] if far > here else ~route[here + 1]
        count, here = count + 1, max(far, here + 1)
    return count
