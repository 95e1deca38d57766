"""The reader of link-state dumps."""

import re
from collections import defaultdict

import numpy as np

from resilience.building import LinkRows, NodeRows, ReadOptions
from resilience.errors import InputError
from resilience.io import Source
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Table, as_text, distinct
from resilience.words import count, listing
from resilience_telecom.lsdb.choice import matching
from resilience_telecom.lsdb.frr_json import take_json
from resilience_telecom.lsdb.links import Wiring
from resilience_telecom.lsdb.records import IPV4, ISIS, OSPF, Database, Dump
from resilience_telecom.lsdb.routers import Roster
from resilience_telecom.lsdb.spellings import SYSTEM_ID
from resilience_telecom.lsdb.text import TextParser

_MARK = re.compile(
    r"(?im)^\s*(IS-IS .{0,60}link.state database|OSPF(v3)? router with id|OSPF (link state )?database, area)"
    r'|^[ \t]*\S+\.[0-9a-f]{2}-[0-9a-f]{2} +(\* +)?(0x|sequence)|"lsps" ?:|"(router|network)LinkStates" ?:'
)
_HOSTNAMES = re.compile(r"(?i)system id +(dynamic )?hostname")
_COMMANDS = {
    ISIS: "show isis database detail (verbose on Cisco, extensive on Junos)",
    OSPF: "show ip ospf database router, and the same with network (show ospf database extensive on Junos)",
}


class LinkState(Reader):
    """IS-IS and OSPFv2 databases as routers print them, in a file or a folder."""

    name = "lsdb"

    def match(self, source: Source, content: Content) -> int | None:
        marked = content == "network" and any(_MARK.search(own.head) for own in _files(source))
        return self.SPECIFIC if marked else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        dump = _parsed(source)
        wirings = _wirings(dump)
        found = matching(list(wirings), options.database) if options.database else list(wirings)
        rivals = [own for own in found if own.topology == IPV4 or own._replace(topology=IPV4) not in found]
        chosen = max(rivals, key=lambda own: (len(wirings[own].routers), len(wirings[own].links)))
        wiring, notes = wirings[chosen], dump.notes
        _check_whole(wiring, chosen)
        others = [f"{own} ({count(len(wirings[own].routers), 'router')})" for own in rivals if own != chosen]
        said = f"The database is {chosen}, with {count(len(wiring.routers), 'router')}."
        notes.append(
            Guess(f"{said} It is the largest; --database chooses {listing(others, 20, 'or')}.") if others else said
        )
        if twins := [own.topology for own in found if own != chosen and own._replace(topology=IPV4) == chosen]:
            notes.append(f"--database also chooses its topology {listing(twins, joint='or')}.")
        rows = _rows(wiring, chosen, str(source.path))
        rows.table.notes[:0] = [*notes, *wiring.roster.notes, *wiring.notes]
        return rows


def _files(source: Source) -> list[Source]:
    if not source.path.is_dir():
        return [source]
    return [source.sibling(path) for path in sorted(source.path.glob("[!.]*")) if path.is_file()]


def _parsed(source: Source) -> Dump:
    dump, files = Dump(), _files(source)
    wanted = [own for own in files if own is source or _MARK.search(own.head) or _HOSTNAMES.search(own.head)]
    for own in wanted:
        TextParser(dump, str(own.path)).parse(take_json(own.text, dump, str(own.path)))
    if others := [own.path.name for own in files if own not in wanted]:
        dump.notes.append(f"These files hold no database: {listing(others)}.")
    if not any(record.detailed for record in dump.records):
        protocol = OSPF if any(re.search("(?i)ospf|LinkStates", own.head) for own in wanted) else ISIS
        raise InputError(f"This lists no neighbors, so there are no links. Save the output of: {_COMMANDS[protocol]}.")
    return dump


def _wirings(dump: Dump) -> dict[Database, Wiring]:
    records, wirings = defaultdict(list), {}
    for record in dump.records:
        records[record.database._replace(vrf=record.database.vrf or "default")].append(record)
    for database, own in records.items():
        roster = Roster(own, dump.hostnames)
        topologies = (entry.topology for (_, lan), node in roster.nodes.items() if not lan for entry in node.entries)
        for topology in dict.fromkeys(topologies) or [IPV4]:
            wirings[database._replace(topology=topology)] = Wiring(roster, topology)
    return wirings


def _check_whole(wiring: Wiring, database: Database) -> None:
    roster = wiring.roster
    named = {name for name in roster.called if not re.fullmatch(SYSTEM_ID, name)} - {*roster.hostnames.values()}
    unknown_ids = any(
        re.fullmatch(SYSTEM_ID, entry.neighbor) and roster.candidates(entry)[0][0] not in roster.called
        for node in roster.nodes.values()
        for entry in node.entries
    )
    if unknown_ids and named and 2 * len(wiring.links) < len(wiring.routers):
        raise InputError(
            "Routers go by hostname here, and their neighbors by system id. "
            "Add the output of 'show isis hostname' to the file or its folder, and give that."
        )
    if not wiring.links:
        raise InputError(
            f"{database} has {count(len(wiring.routers), 'router')}, and no link that both of its ends list. "
            f"Save the whole output of: {_COMMANDS[database.protocol]}."
        )


def _rows(wiring: Wiring, database: Database, file: str) -> LinkRows:
    """A row for each arc."""
    roster, weight, records = wiring.roster, "metric" if database.protocol == ISIS else "cost", []
    for number, ends in enumerate(wiring.links, 1):
        groups = ";".join(dict.fromkeys(group for end in ends for group in end.entry.groups))
        for near, far in (ends, ends[::-1]):
            bandwidth = near.entry.bandwidth or far.entry.bandwidth
            records.append(
                {
                    "link": number,
                    "from": roster.label(near.node),
                    "to": roster.label(far.node),
                    weight: near.entry.metric,
                    "capacity": f"{bandwidth / 1e9:.12g}G" if 0 < bandwidth < np.inf else "",
                    "srlg": groups,
                    "from_address": ";".join(dict.fromkeys(near.entry.near or far.entry.far)),
                    "to_address": ";".join(dict.fromkeys(far.entry.near or near.entry.far)),
                    "protocol": database.protocol,
                }
            )
    table = Table.of_records(records, file=file, row_noun="arc")
    for name in [name for name, cells in table.columns.items() if cells.dtype == object and not any(cells)]:
        del table.columns[name]
    ids = table.columns["link"]
    table.uses.update({"link": "id", "from": "from", "to": "to"})
    rows = LinkRows(table.text("from"), table.text("to"), table, ids, True, True, ids, (weight,))
    keys = [*wiring.routers, *dict.fromkeys(far.node for _, far in wiring.links if far.node[1])]
    names, aliases = as_text(map(roster.label, keys)), roster.aliases()
    lans = np.array([bool(lan) for _, lan in keys])
    overloaded = np.array([not key[1] and database.topology in roster.nodes[key].first.overloaded for key in keys])
    rows.nodes = NodeRows(names, Table({}, len(keys), file), no_transit=overloaded, pseudonodes=lans)
    rows.nodes.ids = distinct([aliases.get(name, name) for name in names], names)
    if lans.any():
        table.notes.append(f"It has {count(lans.sum(), 'LAN')} of three or more routers, each a node.")
    if overloaded.any():
        table.notes.append(f"Overloaded, and so not passed through: {listing(names[overloaded].tolist())}.")
    return rows
