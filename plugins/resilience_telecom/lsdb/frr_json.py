"""FRR's databases as JSON, alone or among the other lines of a log."""

import json
import re
from collections.abc import Iterator
from typing import Any

from resilience.errors import InputError
from resilience_telecom.lsdb.records import (
    IPV4,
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

_START = re.compile(r'(?m)^\{\s*"')


def take_json(text: str, dump: Dump, file: str) -> str:
    """Add each document's records to the dump. Returns the rest of the text, on its own lines."""
    rest, at, line = [], 0, 1
    while found := _START.search(text, at):
        line += text.count("\n", at, found.start())
        try:
            document, stop = json.JSONDecoder().raw_decode(text, found.start())
            dump.listings += 1
            dump.records += [*_isis(document, dump, (file, line)), *_ospf(document, dump, (file, line))]
        except json.JSONDecodeError as error:
            raise InputError(f"The JSON is damaged: {error.msg}. Save it again.", file, error.lineno) from None
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
            message = f"This JSON is not laid out as a known release of FRR does ({error!r}). Save the text form."
            raise InputError(message, file, line) from None
        rest += [text[at : found.start()], "\n" * text.count("\n", found.start(), stop)]
        at, line = stop, line + len(rest[-1])
    return "".join([*rest, text[at:]])


def _isis(document: Any, dump: Dump, place: tuple[str, int]) -> Iterator[Record]:
    for area in document["areas"] if isinstance(document.get("areas"), list) else ():
        for level in area["levels"]:
            database = Database(ISIS, str(area["area"]["name"]), scope=str(level.get("id", "")))
            for lsp in level["lsps"] if level.keys() - {"id", "count"} else ():
                node, _, fragment = lsp["lsp"]["id"].rpartition("-")
                name, lan = _node(node)
                record = Record(database, name, place, dump.listings, lan, int(fragment, 16), int(lsp["seqNumber"], 16))
                record.purged, record.hostname = str(lsp["holdtime"])[:1] in "0(", str(lsp.get("hostname", ""))
                record.overloaded = {IPV4} if is_overloaded(lsp["attPOl"]) else set()
                record.entries = [_neighbor(own) for key in ("extReach", "mtReach") for own in lsp.get(key, ())]
                record.detailed = bool(record.entries) or "areaAddr" in lsp
                yield record


def _node(text: str) -> tuple[str, str]:
    name, lan = text.rsplit(".", 1)
    return name, "" if lan == "00" else lan.lower()


def _neighbor(own: Any) -> Entry:
    topology = own.get("mtName", own.get("mtId", ""))
    entry = Entry(*_node(own["id"]), _metric(own["metric"]), topology_name(str(topology)))
    inner = [item for value in own.values() if isinstance(value, dict) for item in value.items()]
    for key, value in [*own.items(), *inner]:
        if side := re.fullmatch(r"(?i)(local|remote)\w*(ip|addr)\w*", key):
            (entry.near if side[1] == "local" else entry.far).append(str(value).lower())
        elif re.fullmatch(r"(?i)max(imum)?-?(bandw|bw)[\w-]*", key):
            entry.bandwidth = 8 * float(value)
    return entry


def _metric(value: Any) -> int:
    if not 0 <= int(value) < 2**32:
        raise ValueError(f"a metric of {value}")
    return int(value)


def _ospf(document: Any, dump: Dump, place: tuple[str, int], vrf: str = "") -> Iterator[Record]:
    for key, inner in document.items():
        if key in ("routerLinkStates", "networkLinkStates"):
            for area, lsas in inner["areas"].items():
                database = Database(OSPF, str(document.get("ospfInstance", "")), vrf, area_name(area.split()[0]))
                yield from (_lsa(lsa, Record(database, "", place, dump.listings), dump) for lsa in lsas)
        elif isinstance(inner, dict) and "routerId" in inner:
            yield from _ospf(inner, dump, place, key)


def _lsa(lsa: Any, record: Record, dump: Dump) -> Record:
    record.name, record.alias, record.detailed = str(lsa["linkStateId"]), str(lsa["advertisingRouter"]), True
    record.sequence, record.purged = ospf_sequence(lsa["lsaSeqNumber"]), lsa["lsaAge"] >= MAX_AGE
    attached = lsa.get("attchedRouters", lsa.get("attachedRouters"))  # The first is FRR's own spelling.
    if attached is not None:
        record.lan, record.entries = "LAN", [Entry(str(name), metric=0) for name in attached]
    for link in lsa.get("routerLinks", {}).values():
        if entry := ospf_entry(link["linkType"], dump):
            entry.neighbor = str(link["designatedRouterAddress" if entry.lan else "neighborRouterId"])
            entry.near, entry.metric = [str(link["routerInterfaceAddress"])], _metric(link["tos0Metric"])
            record.entries.append(entry)
    return record
