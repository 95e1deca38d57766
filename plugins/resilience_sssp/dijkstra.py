"""Dijkstra's algorithm, with only junctions in the heap.

About half the nodes of a road network are dead ends, or lie along a street with no choice of where to go next. The
search walks straight through those. Each chain of them is walked at most once from each end, so the bound stays.
"""

import numpy as np

from resilience.arrays import NONE, Ints, unsigned
from resilience.heap import Heap, new_heap, pop, push
from resilience.jit import kernel, pinned
from resilience.network import Graph, GraphClass, Tree
from resilience.plugin import Backend, Policy, Search
from resilience_sssp.common import refuse_negative

JUNCTION, DEAD_END = -1, -2


class Dijkstra(Backend):
    """Non-negative weights, in O((n + m) log n)."""

    name = "dijkstra"
    thread_safe = True

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        return refuse_negative(graph_class)

    def priority(self, graph_class: GraphClass, prefer: Policy) -> float:
        return 50

    def prepare(self, graph: Graph) -> Search:
        onward = np.empty(graph.arc_count, dtype=np.int32)
        _find_onward_arcs(graph, np.bincount(graph.head, minlength=graph.node_count).astype(np.int32), onward)
        settle, nodes, arcs = pinned(_settle), graph.node_count, graph.arc_count

        def search(root: int) -> Tree:
            tree = Tree(np.empty(nodes), np.empty(nodes, np.int32))
            settle(graph, onward, root, tree, new_heap(arcs + 1))
            return tree

        return search


@kernel
def _find_onward_arcs(graph: Graph, in_degree: Ints, onward: Ints) -> None:
    """For each arc, the only arc by which a route can go on from its head; or DEAD_END, or JUNCTION."""
    for arc in range(len(onward)):
        node = graph.head[arc]
        first, stop = graph.first_out[node], graph.first_out[node + 1]
        onward[arc] = JUNCTION
        if stop - first > 2:
            continue
        choices, choice = 0, DEAD_END
        for out in range(first, stop):
            if graph.head[out] != graph.tail[arc]:
                choices, choice = choices + 1, out
        if choices == 0 or (choices == 1 and in_degree[node] == stop - first):
            onward[arc] = choice
    for arc in range(len(onward)):  # Where ways merge, a chain could be walked once for each of them.
        node = graph.head[arc]
        if onward[arc] == JUNCTION:
            in_degree[node] = JUNCTION
    for arc in range(len(onward)):
        if onward[arc] >= 0 and (in_degree[graph.head[arc]] == JUNCTION):
            onward[arc] = JUNCTION


@kernel
def _settle(graph: Graph, onward: Ints, root: int, tree: Tree, heap: Heap) -> None:
    distances, predecessor = tree
    for at in range(len(distances)):
        distances[at], predecessor[at] = np.inf, NONE
    distances[root], size = 0.0, push(heap, 0, 0.0, root)
    while size:
        settled, node = heap.keys[0], unsigned(heap.items[0])
        size = pop(heap, size)
        if settled > distances[node]:
            continue
        for first_arc in range(graph.first_out[node], graph.first_out[node + 1]):
            step, distance = first_arc, settled
            while step >= 0:
                arc = unsigned(step)
                head, distance = unsigned(graph.head[arc]), distance + graph.weight[arc]
                if distance >= distances[head]:
                    break
                distances[head], predecessor[head], step = distance, arc, onward[arc]
                if step == JUNCTION:
                    size = push(heap, size, distance, head)
