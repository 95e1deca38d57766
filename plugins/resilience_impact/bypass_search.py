"""The shortest way round an arc's link: a search from each end, which stops when they meet or either runs out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Index, Ints, ints
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network import Graph, Network, contract, link_of, opposite
from resilience.sweep import Part, Runner, Sweep


class _Front(NamedTuple):
    """A node's distance counts only if its stamp is the search's."""

    graph: Graph
    distances: Floats
    stamps: Ints
    heap: Heap


@dataclass
class BypassSweep(Sweep):
    """A `distance` for each of `arcs`. Weights must not be negative."""

    network: Network
    arcs: Ints
    label = "Bypasses"

    def __post_init__(self) -> None:
        self.size, self.step = len(self.arcs), max(4096, self.network.node_count // 200)

    def compute(self, items: range) -> Part:
        network, arcs = self.network, self.arcs[items.start : items.stop]
        ahead, behind = (
            _Front(graph, np.empty(graph.node_count), ints(graph.node_count), new_heap(graph.arc_count + 1))
            for graph in (network.graph, network.reverse_graph)
        )
        (tails, heads), distances = network.arc_ends(arcs), np.empty(len(arcs))
        _bypass_each(ahead, behind, network.starts[tails], heads, link_of(arcs), distances)
        return {"distance": distances}


CONTRACTED_FROM = 5_000
"""Arcs."""


def ways_round(runner: Runner, network: Network, arcs: Ints) -> Floats:
    """The way round a link of a chain goes back to the chain's start, round the chain, and back from its end."""
    if len(arcs) <= CONTRACTED_FROM:
        return runner.run(BypassSweep(network, arcs))["distance"]
    whole, links = ~network.up | network.no_transit[network.tails] | network.no_transit[network.heads], link_of(arcs)
    wanted = np.isin(np.arange(network.node_count), [network.tails[whole], network.heads[whole]])
    small = contract(network, wanted, prune=False)
    chains = np.column_stack([small.arcs, np.where(small.arcs == NONE, NONE, opposite(small.arcs))]).ravel()
    inside = small.links[links] != NONE
    searched, codes = np.unique(chains[arcs[inside]], return_inverse=True)
    tails, heads = small.network.arc_ends(searched)
    around, distances = np.zeros(len(searched)), np.empty(len(arcs))
    around[tails != heads] = runner.run(BypassSweep(small.network, searched[tails != heads]))["distance"]
    distances[inside] = around[codes] + _sums_of_others(network.weights, chains + 1)[opposite(arcs[inside])]
    if not inside.all():
        distances[~inside] = runner.run(BypassSweep(network, arcs[~inside]))["distance"]
    return distances


def _sums_of_others(values: Floats, keys: Array) -> Floats:
    """For each value, the sum of the others with its key. The largest is kept apart, as taking it off loses digits."""
    order = np.lexsort((values, keys))
    last = order[np.append(np.diff(keys[order]) > 0, True)]
    largest, rest = np.zeros(keys.max() + 1), values.copy()
    largest[keys[last]], rest[last] = values[last], 0
    sums = np.bincount(keys, rest)
    others = np.subtract(sums[keys], rest, out=np.full(len(keys), np.inf), where=rest < np.inf) + largest[keys]
    others[last] = sums[keys[last]]
    return np.asarray(others)


@kernel
def _bypass_each(ahead: _Front, behind: _Front, sources: Ints, targets: Ints, links: Ints, distances: Floats) -> None:
    for stamp in range(len(links)):
        ahead_size, behind_size = _start(ahead, sources[stamp], stamp), _start(behind, targets[stamp], stamp)
        best, turn = np.inf, 0
        while ahead.heap.keys[0] + behind.heap.keys[0] < best:
            if turn % 2:  # Taking turns bounds the work by twice the smaller side of a dead end.
                behind_size, best = _advance(behind, ahead, behind_size, links[stamp], stamp, best)
            else:
                ahead_size, best = _advance(ahead, behind, ahead_size, links[stamp], stamp, best)
            turn += 1
        distances[stamp] = best


@helper
def _start(front: _Front, node: Index, stamp: int) -> int:
    front.distances[node], front.stamps[node] = 0.0, stamp
    return push(front.heap, clear(front.heap), 0.0, node)


@helper
def _advance(front: _Front, other: _Front, size: int, link: Index, stamp: int, best: float) -> tuple[int, float]:
    graph, settled, node = front.graph, front.heap.keys[0], front.heap.items[0]
    size = pop(front.heap, size)
    if settled > front.distances[node]:
        return size, best
    for arc in range(graph.first_out[node], graph.first_out[node + 1]):
        head, distance = graph.head[arc], settled + graph.weight[arc]
        if link_of(graph.label[arc]) != link and (front.stamps[head] != stamp or distance < front.distances[head]):
            front.distances[head], front.stamps[head] = distance, stamp
            size = push(front.heap, size, distance, head)
            if other.stamps[head] == stamp:
                best = min(best, distance + other.distances[head])
    return size, best
