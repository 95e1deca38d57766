"""From what each router lists to links: the two-way check, parallel links and LANs."""

import ipaddress
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from resilience.errors import InputError
from resilience.notes import Guess
from resilience.words import count, listing
from resilience_telecom.lsdb.records import OSPF, Entry
from resilience_telecom.lsdb.routers import Key, Roster, are_opposite


class End(NamedTuple):
    node: Key
    entry: Entry
    """What that node says of the link."""


@dataclass
class Wiring:
    roster: Roster
    name: str
    links: list[tuple[End, End]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        listed = self._listed()
        lans: dict[Key, list[tuple[End, End]]] = defaultdict(list)
        if self.roster.protocol == OSPF:
            self._infer_lans(listed)
        one_way, done = [], set()
        for (key, other), entries in listed.items():
            if (other, key) in done or (key[1] and other[1]):
                continue
            done.add((key, other))
            pairs, *left = self._paired(key, entries, other, listed.get((other, key), []))
            one_way += [(key, other)] * len(left[0]) + [(other, key)] * len(left[1])
            for ends in pairs:
                router, lan = sorted(ends, key=lambda end: bool(end.node[1]))
                (lans[lan.node] if lan.node[1] else self.links).append((router, lan))
        for attached in lans.values():
            if len(attached) > 2:
                self.links += attached
            elif len(attached) == 2:  # A LAN of two routers is a plain link.
                self.links.append((attached[0][0], attached[1][0]))
        self._report(one_way)

    @property
    def routers(self) -> list[Key]:
        return [key for key in self.roster.nodes if not key[1]]

    def _listed(self) -> dict[tuple[Key, Key], list[Entry]]:
        """By node and neighbor: one entry for each link."""
        listed, roster = defaultdict(list), self.roster
        for key, node in roster.nodes.items():
            for entry in node.entries:
                if entry.metric is None or not entry.neighbor:
                    raise InputError(
                        f"A link of {roster.label(key)} lacks its neighbor or cost. Save the whole output.",
                        *node.first.place,
                    )
                for other in roster.neighbors(key, entry) if entry.topology == self.name or key[1] else ():
                    listed[key, other].append(entry)
        links = {pair: _distinct(entries) for pair, entries in listed.items() if pair[0] != pair[1]}
        for key, node in roster.nodes.items():
            for risk in node.risks:
                own = links.get((key, roster.neighbors(key, risk)[0]), [])
                for entry in [entry for entry in own if _are_one(entry, risk)] or own:
                    entry.groups += risk.groups
        return links

    def _infer_lans(self, listed: dict[tuple[Key, Key], list[Entry]]) -> None:
        """Without network records, a LAN has all routers that name its designated router."""
        if not any(lan for _, lan in self.roster.nodes) and (members := [pair for pair in listed if pair[1][1]]):
            listed |= {(lan, key): [Entry(key[0], metric=0)] for key, lan in members}
            self.notes.append("There are no network records, so LANs follow from the designated routers' addresses.")

    def _paired(
        self, key: Key, ours: list[Entry], other: Key, theirs: list[Entry]
    ) -> tuple[list[tuple[End, End]], list[Entry], list[Entry]]:
        """The links between two nodes, and the entries that each has left over."""
        if theirs and (key[1] or other[1]):  # A LAN lists a router once, however many interfaces it has there.
            return (
                [
                    (End(key, one), End(other, two))
                    for one in ours[: 1 if key[1] else None]
                    for two in theirs[: 1 if other[1] else None]
                ],
                [],
                [],
            )
        pairs, ours, theirs = [], list(ours), list(theirs)
        if max(len(ours), len(theirs)) > _MOST_PARALLEL:
            raise InputError(
                f"{key[0]} and {other[0]} have over {_MOST_PARALLEL} links. Check the file.",
                *self.roster.nodes[key].first.place,
            )
        for fits in _EVIDENCE:
            if fits is _any and min(len(ours), len(theirs)) > 1:
                self.notes.append(
                    Guess(
                        f"Paired the parallel links of {key[0]} and {other[0]} in order. "
                        "Save the database with addresses."
                    )
                )
            for one in list(ours):
                if two := next((own for own in theirs if fits(one, own)), None):
                    pairs.append((End(key, one), End(other, two)))
                    ours.remove(one)
                    theirs.remove(two)
        return pairs, ours, theirs

    def _report(self, one_way: list[tuple[Key, Key]]) -> None:
        label, nodes = self.roster.label, self.roster.nodes
        if one_way:
            named = listing([f"{label(key)} to {label(other)}" for key, other in one_way[:10]], 10, total=len(one_way))
            self.notes.append(
                f"The two-way check dropped {count(len(one_way), 'link')} that only one end lists: {named}."
            )
        if absent := [
            *dict.fromkeys(
                label(other) for _, other in one_way if other not in nodes and other[0] not in self.roster.called
            )
        ]:
            self.notes.append(
                Guess(f"These are neighbors, but have no record: {listing(absent)}. Check that the dump is whole.")
            )


def _distinct(entries: list[Entry]) -> list[Entry]:
    """Entries that nothing tells apart are parallel links; those with one address or id are one link."""
    detail = max(entry.detail for entry in entries)
    links: list[Entry] = []
    for entry in (entry for entry in entries if entry.detail == detail):
        if same := next((own for own in links[:_MOST_PARALLEL] if _are_one(own, entry)), None):
            same.bandwidth, same.groups = same.bandwidth or entry.bandwidth, same.groups + entry.groups
        else:
            links.append(replace(entry, groups=list(entry.groups)))
    return links


def _are_one(one: Entry, other: Entry) -> bool:
    """Unnumbered interfaces share an address, so ids come first."""
    return one.near_id == other.near_id if one.near_id and other.near_id else bool({*one.near} & {*other.near})


def _share_subnet(host_bits: int, one: Entry, other: Entry) -> bool:
    with suppress(ValueError, IndexError):
        ours, theirs = (ipaddress.ip_address(entry.near[0]) for entry in (one, other))
        unnumbered = int(ours) < 1 << 24  # OSPF then gives an interface's index.
        return not unnumbered and int(ours) >> host_bits == int(theirs) >> host_bits
    return False


def _any(one: Entry, other: Entry) -> bool:
    return True


_MOST_PARALLEL = 256
_EVIDENCE: list[Callable[[Entry, Entry], bool]] = [
    are_opposite,
    *(partial(_share_subnet, host_bits) for host_bits in (1, 2, 3, 8)),
    lambda one, other: one.metric == other.metric,
    _any,
]
