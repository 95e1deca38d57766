"""Loads in a working set of failures, kept up to date as metrics change.

Only the destinations to which a changed arc is or becomes a next hop are routed again.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, Longs, ints, unsigned
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, routine
from resilience.network import Graph
from resilience_telecom.routing import is_next_hop


class Model(NamedTuple):
    """What a search never changes. A *port* is an arc of the network, or a bundle: it has one metric and one load."""

    graph: Graph
    first_in: Ints
    entering: Ints
    """With `first_in`, the arcs into each node."""
    port: Ints
    """By arc: the port that it leaves by."""
    second: Ints
    """The one by which it then leaves a LAN, or the last port, which stands for none."""
    first_arc: Ints
    port_arcs: Ints
    """With `first_arc`, the arcs that leave by each port."""
    rest: Floats
    """By arc: its weight beyond its port's metric; a row for each case, with `inf` where it has failed."""
    scale: Floats
    """By case and port: from load to utilization, as a share of the worst one at the start."""
    destinations: Ints
    volumes: Floats
    """By destination and node."""
    rounding: float


class Routes(NamedTuple):
    """By case and destination; `loads` by case and port."""

    distances: Floats
    order: Ints
    """The nodes with a route, nearest first, and then -1."""
    loads: Floats
    costs: Floats
    """By case."""
    peaks: Floats


class Scratch(NamedTuple):
    distances: Floats
    order: Ints
    flows: Floats
    hops: Ints
    loads: Floats
    heap: Heap
    work: Longs
    """How many arcs have been looked at."""


def new_routes(model: Model) -> tuple[Routes, Scratch]:
    (cases, ports), n, m = model.scale.shape, model.graph.node_count, model.graph.arc_count
    shape = cases, len(model.destinations), n + 1
    routes = Routes(np.empty(shape), np.empty(shape, np.int32), np.zeros((cases, ports)), *np.zeros((2, cases)))
    return routes, Scratch(
        np.empty(n + 1), ints(n + 1), np.empty(n), ints(m + 1), np.empty(ports), new_heap(m + 1), np.zeros(1, np.int64)
    )


@helper
def penalty(share: float) -> float:
    """The 64th power, by squaring, which gives the same bits on any machine."""
    share = min(share, 1e3) if share > 1e-3 else 0.0
    for _ in range(6):
        share *= share
    return share


@helper
def weight_of(model: Model, metrics: Floats, case: Index, arc: Index) -> float:
    return float(metrics[unsigned(model.port[arc])] + model.rest[case, arc])


@routine
def _search(model: Model, metrics: Floats, case: int, row: int, work: Scratch) -> None:
    distances, heap, reached = work.distances, work.heap, 0
    for node in range(len(distances)):
        distances[node] = np.inf
    distances[model.destinations[row]] = 0.0
    size = push(heap, clear(heap), 0.0, model.destinations[row])
    while size:
        distance, head = heap.keys[0], unsigned(heap.items[0])
        size = pop(heap, size)
        if distance > distances[head]:
            continue
        work.order[reached], reached = head, reached + 1
        for slot in range(unsigned(model.first_in[head]), unsigned(model.first_in[head + 1])):
            arc = unsigned(model.entering[slot])
            tail, through = unsigned(model.graph.tail[arc]), distance + weight_of(model, metrics, case, arc)
            if through < distances[tail]:
                distances[tail] = through
                size = push(heap, size, through, tail)
    work.order[reached] = NONE


@routine
def _spread(
    model: Model, metrics: Floats, case: int, row: int, distances: Floats, order: Ints, sign: float, work: Scratch
) -> None:
    graph, reached = model.graph, 0
    while order[reached] != NONE:
        work.flows[order[reached]] = sign * model.volumes[row, order[reached]]
        reached += 1
    for at in range(reached - 1, 0, -1):
        node, hops = unsigned(order[at]), 0
        if work.flows[node] == 0:
            continue
        for arc in range(unsigned(graph.first_out[node]), unsigned(graph.first_out[node + 1])):
            work.hops[hops], weight = arc, weight_of(model, metrics, case, arc)
            hops += (
                1 if is_next_hop(distances[node], weight, distances[unsigned(graph.head[arc])], model.rounding) else 0
            )
        for hop in work.hops[:hops]:
            share = work.flows[node] / hops
            work.loads[model.port[hop]] += share
            work.loads[model.second[hop]] += share
            work.flows[graph.head[hop]] += share


@routine
def reroute(
    model: Model,
    routes: Routes,
    old: Floats,
    new: Floats,
    changed: Ints,
    case: int,
    keep: bool | np.bool_,
    work: Scratch,
) -> float:
    """The case's cost once the `changed` ports have their `new` metrics. With no ports, it is routed from nothing."""
    for port in range(len(work.loads)):
        work.loads[port] = routes.loads[case, port]
    for row in range(len(model.destinations)):
        distances, order = routes.distances[case, row], routes.order[case, row]
        if len(changed):
            if not _matters(model, distances, old, new, changed, case):
                continue
            _spread(model, old, case, row, distances, order, -1.0, work)
        _search(model, new, case, row, work)
        _spread(model, new, case, row, work.distances, work.order, 1.0, work)
        work.work[0] += len(model.port) + 4 * len(order)
        for node in range(len(order) if keep else 0):
            distances[node], order[node] = work.distances[node], work.order[node]
    cost, peak = 0.0, 0.0
    for port in range(len(work.loads)):
        share = work.loads[port] * model.scale[case, port]
        cost, peak = cost + penalty(share), max(peak, share)
        routes.loads[case, port] = work.loads[port] if keep else routes.loads[case, port]
    if keep:
        routes.costs[case], routes.peaks[case] = cost, peak
    work.work[0] += len(work.loads) // 2 + len(model.destinations)
    return cost


@helper
def _matters(model: Model, distances: Floats, old: Floats, new: Floats, changed: Ints, case: int) -> bool:
    for port in changed:
        for arc in model.port_arcs[model.first_arc[port] : model.first_arc[port + 1]]:
            weight = min(old[port], new[port]) + model.rest[case, arc]
            if is_next_hop(distances[model.graph.tail[arc]], weight, distances[model.graph.head[arc]], model.rounding):
                return True
    return False
