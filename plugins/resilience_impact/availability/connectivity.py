"""Which pairs are cut off in each of many states.

A pair is connected if its source reaches a hub, and the hub its target. Only the other ends get a search of their own,
which is short when they lie in a small part that was cut off.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resilience.arrays import Bools, Floats, Index, Ints, ints
from resilience.jit import helper, kernel
from resilience.network import Bundles, Failures, Graph, Network, group_by, link_of, mainland
from resilience.sweep import Part, Sweep
from resilience_impact.availability.chances import Chances

_ARCS_PER_CHUNK = 20_000_000


class _Side(NamedTuple):
    """The pairs by one of their ends, and the graph in which to search from that end."""

    graph: Graph
    ends: Ints
    first: Ints
    pairs: Ints
    other_end: Ints
    """By pair."""


class _Scratch(NamedTuple):
    closed: Bools
    from_hub: Ints
    to_hub: Ints
    seen: Ints
    queue: Ints
    bundles: Bundles
    """With only the links that are up, of those that need several."""


def _side(graph: Graph, own: Ints, other: Ints) -> _Side:
    return _Side(graph, np.unique(own), *group_by(own, graph.node_count), other.copy())


class Pairs:
    def __init__(self, network: Network, sources: Ints, targets: Ints) -> None:
        graph, starts = network.graph, network.starts[sources]
        self.links, own = network.link_count, network.bundles or Bundles(ints(1, 0), ints(0), ints(0))
        kept = network.up[own.members] & (own.least[own.numbers] > 1)
        self.bundles = Bundles(np.append(0, np.cumsum(kept))[own.first].astype(np.int32), own.members[kept], own.least)
        self.sides = _side(graph, starts, targets), _side(network.reverse_graph, targets, starts)
        self.hub = int((np.diff(graph.first_out)[: network.node_count] * mainland(network)[0]).argmax())

    def cut_off(
        self, elements: Failures, states: tuple[Ints, Ints], weights: Floats, volumes: Floats
    ) -> tuple[Floats, Floats]:
        """By pair, the summed `weights` of the states that cut it off; and by state, the volume cut off."""
        size = self.sides[0].graph.node_count
        work = _Scratch(np.zeros(self.links + 1, bool), ints(size), ints(size), ints(size), ints(size), self.bundles)
        down, lost = np.zeros(len(volumes)), np.zeros(len(weights))
        _count_cuts(*self.sides, self.hub, elements, states, weights, work, (volumes, down, lost))
        return down, lost


@dataclass
class StateSweep(Sweep):
    """With no `samples`, each element fails alone, weighted by its chance. Otherwise each sample weighs 1."""

    pairs: Pairs
    volumes: Floats
    elements: Failures
    chances: Chances
    samples: int = 0
    seed: int = 0
    folded = ("down",)

    def __post_init__(self) -> None:
        self.label, self.size = ("Samples", self.samples) if self.samples else ("Single failures", self.elements.size)
        self.step = int(np.clip(_ARCS_PER_CHUNK // (4 * self.pairs.links + len(self.volumes) // 20), 16, 8192))

    def compute(self, items: range) -> Part:
        if self.samples:
            states = self.chances.draw(len(items), np.random.default_rng([self.seed, items.start]))
            weights = np.ones(len(items))
        else:
            states = np.arange(len(items) + 1, dtype=np.int32), np.arange(items.start, items.stop, dtype=np.int32)
            weights = self.chances.alone[items.start : items.stop]
        down, lost = self.pairs.cut_off(self.elements, states, weights, self.volumes)
        return {"down": down, "lost": lost}


@kernel
def _count_cuts(
    ahead: _Side,
    behind: _Side,
    hub: int,
    elements: Failures,
    states: tuple[Ints, Ints],
    weights: Floats,
    work: _Scratch,
    tally: tuple[Floats, Floats, Floats],
) -> None:
    (first, members), (volumes, down, lost) = states, tally
    for state in range(len(weights)):
        _set_closed(elements, members[first[state] : first[state + 1]], work.closed, True)
        _close_bundles(work.bundles, work.closed)
        _reach(ahead.graph, work, hub, work.from_hub, state)
        _reach(behind.graph, work, hub, work.to_hub, state)
        for backward in (False, True):
            side, linked = (behind, work.from_hub) if backward else (ahead, work.to_hub)
            for end in side.ends:
                if linked[end] == state:
                    continue
                reached = _reach(side.graph, work, end, work.seen, 0)
                for pair in side.pairs[side.first[end] : side.first[end + 1]]:
                    other = side.other_end[pair]
                    if work.seen[other] != 0 and (not backward or work.to_hub[other] == state):
                        down[pair] += weights[state]
                        lost[state] += volumes[pair]
                for node in work.queue[:reached]:
                    work.seen[node] = -1
        _set_closed(elements, members[first[state] : first[state + 1]], work.closed, False)
        for link in work.bundles.members:
            work.closed[link] = False


@helper
def _close_bundles(bundles: Bundles, closed: Bools) -> None:
    for bundle in range(len(bundles.least)):
        members, up = bundles.members[bundles.first[bundle] : bundles.first[bundle + 1]], 0
        for link in members:
            up += 0 if closed[link] else 1
        for link in members:
            closed[link] |= up < bundles.least[bundle]


@helper
def _set_closed(elements: Failures, members: Ints, closed: Bools, value: bool) -> None:
    for element in members:
        for link in elements.links[elements.first_link[element] : elements.first_link[element + 1]]:
            closed[link] = value


@helper
def _reach(graph: Graph, work: _Scratch, root: Index, marks: Ints, mark: int) -> int:
    """Mark and queue what `root` reaches, and return how many that is."""
    marks[root], work.queue[0] = mark, root
    done, size = 0, 1
    while done < size:
        node, done = work.queue[done], done + 1
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if marks[graph.head[arc]] != mark and not work.closed[link_of(graph.label[arc])]:
                marks[graph.head[arc]], work.queue[size] = mark, graph.head[arc]
                size += 1
    return size
