"""The shortest-path format of the 9th DIMACS Challenge, and the PACE format that derives from it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from resilience.arrays import Array
from resilience.building import LinkRows, NodeRows, ReadOptions
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE
from resilience.io import Source, limits
from resilience.plugin import Content, Reader
from resilience.tables import Table, split_rows, table_of_rows, table_of_text

_PROBLEM = re.compile(r"(?:[ \t]*(?:c(?:[ \t][^\n]*)?)?\n)*+[ \t]*p[ \t]+([^\n]*)\n?")


class Dimacs(Reader):
    """DIMACS shortest-path graphs (.gr) with their coordinates (.co), and PACE graphs."""

    name = "dimacs"

    def match(self, source: Source, content: Content) -> int | None:
        problem = _PROBLEM.match(source.head)
        kind = problem[1].split()[:1] if problem else []
        if content == "nodes":
            return self.SPECIFIC if kind == ["aux"] else None
        known = kind in (["sp"], ["tw"], ["td"], ["ds"], ["tdp"]) or source.suffix == ".gr"
        return self.SPECIFIC if known and content == "network" else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        words, line, body = _problem(source)
        if len(words) != 3:
            raise InputError("The problem line must read 'p sp NODES ARCS'.", source.path, line)
        weighted = words[0] == "sp"
        size = limits.declared_count(words[1], "nodes", source.path, line)
        arcs = limits.declared_count(words[2], "arcs", source.path, line)
        table = _lines(source, body, line, "a" if weighted else "", ["from", "to", "weight"][: 2 + weighted])
        if table.size != arcs:
            message = f"The header declares {arcs:,} arcs, but {table.size:,} follow. Check that the file is whole."
            raise InputError(message, source.path, line)
        if size > 2 * arcs + limits.UNLINKED_NODES:
            raise InputError(f"The header declares {size:,} nodes for {arcs:,} arcs. Correct it.", source.path, line)

        nodes = NodeRows(np.arange(1, size + 1), Table({}, size))
        if places := source.beside(Path(source.name).with_suffix(".co").name):
            placed = self.nodes(places, options)
            nodes.coordinates, nodes.crs = np.full((size, 2), np.nan), placed.crs
            nodes.coordinates[_node_numbers(placed.table, "node", size) - 1] = placed.coordinates
            table.notes.append(f"Coordinates are from {places.path.name}.")
        tails, heads = _node_numbers(table, "from", size), _node_numbers(table, "to", size)
        table = replace(table, columns={"weight": table.columns["weight"]} if weighted else {})
        return LinkRows(tails, heads, table, one_way=weighted, per_direction=weighted, nodes=nodes)

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        _, line, body = _problem(source)
        table = _lines(source, body, line, "v", ["node", "x", "y"])
        points = np.column_stack([table.numbers("x"), table.numbers("y")])
        # The Challenge's road networks give millionths of a degree.
        extent = np.abs(points).max(axis=0, initial=0)
        if extent.min() > 1e6 and (extent <= [180e6, 90e6]).all():
            return NodeRows(table.names("node"), table, points / 1e6, LONGITUDE_LATITUDE)
        return NodeRows(table.names("node"), table, points)


def _problem(source: Source) -> tuple[list[str], int, str]:
    """The words of the problem line, its number, and the text after it."""
    found = _PROBLEM.match(source.text)
    if not found:
        raise InputError("No problem line such as 'p sp NODES ARCS' follows the comments. Add it.", source.path)
    return found[1].split(), source.text.count("\n", 0, found.start(1)) + 1, source.text[found.end() :]


def _lines(source: Source, body: str, problem_line: int, letter: str, columns: list[str]) -> Table:
    """The lines after the problem line that are no comments. Each must start with `letter`, if there is one."""
    comments = re.match(r"(?:(?:c[^\n]*)?\n)*+", body)
    start = comments.end() if comments else 0
    line, body = problem_line + 1 + body.count("\n", 0, start), body[start:]
    blank = Table({}, 0, str(source.path))
    if "c" not in body and not letter:
        return table_of_text(columns, body, " ", line, blank)
    if "c" not in body and body.startswith(f"{letter} "):
        bare = body[2:].replace(f"\n{letter} ", "\n")
        if letter not in bare and len(body) - len(bare) == 2 * (bare.count("\n") + (not bare.endswith("\n"))):
            return table_of_text(columns, bare, " ", line, blank)
    rows = [row for row in split_rows(body, " ", source.path, line) if not row[1][0].startswith("c")]
    for line, cells in rows:
        if letter and (cells.pop(0) != letter or not cells):
            raise InputError(f"Expected a line like '{letter} {' '.join(columns).upper()}'.", source.path, line)
    return table_of_rows(columns, rows, blank)


def _node_numbers(table: Table, column: str, size: int) -> Array:
    numbers = table.numbers(column)
    bad = (numbers < 1) | (numbers > size) | (numbers != np.rint(numbers))
    table.refuse(bad, column, f"Nodes are numbered from 1 to {size:,}, as the problem line declares.")
    return numbers.astype(np.int64)
