"""How loads change when links fail, one destination at a time.

The nodes that lose all their next hops are searched again. Every node that loses any takes back what it sent. Then only
the change in flow is pushed on, farthest node first, until it cancels out.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Index, Ints, ints, unsigned
from resilience.heap import Heap, clear, new_heap, pop, push
from resilience.jit import helper, kernel
from resilience.network import Failures, Graph, Network, backward_arc, forward_arc, link_of
from resilience_telecom.routing import Forwarding, is_next_hop

CANCELLED = 1e-14
"""A change below this share of a node's flow is what rounding leaves where flows have met again."""
UNTOUCHED = -1


class Topology(NamedTuple):
    graph: Graph
    reverse: Graph
    graph_arc: Ints
    """By arc of the network: its arc in `graph`, or -1."""
    owner: Ints
    """By node of the graph: its node in the network."""
    rounding: float


def topology_of(network: Network) -> Topology:
    graph_arc = ints(len(network.weights))
    graph_arc[network.graph.label] = np.arange(network.graph.arc_count)
    return Topology(network.graph, network.reverse_graph, graph_arc, network.owners, network.graph_class.rounding)


class _Towards(NamedTuple):
    """One row of `Forwarding`."""

    distances: Floats
    flows: Floats
    first_hop: Ints
    hops: Ints


class Scratch(NamedTuple):
    closed: Bools
    left: Ints
    """How many of its next hops a node keeps, or UNTOUCHED."""
    touched: Ints
    lost: Ints
    """The touched nodes that keep none."""
    distances: Floats
    change: Floats
    queued: Bools
    new_hops: Ints
    heap: Heap


def new_scratch(network: Network) -> Scratch:
    n, m = network.graph.node_count, network.graph.arc_count
    closed, queued = np.zeros(network.link_count, bool), np.zeros(n, bool)
    return Scratch(closed, ints(n), ints(n), ints(n), np.empty(n), np.zeros(n), queued, ints(m + 1), new_heap(n + m))


@kernel
def reroute(
    net: Topology, routes: Forwarding, failures: Failures, work: Scratch, changes: Floats, lost: Floats
) -> None:
    """Add to a row for each failure: the `changes` by arc; and in `lost`, the through demand and failed nodes' own."""
    for row in range(len(routes.destinations)):
        hops = routes.hops[routes.offset[row] : routes.offset[row + 1]]
        old = _Towards(routes.distances[row], routes.flows[row], routes.first_hop[row], hops)
        for node in range(len(work.distances)):
            work.distances[node] = old.distances[node]
        for failure in range(len(changes)):
            links = failures.links[failures.first_link[failure] : failures.first_link[failure + 1]]
            if not _carries_flow(net, old, links):
                continue
            touched, cut = _lose_hops(net, old, links, work)
            _search_lost(net, work, cut)
            _push_change(net, old, work, touched, changes[failure])
            nodes = failures.nodes[failures.first_node[failure] : failures.first_node[failure + 1]]
            for node in work.touched[:touched]:
                if work.distances[node] == np.inf:
                    own = _either_in(nodes, net.owner[node], routes.destinations[row])
                    lost[failure, 1 if own else 0] += routes.volumes[row, node]
                work.left[node], work.distances[node] = UNTOUCHED, old.distances[node]
            for link in links:
                work.closed[link] = False


@helper
def _either_in(nodes: Ints, first: Index, second: Index) -> bool:
    found = False
    for node in nodes:
        found |= node in (first, second)
    return found


@helper
def _hop_tail(net: Topology, old: _Towards, network_arc: Index) -> int:
    """The node of which this arc is a next hop, or -1."""
    graph, arc = net.graph, net.graph_arc[network_arc]
    if arc == NONE:
        return NONE
    tail, onward = graph.tail[arc], old.distances[graph.head[arc]]
    return int(tail) if is_next_hop(old.distances[tail], graph.weight[arc], onward, net.rounding) else NONE


@helper
def _carries_flow(net: Topology, old: _Towards, links: Ints) -> bool:
    for link in links:
        for arc in range(forward_arc(link), backward_arc(link) + 1):
            tail = _hop_tail(net, old, arc)
            if tail != NONE and old.flows[tail] > 0:
                return True
    return False


@helper
def _lose_hops(net: Topology, old: _Towards, links: Ints, work: Scratch) -> tuple[int, int]:
    """Close the links and walk upstream. Returns how many nodes are touched, and how many of them are lost."""
    touched, cut, done, reverse = 0, 0, 0, net.reverse
    for link in links:
        work.closed[link] = True
        for arc in range(forward_arc(link), backward_arc(link) + 1):
            tail = _hop_tail(net, old, arc)
            if tail != NONE:
                touched, cut = _lose_hop(old, work, tail, touched, cut)
    while done < cut:
        node, done = work.lost[done], done + 1
        for arc in range(reverse.first_out[node], reverse.first_out[node + 1]):
            upstream = reverse.head[arc]
            on_route = is_next_hop(old.distances[upstream], reverse.weight[arc], old.distances[node], net.rounding)
            if on_route and not work.closed[link_of(reverse.label[arc])]:
                touched, cut = _lose_hop(old, work, upstream, touched, cut)
    return touched, cut


@helper
def _lose_hop(old: _Towards, work: Scratch, node: Index, touched: int, cut: int) -> tuple[int, int]:
    if work.left[node] == UNTOUCHED:
        work.left[node], work.touched[touched] = old.first_hop[node + 1] - old.first_hop[node], node
        touched += 1
    work.left[node] -= 1
    if work.left[node] == 0:
        work.lost[cut], work.distances[node] = node, np.inf
        cut += 1
    return touched, cut


@helper
def _search_lost(net: Topology, work: Scratch, cut: int) -> None:
    graph, reverse, size = net.graph, net.reverse, clear(work.heap)
    for node in work.lost[:cut]:
        best = np.inf
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            through = graph.weight[arc] + work.distances[graph.head[arc]]
            best = min(best, np.inf if work.closed[link_of(graph.label[arc])] else through)
        work.distances[node] = best
        if best < np.inf and cut > 1:
            size = push(work.heap, size, best, node)
    while size:
        distance, node = work.heap.keys[0], work.heap.items[0]
        size = pop(work.heap, size)
        if distance > work.distances[node]:
            continue
        for arc in range(reverse.first_out[node], reverse.first_out[node + 1]):
            tail, through = reverse.head[arc], distance + reverse.weight[arc]
            if through < work.distances[tail] and work.left[tail] == 0 and not work.closed[link_of(reverse.label[arc])]:
                work.distances[tail] = through
                size = push(work.heap, size, through, tail)


@helper
def _push_change(net: Topology, old: _Towards, work: Scratch, touched: int, changes: Floats) -> None:
    size = clear(work.heap)
    for node in work.touched[:touched]:
        size = _queue(work, size, node)
        size = _send(
            net.graph, old.hops[old.first_hop[node] : old.first_hop[node + 1]], -old.flows[node], work, size, changes
        )
    while size:
        node = work.heap.items[0]
        size = pop(work.heap, size)
        change, work.change[node], work.queued[node] = work.change[node], 0.0, False
        hops = old.hops[old.first_hop[node] : old.first_hop[node + 1]]
        if work.left[node] != UNTOUCHED:
            change, hops = change + old.flows[node], work.new_hops[: _find_new_hops(net, work, node, hops)]
        if abs(change) > CANCELLED * old.flows[node]:
            size = _send(net.graph, hops, change, work, size, changes)


@helper
def _find_new_hops(net: Topology, work: Scratch, node: Index, old_hops: Ints) -> int:
    """A node that keeps any next hop gains none."""
    graph, count, kept = net.graph, 0, work.left[node] > 0
    first = graph.first_out[node]
    for at in range(len(old_hops) if kept else graph.first_out[node + 1] - first):
        arc = unsigned(old_hops[at] if kept else first + at)
        if is_next_hop(
            work.distances[node], graph.weight[arc], work.distances[unsigned(graph.head[arc])], net.rounding
        ):
            work.new_hops[count] = arc
            count += 0 if work.closed[link_of(graph.label[arc])] else 1
    return count


@helper
def _send(graph: Graph, hops: Ints, amount: float, work: Scratch, size: int, changes: Floats) -> int:
    for arc in hops:
        changes[arc] += amount / len(hops)
        work.change[graph.head[arc]] += amount / len(hops)
        size = _queue(work, size, graph.head[arc])
    return size


@helper
def _queue(work: Scratch, size: int, node: Index) -> int:
    if work.queued[node]:
        return size
    work.queued[node] = True
    return push(work.heap, size, -work.distances[node], node)
