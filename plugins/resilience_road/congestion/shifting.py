"""Moving flow from dear routes to cheap ones."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Bools, Floats, Index, Longs, Places, places, unsigned
from resilience.jit import helper, kernel, routine
from resilience_road.congestion.bushes import Bushes, Labels, Sorting, improve, label
from resilience_road.congestion.costs import Roads, add_flow

SWEEPS = 10
_DUST = 1e-13
"""What is left of a flow is rounding, if it is below this share of what was taken."""


class Forks(NamedTuple):
    """Pairs of segments between the same two nodes of a bush, kept so that they can be balanced again and again.

    Fork `i` has one segment from `start[i]` to `middle[i]` of `slots` and `arcs`, and the other from there to
    `start[i + 1]`. `made[0]` says how many there are.
    """

    made: Longs
    row: Places
    start: Places
    middle: Places
    active: Places
    slots: Places
    arcs: Places
    other: Places
    """Scratch for the second segment."""
    times: Floats
    """Scratch by arc, and 0 between uses."""
    branches: Bools
    """By bush: whether it had a fork."""


def new_forks(origins: int, n: int, m: int) -> Forks:
    room = min(origins * m, 4_000_000) + 4 * n
    by_fork = [places(room // 4 + 2) for _ in range(4)]
    scratch = places(n), np.zeros(m), np.zeros(origins, bool)
    return Forks._make((np.zeros(1, np.int64), *by_fork, places(room), places(room), *scratch))


@routine
def equalize(roads: Roads, bushes: Bushes, row: int, labels: Labels, forks: Forks) -> float:
    """At each merge, last first, balance every route in use against the cheapest. Returns the excess cost before."""
    arcs, flows, excess = bushes.arcs[row], bushes.flows[row], 0.0
    for merge in range(label(roads, bushes, row, labels) - 1, -1, -1):
        node = labels.merges[merge]
        slot = labels.first[node]
        while slot < bushes.size[row] and roads.head[arcs[slot]] == node:
            tail = roads.tail[arcs[slot]]
            if slot != labels.cheap[node] and flows[slot] > 0 and labels.high[tail] >= 0:
                excess += flows[slot] * (labels.low[tail] + roads.cost[arcs[slot]] - labels.low[node])
                fork = _trace(roads, bushes, row, labels, forks, slot)
                _balance(roads, bushes, forks, fork, 0.0)
                has_room = fork + 3 < len(forks.start) and forks.start[fork + 1] + 2 * len(forks.other) < len(
                    forks.slots
                )
                forks.made[0] += 1 if has_room else 0
            slot = unsigned(slot + 1)
    return excess


@helper
def _trace(roads: Roads, bushes: Bushes, row: int, labels: Labels, forks: Forks, last: Index) -> int:
    """Walk back along the dearest route through the slot `last` and along the cheapest, until they meet."""
    arcs, root, fork = bushes.arcs[row], bushes.root[row], int(forks.made[0])
    end, others = unsigned(forks.start[fork] + 1), unsigned(1)
    forks.slots[end - 1], forks.other[0] = last, labels.cheap[roads.head[arcs[last]]]
    dear, cheap = roads.tail[arcs[last]], roads.tail[arcs[forks.other[0]]]
    while dear != cheap:
        if cheap == root or (dear != root and labels.first[dear] > labels.first[cheap]):
            forks.slots[end], end = labels.dear[dear], unsigned(end + 1)
            dear = roads.tail[arcs[labels.dear[dear]]]
        else:
            forks.other[others], others = labels.cheap[cheap], unsigned(others + 1)
            cheap = roads.tail[arcs[labels.cheap[cheap]]]
    forks.row[fork], forks.middle[fork], forks.start[fork + 1] = row, end, end + others
    for at in range(others):
        forks.slots[end + at] = forks.other[at]
    for at in range(forks.start[fork], forks.start[fork + 1]):
        forks.arcs[at] = arcs[forks.slots[at]]
    return fork


@helper
def _balance(roads: Roads, bushes: Bushes, forks: Forks, fork: Index, least: float) -> bool:
    """One step of Newton's method, if the costs differ by more than `least`. Returns whether both sides keep flow."""
    start, middle, stop = forks.start[fork], forks.middle[fork], forks.start[fork + 1]
    flows, difference, slope = bushes.flows[forks.row[fork]], 0.0, 0.0
    for at in range(start, middle):
        difference, slope = difference + roads.cost[forks.arcs[at]], slope + roads.slope[forks.arcs[at]]
    for at in range(middle, stop):
        difference, slope = difference - roads.cost[forks.arcs[at]], slope + roads.slope[forks.arcs[at]]
    if abs(difference) <= least:
        return True
    if roads.has_copies:
        slope = _net_slope(roads, forks, fork)
    losing, gaining = ((start, middle), (middle, stop)) if difference > 0 else ((middle, stop), (start, middle))
    most = np.inf
    for at in range(losing[0], losing[1]):
        most = min(most, flows[forks.slots[at]])
    amount = most if abs(difference) >= most * slope else abs(difference) / slope
    if amount > 0:
        for at in range(losing[0], losing[1]):
            left = flows[forks.slots[at]] - amount
            flows[forks.slots[at]] = left if left > _DUST * amount else 0.0
            add_flow(roads, forks.arcs[at], -amount)
        for at in range(gaining[0], gaining[1]):
            flows[forks.slots[at]] += amount
            add_flow(roads, forks.arcs[at], amount)
    return amount < most


@helper
def _net_slope(roads: Roads, forks: Forks, fork: Index) -> float:
    """Copies of one arc on both sides cancel."""
    slope = 0.0
    for at in range(forks.start[fork], forks.start[fork + 1]):
        forks.times[roads.lead[forks.arcs[at]]] += 1 if at < forks.middle[fork] else -1
    for arc in forks.arcs[forks.start[fork] : forks.start[fork + 1]]:
        slope += roads.slope[arc] * forks.times[roads.lead[arc]] ** 2
        forks.times[roads.lead[arc]] = 0
    return slope


@kernel
def step(roads: Roads, bushes: Bushes, labels: Labels, sorting: Sorting, forks: Forks, volume: float) -> float:
    """Improve and equalize every bush, and sweep its forks; then the last two again. Returns the excess before that."""
    excess = 0.0
    for again in range(2):
        forks.made[0], excess = 0, 0.0
        for row in range(len(bushes.size)):
            if forks.branches[row] if again else improve(roads, bushes, row, labels, sorting):
                before = forks.made[0]
                own = equalize(roads, bushes, row, labels, forks)
                excess, forks.branches[row] = excess + own, own > 0 or forks.made[0] > before
            else:
                forks.branches[row] = False
        active = forks.made[0]
        for fork in range(active):
            forks.active[fork] = fork
        for _ in range(SWEEPS):  # A fork is left alone while its two costs differ by less than the mean trip's excess.
            kept = 0
            for fork in forks.active[:active]:
                forks.active[kept] = fork
                kept += 1 if _balance(roads, bushes, forks, np.int64(fork), excess / volume) else 0
            active = kept
    return excess
