"""A shortest path, the two trees around it, and the levels that they give to nodes (section 2 of the paper)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resilience.arrays import NONE, Floats, Ints, ints
from resilience.jit import kernel
from resilience.network.graph import Graph, Tree
from resilience.network.network import Network
from resilience.replacement.trees import climb, inherit


@dataclass(frozen=True, eq=False)
class Levels:
    """In the paper's symbols, `forward` is T, `backward` is T', `nodes[i]` is v_i and `arcs[i]` is e_(i+1).

    Nodes and arcs are those of `network.graph`.
    """

    network: Network
    forward: Tree
    backward: Tree
    nodes: Ints
    arcs: Ints

    @property
    def graph(self) -> Graph:
        return self.network.graph

    @cached_property
    def position(self) -> Ints:
        """Each node's position on the path, or -1."""
        position = ints(self.graph.node_count)
        position[self.nodes] = np.arange(len(self.nodes))
        return position

    @cached_property
    def level(self) -> Ints:
        """The paper's lambda: where the way from the source to each node leaves the path. -1 if there is no way."""
        return inherit(self.graph, self.forward, self.position)

    @cached_property
    def rejoins(self) -> Ints:
        """Where the way from each node to the target first meets the path. -1 if there is no way."""
        return inherit(self.network.reverse_graph, self.backward, self.position)

    @cached_property
    def crossings(self) -> Ints:
        """The arcs off the path that lead to a higher level and on to the target: the columns that are not dummy."""
        found = np.empty(self.graph.arc_count, dtype=np.int32)
        return found[: _crossings(self.graph, self.level, self.backward.distances, self.arcs, found)].copy()

    def cost_through(self, arcs: Ints) -> Floats:
        """The paper's replacement-cost_1: d(r, x) + w(xy) + d(y, s)."""
        graph = self.graph
        return self.forward.distances[graph.tail[arcs]] + graph.weight[arcs] + self.backward.distances[graph.head[arcs]]

    def route_through(self, middle: Ints) -> Ints:
        """The network's arcs from the source to `middle`, along it and on to the target, with any loops cut out."""
        graph, reverse = self.graph, self.network.reverse_graph
        start, end = graph.tail[middle[0]], graph.head[middle[-1]]
        before = [self.arcs[: self.level[start]], climb(graph, self.forward, start, self.position)[::-1], middle]
        after = reverse.label[climb(reverse, self.backward, end, self.position)]
        walk = np.concatenate([graph.label[np.concatenate(before)], after, graph.label[self.arcs[self.rejoins[end] :]]])
        return without_loops(self.network, walk)


@kernel
def _crossings(graph: Graph, level: Ints, to_target: Floats, path: Ints, found: Ints) -> int:
    size = 0
    for arc in range(len(graph.head)):
        low, high = level[graph.tail[arc]], level[graph.head[arc]]
        if NONE < low < high and arc != path[low] and to_target[graph.head[arc]] < np.inf:
            found[size] = arc
            size += 1
    return size


def without_loops(network: Network, walk: Ints) -> Ints:
    """Leave each node by the last arc on which the walk leaves it. A shortest walk loops only at no cost."""
    tails, heads = (ends.tolist() for ends in network.arc_ends(walk))
    last_exit = dict(zip(tails, range(len(walk)), strict=True))
    steps: list[int] = []
    node = tails[0]
    while node != heads[-1]:
        steps.append(last_exit[node])
        node = heads[steps[-1]]
    return walk[steps]
