"""SNDlib's native and XML formats. Both come to the same three tables."""

import re
from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from resilience.building import DemandRows, LinkRows, NodeRows, ReadOptions, node_rows
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, within_degrees
from resilience.io import Source, line_of, parse_xml, xml_text
from resilience.plugin import Content, Reader
from resilience.tables import Row, Table, table_of_rows

_COLUMNS = {
    "NODES": ["node", "x", "y"],
    "LINKS": ["link", "from", "to", "capacity", "routing_cost", "setup_cost"],
    "DEMANDS": ["from", "to", "demand"],
}
_ENDS, _WORD = r"\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)\s*", r"[^\s()]+"
_NATIVE = {
    "NODES": (rf"({_WORD})(?:{_ENDS})?", "name ( x y )"),
    "LINKS": (rf"({_WORD}){_ENDS}({_WORD})\s+{_WORD}\s+({_WORD})\s+({_WORD})\s*\([^()]*\)", "id ( a b ) 0 0 0 0 ( )"),
    "DEMANDS": (rf"{_WORD}{_ENDS}{_WORD}\s+({_WORD})\s+{_WORD}", "id ( a b ) 1 volume UNLIMITED"),
}
_XML = {
    "NODES": (".//nodes/node", ["@id", "coordinates/x", "coordinates/y"]),
    "LINKS": (".//links/link", ["@id", "source", "target", "preinstalledmodule/capacity", "routingcost", "setupcost"]),
    "DEMANDS": (".//demands/demand", ["source", "target", "demandvalue"]),
}


class _File(NamedTuple):
    sections: dict[str, list[Row]]
    geographical: bool | None
    path: str

    def table(self, section: str) -> Table:
        return table_of_rows(_COLUMNS[section], self.sections.get(section, []), Table({}, 0, self.path))

    def demand(self) -> DemandRows:
        table = self.table("DEMANDS")
        return note_one_sided(DemandRows(table.names("from"), table.names("to"), table.numbers("demand"), table))


class Sndlib(Reader):
    """SNDlib networks and demand matrices, native or XML."""

    name = "sndlib"

    def match(self, source: Source, content: Content) -> int | None:
        xml = source.head.startswith("<") and re.search(r"sndlib\.zib\.de|<(\w+:)?networkStructure", source.head)
        native = source.head.startswith("?SNDlib") or source.has_line(r"NODES\s*\(")
        return self.SPECIFIC if content in ("network", "demand") and (xml or native) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        file = _open(source)
        table, nodes = file.table("LINKS"), node_rows(file.table("NODES"), {})
        if file.geographical is not False:
            guess_degrees(nodes, sure=bool(file.geographical))
        rows = LinkRows(table.names("from"), table.names("to"), table, table.text("link"), metrics=(), nodes=nodes)
        table.uses.update({"link": "id", "from": "from", "to": "to"})
        ends = Counter(zip(table.text("from"), table.text("to"), strict=True))
        if all(ends[b, a] == times for (a, b), times in ends.items()):
            rows.one_way, rows.per_direction = True, True
            table.notes.append("Each direction is listed, so opposite rows are one link.")
        installed = np.nan_to_num(table.numbers("capacity", required=False), posinf=np.inf)
        table.columns["capacity"] = np.where(installed == 0, np.nan, installed)
        if not installed.any():
            del table.columns["capacity"]
        rows.demand = file.demand() if file.sections.get("DEMANDS") else None
        rows.credit = "SNDlib (Orlowski, Wessäly, Pióro, Tomaszewski)"
        return rows

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        file = _open(source)
        if not file.sections.get("DEMANDS"):
            raise InputError("It lists no demands. Check that this is the right file.", source.path)
        return file.demand()


def _open(source: Source) -> _File:
    if not source.head.startswith("<"):
        return _File(_native_sections(source), None, str(source.path))
    root = parse_xml(xml_text(source), source.path)
    sections = {
        name: [(line_of(element), [_value(element, field) for field in fields]) for element in root.iterfind(path)]
        for name, (path, fields) in _XML.items()
    }
    kind = next((nodes.get("coordinatesType") for nodes in root.iter("nodes")), None)
    return _File(sections, None if kind is None else kind.strip().lower() == "geographical", str(source.path))


def _value(element: Element, field: str) -> str:
    return (element.get(field[1:], "") if field.startswith("@") else element.findtext(field, "")).strip()


def _native_sections(source: Source) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    section, opened, depth = "", 0, 0
    for line, whole in enumerate(source.text.split("\n"), 1):
        text = whole.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        if not depth:
            if not (start := re.fullmatch(r"([A-Z_]+)\s*\(\s*(\)?)", text)):
                raise InputError(f"Expected a section such as 'LINKS (', not {text[:40]!r}.", source.path, line)
            section, opened, depth = start[1], line, 0 if start[2] else 1
        elif section not in _NATIVE or text == ")":
            depth = max(0, depth + text.count("(") - text.count(")"))
        elif found := re.fullmatch(_NATIVE[section][0], text):
            sections.setdefault(section, []).append((line, list(found.groups(""))))
        else:
            raise InputError(f"Expected a line like '{_NATIVE[section][1]}', not {text[:60]!r}.", source.path, line)
    if depth:
        raise InputError(f"The section {section} never closes. Check that the file is whole.", source.path, opened)
    return sections


def guess_degrees(nodes: NodeRows, sure: bool = False) -> None:
    """Positions are longitude and latitude if they can be, and are not all whole numbers, as pixels are."""
    points = nodes.coordinates
    if points is not None and within_degrees(points) and (sure or (points[np.isfinite(points)] % 1).any()):
        nodes.crs = LONGITUDE_LATITUDE


def note_one_sided(demand: DemandRows) -> DemandRows:
    pairs = set(zip(map(str, demand.sources), map(str, demand.targets), strict=True))
    if not any((b, a) in pairs for a, b in pairs if a != b):
        demand.table.notes.append("Each demand is listed one way only; --both-ways also sends it back.")
    return demand
