"""One parser for every vendor's text, with a method for each kind of line."""

import re
from collections.abc import Mapping
from typing import Any

from resilience.errors import InputError
from resilience.tables import parse_number, parse_unit
from resilience_telecom.lsdb.records import (
    IPV4,
    IPV6,
    ISIS,
    MAX_AGE,
    OSPF,
    Database,
    Dump,
    Entry,
    Record,
    area_name,
    is_overloaded,
    ospf_entry,
    ospf_sequence,
    topology_name,
)
from resilience_telecom.lsdb.spellings import recognize
from resilience_telecom.lsdb.terminal import screen_lines

Fields = Mapping[str, str]


def bits_a_second(amount: str, unit: str) -> float:
    found = parse_unit(unit)
    return (parse_number(amount) or 0.0) * found.size if found and found.kind == "rate" else 0.0


class TextParser:
    def __init__(self, dump: Dump, file: str) -> None:
        self.dump, self.file, self.line = dump, file, 0
        self.database = Database(ISIS)
        self.record: Record | None = None
        self.entry: Entry | None = None
        self.indent: int | None = None
        self.entry_indent = 0
        self.held: dict[str, str] = {}
        """What one line says for those that follow."""

    def parse(self, text: str) -> None:
        self.dump.listings += 1
        for self.line, line, self.indent in screen_lines(text):
            if self.database.protocol == ISIS and self.indent is not None and self.indent <= self.entry_indent:
                self.entry = None
            if found := recognize(line):
                getattr(self, f"_{found[0]}")(found[1])

    def _enter(self, database: Database) -> None:
        self.database, self.record, self.entry = database, None, None
        self.dump.listings += 1

    def _start(self, protocol: str, name: str, **details: Any) -> Record:
        if self.database.protocol != protocol:
            self._enter(Database(protocol))
        self.record, self.entry = (
            Record(self.database, name, (self.file, self.line), self.dump.listings, **details),
            None,
        )
        self.dump.records.append(self.record)
        return self.record

    def _open(self, entry: Entry, into: str = "entries") -> None:
        if self.record is None:
            raise InputError(
                "This neighbor belongs to no router. Save the output from its start.", self.file, self.line
            )
        getattr(self.record, into).append(entry)
        self.entry, self.record.detailed = entry, True
        self.entry_indent = self.entry_indent if self.indent is None else self.indent

    def _unreadable(self, _: Fields) -> None:
        raise InputError(
            (
                "This line is damaged, or has a layout that is not known. Save the output again, "
                "with paging off and a wide terminal."
            ),
            self.file,
            self.line,
        )

    def _instance(self, own: Fields) -> None:
        self._enter(Database(ISIS, own["instance"].removeprefix("null"), own["vrf"]))

    def _level(self, own: Fields) -> None:
        known = (
            self.database if self.database.protocol == ISIS and not own["instance"] else Database(ISIS, own["instance"])
        )
        self._enter(known._replace(scope=own["level"]))

    def _lsp(self, own: Fields) -> None:
        record = self._start(ISIS, own["name"], lan=_lan(own), fragment=int(own["fragment"], 16), alias=own["system"])
        record.sequence = int(own["hex"], 16) if own["hex"] else int(own["sequence"])
        record.purged = own["life"][0] == "(" or int(own["life"]) == 0
        record.overloaded = {IPV4} if is_overloaded(own["flags"]) else set()
        self.held.clear()

    def _hostname(self, own: Fields) -> None:
        if self.record:
            self.record.hostname, self.record.detailed = own["name"], True

    def _known_host(self, own: Fields) -> None:
        self.dump.hostnames[own["system"].lower()] = own["name"]

    def _attributes(self, own: Fields) -> None:
        if self.record and is_overloaded(own["flags"]):
            self.record.overloaded.add(IPV4)

    def _topology(self, own: Fields) -> None:
        if self.record and is_overloaded(own["flags"]):
            self.record.overloaded.add(IPV6)

    def _next_topology(self, own: Fields) -> None:
        self.held["topology"] = own["topology"]

    def _neighbor(self, own: Fields) -> None:
        topology = own["topology"] or own["after"] or (self.held.get("topology", "2") if own["other"] else "")
        detail = 0 if own["narrow"] else 2 if own["wide"] or own["default"] else 1
        self._open(Entry(own["name"], _lan(own), int(own["metric"]), topology_name(topology), detail))

    def _risk(self, own: Fields) -> None:
        self._open(Entry(own["name"], _lan(own)), "risks")

    def _groups(self, own: Fields) -> None:
        if self.entry and (self.entry.metric is None or own["values"][0] != "["):
            self.entry.groups += re.findall(r"\b\d+\b(?!\])", own["values"])

    def _near(self, own: Fields) -> None:
        if self.entry:
            self.entry.near.append(own["address"].lower())

    def _far(self, own: Fields) -> None:
        if self.entry:
            self.entry.far.append(own["address"].lower())

    def _ids(self, own: Fields) -> None:
        if entry := self.entry:
            entry.near_id, entry.far_id = (
                own["near"].lstrip("0") or entry.near_id,
                own["far"].lstrip("0") or entry.far_id,
            )

    def _bandwidth(self, own: Fields) -> None:
        if self.entry:
            self.entry.bandwidth = self.entry.bandwidth or bits_a_second(own["amount"], own["unit"])

    def _process(self, own: Fields) -> None:
        if own["version"]:
            raise InputError("This is OSPFv3, which is not read. Save the OSPFv2 database.", self.file, self.line)
        self._enter(Database(OSPF, own["instance"], own["vrf"] or self.held.pop("vrf", "")))

    def _process_vrf(self, own: Fields) -> None:
        self.held["vrf"] = own["vrf"]

    def _area(self, own: Fields) -> None:
        known = self.database if self.database.protocol == OSPF and own["kind"] else Database(OSPF)
        self._enter(known._replace(scope=area_name(own["area"])))
        self.held = {"kind": own["kind"]}

    def _age(self, own: Fields) -> None:
        self.held["age"], self.record, self.entry = own["age"] or str(MAX_AGE), None, None

    def _kind(self, own: Fields) -> None:
        self.held["kind"] = own["kind"]

    def _lsa(self, own: Fields) -> None:
        kind, self.record, self.entry = (own["kind"] or self.held.get("kind", "")).lower(), None, None
        if kind.startswith(("router", "net")):
            record = self._start(OSPF, own["name"], lan="LAN" * kind.startswith("net"), alias=own["by"])
            record.purged = int(own["age"] or self.held.pop("age", "0")) >= MAX_AGE
            self._sequence(own)
        elif "opaq" in kind:
            self.dump.notes.append("OSPF's opaque records are not read. --links adds bandwidths and shared risks.")

    def _advertiser(self, own: Fields) -> None:
        if self.record:
            self.record.alias = own["by"]

    def _sequence(self, own: Fields) -> None:
        if self.record and own["hex"]:
            self.record.sequence = ospf_sequence(own["hex"])

    def _body(self, _: Fields) -> None:
        if self.record:
            self.record.detailed = True

    def _link(self, own: Fields) -> None:
        self.entry = None
        if entry := ospf_entry(own["kind"], self.dump):
            self._open(entry)
            self._link_field(own)

    def _link_field(self, own: Fields) -> None:
        if self.entry:
            self.entry.neighbor = own["to"] or self.entry.neighbor
            self.entry.near += filter(None, [own["address"]])

    def _cost(self, own: Fields) -> None:
        if self.entry:
            self.entry.metric = int(own["metric"])

    def _attached(self, own: Fields) -> None:
        self._open(Entry(own["name"], metric=0))


def _lan(own: Fields) -> str:
    return "" if own["lan"] == "00" else own["lan"].lower()
