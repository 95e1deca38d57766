"""Turn restrictions: from relations of ways to runs of slots."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

import numpy as np

from resilience.arrays import Array
from resilience.building import LinkRows, TurnRows
from resilience.network import Moves, backward_arc, forward_arc, opposite, row_of
from resilience.words import count, listing
from resilience_road.osm.extract import Relation
from resilience_road.osm.tags import turn_rule


def restrictions(relations: list[Relation], rows: LinkRows, way_ids: Array) -> TurnRows:
    """`way_ids` has the way of each row."""
    wanted = [own for relation in relations for kind, own, _ in relation.members if kind == "w"]
    moves: dict[int, list[tuple[int, int, int]]] = defaultdict(list)  # By way: each slot, with its two ends.
    directions = rows.directions()
    for row in np.flatnonzero(np.isin(way_ids, wanted)).tolist():
        tail, head = int(rows.tails[row]), int(rows.heads[row])
        moves[way_ids[row]] += [(forward_arc(row), tail, head), (backward_arc(row), head, tail)][
            : 1 if directions[row] else 2
        ]
    turns, applied, unfit, timed = TurnRows(), 0, [], 0
    for relation in relations:
        if not (rule := turn_rule(relation.tags)):
            timed += any(key.endswith(":conditional") or key in ("hour_on", "day_on") for key in relation.tags)
        elif runs := _runs(relation, moves, rule):
            applied += 1
            turns.only += runs if rule.startswith("only_") else []
            turns.penalties |= dict.fromkeys(runs if rule.startswith("no_") else (), np.inf)
        else:
            unfit.append(str(relation.id))
    notes = [f"Read {count(applied, 'turn restriction')}."] * bool(applied)
    notes += [f"Left out {count(timed, 'turn restriction')} that depend on the time."] * bool(timed)
    notes += [
        f"Left out the turn restrictions {listing(unfit)}, whose ways are no roads here or make no one turn."
    ] * bool(unfit)
    rows.table.notes.extend(notes)
    return turns


def _runs(relation: Relation, moves: Mapping[int, list[tuple[int, int, int]]], rule: str) -> list[Moves]:
    def members(role: str, kind: str = "w") -> list[int]:
        return [own for its_kind, own, its_role in relation.members if (its_kind, its_role) == (kind, role)]

    via, ways = members("via", "n"), members("via")
    between = [(way, *move) for way in ways for move in moves.get(way, ())]
    found: list[Moves] = []
    for first, last in product(members("from"), members("to")):
        runs: list[Moves] = []
        walks: list[tuple[Moves, int, frozenset[int]]] = [
            ((slot,), head, frozenset[int]()) for slot, _, head in moves.get(first, ())
        ]
        for _ in range(10_000):  # Ways that loop could give very many walks.
            if not walks:
                break
            run, node, passed = walks.pop()
            if [node] == via or (ways and passed == {*ways}):
                runs += [(*run, slot) for slot, tail, _ in moves.get(last, ()) if tail == node]
            used = {row_of(slot) for slot in run}
            walks += [
                ((*run, slot), head, passed | {way})
                for way, slot, tail, head in between
                if tail == node and row_of(slot) not in used
            ]
        if first == last and not ways:
            runs = [run for run in runs if (run[1] == opposite(run[0])) == rule.endswith("u_turn")]
        # A two-way road that runs on through the junction leaves open from which side the turn is made.
        found += runs if len(runs) == 1 or (first == last and rule == "no_u_turn") else []
    return found
