"""Turn rules, and the larger graph in which an ordinary search obeys them.

Only the junctions that have a rule are expanded. Such a junction is split like a no-transit node: the node itself is
where routes end, and its *start* is where they begin, and where arcs without a rule arrive. Each beginning of a rule is
one more node, a *state*, with its own copies of the arcs that may follow. So every arc of the graph is an arc of the
network, but for the free step from a state or start to the end.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Bools, Floats, Ints, frozen, where
from resilience.network.graph import group_by

Moves = tuple[int, ...]
"""Arcs in a row."""


class Expansion(NamedTuple):
    """By arc of the graph, closed ones included; but `owner` is by node of the graph, and `ruled` by node."""

    tails: Ints
    heads: Ints
    penalties: Floats
    labels: Ints
    owner: Ints
    starts: Ints
    ruled: Bools


class Turns:
    """For some runs of two or more arcs, what it costs to travel the whole run. `inf` forbids it."""

    def __init__(self, rules: Mapping[Moves, float]) -> None:
        self.rules = dict(rules)
        self._expanded: tuple[tuple[Array, ...], Expansion] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Turns, (self.rules,)

    def __len__(self) -> int:
        return len(self.rules)

    def penalty(self, arcs: Sequence[int]) -> float:
        """Of a whole route."""
        longest, own = max(map(len, self.rules)), tuple(arcs)
        spans = (
            (first, stop) for first in range(len(own)) for stop in range(first + 2, min(first + longest, len(own)) + 1)
        )
        return sum(self.rules.get(own[first:stop], 0.0) for first, stop in spans)

    def reversed(self) -> "Turns":
        """For the network whose links are all turned round."""
        return Turns({moves[::-1]: penalty for moves, penalty in self.rules.items()})

    def expansion(self, tails: Ints, heads: Ints, arc_slots: Ints, no_transit: Bools) -> Expansion:
        """Networks that differ only in their weights share one."""
        shape = tails, heads, arc_slots, no_transit
        if self._expanded is None or any(own is not given for own, given in zip(self._expanded[0], shape, strict=True)):
            self._expanded = shape, self._expand(*shape)
        return self._expanded[1]

    def _expand(self, link_tails: Ints, link_heads: Ints, arc_slots: Ints, no_transit: Bools) -> Expansion:
        size, arcs = len(no_transit), where(arc_slots != NONE)
        tails, heads = (
            np.column_stack([link_tails, link_heads]).ravel(),
            np.column_stack([link_heads, link_tails]).ravel(),
        )
        beginnings = dict.fromkeys(moves[:stop] for moves in self.rules for stop in range(1, len(moves)))
        states = [moves for moves in beginnings if not no_transit[heads[list(moves)]].any()]
        at = heads[[moves[-1] for moves in states]]
        ruled = np.isin(np.arange(size), at)
        split, starts = where(ruled | no_transit), np.arange(size, dtype=np.int32)
        starts[split] = size + np.arange(len(split))
        node_of = {moves: size + len(split) + number for number, moves in enumerate(states)}
        arrivals = np.where(ruled[heads], starts[heads], heads)
        for moves, node in node_of.items():
            if len(moves) == 1:
                arrivals[moves[0]] = node

        first, order = group_by(tails[arcs], size)
        copies = [(int(starts[node]), int(node), 0.0, NONE) for node in where(ruled)]
        for (moves, node), junction in zip(node_of.items(), at.tolist(), strict=True):
            copies.append((node, junction, 0.0, NONE))
            for arc in arcs[order[first[junction] : first[junction + 1]]].tolist():
                endings = [(*moves[cut:], arc) for cut in range(len(moves))]  # The longest first.
                if (penalty := sum(self.rules.get(ending, 0.0) for ending in endings)) < np.inf:
                    head = next((node_of[ending] for ending in endings if ending in node_of), arrivals[arc])
                    copies.append((node, head, penalty, arc))
        plain = starts[tails[arcs]], arrivals[arcs], np.zeros(len(arcs)), arcs
        parts = (np.append(own, np.array([copy[part] for copy in copies], own.dtype)) for part, own in enumerate(plain))
        return Expansion._make(
            (*parts, np.concatenate([np.arange(size), split, at]).astype(np.int32), frozen(starts), ruled)
        )
