"""From the records of one database to its routers and LANs: the newest copies, with their fragments joined."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from resilience.errors import InputError
from resilience.words import listing
from resilience_telecom.lsdb.records import ISIS, OSPF, Entry, Record

Key = tuple[str, str]
"""A router's name, and which of its LANs is meant, if any."""
CUT_AT = 14
"""Routers print a hostname in this many characters, or in one more."""


@dataclass
class Node:
    first: Record
    entries: list[Entry] = field(default_factory=list)
    risks: list[Entry] = field(default_factory=list)


class Roster:
    def __init__(self, records: list[Record], hostnames: Mapping[str, str]) -> None:
        self.protocol, self.hostnames = records[0].database.protocol, hostnames
        self.nodes: dict[Key, Node] = {}
        self.notes: list[str] = []
        self.called: dict[str, dict[str, None]] = defaultdict(dict)
        """The routers that each spelling can stand for."""
        newest = self._newest(records)
        for (name, lan, fragment), record in sorted(newest.items(), key=lambda item: item[0][2]):
            if not fragment and not record.purged:
                self.nodes[name, lan] = Node(record)
            if (node := self.nodes.get((name, lan))) and not record.purged:
                node.entries += record.entries
                node.risks += record.risks
        if gone := [*dict.fromkeys(self.label(key[:2]) for key in newest if key[:2] not in self.nodes)]:
            self.notes.append(f"Left out, as purged or without a first fragment: {listing(gone)}.")

    def label(self, key: Key) -> str:
        name, lan = key
        return name if not lan else f"{name}.{lan}" if self.protocol == ISIS else f"LAN {name}"

    def _newest(self, records: list[Record]) -> dict[tuple[str, str, int], Record]:
        newest: dict[tuple[str, str, int], Record] = {}
        for record, name in zip(records, self._names(records), strict=True):
            old = newest.setdefault((name, record.lan, record.fragment), record)
            if (
                old is not record
                and old.listing == record.listing
                and self.protocol == ISIS
                and not (old.purged or record.purged)
            ):
                raise InputError(
                    f"Two routers are called {name!r} here. Save the database with system ids.", *record.place
                )
            newest[name, record.lan, record.fragment] = max(old, record, key=self._freshness)
        return newest

    def _freshness(self, record: Record) -> tuple[bool, bool, int]:
        """The sequence numbers of a LAN's old and new designated router do not compare."""
        return (
            record.detailed or record.purged,
            bool(record.lan) and self.protocol == OSPF and not record.purged,
            record.sequence,
        )

    def _names(self, records: list[Record]) -> list[str]:
        """A router's records follow its first, which tells routers apart whose names are cut alike."""
        runs: list[list[Record]] = []
        latest: dict[str, list[Record]] = {}
        for record in records:
            if record.name not in latest or not (record.lan or record.fragment):
                runs.append([])
                latest[record.name] = runs[-1]
            latest[record.name].append(record)
        known = {run[0].name: own.hostname for run in runs for own in run if own.hostname and not own.lan}
        names: dict[Record, str] = {}
        for run in runs:
            printed, hostname = run[0].name, next((own.hostname for own in run if own.hostname and not own.lan), "")
            name = hostname or known.get(printed) or self.hostnames.get(printed.lower(), printed)
            names |= dict.fromkeys(run, name)
            if self.protocol == ISIS or not run[0].lan:
                for spelling in filter(None, (name, printed, run[0].alias, name[:CUT_AT], name[: CUT_AT + 1])):
                    self.called[spelling][name] = None
        return [names[record] for record in records]

    def candidates(self, entry: Entry) -> list[Key]:
        """What an entry's neighbor can be."""
        if self.protocol == OSPF and entry.lan:
            return [(entry.neighbor, entry.lan)]
        spelled = (
            entry.neighbor
            if entry.neighbor in self.called
            else self.hostnames.get(entry.neighbor.lower(), entry.neighbor)
        )
        keys = [(name, entry.lan) for name in self.called.get(spelled, ())]
        return [key for key in keys if key in self.nodes] or [(spelled, entry.lan)]

    def neighbors(self, key: Key, entry: Entry) -> list[Key]:
        """Of routers whose names are cut alike: the one that lists this link too; or all that list this LAN."""
        if len(found := self.candidates(entry)) == 1:
            return found
        back = {other: [own for own in self.nodes[other].entries if key in self.candidates(own)] for other in found}
        listed = [other for other in found if back[other] and other != key]
        if key[1]:
            return listed or found[:1]
        if len(listed) > 1:
            listed = [other for other in listed if any(are_opposite(entry, own) for own in back[other])] or listed
        if len(listed) > 1:
            raise InputError(
                f"{self.label(key)} has a neighbor {entry.neighbor!r}, "
                f"which can be {listing([*map(self.label, listed)], joint='or')}. "
                "Save the database with its addresses, or with system ids.",
                *self.nodes[key].first.place,
            )
        return listed or found[:1]

    def aliases(self) -> dict[str, str]:
        """By router: its system id, or the name beside its router id."""
        known = {name: system for system, name in self.hostnames.items()}
        for (name, lan), node in self.nodes.items():
            if not lan and (
                other := next((own for own in (node.first.alias, node.first.name) if own not in ("", name)), "")
            ):
                known.setdefault(name, other)
        return known


def are_opposite(one: Entry, other: Entry) -> bool:
    """Whether their addresses or interface ids show two entries to be the ends of one link."""
    ids = [(far, near) for far, near in ((one.far_id, other.near_id), (other.far_id, one.near_id)) if far and near]
    if ids and all(far == near for far, near in ids):
        return True
    return not ids and bool({*one.far} & {*other.near} or {*other.far} & {*one.near})
