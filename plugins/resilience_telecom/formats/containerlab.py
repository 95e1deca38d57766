"""containerlab's topology files."""

from typing import Any

import numpy as np

from resilience.building import LinkRows, NodeRows, ReadOptions, describe_links
from resilience.errors import InputError, located
from resilience.io import Source
from resilience.plugin import Content, Reader
from resilience.scenario import Document
from resilience.tables import Table, as_text, tidy
from resilience.words import count

_OUTSIDE = ("host", "mgmt-net", "macvlan")
"""Endpoints that are not in the lab."""


class Containerlab(Reader):
    """containerlab topologies (.clab.yml)."""

    name = "containerlab"

    def match(self, source: Source, content: Content) -> int | None:
        marked = source.has_line(r"topology\s*:") or ".clab." in source.name.lower()
        return self.SPECIFIC if content == "network" and marked else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        document = Document(source)
        topology = document.values.get("topology") if isinstance(document.values, dict) else None
        nodes, links = (topology.get(key) if isinstance(topology, dict) else None for key in ("nodes", "links"))
        if not isinstance(nodes, dict) or not isinstance(links, list):
            raise InputError("A lab needs 'nodes' and a list of 'links' under 'topology'. Add them.", source.path)
        records, lines = [], []
        for at, link in enumerate(links):
            file, line = document.place(("topology", "links", at))
            with located(file, line):
                record = _record(link)
            if record and all(record[end] in nodes or record[end] not in _OUTSIDE for end in ("from", "to")):
                records.append(record)
                lines.append(line)
        if not records:
            raise InputError("No link joins two nodes of the lab. Add some.", source.path)
        table = Table.of_records(records, file=document.file, lines=np.array(lines))
        if outside := len(links) - len(records):
            table.notes.append(f"Left out {count(outside, 'link')} to the host or to nothing.")
        rows = describe_links(
            LinkRows(table.names("from"), table.names("to"), table), options, ("from", "to"), own=True
        )
        kinds = [_scalars(node).get("kind", "") for node in nodes.values()]
        rows.nodes = NodeRows(
            as_text(nodes), Table.of({"kind": kinds}, len(kinds), file=document.file, row_noun="node")
        )
        return rows


def _record(link: Any) -> dict[str, str] | None:
    """A link's ends, with its `vars` and `labels` as columns. None for one with a single end."""
    if isinstance(link, dict) and "endpoint" in link:
        return None
    ends = link.get("endpoints") if isinstance(link, dict) else None
    if not isinstance(ends, list) or len(ends) != 2:
        raise InputError('Give each link two endpoints, as in endpoints: ["a:eth1", "b:eth1"].')
    record = _scalars(link.get("labels")) | _scalars(link.get("vars"))
    for side, end in zip(("from", "to"), ends, strict=True):
        own = (
            dict(zip(("node", "interface"), end.split(":", 1), strict=False)) if isinstance(end, str) else _scalars(end)
        )
        record |= {side: tidy(own.get("node", "")), f"{side}_interface": own.get("interface", "")}
    return record


def _scalars(values: Any) -> dict[str, str]:
    return (
        {key: tidy(value) for key, value in values.items() if isinstance(value, str)}
        if isinstance(values, dict)
        else {}
    )
