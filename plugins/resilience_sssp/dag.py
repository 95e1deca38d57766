"""One pass in topological order."""

from resilience.arrays import Ints
from resilience.jit import kernel
from resilience.network import Graph, GraphClass, Tree, topological_order
from resilience.plugin import Backend, Policy, Search
from resilience_sssp.common import new_tree


class Dag(Backend):
    """Acyclic graphs with any weights, in O(n + m)."""

    name = "dag"
    thread_safe = True

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        return None if graph_class.acyclic else "it needs a directed graph without cycles"

    def priority(self, graph_class: GraphClass, prefer: Policy) -> float:
        return 90

    def prepare(self, graph: Graph) -> Search:
        order = topological_order(graph)
        if order is None:
            raise ValueError("the graph has a cycle")

        def search(root: int) -> Tree:
            tree = new_tree(graph, root)
            _relax_in_order(graph, order, tree)
            return tree

        return search


@kernel
def _relax_in_order(graph: Graph, order: Ints, tree: Tree) -> None:
    for node in order:
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head, distance = graph.head[arc], tree.distances[node] + graph.weight[arc]
            if distance < tree.distances[head]:
                tree.distances[head], tree.predecessor_arc[head] = distance, arc
