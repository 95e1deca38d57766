"""igraph's Dijkstra, as an independent check on the other backends."""

import numpy as np

from resilience.arrays import NONE, Ints, ints
from resilience.jit import kernel
from resilience.network import Graph, GraphClass, Tree, as_igraph
from resilience.plugin import Backend, Search
from resilience_sssp.common import refuse_negative


class Igraph(Backend):
    """igraph's Dijkstra, as a reference. By name only."""

    name = "igraph"

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        return refuse_negative(graph_class)

    def prepare(self, graph: Graph) -> Search:
        directed = as_igraph(graph.node_count, graph.tail, graph.head, directed=True)
        weights = graph.weight.tolist()

        def search(root: int) -> Tree:
            distances = directed.distances(root, weights=weights, mode="out", algorithm="dijkstra")[0]
            tree = Tree(np.array(distances, dtype=np.float64), ints(graph.node_count))
            _follow_tight_arcs(graph, root, tree, ints(graph.node_count))
            return tree

        return search


@kernel
def _follow_tight_arcs(graph: Graph, root: int, tree: Tree, queue: Ints) -> None:
    """igraph gives distances only. Breadth first over the arcs that realize them gives a tree, even with zeros."""
    queue[0], taken, added = root, 0, 1
    while taken < added:
        node, taken = queue[taken], taken + 1
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            tight = tree.distances[node] + graph.weight[arc] <= tree.distances[head]
            if tight and head != root and tree.predecessor_arc[head] == NONE:
                tree.predecessor_arc[head], queue[added], added = arc, head, added + 1
