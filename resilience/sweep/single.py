"""Every single link or node failure, for one origin.

A failure changes only the subtree below it. That subtree is searched by reduced cost, from the arcs that enter it. Tree
arcs then cost nothing, so a popped place takes all that remains of its own subtree at the same extra cost, and only
branches with an arc out of that subtree need a look. At worst a failure costs one search of its subtree.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network import Graph, Tree
from resilience.sweep.impacts import Impacts, record
from resilience.sweep.preorder import Preorder, reduced_cost

TAKEN = -np.inf


class SideArcs(NamedTuple):
    """The arcs off the tree, between places, sorted by tail."""

    first_out: Ints
    tail: Ints
    head: Ints
    cost: Floats
    first_in: Ints
    """With `next_in`, a list of the arcs into each place that do not come from its own subtree."""
    next_in: Ints
    lowest: Ints
    """With `highest`, the range of the heads of all arcs out of a subtree."""
    highest: Ints
    junction: Bools
    """Whether an arc comes in from anywhere but the next place."""


class Scratch(NamedTuple):
    best: Floats
    """The least extra cost offered to a place; TAKEN once it is served, and outside the subtree being searched."""
    split: Ints
    """The failure during which a part of this subtree was last taken."""
    seeds: Ints
    """A stack of arcs into subtrees, by falling head."""
    bottom: Ints
    """How high that stack was before each place's turn."""
    cover: Ints
    heap: Heap


def new_scratch(graph: Graph) -> tuple[SideArcs, Scratch]:
    n, m = graph.node_count + 1, graph.arc_count + 1
    side = SideArcs(ints(n), ints(m), ints(m), np.empty(m), ints(n), ints(m), ints(n), ints(n), np.zeros(n, bool))
    return side, Scratch(np.full(n, TAKEN), ints(n), ints(m), ints(n), ints(m), new_heap(2 * m))


@kernel
def find_side_arcs(graph: Graph, tree: Tree, order: Preorder, size: int, rounding: float, side: SideArcs) -> None:
    count = 0
    for place in range(size):
        node = order.node[place]
        side.first_out[place], side.first_in[place], side.lowest[place], side.highest[place] = count, NONE, place, place
        side.junction[place] = False
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            side.tail[count], side.head[count] = place, order.place[head]
            side.cost[count] = reduced_cost(tree.distances[node], graph.weight[arc], tree.distances[head], rounding)
            count += 1 if arc != tree.predecessor_arc[head] and order.place[head] > 0 else 0
    side.first_out[size] = count
    for arc in range(count):
        tail, head = side.tail[arc], side.head[arc]
        side.lowest[tail], side.highest[tail] = min(side.lowest[tail], head), max(side.highest[tail], head)
        side.junction[head] |= tail != head + 1
        side.next_in[arc] = side.first_in[head]
        side.first_in[head] = arc if _outside(tail, head, order.stop[head]) else side.next_in[arc]
    for place in range(size - 1, 0, -1):
        parent = order.parent[place]
        side.lowest[parent] = min(side.lowest[parent], side.lowest[place])
        side.highest[parent] = max(side.highest[parent], side.highest[place])


@kernel
def fail_each(
    order: Preorder, size: int, side: SideArcs, failures: Ints, fail_nodes: bool, work: Scratch, impacts: Impacts
) -> int:
    """Fail each place, or the tree arc into it, that has a number in `failures`. Returns the rows of `impacts`."""
    rows, top, solved, extra, unserved = 0, 0, NONE, 0.0, 0.0
    for place in range(size):
        work.split[place] = NONE
    for place in range(size - 1, 0, -1):
        work.bottom[place], arc = top, side.first_in[place]
        while arc != NONE:
            work.seeds[top], top, arc = arc, top + 1, side.next_in[arc]
        if order.targets[place] == 0 or failures[place] == NONE:
            continue
        stop, volume = order.stop[place], order.volume[place]
        bottom = work.bottom[stop - 1]
        top = _keep_entering(side, work.seeds, bottom, top, place, stop)
        if fail_nodes:
            extra, unserved = _repair(order, side, work, place, place + 1, bottom, top)
            rows = record(impacts, rows, failures[place], (order.passing[place], extra, unserved, volume))
            continue
        # Along a street with no turning, one link's failure is like the next one's.
        alike = solved == place + 1 and order.stop[solved] == stop and volume == 0 and not side.junction[place]
        if not (alike and top == work.bottom[place]):
            extra, unserved = _repair(order, side, work, place, place, bottom, top)
        solved = place
        rows = record(impacts, rows, failures[place], (order.passing[place] + volume, extra, unserved, 0.0))
    if fail_nodes and failures[0] != NONE:
        rows = record(impacts, rows, failures[0], (0.0, 0.0, 0.0, order.passing[0]))
    return rows


@kernel
def name_failures(graph: Graph, tree: Tree, order: Preorder, size: int, wanted: Bools, failures: Ints) -> None:
    """For each place, the link into it, if that is `wanted`."""
    for place in range(1, size):
        link = graph.label[tree.predecessor_arc[order.node[place]]] >> 1
        failures[place] = link if wanted[link] else NONE


@helper
def _outside(place: Index, first: Index, stop: Index) -> bool:
    return bool((place < first) | (place >= stop))


@helper
def _keep_entering(side: SideArcs, seeds: Ints, bottom: Index, top: int, first: int, stop: Index) -> int:
    kept = int(bottom)
    for slot in range(bottom, top):
        seeds[kept] = seeds[slot]
        kept += 1 if _outside(side.tail[seeds[slot]], first, stop) else 0
    return kept


@helper
def _repair(
    order: Preorder, side: SideArcs, work: Scratch, failed: int, first: int, bottom: Index, top: int
) -> tuple[float, float]:
    """The extra cost and the unserved demand of the places from `first` to the end of the subtree of `failed`."""
    stop = order.stop[failed]
    waiting = order.targets[failed] - (1 if first > failed and order.volume[failed] > 0 else 0)
    if top == bottom or waiting == 0:
        return 0.0, order.passing[failed] + (order.volume[failed] if first == failed else 0.0)
    _fill(work.best, first, stop, np.inf)
    size, extra = _seed(order, side, work, bottom, top), 0.0
    work.split[failed] = failed
    while size and waiting:
        key, place = work.heap.keys[0], work.heap.items[0]
        size = pop(work.heap, size)
        if work.best[place] == TAKEN:
            continue
        size, volume, served = _take(order, side, work, failed, place, key, size)
        extra, waiting = extra + key * volume, waiting - served
        while work.split[place] != failed:
            work.split[place], place = failed, order.parent[place]
    unserved = 0.0
    for place in range(first, stop if waiting else first):
        unserved += 0.0 if work.best[place] == TAKEN else order.volume[place]
    _fill(work.best, first, stop, TAKEN)
    return extra, unserved


@helper
def _seed(order: Preorder, side: SideArcs, work: Scratch, bottom: Index, top: int) -> int:
    """Queue the entering arcs, but none below a cheaper one. `cover` stacks the queued heads above the current one."""
    size, depth = clear(work.heap), 0
    cover_stop, cover_cost = len(work.best), np.inf
    for slot in range(top - 1, bottom - 1, -1):
        head, cost = side.head[work.seeds[slot]], side.cost[work.seeds[slot]]
        while head >= cover_stop:
            depth -= 1
            cover_stop = order.stop[work.cover[depth - 1]] if depth else len(work.best)
            cover_cost = work.best[work.cover[depth - 1]] if depth else np.inf
        if cost < cover_cost and work.best[head] != TAKEN:
            work.best[head], work.cover[depth] = cost, head
            cover_stop, cover_cost, depth = order.stop[head], cost, depth + 1
            size = push(work.heap, size, cost, head)
    return size


@helper
def _take(
    order: Preorder, side: SideArcs, work: Scratch, failed: int, first: Index, key: float, size: int
) -> tuple[int, float, int]:
    """Serve what remains of the subtree of `first`. Returns the heap's size, and the volume and targets served."""
    place, stop, volume, served = int(first), order.stop[first], 0.0, 0
    while place < stop:
        if work.best[place] == TAKEN:
            place = order.stop[place]
        elif work.split[place] != failed and first <= side.lowest[place] and side.highest[place] < stop:
            volume, served = volume + order.volume[place] + order.passing[place], served + order.targets[place]
            _fill(work.best, place, order.stop[place], TAKEN)
            place = order.stop[place]
        else:
            volume, served = volume + order.volume[place], served + (1 if order.volume[place] > 0 else 0)
            work.best[place] = TAKEN
            for arc in range(side.first_out[place], side.first_out[place + 1]):
                head, cost = side.head[arc], key + side.cost[arc]
                if cost < work.best[head] and _outside(head, first, stop):
                    work.best[head] = cost
                    size = push(work.heap, size, cost, head)
            place += 1
    return size, volume, served


@helper
def _fill(values: Floats, first: Index, stop: Index, value: float) -> None:
    for at in range(np.uint32(first), np.uint32(stop)):  # Unsigned, so that it compiles to vector stores.
        values[at] = value
