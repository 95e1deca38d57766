"""Collections that are published in general formats: the Internet Topology Zoo, and topohub."""

import re

from resilience.building import DemandRows, LinkRows, ReadOptions
from resilience.errors import InputError
from resilience.io import (
    GraphFile,
    Source,
    is_gml,
    is_graphml,
    is_json,
    node_link,
    read_gml,
    read_graphml,
    read_json,
    record_table,
)
from resilience.plugin import Content, Reader
from resilience.tables import as_text
from resilience_telecom.formats.sndlib import guess_degrees, note_one_sided


class Zoo(Reader):
    """Internet Topology Zoo files in GML or GraphML, with link speeds as capacities."""

    name = "zoo"

    def match(self, source: Source, content: Content) -> int | None:
        marked = re.search("Topology Zoo|GeoLocation|LinkSpeedRaw", source.head)
        return self.SPECIFIC if content == "network" and marked and (is_gml(source) or is_graphml(source)) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        rows = (read_graphml if is_graphml(source) else read_gml)(source).link_rows(options)
        if "LinkSpeedRaw" in rows.table.columns:
            rows.table.columns.setdefault("capacity", rows.table.columns["LinkSpeedRaw"])
        rows.table.use("attribute", rows.table.find("LinkSpeedUnits"))
        rows.other_metrics = ()
        rows.credit = "Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden, Roughan), CC BY 4.0"
        return rows


class Topohub(Reader):
    """topohub's node-link JSON, with its demands and lengths."""

    name = "topohub"

    def match(self, source: Source, content: Content) -> int | None:
        marked = re.search(r'"demands"\s*:\s*\{|"ecmp_fwd"', source.head)
        return self.SPECIFIC if content in ("network", "demand") and marked and is_json(source) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        file = node_link(read_json(source), source.path, options)
        rows = file.link_rows(options)
        assert rows.nodes is not None
        guess_degrees(rows.nodes)
        rows.other_metrics, rows.credit = (), "topohub (Piotr Jurkiewicz)"
        rows.units = {"dist": "km"} if rows.nodes.crs else {}
        if file.graph.get("demands"):
            rows.demand = _demand(file, source, options)
        return rows

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        return _demand(node_link(read_json(source), source.path, options), source, options)


def _demand(file: GraphFile, source: Source, options: ReadOptions) -> DemandRows:
    listed = file.graph.get("demands")
    if not listed or not isinstance(listed, dict) or not all(isinstance(row, dict) for row in listed.values()):
        raise InputError("graph.demands must map each origin to its targets and their volumes.", source.path)
    records = [{"from": a, "to": b, "demand": volume} for a, row in listed.items() for b, volume in row.items()]
    table, name = (
        record_table(records, "demand", source.path),
        dict(zip((text.removesuffix(".0") for text in file.ids), file.node_rows(options).names, strict=True)),
    )
    sources, targets = (
        as_text(name.get(node, node) for node in table.text(table.require(end))) for end in ("from", "to")
    )
    return note_one_sided(DemandRows(sources, targets, table.numbers(table.require("demand")), table))
