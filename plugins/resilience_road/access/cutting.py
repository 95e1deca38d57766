"""The network in which one search finds everyone's nearest facility. Links are cut at facilities and areas' edges."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from resilience.arrays import NONE, Array, Floats, Ints, ranges
from resilience.building import OnRoad
from resilience.network import (
    Group,
    Network,
    Pieces,
    Turns,
    backward_arc,
    by_arc,
    by_link,
    forward_arc,
    is_backward,
    link_of,
    opposite,
)
from resilience.tables import Names, as_text

SAME_SHARE = 1e-9
"""Points that are closer than this share of their link are one."""


@dataclass
class Cut:
    """A network whose links are pieces of another's. The nodes between pieces come after the other's nodes."""

    network: Network
    pieces: Pieces

    @classmethod
    def at(cls, network: Network, links: Array, shares: Floats) -> "Cut":
        inner = (links != NONE) & (shares > SAME_SHARE) & (shares < 1 - SAME_SHARE)
        whole = np.arange(network.link_count)
        if not inner.any():
            return cls(network, Pieces.whole(whole))
        owners, low = np.append(whole, links[inner]), np.append(np.zeros(len(whole)), shares[inner])
        order = np.lexsort((low, owners))
        order = order[np.append(True, (np.diff(owners[order]) > 0) | (np.diff(low[order]) > SAME_SHARE))]
        owners, low = owners[order], low[order]
        later = low > 0
        followed = np.append(later[1:], False)
        high, between = (
            np.where(followed, np.roll(low, -1), 1.0),
            (network.node_count - 1 + np.cumsum(later)).astype(np.int32),
        )
        nowhere = np.zeros(later.sum(), dtype=bool)
        cut = replace(
            network,
            nodes=Names(np.arange(network.node_count + len(nowhere)), "node"),
            links=Names(np.arange(len(owners)), "link"),
            tails=np.where(later, between, network.tails[owners]),
            heads=np.where(followed, between + 1, network.heads[owners]),
            weights=by_link(network.weights)[owners].ravel() * by_arc(high - low),
            arc_slots=by_link(network.arc_slots)[owners].ravel(),
            zones=np.append(network.zones, nowhere),
            no_transit=np.append(network.no_transit, nowhere),
            turns=network.turns and _turns(network.turns, owners),
            bundles=None,
        )
        return cls(cut, Pieces(owners, low, high))

    def piece_at(self, links: Array, shares: Floats) -> Array:
        """By halving, as a sum of link and share would lose digits."""
        first, stop = (np.searchsorted(self.pieces.links, links, side=side) for side in ("left", "right"))
        while (stop - first > 1).any():
            middle = (first + stop) // 2
            later = self.pieces.low[middle] <= shares
            first, stop = np.where(later, middle, first), np.where(later, stop, middle)
        return np.asarray(first)

    def place(self, joins: OnRoad) -> OnRoad:
        """The same places on the pieces."""
        along = joins.link != NONE
        piece = self.piece_at(np.maximum(joins.link, 0), joins.share)
        low, high = self.pieces.low[piece], self.pieces.high[piece]
        near = [~along, joins.share - low <= 2 * SAME_SHARE, high - joins.share <= 2 * SAME_SHARE]
        nodes = np.select(near, [joins.node, self.network.tails[piece], self.network.heads[piece]], NONE).astype(
            np.int32
        )
        links = np.where(along & (nodes == NONE), piece, NONE).astype(np.int32)
        return OnRoad(nodes, links, (joins.share - low) / (high - low), joins.meters)

    def inside(self, group: Group) -> Group:
        """The group, as pieces."""
        links, low, high = group.pieces
        first, last = self.piece_at(links, low + 2 * SAME_SHARE), self.piece_at(links, high - 2 * SAME_SHARE)
        return Group.of(ranges(first, np.maximum(last - first, 0) + 1), group.nodes)


def _turns(turns: Turns, owners: Array) -> Turns:
    """The same rules on the pieces. A cut is no place to turn round."""
    first = np.searchsorted(owners, np.arange(owners[-1] + 2)).tolist()

    def pieces(arc: int) -> list[int]:
        own = range(first[link_of(arc)], first[link_of(arc) + 1])
        return [backward_arc(piece) for piece in own[::-1]] if is_backward(arc) else list(map(forward_arc, own))

    rules = {
        (pieces(moves[0])[-1], *chain(*map(pieces, moves[1:-1])), pieces(moves[-1])[0]): penalty
        for moves, penalty in turns.rules.items()
    }
    for piece in np.flatnonzero(owners[1:] == owners[:-1]).tolist():
        rules |= {(arc, opposite(arc)): np.inf for arc in (forward_arc(piece), backward_arc(piece + 1))}
    return Turns(rules)


def rooted(network: Network, facilities: Ints, outbound: bool) -> Network:
    """The network with one more node, last, that has a free link to each facility.

    Links are turned round unless trips are `outbound`, so routes start at that root. All else keeps its position.
    """
    size, extra, two_way = network.node_count, len(facilities), network.undirected
    tails, heads = (network.tails, network.heads) if outbound else (network.heads, network.tails)
    no_transit = np.append(network.no_transit, False)
    no_transit[facilities] = False
    return replace(
        network,
        nodes=Names(np.append(as_text(network.nodes.keys), np.array([""], dtype=object)), "node"),
        links=Names(np.append(as_text(network.links.keys), as_text(f"facility {at}" for at in range(extra))), "link"),
        tails=np.append(tails, np.full(extra, size, dtype=np.int32)),
        heads=np.append(heads, facilities),
        weights=np.append(network.weights, np.tile([0, 0 if two_way else np.inf], extra)),
        arc_slots=np.append(network.arc_slots, np.tile(np.array([0, 1 if two_way else NONE], dtype=np.int32), extra)),
        zones=np.append(network.zones, False),
        no_transit=no_transit,
        turns=network.turns if outbound else network.turns and network.turns.reversed(),
    )
