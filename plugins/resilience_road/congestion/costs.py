"""What each arc costs at its flow: the function of the Bureau of Public Roads."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Places, unsigned
from resilience.jit import helper, kernel
from resilience.network import Graph

CLOSED = 1e30
"""The cost of a closed arc. It is finite, so that routes over it can still be compared and emptied."""


class Curves(NamedTuple):
    """An arc costs `fixed + scale * (flow / capacity) ** power`."""

    fixed: Floats
    scale: Floats
    capacity: Floats
    power: Floats

    def at(self, flows: Floats) -> Floats:
        return np.asarray(self.fixed + self.scale * (flows / self.capacity) ** self.power)


class Roads(NamedTuple):
    """By arc of the graph. Turn rules make copies of an arc, which all hold the flow that they have together."""

    first_out: Places
    tail: Places
    head: Places
    twin: Places
    """The next copy, in a ring."""
    lead: Places
    """The first copy."""
    has_copies: bool
    curves: Curves
    flow: Floats
    cost: Floats
    slope: Floats


def new_roads(graph: Graph, curves: Curves, flows: Floats) -> Roads:
    """`curves` and `flows` are by arc of the graph."""
    arcs = np.arange(graph.arc_count)
    keys = np.where(graph.label == NONE, -1 - arcs, graph.label)
    _, first, codes = np.unique(keys, return_index=True, return_inverse=True)
    order, lead, twin = np.argsort(keys, kind="stable"), first[codes], first[codes]
    same = keys[order[1:]] == keys[order[:-1]]
    twin[order[:-1][same]] = order[1:][same]
    first_out, tail, head, ring, leads = (own.astype(np.uint32) for own in (*graph[:3], twin, lead))
    roads = Roads(
        first_out, tail, head, ring, leads, bool(same.any()), curves, flows, np.empty(len(arcs)), np.empty(len(arcs))
    )
    price_all(roads)
    return roads


@kernel
def price_all(roads: Roads) -> None:
    for arc in range(len(roads.flow)):
        _price(roads, unsigned(arc))


@helper
def _price(roads: Roads, arc: Index) -> None:
    curves = roads.curves
    power, capacity = curves.power[arc], curves.capacity[arc]
    share = max(roads.flow[arc], 0.0) / capacity
    # Below a power of 1, the slope at no flow would be infinite.
    lower = share * share * share if power == 4 else max(share, 1e-14) ** (power - 1)
    roads.cost[arc] = curves.fixed[arc] + curves.scale[arc] * lower * share
    roads.slope[arc] = curves.scale[arc] * lower * power / capacity


@helper
def add_flow(roads: Roads, arc: Index, amount: float) -> None:
    copy = arc
    while True:
        roads.flow[copy] += amount
        _price(roads, copy)
        if not roads.has_copies or roads.twin[copy] == arc:
            break
        copy = roads.twin[copy]
