"""Every failure against people who live along links: each place takes the cheaper way out of its link.

A failure changes only the subtrees below it. Those are searched again, and the places on the links out of them looked
at. That is O(s log s + p) for a failure with s nodes and p places below it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, ints
from resilience.building import OnRoad
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network import (
    ROUNDING,
    Failures,
    Graph,
    Network,
    Tree,
    backward_arc,
    forward_arc,
    group_by,
    is_backward,
    link_of,
)
from resilience.replacement import Searcher
from resilience.sweep import EXTRA, FLOW, MEASURES, OWN, UNSERVED, Part, Runner, Sweep, contracted


class Roadside(NamedTuple):
    """People by node of the graph, and along each link: `share` and `people` from `first[link]` up to the next."""

    at_node: Floats
    first: Ints
    share: Floats
    people: Floats


class _Roads(NamedTuple):
    graph: Graph
    reverse: Graph
    tree: Tree
    weights: Floats
    first_arc: Ints
    arcs: Ints


class _Scratch(NamedTuple):
    closed: Bools
    after: Floats
    affected: Ints
    node_stamp: Ints
    link_stamp: Ints
    heap: Heap


@dataclass
class RoadsideSweep(Sweep):
    """Gives `totals`, with a row for each failure and a column for each of `MEASURES`.

    `failures` has all that closes, and `gone` only the links that fail whole, whose people are their own.
    """

    network: Network
    tree: Tree
    roadside: Roadside
    failures: Failures
    gone: Failures

    label = "Failures"

    def __post_init__(self) -> None:
        network = self.network
        self.size, self.step = self.failures.size, max(256, network.link_count // 100)
        self.link_arcs = network.graph.by_link(network.link_count)

    def compute(self, items: range) -> Part:
        network, graph = self.network, self.network.graph
        size, links = graph.node_count, network.link_count + 1
        roads = _Roads(graph, network.reverse_graph, self.tree, network.weights.copy(), *self.link_arcs)
        work = _Scratch(
            np.zeros(links, bool),
            self.tree.distances.copy(),
            ints(size),
            ints(size),
            ints(links),
            new_heap(graph.arc_count + size),
        )
        totals = np.zeros((len(items), len(MEASURES)))
        _fail_each(roads, self.roadside, self.failures, self.gone, items.start, work, totals)
        return {"totals": totals}


def roadside_impacts(
    runner: Runner, searcher: Searcher, root: int, joins: OnRoad, people: Floats, failures: Failures, gone: Failures
) -> Floats:
    """The `totals` of a `RoadsideSweep`. Failures along one chain where no one lives are searched once."""
    network, along = searcher.network, joins.link != NONE
    nodes, links, shares, rows = joins.node, joins.link[along], joins.share[along], np.arange(failures.size)
    lived_in = np.concatenate([[root], nodes[people > 0], network.tails[links], network.heads[links]])
    wanted = np.isin(np.arange(network.node_count), lived_in)
    loops = (network.tails[links] == network.heads[links]).any()
    if not loops and (small := contracted(searcher, wanted, network.link_count**0.5)):
        searcher, root, nodes = (
            Searcher(small.network, searcher.backend),
            small.nodes[root],
            np.append(small.nodes, NONE)[nodes],
        )
        links, shares = small.links[links], np.where(is_backward(small.arcs[links]), 1 - shares, shares)
        failures, gone = small.failures(failures), small.failures(gone)
        lone = (np.diff(failures.first_link) == 1) & (np.diff(failures.first_node) == 0)
        keys = np.where(lone, np.append(failures.links, 0)[failures.first_link[:-1]], -1 - rows)
        _, distinct, rows = np.unique(keys, return_index=True, return_inverse=True)
        failures, gone = failures.take(distinct), gone.take(distinct)
    network, placed = searcher.network, links != NONE
    at_node = np.bincount(nodes + 1, people, network.graph.node_count + 1)[1:].astype(np.float64)
    first, order = group_by(links[placed], network.link_count)
    roadside = Roadside(at_node, first, shares[placed][order], people[along][placed][order])
    return runner.run(RoadsideSweep(network, searcher.tree_from(root), roadside, failures, gone))["totals"][rows]


@kernel
def _fail_each(
    roads: _Roads, side: Roadside, failures: Failures, gone: Failures, first: int, work: _Scratch, totals: Floats
) -> None:
    graph, before = roads.graph, roads.tree.distances
    for failure in range(first, first + len(totals)):
        links, measures = (
            failures.links[failures.first_link[failure] : failures.first_link[failure + 1]],
            totals[failure - first],
        )
        count = _detach(roads, links, work, failure)
        _search(roads, work, count, failure)
        for link in gone.links[gone.first_link[failure] : gone.first_link[failure + 1]]:
            work.link_stamp[link] = failure
            if min(_entry(roads, before, forward_arc(link))[0], _entry(roads, before, backward_arc(link))[0]) < np.inf:
                for place in range(side.first[link], side.first[link + 1]):
                    measures[OWN] += side.people[place]
        for node in work.affected[:count]:
            own = False
            for failed in failures.nodes[failures.first_node[failure] : failures.first_node[failure + 1]]:
                own |= failed == node
            if own:
                measures[OWN] += side.at_node[node]
            else:
                _count(measures, side.at_node[node], before[node], work.after[node])
            for arc in range(graph.first_out[node], graph.first_out[node + 1]):
                link = link_of(graph.label[arc])
                if link != NONE and work.link_stamp[link] != failure:
                    work.link_stamp[link] = failure
                    _count_along(roads, side, work, link, failure, measures)
        for node in work.affected[:count]:
            work.after[node] = before[node]
        for link in links:
            work.closed[link] = False


@helper
def _detach(roads: _Roads, links: Ints, work: _Scratch, stamp: int) -> int:
    """Close the links, and list the nodes whose way from the root used one."""
    graph, count, done = roads.graph, 0, 0
    for link in links:
        work.closed[link] = True
        for arc in roads.arcs[roads.first_arc[link] : roads.first_arc[link + 1]]:
            count = _follow(roads, work, arc, count, stamp)
    while done < count:
        node, done = work.affected[done], done + 1
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            count = _follow(roads, work, arc, count, stamp)
    return count


@helper
def _follow(roads: _Roads, work: _Scratch, arc: Index, count: int, stamp: int) -> int:
    head = roads.graph.head[arc]
    if roads.tree.predecessor_arc[head] != arc or work.node_stamp[head] == stamp:
        return count
    work.node_stamp[head], work.after[head], work.affected[count] = stamp, np.inf, head
    return count + 1


@helper
def _search(roads: _Roads, work: _Scratch, count: int, stamp: int) -> None:
    graph, reverse, size = roads.graph, roads.reverse, clear(work.heap)
    for node in work.affected[:count]:
        for arc in range(reverse.first_out[node], reverse.first_out[node + 1]):
            if work.node_stamp[reverse.head[arc]] != stamp and not work.closed[link_of(reverse.label[arc])]:
                work.after[node] = min(work.after[node], work.after[reverse.head[arc]] + reverse.weight[arc])
        if work.after[node] < np.inf:
            size = push(work.heap, size, work.after[node], node)
    while size:
        distance, node = work.heap.keys[0], work.heap.items[0]
        size = pop(work.heap, size)
        for arc in range(graph.first_out[node], graph.first_out[node + 1] if distance <= work.after[node] else 0):
            head, through = graph.head[arc], distance + graph.weight[arc]
            if (
                work.node_stamp[head] == stamp
                and through < work.after[head]
                and not work.closed[link_of(graph.label[arc])]
            ):
                work.after[head] = through
                size = push(work.heap, size, through, head)


@helper
def _entry(roads: _Roads, distances: Floats, wanted: Index) -> tuple[float, int]:
    """The least cost at which an arc of the network is entered, with the turn onto it; and from which node."""
    least, node, link = np.inf, NONE, link_of(wanted)
    for arc in roads.arcs[roads.first_arc[link] : roads.first_arc[link + 1]]:
        if roads.graph.label[arc] == wanted:
            cost = distances[roads.graph.tail[arc]] + (roads.graph.weight[arc] - roads.weights[wanted])
            if cost < least:
                least, node = cost, roads.graph.tail[arc]
    return least, node


@helper
def _count_along(roads: _Roads, side: Roadside, work: _Scratch, link: Index, stamp: int, measures: Floats) -> None:
    along, against = forward_arc(link), backward_arc(link)
    (ahead, tail), (back, head) = (
        _entry(roads, roads.tree.distances, along),
        _entry(roads, roads.tree.distances, against),
    )
    new_ahead, new_back = _entry(roads, work.after, along)[0], _entry(roads, work.after, against)[0]
    for place in range(side.first[link], side.first[link + 1]):
        near, far = side.share[place] * roads.weights[along], (1 - side.share[place]) * roads.weights[against]
        before = min(ahead + near, back + far)
        if before < np.inf and work.node_stamp[tail if ahead + near <= back + far else head] == stamp:
            _count(measures, side.people[place], before, min(new_ahead + near, new_back + far))


@helper
def _count(measures: Floats, people: float, before: float, after: float) -> None:
    measures[FLOW] += people
    if after == np.inf:
        measures[UNSERVED] += people
    elif after > before * (1 + ROUNDING):
        measures[EXTRA] += people * (after - before)
