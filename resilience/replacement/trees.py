"""Walks in a shortest-path tree."""

import numpy as np

from resilience.arrays import NONE, Index, Ints
from resilience.jit import kernel
from resilience.network.graph import Graph, Tree


def climb(graph: Graph, tree: Tree, node: Index, position: Ints) -> Ints:
    """The tree arcs from `node` up to the first node with a `position`, or else to the root; nearest first."""
    arcs = np.empty(graph.node_count, dtype=np.int32)
    return arcs[: _climb(graph, tree, int(node), position, arcs)].copy()


@kernel
def _climb(graph: Graph, tree: Tree, node: int, position: Ints, arcs: Ints) -> int:
    size = 0
    while position[node] == NONE and tree.predecessor_arc[node] != NONE and size < len(arcs):
        arcs[size] = tree.predecessor_arc[node]
        node = graph.tail[arcs[size]]
        size += 1
    return size


def inherit(graph: Graph, tree: Tree, position: Ints) -> Ints:
    """For each node, the `position` of its nearest ancestor that has one, itself included; -1 outside the tree.

    Nodes with a position ignore their own predecessor, which grafts a path into the tree. O(n).
    """
    inherited = position.copy()
    _inherit(graph, tree, inherited)
    return inherited


@kernel
def _inherit(graph: Graph, tree: Tree, label: Ints) -> None:
    for node in range(len(label)):
        top = node
        for _ in range(len(label)):  # Bounded, so that a faulty backend's cycle cannot hang the process.
            if label[top] != NONE or tree.predecessor_arc[top] == NONE:
                break
            top = graph.tail[tree.predecessor_arc[top]]
        below = node
        while below != top:
            label[below] = label[top]
            below = graph.tail[tree.predecessor_arc[below]]
