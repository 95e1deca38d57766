"""A smaller network with the same routes between some nodes: no dead ends, and one link for each chain."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Bools, Floats, Ints, ints, where
from resilience.jit import kernel
from resilience.network.arcs import arc_of, backward_arc, by_link, forward_arc, is_backward, link_of, opposite
from resilience.network.blocks import Incidence, descend
from resilience.network.graph import group_by
from resilience.network.groups import Failures
from resilience.network.network import Network
from resilience.network.turns import Turns
from resilience.tables.names import Names
from resilience.tables.table import Table

_PATCH = 128
"""Nodes are numbered patch by patch, so that a search finds most neighbors in the cache."""


class Contraction(NamedTuple):
    network: Network
    """Only for routing: its names mean nothing."""
    nodes: Ints
    """By node of the whole: the node that it is, or that stands for its chain; or -1."""
    links: Ints
    """By link of the whole: the link that it is part of, or -1 if no route needs it."""
    arcs: Ints
    """By link of the whole: the arc that its forward arc is part of."""

    def failures(self, whole: Failures) -> Failures:
        parts = []
        for first, items, numbers in (
            (whole.first_link, whole.links, self.links),
            (whole.first_node, whole.nodes, self.nodes),
        ):
            kept = numbers[items] != NONE
            parts += [np.append(0, np.cumsum(kept))[first].astype(np.int32), numbers[items[kept]]]
        return Failures._make((*parts, self.network.tails.copy(), self.network.heads.copy()))


def contract(network: Network, wanted: Bools, inner_nodes: bool = False, prune: bool = True) -> Contraction:
    """Keep the `wanted` nodes. With `inner_nodes` each chain keeps one, which stands for all. O(n + m).

    Weights must not be negative. The links at a turn rule stay as they are, as a route may turn round at their far end.
    """
    ruled, tails, heads = network.ruled_nodes, network.tails, network.heads
    near = ruled[tails] | ruled[heads]
    kept = wanted.copy()
    kept[tails[near]] = kept[heads[near]] = True
    used = (network.up & (tails != heads)) | near
    if prune:
        descent = descend(Incidence.of(network, where(used)), where(kept))
        idle = where(descent.hangs & (descent.below(kept) == 0))
        edges = np.bincount(descent.place[idle], minlength=len(kept) + 1) - np.bincount(
            descent.stop[idle], minlength=len(kept) + 1
        )
        alive = (descent.place != NONE) & (np.cumsum(edges)[descent.place] == 0)
        used &= alive[tails] & alive[heads]
    incidence = Incidence.of(network, where(used))
    degree = np.diff(incidence.first)
    kept |= (degree > 0) & ((degree != 2) | network.no_transit)

    chains = _Chains(ints(len(tails)), ints(len(kept)), ints(len(tails)), ints(len(tails)), np.zeros(2 * len(tails)))
    _follow_chains(incidence, network.weights.copy(), kept, inner_nodes, chains)
    members = where(chains.arcs != NONE)
    codes, firsts = pd.factorize(link_of(chains.arcs[members]))  # Chains keep the order of their first links.
    chains.arcs[members], weights = (
        arc_of(codes, is_backward(chains.arcs[members])),
        by_link(chains.weights)[firsts].ravel(),
    )
    ends, order = (chains.tails[firsts], chains.heads[firsts]), ints(len(kept))
    first, slots = group_by(np.column_stack(ends).ravel(), len(kept))
    around = Incidence(first, slots, np.column_stack(ends[::-1]).ravel()[slots])
    order = order[
        : _number_patches(around, where(kept), order, ints(len(slots) + len(kept) + 1), np.zeros(len(kept), bool))
    ]
    number = ints(len(kept) + 1)
    number[order] = np.arange(len(order))
    small = on_links(network, order, (number[ends[0]], number[ends[1]]), weights, chains.arcs)
    return Contraction(
        small, number[np.where(kept, np.arange(len(kept)), chains.stand_ins)], link_of(chains.arcs), chains.arcs
    )


def on_links(network: Network, nodes: Array, ends: tuple[Ints, Ints], weights: Floats, arcs: Ints) -> Network:
    """A network for routing, of these `nodes`. `arcs` has, by link of the whole, what became of its forward arc."""
    rules = {}
    for moves, penalty in network.turns.rules.items() if network.turns else ():
        if (arcs[link_of(own := np.array(moves))] != NONE).all():
            rules[tuple(np.where(is_backward(own), opposite(arcs[link_of(own)]), arcs[link_of(own)]).tolist())] = (
                penalty
            )
    return Network(
        Names(np.arange(len(nodes)), "node"),
        Names(np.arange(len(ends[0])), "link"),
        *ends,
        weights.copy(),
        np.zeros(len(weights), dtype=np.int32),
        Table({}, 1),
        Table({}, len(nodes)),
        network.zones[nodes],
        network.no_transit[nodes],
        turns=Turns(rules) if rules else None,
    )


class _Chains(NamedTuple):
    arcs: Ints
    stand_ins: Ints
    tails: Ints
    heads: Ints
    weights: Floats


@kernel
def _follow_chains(incidence: Incidence, weights: Floats, kept: Bools, inner_nodes: bool, chains: _Chains) -> None:
    """A ring with no kept node gets one, in a second pass."""
    size = 0
    for rings in range(2):
        for start in range(len(kept)):
            for slot in range(incidence.first[start], incidence.first[start + 1] if kept[start] or rings else 0):
                if chains.arcs[link_of(incidence.arcs[slot])] != NONE:
                    continue
                kept[start], chains.tails[size], at, stand_in = True, start, slot, NONE
                while True:
                    arc, node = incidence.arcs[at], incidence.heads[at]
                    chains.arcs[link_of(arc)] = backward_arc(size) if is_backward(arc) else forward_arc(size)
                    chains.weights[forward_arc(size)] += weights[arc]
                    chains.weights[backward_arc(size)] += weights[opposite(arc)]
                    if kept[node]:
                        break
                    if inner_nodes and stand_in == NONE:
                        chains.heads[size], chains.tails[size + 1], stand_in = node, node, node
                        size += 1
                    chains.stand_ins[node], at = stand_in, incidence.first[node]
                    at += 1 if incidence.arcs[at] == opposite(arc) else 0
                chains.heads[size], size = node, size + 1
                if stand_in != NONE:
                    kept[stand_in] = True


@kernel
def _number_patches(around: Incidence, nodes: Ints, order: Ints, seeds: Ints, done: Bools) -> int:
    """Grow each patch breadth first. What lies just beyond one waits in `seeds`."""
    count, waiting = 0, 0
    for root in nodes:
        seeds[0], waiting = root, 1
        while waiting:
            waiting -= 1
            if done[seeds[waiting]]:
                continue
            first, at = count, count
            order[count], done[seeds[waiting]], count = seeds[waiting], True, count + 1
            while at < count:
                for head in around.heads[around.first[order[at]] : around.first[order[at] + 1]]:
                    if not done[head] and count - first < _PATCH:
                        order[count], done[head], count = head, True, count + 1
                    elif not done[head]:
                        seeds[waiting], waiting = head, waiting + 1
                at += 1
    return count
