"""The repairs that one router has for one next hop: LFA (RFC 5286), remote LFA (RFC 7490, 8102), TI-LFA (RFC 9855).

As in those, S repairs, E is its next hop, N another neighbor and D the destination.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Index, Ints
from resilience.jit import helper, kernel
from resilience.network import Graph
from resilience_telecom.protection.converged import (
    Converged,
    converge,
    count_segments,
    log_segments,
    new_converged,
    steered_route,
    tree_route,
)
from resilience_telecom.protection.spaces import Failure, Routers, avoids, is_safe, over_link, shorter

REPAIR = np.dtype(
    [(name, np.int32) for name in ("destination", "hop", "alternate", "pq_node", "segments", "route_size", "at")]
    + [("downstream", np.bool_), ("node_protecting", np.bool_), ("lfa_distance", np.float64), ("after", np.float64)],
    align=True,
)
"""`hop` and `alternate` are arcs. The route starts `at` that place of the log, and the segments follow it."""


class Scratch(NamedTuple):
    routes: Converged
    to_pq: Floats
    """The cost of the tunnel to each PQ node; inf for other nodes."""
    log: Ints


def new_scratch(graph: Graph, log_size: int) -> Scratch:
    return Scratch(new_converged(graph), np.empty(graph.node_count), np.empty(log_size, np.int32))


@helper
def _keeps_off(net: Routers, failure: Failure, start: Index, end: Index) -> bool:
    """Whether the old tables avoid what a loop-free neighbor can still meet: the hop's LAN, and its groups."""
    lan = net.lan[failure.hop]
    if lan != NONE and not avoids(net, start, lan, end):
        return False
    return len(failure.tails) <= 2 or is_safe(net, failure, start, end)


@helper
def _delivers(net: Routers, failure: Failure, arc: Index, end: Index) -> bool:
    """Whether the neighbor at the end of `arc` takes a packet to `end`, past neither S nor the failure."""
    neighbor = net.graph.head[arc]
    if failure.closed[arc] or net.barred[arc] or not (net.transit[neighbor] or neighbor == end):
        return False
    if not avoids(net, neighbor, failure.source, end) or net.lan[arc] == net.lan[failure.hop] != NONE:
        return False
    clear = not failure.of_node or avoids(net, neighbor, failure.neighbor, end)
    return clear and _keeps_off(net, failure, neighbor, end)


@kernel
def find_repairs(
    net: Routers, failure: Failure, tree: Ints, work: Scratch, keep_log: bool, rows: Array
) -> tuple[int, int]:
    """Fill a row for each destination that uses the hop. Returns the rows, and the size of the log."""
    count, logged, has_pq_nodes, counted, source, routes = 0, 0, False, False, failure.source, work.routes
    converge(net, failure, tree, routes)
    for end in range(len(tree)):
        through = over_link(net, source, source, net.graph.weight[failure.hop], failure.neighbor, end)
        if (
            end == source
            or not net.is_router[end]
            or through == np.inf
            or shorter(net, net.distances[source, end], through)
        ):
            continue
        row, count = rows[count], count + 1
        row["destination"], row["hop"], row["pq_node"], row["at"] = end, failure.hop, NONE, logged
        _choose_alternate(net, failure, end, row)
        if row["alternate"] == NONE and routes.after[end] < np.inf:
            if not has_pq_nodes:
                _find_pq_nodes(net, failure, work.to_pq)
            row["pq_node"], has_pq_nodes = _choose_pq_node(net, failure, work.to_pq, end), True
        log = work.log[logged:]
        size = tree_route(net.graph, routes, source, end, log) if routes.after[end] < np.inf else 0
        segments = log_segments(net, failure, log[:size], log[size:])
        if segments and not counted:
            count_segments(net, failure, routes)
            counted = True
        if segments and routes.need[end] < segments:
            size = steered_route(net, failure, routes, end, log)
            segments = log_segments(net, failure, log[:size], log[size:])
        row["after"], row["route_size"], row["segments"] = routes.after[end], size, segments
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
                avoids(net, graph.head[arc], failure.neighbor, end),
            )
            downstream = shorter(net, onward, net.distances[failure.source, end])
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
        in_q_space = net.transit[node] and net.is_router[node] and avoids(net, node, failure.source, failure.neighbor)
        if in_q_space and _keeps_off(net, failure, node, failure.neighbor):
            for arc in range(graph.first_out[failure.source], graph.first_out[failure.source + 1]):
                if _delivers(net, failure, arc, node):
                    to_pq[node] = min(to_pq[node], graph.weight[arc] + net.distances[graph.head[arc], node])


@helper
def _choose_pq_node(net: Routers, failure: Failure, to_pq: Floats, end: int) -> int:
    best, least = NONE, np.inf
    for node in range(len(to_pq)):
        if to_pq[node] >= least or (failure.of_node and not avoids(net, node, failure.neighbor, end)):
            continue
        if _keeps_off(net, failure, node, end):
            best, least = node, to_pq[node]
    return best
