"""The networks of the traffic simulators SUMO and MATSim: a link for each direction, in meters and seconds."""

import json
import re
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from resilience.building import MODE_WORDS, LinkRows, ReadOptions, TurnRows, node_rows
from resilience.errors import InputError
from resilience.geo import parse_lines
from resilience.io import Source, line_of, parse_xml, xml_text
from resilience.network import forward_arc, row_of
from resilience.plugin import Content, Reader
from resilience.tables import Table, as_text, parse_number, tidy

_UNITS = {"length": "m", "travel_time": "s"}
_SUMO_CLASSES = {"auto": "passenger", "bike": "bicycle", "walk": "pedestrian"}


def _table(elements: list[Element], records: list[dict[str, Any]], source: Source) -> Table:
    if not records:
        raise InputError("There are no links, or no nodes. Check that this is a whole network.", source.path)
    cells = [{key: tidy(value) for key, value in record.items() if key[:1] != " "} for record in records]
    return Table.of_records(cells, file=str(source.path), lines=np.array(list(map(line_of, elements))))


def _rows(links: Table, places: Table, speed: str) -> LinkRows:
    tails, heads = (links.names(links.require(end)) for end in ("from", "to"))
    links.uses.update({"id": "id", "from": "from", "to": "to", speed: "speed"})
    speeds = links.numbers(links.require(speed))
    links.refuse(speeds < 0, speed, "Give a speed of 0 or more.")
    lengths = links.numbers(links.require("length"))
    links.columns["travel_time"] = np.divide(lengths, speeds, out=np.full(links.size, np.inf), where=speeds > 0)
    rows = LinkRows(tails, heads, links, links.text(links.require("id")), one_way=True, per_direction=True)
    rows.nodes, rows.metrics, rows.units = node_rows(places, {"node": "id"}), ("travel_time",), _UNITS
    return rows


class MatSim(Reader):
    """MATSim networks."""

    name = "matsim"

    def match(self, source: Source, content: Content) -> int | None:
        marked = re.search(r"network_v\d\.dtd", source.head) or (
            re.search(r"<network[\s>]", source.head) and re.search(r"<node\s[^>]*\bx=", source.head)
        )
        return self.SPECIFIC if content == "network" and source.head.startswith("<") and marked else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        root = parse_xml(xml_text(source), source.path)
        links, nodes = root.findall("links/link"), root.findall("nodes/node")
        table, places = (
            _table(own, [part.attrib | _attributes(part) for part in own], source) for own in (links, nodes)
        )
        rows = _rows(table, places, "freespeed")
        rows.table.use("attribute", rows.table.find("oneway"))  # MATSim ignores it: every link is one-way.
        if "disallowedNextLinks" in rows.table.columns and options.turns != "none":
            rows.turns = _disallowed(rows.table, options.mode or "auto")
        assert rows.nodes
        crs = _attributes(root).get("coordinateReferenceSystem", "")
        rows.nodes.crs = crs.upper() if re.fullmatch(r"(?i)epsg:\d+|wgs84", crs) else None
        return rows


def _attributes(element: Element) -> dict[str, str]:
    return {own.get("name", ""): (own.text or "").strip() for own in element.iterfind("attributes/attribute")}


def _disallowed(table: Table, mode: str) -> TurnRows:
    """As in `{"car": [["link2"], ["link3", "link4"]]}`."""
    turns, slot = TurnRows(), {link: forward_arc(row) for row, link in enumerate(table.text("id"))}
    table.use("turns", "disallowedNextLinks")
    for row, cell in enumerate(table.text("disallowedNextLinks")):
        try:
            runs = [
                run for own, runs in json.loads(cell or "{}").items() if own in MODE_WORDS.get(mode, ()) for run in runs
            ]
            runs = [(forward_arc(row), *(slot[link] for link in run)) for run in runs if run]
        except (ValueError, KeyError, TypeError, AttributeError):
            raise table.error(
                row, "disallowedNextLinks must list links of the network by mode. Correct it, or pass --turns none."
            ) from None
        ends = [(table.text("to")[row_of(a)], table.text("from")[row_of(b)]) for run in runs for a, b in pairwise(run)]
        if any(head != tail for head, tail in ends):
            raise table.error(row, "disallowedNextLinks lists links that do not follow each other. Correct it.")
        turns.penalties |= dict.fromkeys(runs, np.inf)
    return turns


class Sumo(Reader):
    """SUMO networks (.net.xml), with the turns that their connections allow."""

    name = "sumo"

    def match(self, source: Source, content: Content) -> int | None:
        marked = (
            source.head.startswith("<")
            and re.search(r"<net[\s>]", source.head)
            and re.search(r"<(location|edge)\s", source.head)
        )
        return self.SPECIFIC if content == "network" and marked else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        root, vehicle = parse_xml(xml_text(source), source.path), _SUMO_CLASSES.get(options.mode or "auto")
        edges = [edge for edge in root.iterfind("edge") if edge.get("function", "normal") in ("normal", "connector")]
        lanes = {edge.get("id"): [lane for lane in edge.iterfind("lane") if _admits(lane, vehicle)] for edge in edges}
        junctions = [own for own in root.iterfind("junction") if own.get("type") != "internal"]
        places = _table(junctions, [{key: own.get(key, "") for key in ("id", "x", "y")} for own in junctions], source)
        rows = _rows(_table(edges, [_edge(edge, lanes[edge.get("id")]) for edge in edges], source), places, "speed")
        rows.close(
            np.array([not lanes[edge.get("id")] for edge in edges]),
            f"with no lane for the class {vehicle}; --mode all opens them",
        )
        shapes = rows.table.columns.pop("shape")
        rows.geometry = parse_lines(
            as_text(f"LINESTRING ({own.replace(',', '|').replace(' ', ',').replace('|', ' ')})" for own in shapes)
        )
        _locate(rows, root.find("location"))
        if root.find("connection") is not None and options.turns != "none":
            slot = {link: forward_arc(row) for row, link in enumerate(lanes)}
            usable = {(link, lane.get("index")) for link, own in lanes.items() for lane in own}
            rows.turns = TurnRows(only=[(own,) for own in slot.values()])
            for own in root.iterfind("connection"):
                if {(own.get("from"), own.get("fromLane")), (own.get("to"), own.get("toLane"))} <= usable and _admits(
                    own, vehicle
                ):
                    rows.turns.only.append((slot[own.get("from")], slot[own.get("to")]))
        return rows


def _admits(element: Element, vehicle: str | None) -> bool:
    allowed, barred = element.get("allow", "all").split(), element.get("disallow", "").split()
    return vehicle is None or (bool({vehicle, "all"} & {*allowed}) and not {vehicle, "all"} & {*barred})


def _edge(edge: Element, lanes: list[Element]) -> dict[str, str]:
    """It is as fast as its fastest lane."""
    fastest = max(lanes or edge.findall("lane") or [edge], key=lambda lane: parse_number(lane.get("speed", "")) or 0)
    record = {key: edge.get(key, "") for key in ("id", "from", "to", "name")} | {
        key: fastest.get(key, "") for key in ("speed", "length")
    }
    shape = edge.get("shape") or fastest.get("shape", "")
    return record | {"lanes": str(len(lanes)), "highway": edge.get("type", "").removeprefix("highway."), "shape": shape}


def _locate(rows: LinkRows, location: Element | None) -> None:
    """SUMO shifts the coordinates of its projection."""
    if location is None or location.get("projParameter", "!")[:1] != "+" or not rows.nodes:
        return
    offset = np.array(
        [parse_number(part) for part in location.get("netOffset", "0,0").split(",")[:2]], dtype=np.float64
    )
    if offset.shape == (2,) and np.isfinite(offset).all() and rows.nodes.coordinates is not None:
        rows.nodes.crs = location.get("projParameter")
        for points in (rows.nodes.coordinates, *(own for own in np.asarray(rows.geometry) if own is not None)):
            points -= offset
