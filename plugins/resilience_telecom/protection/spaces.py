"""Where the forwarding tables from before a failure take a packet.

A tie with a way through the failure counts against a repair.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Bools, Floats, Index, Ints
from resilience.jit import helper
from resilience.network import Graph


class Routers(NamedTuple):
    """`graph` has the adjacencies. No node is split, so `transit` says which may forward."""

    graph: Graph
    reverse: Graph
    """Its labels are arcs of `graph`."""
    transit: Bools
    distances: Floats
    """To and from LANs too."""
    rounding: float
    is_router: Bools
    lan: Ints
    """By arc: the LAN that it crosses, or -1."""
    barred: Bools
    """By arc: whether a maximum metric keeps alternates off it."""


class Failure(NamedTuple):
    source: int
    hop: int
    neighbor: int
    of_node: bool
    closed: Bools
    """By arc of the graph."""
    tails: Ints
    """With `heads` and `weights`, the physical arcs that fail, unless a node does."""
    heads: Ints
    weights: Floats


@helper
def shorter(net: Routers, distance: float, other: float) -> bool:
    return distance + net.rounding * distance < other if distance < np.inf else False


@helper
def avoids(net: Routers, start: Index, node: Index, end: Index) -> bool:
    """Whether there is a way from `start` to `end`, and no shortest one touches `node`."""
    passable = net.transit[node] | (node == start) | (node == end)
    through = net.distances[start, node] + net.distances[node, end] if passable else np.inf
    return shorter(net, net.distances[start, end], through)


@helper
def over_link(net: Routers, start: Index, tail: Index, weight: float, head: Index, end: Index) -> float:
    passable = (net.transit[tail] or tail == start) and (net.transit[head] or head == end)
    return float(net.distances[start, tail] + weight + net.distances[head, end]) if passable else np.inf


@helper
def is_safe(net: Routers, failure: Failure, start: Index, end: Index) -> bool:
    """Whether the old tables take a packet from `start` to `end` clear of the failure."""
    if failure.of_node:
        return avoids(net, start, failure.neighbor, end)
    through = np.inf
    for at in range(len(failure.tails)):
        through = min(through, over_link(net, start, failure.tails[at], failure.weights[at], failure.heads[at], end))
    return shorter(net, net.distances[start, end], through)
