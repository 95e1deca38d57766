"""Turn rules, from a network's own file and from a table."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from resilience.arrays import NONE, Floats, Index, ints
from resilience.building.columns.layouts import TURN_LINKS, TURN_NODES, column_pair
from resilience.building.rows import TurnRows
from resilience.building.weights import LARGEST_WEIGHT
from resilience.errors import InputError
from resilience.network.arcs import backward_arc, forward_arc, link_of
from resilience.network.graph import group_by
from resilience.network.groups import named_links
from resilience.network.network import Network
from resilience.network.turns import Moves, Turns
from resilience.notes import Guess
from resilience.tables.table import Table
from resilience.tables.units import SECOND, any_unit, parse_unit
from resilience.words import count, listing


class _Arcs:
    """The arcs out of each node."""

    def __init__(self, network: Network) -> None:
        self.tails, self.heads = network.arc_ends(np.arange(len(network.weights)))
        self._first, order = group_by(self.tails[network.arcs], network.node_count)
        self._arcs = network.arcs[order]

    def leaving(self, node: Index) -> list[int]:
        return list(self._arcs[self._first[node] : self._first[node + 1]].tolist())


def own_rules(rows: TurnRows, network: Network, notes: list[str], default_weight: bool) -> dict[Moves, float]:
    """By runs of arcs. A rule about a direction that does not exist has nothing to bind."""
    arcs, arc_at = _Arcs(network), ints(2 * network.attributes.size)
    arc_at[network.arc_slots[network.arcs]] = network.arcs
    rules = {tuple(arc_at[list(slots)].tolist()): penalty for slots, penalty in rows.penalties.items() if penalty}
    unit = parse_unit(network.unit)
    slow = [moves for moves, penalty in rules.items() if penalty < np.inf]
    if unit and unit.kind == "time" and not rows.in_weight:
        rules = {moves: SECOND.convert(penalty, unit) for moves, penalty in rules.items()}
    elif slow and not (rows.in_weight and default_weight):
        why = "another" if rows.in_weight else "no time"
        notes.append(f"The delays of {count(len(slow), 'turn')} are left out, as the weight is {why}.")
        rules = {moves: penalty for moves, penalty in rules.items() if penalty == np.inf}
    allowed: dict[Moves, set[int]] = defaultdict(set)
    for moves in (tuple(arc_at[list(slots)].tolist()) for slots in rows.only):
        for stop in range(1, max(len(moves), 2)):
            allowed[moves[:stop]].update(moves[stop : stop + 1])
    for moves, onward in allowed.items():
        rules |= {(*moves, arc): np.inf for arc in arcs.leaving(arcs.heads[moves[-1]]) if arc not in onward}
    return {moves: penalty for moves, penalty in rules.items() if NONE not in moves}


def table_rules(table: Table, network: Network) -> dict[Moves, float]:
    """From `from, via, to`, where `via` may be several nodes as in `b > c`; or from `from_link, to_link`."""
    via, column = (
        table.find("via", "via_node", "at", "node", "node_id"),
        table.find_amount("penalty", "delay", "cost", "time"),
    )
    by_links = column_pair(table, TURN_LINKS)
    if not (ends := by_links or (via and column_pair(table, TURN_NODES))):
        raise InputError(
            f"Turns need the columns from, via and to, or from_link and to_link; not {listing(list(table.columns))}.",
            table.file,
        )
    penalties = _penalties(table, column, network) if column else np.full(table.size, np.inf)
    unused = [name for name in table.columns if name not in (*ends, via, column, table.unit_column(column or ""))]
    if doubtful := [name for name in unused if re.search("(?i)type|restrict|allow|only|sec|min|pen", name)]:
        table.notes.append(
            Guess(
                f"Each row forbids or slows its turn, whatever {doubtful[0]!r} says. "
                "If that is right, delete the column."
            )
        )
    arcs, rules = _Arcs(network), dict[Moves, float]()
    middles = table.text(via) if via else np.full(table.size, "", dtype=object)
    for row, (first, middle, last) in enumerate(zip(table.text(ends[0]), middles, table.text(ends[1]), strict=True)):
        try:
            runs = (_by_links if by_links else _by_nodes)(network, arcs, first, middle, last)
        except InputError as error:
            raise table.error(row, error.cause) from None
        if not runs:
            raise table.error(
                row,
                f"There is no turn from {first!r} to {last!r} there. Check that the links meet, and their directions.",
            )
        if any(rules.get(moves, penalties[row]) != penalties[row] for moves in runs):
            raise table.error(row, "An earlier row gives this turn another penalty. Keep one.")
        rules |= dict.fromkeys(runs, float(penalties[row]))
    return rules


def _penalties(table: Table, column: str, network: Network) -> Floats:
    values, unit = table.quantities(column, False, ("time", "length"), "Give a number, or nothing to forbid the turn.")
    table.refuse(
        (values < 0) | ((values > LARGEST_WEIGHT) & (values < np.inf)),
        column,
        "Give 0 or more, or nothing to forbid the turn.",
    )
    if unit and (wanted := any_unit(network.unit)):
        values = unit.convert(values, wanted)
    elif unit:
        table.notes.append(Guess(f"Took the weight to be in {unit.name}, like the penalties. State its unit."))
    return np.where(np.isnan(values), np.inf, values)


def _by_nodes(network: Network, arcs: _Arcs, first: str, via: str, last: str) -> list[Moves]:
    middle = [via] if network.nodes.find([via])[0] != NONE else via.split(" > ")
    nodes = [network.nodes.position(name) for name in (first, *middle, last)]
    return list(
        product(*([arc for arc in arcs.leaving(tail) if arcs.heads[arc] == head] for tail, head in pairwise(nodes)))
    )


def _by_links(network: Network, arcs: _Arcs, first: str, via: str, last: str) -> list[Moves]:
    before, after = (named_links(network, name).tolist() for name in (first, last))
    entering = [
        arc for link in before for arc in (forward_arc(link), backward_arc(link)) if network.arc_slots[arc] != NONE
    ]
    entering = [arc for arc in entering if not via or arcs.heads[arc] == network.nodes.position(via)]
    return [(arc, out) for arc in entering for out in arcs.leaving(arcs.heads[arc]) if link_of(out) in after]


def with_rules(network: Network, rules: Mapping[Moves, float]) -> Network:
    """The rules add to those that the network has. A penalty of 0 lifts one."""
    own = {**(network.turns.rules if network.turns else {}), **rules}
    kept = {moves: penalty for moves, penalty in own.items() if penalty}
    return replace(network, turns=Turns(kept) if kept else None)
