"""What the backends share."""

import numpy as np

from resilience.arrays import ints
from resilience.network import Graph, GraphClass, Tree


def new_tree(graph: Graph, root: int) -> Tree:
    tree = Tree(np.full(graph.node_count, np.inf), ints(graph.node_count))
    tree.distances[root] = 0.0
    return tree


def refuse_negative(graph_class: GraphClass) -> str | None:
    return None if graph_class.non_negative else "it needs non-negative weights"
