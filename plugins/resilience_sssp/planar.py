"""The search of Henzinger, Klein, Rao and Subramanian on a nested division.

Each region keeps a heap of its children, keyed by their least pending label. Processing a region processes its best
child a fixed number of times, so most heap work is on small heaps, at the price of relaxing some arcs again. At the
bottom, a child is the bounded set of arcs out of one copy of a node.

Each turn of the root makes one label final, so the worst case for any division is O(m log^2 n).
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, pop, push
from resilience.jit import helper, kernel
from resilience.network import Graph, GraphClass, Tree
from resilience.plugin import Backend, Policy, Search
from resilience_sssp.common import new_tree, refuse_negative
from resilience_sssp.division import FANOUT, REGION_NODES, divide

UPPER_TURNS = 2
_SPARE = 8


class Nesting(NamedTuple):
    """Items are the copies of nodes, then the regions level by level; the root is last."""

    parent: Ints
    first_child: Ints
    """By region, as is `turns`. Region `i` is item `copies + i`."""
    turns: Ints
    copies: int


class _Run(NamedTuple):
    key: Floats
    """By item: its least pending label; `inf` if it has none, `-inf` while it is being processed."""
    heaps: Heap
    """Every region's heap, each with room for twice its children."""
    size: Ints
    turns_left: Ints


class Engine:
    """A prepared graph."""

    def __init__(self, graph: Graph, region_nodes: int = REGION_NODES, fanout: int = FANOUT) -> None:
        self.division = divide(graph, region_nodes)
        copies = self.division.graph.node_count
        bounds, start = [self.division.first_copy[:-1]], copies
        while (regions := len(bounds[-1])) > 1:
            bounds.append(start + np.arange(0, regions, fanout, dtype=np.int32))
            start += regions
        first_child = np.append(np.concatenate(bounds), start).astype(np.int32)
        turns = ints(len(first_child) - 1, UPPER_TURNS)
        turns[: len(bounds[0])] = copies.bit_length()
        parent = np.append(copies + np.repeat(np.arange(len(turns)), np.diff(first_child)), NONE).astype(np.int32)
        self.nesting = Nesting(parent, first_child, turns, copies)

    def __call__(self, root: int) -> Tree:
        return self.search(root)[0]

    def search(self, root: int) -> tuple[Tree, int]:
        """The tree, and how many times a copy's arcs were relaxed."""
        (graph, copy, _), nesting = self.division, self.nesting
        items, regions = len(nesting.parent), len(nesting.turns)
        room = 2 * items + _SPARE * regions
        run = _Run(
            np.full(items, np.inf), Heap(np.empty(room), np.empty(room, np.int32)), ints(regions, 0), ints(regions)
        )
        tree = new_tree(graph, copy[root])
        scans = _process(graph, nesting, int(copy[root]), tree, run)
        return Tree(tree.distances[copy], tree.predecessor_arc[copy]), scans


@kernel
def _process(graph: Graph, nesting: Nesting, source: int, tree: Tree, run: _Run) -> int:
    copies, root, scans = nesting.copies, len(nesting.turns) - 1, 0
    for region in range(root + 1):
        clear(_heap(nesting, run, region))
    run.key[copies + root], region = -np.inf, root
    _lower(nesting, run, source, 0.0)
    while True:
        heap = _heap(nesting, run, region)
        while run.size[region] and heap.keys[0] != run.key[heap.items[0]]:
            run.size[region] = pop(heap, run.size[region])
        if run.size[region] == 0 or run.turns_left[region] == 0:
            if region == root:
                return scans
            run.key[copies + region] = np.inf
            _lower(nesting, run, copies + region, heap.keys[0])
            region = nesting.parent[copies + region] - copies
            continue

        child = heap.items[0]
        run.size[region] = pop(heap, run.size[region])
        run.turns_left[region] -= region != root
        if child >= copies:
            run.key[child], region = -np.inf, child - copies
            run.turns_left[region] = nesting.turns[region]
            continue
        run.key[child], scans = np.inf, scans + 1
        for arc in range(graph.first_out[child], graph.first_out[child + 1]):
            head, distance = graph.head[arc], tree.distances[child] + graph.weight[arc]
            if distance < tree.distances[head]:
                tree.distances[head], tree.predecessor_arc[head] = distance, graph.label[arc]
                _lower(nesting, run, head, distance)


@helper
def _heap(nesting: Nesting, run: _Run, region: Index) -> Heap:
    start = 2 * nesting.first_child[region] + _SPARE * region
    return Heap(run.heaps.keys[start:], run.heaps.items[start:])


@helper
def _lower(nesting: Nesting, run: _Run, item: Index, key: float) -> None:
    """The paper's GlobalUpdate: lower an item's key, and its ancestors' for as long as that changes them."""
    while key < run.key[item]:
        region = nesting.parent[item] - nesting.copies
        heap, first, stop = _heap(nesting, run, region), nesting.first_child[region], nesting.first_child[region + 1]
        if run.size[region] >= 2 * (stop - first):  # Outdated entries fill the heap, so refill it without them.
            run.size[region] = clear(heap)
            for child in range(first, stop):
                if -np.inf < run.key[child] < np.inf:
                    run.size[region] = push(heap, run.size[region], run.key[child], child)
        run.key[item], run.size[region] = key, push(heap, run.size[region], key, item)
        item = nesting.parent[item]


class Separator(Backend):
    """The planar engine on any graph with small separators, such as a torus or roads with overpasses. By name only."""

    name = "separator"
    thread_safe = True

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        return refuse_negative(graph_class)

    def prepare(self, graph: Graph) -> Search:
        return Engine(graph)


class Planar(Separator):
    """Planar graphs with non-negative weights, after Henzinger, Klein, Rao and Subramanian."""

    name = "planar"

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        return refuse_negative(graph_class) or (None if graph_class.planar else "it needs a planar graph")

    def priority(self, graph_class: GraphClass, prefer: Policy) -> float | None:
        return 70 if prefer == "bound" else None
