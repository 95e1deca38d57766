"""Taking the flow off closed arcs."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Bools, Floats, Longs, Places
from resilience.jit import helper, kernel
from resilience_road.congestion.bushes import Bushes, Labels, Sorting, Trips, improve
from resilience_road.congestion.costs import CLOSED, Roads, add_flow
from resilience_road.congestion.shifting import Forks, equalize


class Packed(NamedTuple):
    """Bushes end to end."""

    first: Longs
    arcs: Places
    flows: Floats


@kernel
def restore(roads: Roads, base: Packed, bushes: Bushes, hit: Bools) -> None:
    """Copy the bushes, and mark those that have flow on a closed arc."""
    for row in range(len(hit)):
        arcs, flows, closed = bushes.arcs[row], bushes.flows[row], False
        old_arcs, old_flows = base.arcs[base.first[row] : base.first[row + 1]], base.flows[base.first[row] :]
        for slot in range(len(old_arcs)):
            arcs[slot], flows[slot] = old_arcs[slot], old_flows[slot]
        for slot in range(len(old_arcs)):
            closed |= (roads.cost[arcs[slot]] >= CLOSED) & (flows[slot] > 0)
        bushes.size[row], hit[row] = len(old_arcs), closed


@kernel
def find_lost(roads: Roads, bushes: Bushes, trips: Trips, hit: Bools, work: Sorting, lost: Bools) -> None:
    """Mark the pairs that have no route left."""
    seen, queue = work.placed, work.stack
    for row in range(len(hit)):
        if not hit[row]:
            continue
        for node in range(len(seen)):
            seen[node] = False
        queue[0], seen[bushes.root[row]], done, size = bushes.root[row], True, 0, 1
        while done < size:
            tail, done = queue[done], done + 1
            for arc in range(roads.first_out[tail], roads.first_out[tail + 1]):
                if roads.cost[arc] < CLOSED and not seen[roads.head[arc]]:
                    queue[size], seen[roads.head[arc]], size = roads.head[arc], True, size + 1
        for pair in range(trips.first[row], trips.first[row + 1]):
            lost[pair] = trips.volumes[pair] > 0 and not seen[trips.targets[pair]]


@kernel
def repair(
    roads: Roads, bushes: Bushes, trips: Trips, hit: Bools, lost: Bools, labels: Labels, sorting: Sorting, forks: Forks
) -> None:
    """For each bush that is `hit`: take out its `lost` trips, and reroute the others until no closed arc has flow."""
    for row in range(len(hit)):
        if not hit[row]:
            continue
        volume = _withdraw(roads, bushes, row, trips, lost, labels)
        for _ in range(4 * len(labels.low) + 100):  # A round turns at least one arc of a road round.
            if _is_clear(roads, bushes, row, 1e-12 * volume):
                break
            forks.made[0] = 0
            improve(roads, bushes, row, labels, sorting)
            equalize(roads, bushes, row, labels, forks)


@helper
def _is_clear(roads: Roads, bushes: Bushes, row: int, dust: float) -> bool:
    """What is left on a closed arc must be exactly 0, or its cost would stall the gap."""
    arcs, flows, clear = bushes.arcs[row], bushes.flows[row], True
    for slot in range(bushes.size[row]):
        if roads.cost[arcs[slot]] >= CLOSED:
            flows[slot] = flows[slot] if flows[slot] > dust else 0.0
            clear &= flows[slot] == 0
    return clear


@helper
def _withdraw(roads: Roads, bushes: Bushes, row: int, trips: Trips, lost: Bools, labels: Labels) -> float:
    """Each arc into a node gives up the same share of its flow. Returns the origin's whole volume."""
    volume, gone, leaving, entering = 0.0, False, labels.low, labels.high
    for pair in range(trips.first[row], trips.first[row + 1]):
        volume, gone = volume + trips.volumes[pair], gone | lost[pair]
    if not gone:
        return volume
    arcs, flows = bushes.arcs[row], bushes.flows[row]
    for node in range(len(leaving)):
        leaving[node], entering[node] = 0.0, 0.0
    for pair in range(trips.first[row], trips.first[row + 1]):
        leaving[trips.targets[pair]] = 0.0 if lost[pair] else trips.volumes[pair]
    for slot in range(bushes.size[row]):
        entering[roads.head[arcs[slot]]] += flows[slot]
    for slot in range(np.int64(bushes.size[row]) - 1, -1, -1):
        if flows[slot] > 0:
            head = roads.head[arcs[slot]]
            kept = flows[slot] * leaving[head] / entering[head]
            add_flow(roads, arcs[slot], kept - flows[slot])
            flows[slot] = kept
            leaving[roads.tail[arcs[slot]]] += kept
    return volume
