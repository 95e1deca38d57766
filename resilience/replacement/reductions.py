"""Lemmas 1 and 2: replacement distances as the row minima of a concise matrix. A column is an arc of the graph."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, ints, where
from resilience.network.backend import Backend
from resilience.network.graph import Graph, Tree, build_graph
from resilience.replacement.levels import Levels
from resilience.replacement.matrix import ConciseMatrix, RowMinima
from resilience.replacement.search import prepare
from resilience.replacement.strategy import Strategy
from resilience.replacement.trees import climb


def link_matrix(levels: Levels) -> ConciseMatrix:
    """Lemma 1, the edge-replacement matrix. Row `i` is the failure of the path's link `i`. O(n + m)."""
    graph, arcs = levels.graph, levels.crossings
    first, last = levels.level[graph.tail[arcs]], levels.level[graph.head[arcs]] - 1
    return ConciseMatrix(len(levels.arcs), first, last, levels.cost_through(arcs), arcs)


class SideGraph(NamedTuple):
    """The paper's G0 with its tree T0: ways from the source into the branches off a failed node, avoiding that node.

    Node 0 is r_0 and node `i` is r_i. Labels are arcs of the network's graph.
    """

    graph: Graph
    tree: Tree
    node: Ints
    """For each node of the network's graph, its node here, or -1."""

    def arcs_to(self, node: Index) -> Ints:
        """The arcs from a node of lower level to `node`."""
        arcs = climb(self.graph, self.tree, self.node[node], ints(self.graph.node_count))
        return self.graph.label[arcs[-2::-1]]


def node_minima(levels: Levels, backend: Backend, strategy: Strategy) -> tuple[RowMinima, SideGraph]:
    """Lemma 2. Row `i` is the failure of the path's node `i + 1`.

    The node-replacement matrix is the entry-wise minimum of two concise ones, as in the paper's figure 2. Solving the
    one that needs no G0 first bounds every row, and G0 then needs only the nodes that could beat their row's bound.
    """
    over = strategy.row_minima(overpass_matrix(levels))
    side = side_graph(levels, over.values, backend)
    beside = strategy.row_minima(side_matrix(levels, side))
    better = beside.values < over.values
    return RowMinima(np.minimum(beside.values, over.values), np.where(better, beside.columns, over.columns)), side


def overpass_matrix(levels: Levels) -> ConciseMatrix:
    """The entries with replacement-cost_1: arcs from below the failed node's level to above it."""
    graph, arcs = levels.graph, levels.crossings
    first, last = levels.level[graph.tail[arcs]], levels.level[graph.head[arcs]] - 2
    keep = first <= last
    return ConciseMatrix(len(levels.arcs) - 1, first[keep], last[keep], levels.cost_through(arcs[keep]), arcs[keep])


def side_matrix(levels: Levels, side: SideGraph) -> ConciseMatrix:
    """The entries with replacement-cost_2: arcs from the failed node's own level to above it."""
    graph = levels.graph
    arcs = levels.crossings[side.node[graph.tail[levels.crossings]] != NONE]
    tails, heads = graph.tail[arcs], graph.head[arcs]
    cost = side.tree.distances[side.node[tails]] + graph.weight[arcs] + levels.backward.distances[heads]
    return ConciseMatrix(len(levels.arcs) - 1, levels.level[tails] - 1, levels.level[tails] - 1, cost, arcs)


def side_graph(levels: Levels, bounds: Floats, backend: Backend) -> SideGraph:
    """Build and search G0, without its infinite edges. It is in the network's class, so the same backend serves."""
    graph, level, roots = levels.graph, levels.level, len(levels.arcs)
    bound_by_level = np.concatenate([[-np.inf], bounds, [-np.inf]])
    useful = levels.forward.distances + levels.backward.distances < bound_by_level[level]
    useful[levels.nodes] = False
    members = where(useful)
    node = ints(graph.node_count)
    node[members] = roots + np.arange(len(members))

    arcs = where(useful[graph.head])
    low, high = level[graph.tail[arcs]], level[graph.head[arcs]]
    inside, entering = arcs[useful[graph.tail[arcs]] & (low == high)], arcs[(low != NONE) & (low < high)]
    entry_weights = levels.forward.distances[graph.tail[entering]] + graph.weight[entering]
    spokes = np.arange(1, roots)
    parts = [
        (node[graph.tail[inside]], node[graph.head[inside]], graph.weight[inside], inside),
        (level[graph.head[entering]], node[graph.head[entering]], entry_weights, entering),
        (np.zeros_like(spokes), spokes, np.zeros(len(spokes)), ints(len(spokes))),
    ]
    if levels.network.undirected:
        parts += [(heads, tails, weights, labels) for tails, heads, weights, labels in parts[1:]]
    side = build_graph(roots + len(members), *map(np.concatenate, zip(*parts, strict=True)))
    return SideGraph(side, prepare(backend, side)(0), node)
