"""Bellman and Ford's algorithm with a queue."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Ints, ints
from resilience.jit import helper, kernel
from resilience.network import Graph, GraphClass, Tree
from resilience.plugin import Backend, NegativeCycleError, Policy, Search
from resilience_sssp.common import new_tree


class _Scratch(NamedTuple):
    queue: Ints
    queued: Bools
    visitor: Ints


class BellmanFord(Backend):
    """Directed graphs with negative weights, in O(n m) at worst. A negative cycle is an error that names it."""

    name = "bellman-ford"
    thread_safe = True

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        if graph_class.undirected and not graph_class.non_negative:
            return "a two-way link of negative weight is a negative cycle"
        return None

    def priority(self, graph_class: GraphClass, prefer: Policy) -> float:
        return 10

    def prepare(self, graph: Graph) -> Search:
        facts = GraphClass(graph, undirected=False)
        # Rounding can make a cycle of weight zero look negative, so a gain must exceed it.
        slack = 0.0 if facts.non_negative else facts.rounding

        def search(root: int) -> Tree:
            tree, size = new_tree(graph, root), graph.node_count
            on_cycle = _relax(graph, root, slack, tree, _Scratch(ints(size), np.zeros(size, dtype=bool), ints(size)))
            if on_cycle != NONE:
                arcs = [int(tree.predecessor_arc[on_cycle])]
                while graph.tail[arcs[-1]] != on_cycle:
                    arcs.append(int(tree.predecessor_arc[graph.tail[arcs[-1]]]))
                raise NegativeCycleError(arcs[::-1])
            return tree

        return search


@kernel
def _relax(graph: Graph, root: int, slack: float, tree: Tree, scratch: _Scratch) -> int:
    """Returns a node on a negative cycle, or -1. Looking for one after every n scans adds O(1) to each."""
    queue, queued, size = scratch.queue, scratch.queued, len(scratch.queue)
    queue[0], taken, added = root, 0, 1
    while taken < added:
        node = queue[taken % size]
        queued[node], taken = False, taken + 1
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head, distance = graph.head[arc], tree.distances[node] + graph.weight[arc]
            if distance + slack * (abs(distance) + abs(graph.weight[arc])) < tree.distances[head]:
                tree.distances[head], tree.predecessor_arc[head] = distance, arc
                if not queued[head]:
                    queue[added % size], queued[head], added = head, True, added + 1
        if taken % size == 0:
            on_cycle = _find_cycle(graph, tree, scratch.visitor)
            if on_cycle != NONE:
                return on_cycle
    return NONE


@helper
def _find_cycle(graph: Graph, tree: Tree, visitor: Ints) -> int:
    """A node on a cycle of predecessors. Such a cycle is always negative."""
    for node in range(len(visitor)):
        visitor[node] = NONE
    for start in range(len(visitor)):
        node = start
        while visitor[node] == NONE and tree.predecessor_arc[node] != NONE:
            visitor[node] = start
            node = graph.tail[tree.predecessor_arc[node]]
        if visitor[node] == start:
            return node
    return NONE
