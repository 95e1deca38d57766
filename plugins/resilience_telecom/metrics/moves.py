"""Local search with thresholds: a move changes one metric, and may undo an earlier change to make room.

Its cost is the sum of the 64th powers of all utilizations in all cases.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, Longs
from resilience.jit import helper, long_kernel, routine
from resilience_telecom.metrics.cases import Model, Routes, Scratch, penalty, reroute, weight_of
from resilience_telecom.routing import is_next_hop


class Limits(NamedTuple):
    original: Floats
    """By port, in steps, as all metrics here."""
    free: Bools
    highest: float
    most_changes: int
    most_moves: int
    most_work: int
    warmth: float
    """The factor by which a move may raise the cost at the start. It falls to 1."""


class Walk(NamedTuple):
    metrics: Floats
    tried: Floats
    """Equal to `metrics` between moves."""
    best: Floats
    changed: Ints
    """The ports that differ from the original."""
    moved: Ints
    cases: Longs
    """In the order in which to try them."""
    seed: Longs


@helper
def _random(walk: Walk) -> float:
    """Park and Miller's generator, which is the same everywhere."""
    walk.seed[0] = walk.seed[0] * 48271 % 2147483647
    return float(walk.seed[0] / 2147483647)


@helper
def _below(walk: Walk, size: Index) -> int:
    return int(_random(walk) * size)


@long_kernel
def search(model: Model, limits: Limits, routes: Routes, walk: Walk, work: Scratch) -> tuple[float, float]:
    """Leaves the best metrics in `walk.best`, and returns their peak and cost."""
    for case in range(len(routes.costs)):
        reroute(model, routes, walk.metrics, walk.metrics, walk.moved[:0], case, np.bool_(True), work)
    best, (changes, peak, cost), work.work[0] = (np.inf, np.inf), _take_stock(limits, routes, walk), 0
    for move in range(limits.most_moves):
        if peak < best[0] * (1 - 1e-9) or (peak < best[0] * (1 + 1e-9) and cost < best[1]):
            best = peak, cost
            for port in range(len(walk.best)):
                walk.best[port] = walk.metrics[port]
        left = 1 - max(move / limits.most_moves, work.work[0] / limits.most_work)
        if left <= 0:
            break
        case = _hot_case(routes, walk, cost)
        moved = walk.moved[: _propose(model, limits, routes, walk, case, changes)]
        allowed = cost * (limits.warmth - 1) * left * left * _random(walk)
        good = len(moved) > 0 and _improves(model, routes, walk, moved, case, cost, allowed, work)
        for case in range(len(routes.costs) if good else 0):
            reroute(model, routes, walk.metrics, walk.tried, moved, case, np.bool_(True), work)
        for port in moved:
            walk.metrics[port] = walk.tried[port] = walk.tried[port] if good else walk.metrics[port]
        if good:
            changes, peak, cost = _take_stock(limits, routes, walk)
    return best


@routine
def _take_stock(limits: Limits, routes: Routes, walk: Walk) -> tuple[int, float, float]:
    """List the changed ports, and sort the cases, costliest first."""
    changes, peak, cost = 0, 0.0, 0.0
    for port in range(len(walk.metrics)):
        walk.changed[changes] = port
        changes += 1 if walk.metrics[port] != limits.original[port] else 0
    for at in range(len(routes.costs)):
        case, slot = walk.cases[at], at
        while slot and routes.costs[walk.cases[slot - 1]] < routes.costs[case]:
            walk.cases[slot], slot = walk.cases[slot - 1], slot - 1
        walk.cases[slot], peak, cost = case, max(peak, routes.peaks[case]), cost + routes.costs[case]
    return changes, peak, cost


@helper
def _hot_case(routes: Routes, walk: Walk, cost: float) -> int:
    left = _random(walk) * cost
    for case in range(len(routes.costs)):
        if (left := left - routes.costs[case]) <= 0:
            return case
    return 0


@helper
def _improves(
    model: Model, routes: Routes, walk: Walk, moved: Ints, first: int, cost: float, allowed: float, work: Scratch
) -> bool:
    """The move's own case must gain, unless it only undoes. A case that refuses a move is asked early the next time."""
    rise = reroute(model, routes, walk.metrics, walk.tried, moved, first, np.bool_(False), work) - routes.costs[first]
    if rise > (-1e-6 * routes.costs[first] if walk.moved[2] else allowed):
        return False
    left = cost - routes.costs[first]
    for at in range(len(walk.cases)):
        case = int(walk.cases[at])
        if case != first:
            rise += (
                reroute(model, routes, walk.metrics, walk.tried, moved, case, np.bool_(False), work)
                - routes.costs[case]
            )
            left -= routes.costs[case]
            if rise > allowed + 1e-9 * cost + left / 4:
                for slot in range(at, 0, -1):
                    walk.cases[slot] = walk.cases[slot - 1]
                walk.cases[0] = case
                return False
    return True


@routine
def _propose(model: Model, limits: Limits, routes: Routes, walk: Walk, case: int, changes: int) -> int:
    """Put a move in `tried`, and its ports in `moved`, whose third slot says if it must gain. Returns how many."""
    kind, walk.moved[2] = _random(walk), 1
    if changes and kind < 0.15:
        port = walk.changed[_below(walk, changes)]
        metric = np.floor(walk.metrics[port] * (0.6 + 0.8 * _random(walk)) + _random(walk))
        if kind < 0.03:
            walk.moved[0], walk.moved[2], walk.tried[port] = port, 0, limits.original[port]
            return 1
    else:
        port, metric = _on_hot_route(model, routes, walk, case, kind > 0.8)
    metric = min(max(metric, 1.0), limits.highest)
    if not limits.free[port] or metric == walk.metrics[port]:
        return 0
    walk.moved[0], walk.tried[port] = port, metric
    if changes < limits.most_changes or walk.metrics[port] != limits.original[port]:
        return 1
    walk.moved[1] = undone = walk.changed[_below(walk, changes)]
    walk.tried[undone] = limits.original[undone]
    return 2


@helper
def _on_hot_route(model: Model, routes: Routes, walk: Walk, case: int, blind: bool) -> tuple[int, float]:
    """Somewhere on a route over a hot port: raise a next hop or lower another arc, to a tie or just past it."""
    graph, left, hot = model.graph, _random(walk) * routes.costs[case], 0
    while (
        hot < len(walk.metrics) - 2 and (left := left - penalty(routes.loads[case, hot] * model.scale[case, hot])) > 0
    ):
        hot += 1
    arc, row = NONE, 0
    for _ in range(40):
        arc, row = _arc_over(model, walk, hot), _below(walk, len(model.destinations))
        if _slack(model, routes.distances[case, row], walk, case, arc) == 0:
            break
    distances, upstream = routes.distances[case, row], _random(walk) < 0.75
    while _random(walk) < 0.55:
        node, seen, step = graph.tail[arc] if upstream else graph.head[arc], 0, arc
        first = model.first_in[node] if upstream else graph.first_out[node]
        for slot in range(first, model.first_in[node + 1] if upstream else graph.first_out[node + 1]):
            other = model.entering[slot] if upstream else slot
            if _slack(model, distances, walk, case, other) == 0 and _below(walk, seen := seen + 1) == 0:
                step = other
        arc = step
    node, gap, past = graph.tail[arc], np.inf, _random(walk) < 0.5
    other = graph.first_out[node] + _below(walk, graph.first_out[node + 1] - graph.first_out[node])
    if blind:
        metric = walk.metrics[model.port[other]]
        return int(model.port[other]), np.floor(metric * (1 + 2 * _random(walk) if other == arc else _random(walk)) + 1)
    slack = _slack(model, distances, walk, case, other)
    if 0 < slack <= walk.metrics[model.port[other]] - 1:
        return int(model.port[other]), np.floor(walk.metrics[model.port[other]] - slack + 1e-6) - past
    for other in range(graph.first_out[node], graph.first_out[node + 1]):
        gap = gap if model.port[other] == model.port[arc] else min(gap, _slack(model, distances, walk, case, other))
    gap = gap if gap < np.inf else _random(walk) * walk.metrics[model.port[arc]]
    return int(model.port[arc]), np.floor(walk.metrics[model.port[arc]] + gap + 1e-6) + (past or gap == 0)


@helper
def _arc_over(model: Model, walk: Walk, port: int) -> int:
    """One that leaves by the port; or for a port out of a LAN, one that ends with it."""
    first, stop = model.first_arc[port], model.first_arc[port + 1]
    if stop > first:
        return int(model.port_arcs[first + _below(walk, stop - first)])
    arc = _below(walk, len(model.second))
    for _ in range(len(model.second)):
        arc = arc if model.second[arc] == port else (arc + 1) % len(model.second)
    return arc


@helper
def _slack(model: Model, distances: Floats, walk: Walk, case: int, arc: Index) -> float:
    """How much longer the route over an arc is than the shortest."""
    here, onward = distances[model.graph.tail[arc]], distances[model.graph.head[arc]]
    weight = weight_of(model, walk.metrics, case, arc)
    if here == np.inf:
        return np.inf
    return 0.0 if is_next_hop(here, weight, onward, model.rounding) else float(onward + weight - here)
