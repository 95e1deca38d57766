"""pyNTM's model files: tables of interfaces, nodes, demands and LSPs in one text."""

import re
from dataclasses import replace

from resilience.building import DemandRows, LinkRows, NodeRows, ReadOptions, demand_rows, link_rows, node_rows
from resilience.errors import InputError
from resilience.io import Source
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Row, Table, split_rows, table_of_rows
from resilience.words import count
from resilience_telecom.formats.sndlib import guess_degrees

_TITLE = re.compile(r"([A-Z_]+)_TABLE\b")


class PyNtm(Reader):
    """pyNTM models, with their nodes and demands."""

    name = "pyntm"

    def match(self, source: Source, content: Content) -> int | None:
        return self.SPECIFIC if content in ("network", "demand") and source.has_line('"?INTERFACES_TABLE') else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        tables = _tables(source)
        rows = link_rows(_required(tables, "INTERFACES", source), options)
        rows.one_way, rows.per_direction = True, True
        rows.table.use("attribute", rows.table.find("rsvp_enabled"))
        if (nodes := tables.get("NODES")) and nodes.size:
            rows.nodes = replace(_nodes(nodes), complete=False)
        if (demand := tables.get("DEMANDS")) and demand.size:
            rows.demand = demand_rows(demand, options.columns)
        for name in sorted(tables.keys() - {"INTERFACES", "NODES", "DEMANDS"}):
            if tables[name].size:
                note = (
                    "All traffic follows the shortest paths, "
                    f"though {name}_TABLE has {count(tables[name].size, 'row')}."
                )
                rows.table.notes.append(Guess(f"{note} Tunnels are not modeled; remove them to accept that."))
        return rows

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        return demand_rows(_required(_tables(source), "DEMANDS", source), options.columns)


def _required(tables: dict[str, Table], name: str, source: Source) -> Table:
    if name not in tables:
        raise InputError(f"There is no {name}_TABLE. Check that the file is whole.", source.path)
    return tables[name]


def _nodes(table: Table) -> NodeRows:
    """pyNTM's `lon` and `lat` are often places in a drawing."""
    drawn = {{"lon": "x", "lat": "y"}.get(name, name): values for name, values in table.columns.items()}
    nodes = node_rows(replace(table, columns=drawn), {})
    guess_degrees(nodes)
    return nodes


def _tables(source: Source) -> dict[str, Table]:
    """A row may leave out its last cells."""
    sections: dict[str, list[Row]] = {}
    rows: list[Row] = []
    mark = next(
        (mark for mark in "\t,;" if mark in source.text.partition("INTERFACES_TABLE")[2].partition("\n")[2][:100]), " "
    )
    for line, cells in split_rows(source.text, mark, source.path, strict=True):
        if title := _TITLE.match(cells[0]):
            if title[1] in sections:
                raise InputError(f"{title[0]} comes twice. Keep one.", source.path, line)
            rows = sections[title[1]] = []
        else:
            rows.append((line, cells))
    tables = {}
    for name, ((line, header), *body) in ((name, rows) for name, rows in sections.items() if rows):
        header = [cell.removesuffix("(default=0)") for cell in header if cell]
        if len(set(header)) < len(header):
            raise InputError("A column's name comes twice. Rename one.", source.path, line)
        padded = [(line, cells + [""] * (len(header) - len(cells))) for line, cells in body]
        tables[name] = table_of_rows(header, padded, Table({}, 0, str(source.path)))
    return tables
