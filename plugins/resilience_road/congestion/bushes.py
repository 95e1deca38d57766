"""Each origin's bush: an acyclic part of the graph that holds all its routes (Dial's Algorithm B).

A bush is a list of arcs with their flows. Those into one node lie together, after those into their tails, so labels
take one pass. A position in that list is a *slot*.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, Places, ints, places, unsigned
from resilience.heap import Heap, clear, pop, push
from resilience.jit import helper, kernel, routine
from resilience_road.congestion.costs import Roads


class Bushes(NamedTuple):
    """A row for each origin, of which only the first `size` slots are ever touched."""

    root: Places
    size: Places
    arcs: Places
    flows: Floats


class Trips(NamedTuple):
    """The demand by origin, as in `Demand`. A pair without a route has a volume of 0."""

    first: Ints
    targets: Ints
    volumes: Floats


class Labels(NamedTuple):
    """By node, for one bush at a time."""

    low: Floats
    """The cost of the cheapest route."""
    high: Floats
    """That of the dearest one in use; -inf if none is."""
    cheap: Places
    """With `dear`, the last slots of those routes."""
    dear: Places
    first: Places
    """The first slot into the node."""
    merges: Places
    """The nodes with several slots, in order."""


class Sorting(NamedTuple):
    """Scratch for changing a bush."""

    longest: Floats
    stop: Places
    """By node: the end of its slots."""
    added: Ints
    """By node: a new arc into it, or -1. `further` has the next one, by arc."""
    further: Ints
    placed: Bools
    nodes: Places
    stack: Places
    arcs: Places
    flows: Floats


def new_labels(n: int) -> Labels:
    return Labels(np.empty(n), np.empty(n), *(places(n) for _ in range(4)))


def new_sorting(n: int, m: int) -> Sorting:
    return Sorting(
        np.empty(n), places(n), ints(n), ints(m), np.zeros(n, bool), places(n), places(n), places(m), np.empty(m)
    )


@routine
def label(roads: Roads, bushes: Bushes, row: int, labels: Labels) -> int:
    """Returns how many merges there are."""
    (low, high, cheap, dear, first, merges), root = labels, bushes.root[row]
    arcs, flows, count, last = bushes.arcs[row], bushes.flows[row], 0, root
    low[root], high[root] = 0.0, 0.0
    for at in range(bushes.size[row]):
        slot = unsigned(at)
        arc = arcs[slot]
        tail, head, cost = roads.tail[arc], roads.head[arc], roads.cost[arc]
        near, far = low[tail] + cost, high[tail] + (cost if flows[slot] > 0 else -np.inf)
        if head != last:
            low[head], high[head], cheap[head], dear[head], first[head], last = near, far, slot, slot, slot, head
            continue
        if slot == first[head] + 1:
            merges[count], count = head, count + 1
        if near < low[head]:
            low[head], cheap[head] = near, slot
        if far > high[head]:
            high[head], dear[head] = far, slot
    return count


@routine
def improve(roads: Roads, bushes: Bushes, row: int, labels: Labels, work: Sorting) -> bool:
    """Drop the arcs that are neither used nor cheapest, and add shortcuts. Returns whether it is more than a tree.

    A new arc must shorten the longest route to its head, strictly, which keeps the bush acyclic at zero costs too.
    """
    label(roads, bushes, row, labels)
    arcs, flows, longest, root = bushes.arcs[row], bushes.flows[row], work.longest, bushes.root[row]
    for node in range(len(longest)):
        longest[node] = np.inf
    longest[root], size, nodes, last = 0.0, unsigned(0), 0, root
    for at in range(bushes.size[row]):
        arc = arcs[unsigned(at)]
        tail, head = roads.tail[arc], roads.head[arc]
        flow = flows[unsigned(at)] if labels.high[tail] >= 0 else 0.0  # Rounding can leave flow that nothing feeds.
        if (flow > 0) | (labels.cheap[head] == at):
            far = longest[tail] + roads.cost[arc]
            if head != last:
                longest[head], labels.first[head], work.nodes[nodes], last = far, size, head, head
                nodes += 1
            else:
                longest[head] = max(longest[head], far)
            arcs[size], flows[size], size = arc, flow, unsigned(size + 1)
            work.stop[head] = size
    bushes.size[row], grown = size, False
    for at in range(len(roads.cost)):
        arc = unsigned(at)
        tail, head = roads.tail[arc], roads.head[arc]
        if longest[tail] + roads.cost[arc] < longest[head] and labels.low[tail] + roads.cost[arc] < labels.low[head]:
            work.further[arc], work.added[head], grown = work.added[head], at, True
    if grown:
        _sort(roads, bushes, row, labels, work, nodes)
    return bool(bushes.size[row] > nodes)


@routine
def _sort(roads: Roads, bushes: Bushes, row: int, labels: Labels, work: Sorting, nodes: int) -> None:
    """List the old and the added arcs again, moving a node up only where a new arc needs it."""
    arcs, flows, size = bushes.arcs[row], bushes.flows[row], unsigned(0)
    for slot in range(bushes.size[row]):
        work.arcs[slot], work.flows[slot] = arcs[slot], flows[slot]
    for node in range(len(work.placed)):
        work.placed[node] = False
    work.placed[bushes.root[row]] = True
    for start in work.nodes[:nodes]:
        old = labels.first[start]
        plain = (work.added[start] == NONE) & (work.stop[start] == old + 1) & (not work.placed[start])
        if plain:  # All that came before it is placed.
            arcs[size], flows[size], work.placed[start], size = (
                work.arcs[old],
                work.flows[old],
                True,
                unsigned(size + 1),
            )
            continue
        work.stack[0], depth = start, 0 if work.placed[start] else 1
        while depth:
            node, end, waiting = work.stack[depth - 1], size, False
            for old in range(labels.first[node], work.stop[node]):
                arcs[end], flows[end], end = work.arcs[old], work.flows[old], unsigned(end + 1)
            new = work.added[node]
            while new != NONE:
                arcs[end], flows[end], end, new = new, 0.0, unsigned(end + 1), work.further[new]
            for slot in range(size, end):
                if not work.placed[roads.tail[arcs[slot]]]:
                    work.stack[depth], waiting = roads.tail[arcs[slot]], True
            if waiting:
                depth += 1
            else:
                work.placed[node], work.added[node], size, depth = True, NONE, end, depth - 1
    bushes.size[row] = size


@kernel
def plant(roads: Roads, bushes: Bushes, trees: Ints, trips: Trips, labels: Labels, work: Sorting) -> None:
    """Start each bush as a tree, given by its predecessor arcs, with all its trips on it."""
    for row in range(len(trees)):
        nodes, bushes.size[row] = 0, 0
        for node in range(len(work.added)):
            labels.first[node], work.stop[node], work.longest[node], arc = 0, 0, 0.0, trees[row, node]
            if arc != NONE:
                work.added[node], work.further[arc], work.nodes[nodes] = arc, NONE, node
                nodes += 1
        _sort(roads, bushes, row, labels, work, nodes)
        for pair in range(trips.first[row], trips.first[row + 1]):
            work.longest[trips.targets[pair]] = trips.volumes[pair]
        for slot in range(nodes - 1, -1, -1):
            arc = bushes.arcs[row, slot]
            bushes.flows[row, slot] = work.longest[roads.head[arc]]
            work.longest[roads.tail[arc]] += bushes.flows[row, slot]


@kernel
def add_up(bushes: Bushes, flows: Floats) -> None:
    """By arc of the graph, without its copies."""
    for row in range(len(bushes.size)):
        for slot in range(bushes.size[row]):
            flows[bushes.arcs[row, slot]] += bushes.flows[row, slot]


@kernel
def least_costs(roads: Roads, bushes: Bushes, trips: Trips, labels: Labels, heap: Heap, costs: Floats) -> None:
    """Each pair's shortest distance in the whole graph: that in its bush, corrected by a search where it can be."""
    low = labels.low
    for row in range(len(bushes.size)):
        for node in range(len(low)):
            low[node] = np.inf
        label(roads, bushes, row, labels)
        size = clear(heap)
        for arc in range(len(roads.cost)):
            size = _relax(roads, low, heap, size, unsigned(arc))
        while size:
            cost, tail = heap.keys[0], unsigned(heap.items[0])
            size = pop(heap, size)
            for out in range(roads.first_out[tail], roads.first_out[tail + 1] if cost <= low[tail] else 0):
                size = _relax(roads, low, heap, size, unsigned(out))
        for pair in range(trips.first[row], trips.first[row + 1]):
            costs[pair] = low[trips.targets[pair]]


@helper
def _relax(roads: Roads, low: Floats, heap: Heap, size: int, arc: Index) -> int:
    cost, head = low[roads.tail[arc]] + roads.cost[arc], roads.head[arc]
    if cost >= low[head]:
        return size
    low[head] = cost
    return push(heap, size, cost, head)
