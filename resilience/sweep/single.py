"""Every single link or node failure, for one origin.

A failure changes only the subtree below it. That subtree is searched by reduced cost, from the arcs that enter it. Tree
arcs then cost nothing, so a popped place takes all that remains of its own subtree at the same extra cost, and only
branches with an arc out of that subtree need a look.

Failures along one branch mostly share their detours. So one search serves a batch of them, each a bit of a mask: an
offer holds for the failures in its mask, and a place is `open` for those that have not reached it yet.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, Longs, Places, ints, places, unsigned
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network.arcs import link_of
from resilience.network.graph import Graph, Tree
from resilience.sweep.impacts import Impacts, record
from resilience.sweep.preorder import Preorder
from resilience.sweep.side_arcs import SideArcs, outside

BATCH = 62
SLOTS = 67
"""Powers of two differ modulo this, so a bit's remainder is its slot in the arrays of a batch."""
SMALL = 32
"""A subtree of so few places is taken whole, as looking at all its arcs is quicker than finding the right ones."""
COVERS = 3
"""How many seeds higher up each seed is compared with."""


class Batch(NamedTuple):
    """By slot."""

    place: Places
    waiting: Ints
    """The targets that have not been reached."""
    extra: Floats
    unserved: Floats


class Offers(NamedTuple):
    """The heap's items are positions in `place` and `mask`. `made[0]` counts them, even if there was no room."""

    heap: Heap
    place: Places
    mask: Longs
    made: Longs


class Scratch(NamedTuple):
    """Masks by place are zero between batches."""

    open: Longs
    split: Longs
    """The failures for which a part of this subtree has been taken."""
    offered: Longs
    """With `cost`, one offer to this place, which spares the heap those that are no better."""
    cost: Floats
    covers: Places
    batch: Batch
    offers: Offers


def new_scratch(graph: Graph) -> Scratch:
    n, room = graph.node_count, 2 * graph.arc_count + 1
    batch = Batch(places(SLOTS), ints(SLOTS), np.empty(SLOTS), np.empty(SLOTS))
    offers = Offers(new_heap(room), places(room), np.empty(room, np.int64), np.zeros(1, np.int64))
    masks = np.zeros((3, n), dtype=np.int64)
    return Scratch(masks[0], masks[1], masks[2], np.zeros(n), places(room), batch, offers)


@kernel
def name_failures(graph: Graph, tree: Tree, order: Preorder, size: int, wanted: Bools, failures: Ints) -> None:
    """For each place, the link into it, if that is `wanted`."""
    for place in range(1, size):
        link = link_of(graph.label[tree.predecessor_arc[order.node[place]]])
        failures[place] = link if wanted[link] else NONE


@kernel
def fail_each(
    order: Preorder, size: int, side: SideArcs, failures: Ints, fail_nodes: bool, work: Scratch, impacts: Impacts
) -> int:
    """Fail each place, or the tree arc into it, that has a number in `failures`. Returns the rows of `impacts`."""
    rows, top, most, batch = _record_cuts(order, size, side, failures, fail_nodes, impacts), 1, BATCH, work.batch
    while top < size:
        if order.targets[top] == 0 or failures[top] == NONE:
            top = order.stop[top] if order.targets[top] == 0 else top + 1
            continue
        count, after = _gather(order, failures, fail_nodes, top, most, work)
        _search(order, side, top, count, fail_nodes, work)
        if work.offers.made[0] > len(work.offers.place):  # One failure alone always has room: an offer an arc.
            most = max(1, count // 2)
            continue
        for bit in range(count):
            slot = (1 << bit) % SLOTS
            place = batch.place[slot]
            own = order.volume[place] if fail_nodes else 0.0
            flow = order.passing[place] + (0.0 if fail_nodes else order.volume[place])
            rows = record(impacts, rows, failures[place], (flow, batch.extra[slot], batch.unserved[slot], own))
        top, most = after, BATCH
    if fail_nodes and failures[0] != NONE:
        rows = record(impacts, rows, failures[0], (0.0, 0.0, 0.0, order.passing[0]))
    return rows


@helper
def _record_cuts(order: Preorder, size: int, side: SideArcs, failures: Ints, fail_nodes: bool, impacts: Impacts) -> int:
    """A subtree that no other arc enters needs no search. Its failure is recorded, and struck from `failures`."""
    rows = 0
    for place in range(1, size):
        if (
            (side.first_in[place] == side.first_in[order.stop[place]])
            & (order.targets[place] > 0)
            & (failures[place] != NONE)
        ):
            own = order.volume[place] if fail_nodes else 0.0
            flow = order.passing[place] + (0.0 if fail_nodes else order.volume[place])
            rows, failures[place] = record(impacts, rows, failures[place], (flow, 0.0, flow, own)), NONE
    return rows


@helper
def _gather(order: Preorder, failures: Ints, fail_nodes: bool, top: int, most: int, work: Scratch) -> tuple[int, int]:
    """Open the subtree of `top` for its first failures. Returns their number, and the place after the last."""
    count, place, batch = 0, top, work.batch
    while place < order.stop[top] and count < most:
        if order.targets[place] and failures[place] != NONE:
            slot, work.open[place] = (1 << count) % SLOTS, 1 << count
            batch.place[slot], batch.extra[slot], batch.unserved[slot] = place, 0.0, 0.0
            batch.waiting[slot] = order.targets[place] - (1 if fail_nodes and order.volume[place] > 0 else 0)
            count += 1
        place = place + 1 if order.targets[place] else order.stop[place]
    for below in range(top + 1, order.stop[top]):
        work.open[below] |= work.open[order.parent[below]]
    return count, place


@helper
def _search(order: Preorder, side: SideArcs, top: int, count: int, fail_nodes: bool, work: Scratch) -> None:
    offers, batch, stop, active = work.offers, work.batch, order.stop[top], 0
    for bit in range(count):
        slot = (1 << bit) % SLOTS
        active |= 1 << bit if batch.waiting[slot] else 0
        if fail_nodes:  # A failed node takes no offer, as it is not open, and makes none, as it is split.
            work.open[batch.place[slot]] ^= 1 << bit
            work.split[batch.place[slot]] = 1 << bit
    size = _seed(order, side, top, work)
    while size and active:
        cost, place, mask = offers.heap.keys[0], offers.place[offers.heap.items[0]], offers.mask[offers.heap.items[0]]
        size, mask = pop(offers.heap, size), mask & active & work.open[place]
        if mask:
            size, active = _take(order, side, work, place, mask, cost, size, active)
            while place >= top and mask & ~work.split[place]:
                work.split[place], place = work.split[place] | mask, order.parent[place]
    for place in range(top, stop if active else top):
        mask = work.open[place] & active if order.volume[place] > 0 else 0
        while mask:
            batch.unserved[(mask & -mask) % SLOTS] += order.volume[place]
            mask &= mask - 1
    for masks in (work.open, work.split, work.offered):
        _drop(masks, top, stop, -1)


@helper
def _seed(order: Preorder, side: SideArcs, top: int, work: Scratch) -> int:
    """Offer each arc for the failures above its head and not above its tail, unless one higher up is no dearer."""
    size, depth, work.offers.made[0] = clear(work.offers.heap), 0, 0
    for arc in side.entering[side.first_in[top] : side.first_in[order.stop[top]]]:
        head = side.head[arc]
        mask = work.open[head] & ~(work.open[side.tail[arc]] | work.split[side.tail[arc]])
        if mask:
            while depth and order.stop[work.covers[depth - 1]] <= head:
                depth -= 1
            for cover in work.covers[max(0, depth - COVERS) : depth]:
                mask &= ~_covered(work, cover, side.cost[arc])
            if mask:
                size, work.covers[depth], depth = _offer(work, size, head, mask, side.cost[arc]), head, depth + 1
    return size


@helper
def _only_if(holds: bool, bits: int) -> int:
    """Without a branch, which the processor could not predict."""
    return bits & -int(holds)


@helper
def _covered(work: Scratch, place: Index, cost: float) -> int:
    return _only_if(work.cost[place] <= cost, work.offered[place])


@helper
def _offer(work: Scratch, size: int, place: Index, mask: int, cost: float) -> int:
    offers, at = work.offers, work.offers.made[0]
    offers.made[0] += 1
    if at >= len(offers.place):
        return size
    offers.place[at], offers.mask[at], work.offered[place], work.cost[place] = place, mask, mask, cost
    return push(offers.heap, size, cost, at)


@helper
def _take(
    order: Preorder, side: SideArcs, work: Scratch, first: Index, mask: int, cost: float, size: int, active: int
) -> tuple[int, int]:
    """Serve what is open of the subtree of `first`. Returns the heap's size, and the failures that still wait."""
    place, stop, alike, volume, targets = unsigned(first), order.stop[first], mask, 0.0, 0
    while place < stop:
        own, end = mask & work.open[place], order.stop[place]
        if not own:
            place = end
            continue
        sealed = (first <= side.lowest[place]) & (side.highest[place] < stop)
        whole = (own & work.split[place] == 0) & (sealed | (end - place <= SMALL))
        served = order.targets[place] if whole else 1 if order.volume[place] > 0 else 0
        if (own != alike) & (served > 0):
            active, alike, volume, targets = _serve(work.batch, alike, cost * volume, targets, active), own, 0.0, 0
        volume, targets = volume + order.volume[place] + (order.passing[place] if whole else 0.0), targets + served
        end = end if whole else unsigned(place + 1)
        _drop(work.open, place, end, own)
        for arc in range(side.first_out[place], side.first_out[place if sealed else end]):
            head = side.head[arc]
            if outside(head, first, stop):
                onward = cost + side.cost[arc]
                wanted = own & work.open[head] & ~_covered(work, head, onward)
                if wanted:
                    size = _offer(work, size, head, wanted, onward)
        place = end
    return size, _serve(work.batch, alike, cost * volume, targets, active)


@helper
def _serve(batch: Batch, mask: int, extra: float, targets: int, active: int) -> int:
    while targets and mask:
        bit = mask & -mask
        batch.extra[bit % SLOTS] += extra
        batch.waiting[bit % SLOTS] -= targets
        active, mask = active & ~_only_if(batch.waiting[bit % SLOTS] == 0, bit), mask ^ bit
    return active


@helper
def _drop(masks: Longs, first: Index, stop: Index, bits: int) -> None:
    for at in range(unsigned(first), unsigned(stop)):  # Unsigned, so that it compiles to vector instructions.
        masks[at] &= ~bits
