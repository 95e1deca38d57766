"""Router-level maps with a row for each direction: REPETITA and Rocketfuel."""

import re
from glob import escape
from pathlib import Path

import numpy as np

from resilience.arrays import Array
from resilience.building import DemandRows, LinkRows, ReadOptions, labeled_nodes
from resilience.errors import InputError
from resilience.io import Source, limits
from resilience.plugin import Content, Reader
from resilience.tables import Row, Table, split_rows, table_of_rows
from resilience_telecom.formats.sndlib import guess_degrees

_SECTIONS = {
    "NODES": ["label", "x", "y"],
    "EDGES": ["label", "src", "dest", "weight", "capacity", "delay"],
    "DEMANDS": ["label", "src", "dest", "demand"],
}


class Repetita(Reader):
    """REPETITA topologies (.graph) and traffic matrices (.demands)."""

    name = "repetita"

    def match(self, source: Source, content: Content) -> int | None:
        word = {"network": "NODES", "demand": "DEMANDS"}.get(content)
        return self.SPECIFIC if word and re.match(rf"{word}[ \t]+\S+\s+label\s", source.head) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        places, table = _sections(source, "NODES", "EDGES")
        nodes = labeled_nodes(places, np.arange(places.size), places.text("label"), {})
        assert nodes.coordinates is not None
        nodes.coordinates[(nodes.coordinates == 0).all(axis=1)] = np.nan
        if np.isnan(nodes.coordinates).all():
            nodes.coordinates = None
        guess_degrees(nodes)
        tails, heads = (nodes.names[_indices(table, end, places.size)] for end in ("src", "dest"))
        rows = LinkRows(tails, heads, table, table.text("label"), one_way=True, per_direction=True, nodes=nodes)
        table.uses.update(label="id", src="from", dest="to")
        stem = escape(Path(source.name).stem)
        matrices = [*source.path.parent.glob(f"{stem}.demands*"), *source.path.parent.glob(f"{stem}.*.demands*")]
        if len(matrices) == 1:
            rows.demand = self.demand(source.sibling(matrices[0]), options)
            table.notes.append(f"Demand is from {matrices[0].name}.")
        elif matrices:
            table.notes.append(f"{len(matrices)} traffic matrices lie beside it; --demand chooses one.")
        rows.credit = "REPETITA (Gay, Schaus, Vissicchio)"
        return rows

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        [table] = _sections(source, "DEMANDS")
        sources, targets = (_indices(table, end, limits.DECLARED_COUNT) for end in ("src", "dest"))
        return DemandRows(sources, targets, table.numbers("demand"), table, by_position=True)


def _sections(source: Source, *names: str) -> list[Table]:
    found: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for line, cells in split_rows(source.text.replace('"', "'"), " ", source.path):
        if len(cells) == 2 and cells[0] in names and cells[0] not in found:
            rows = found[cells[0]] = []
        rows.append((line, cells))
    tables = []
    for name in names:
        if name not in found:
            raise InputError(f"There is no line '{name} count'. Check that the file is whole.", source.path)
        (line, (_, declared)), *body = found[name]
        table = table_of_rows(_SECTIONS[name], body[1:], Table({}, 0, str(source.path)))
        if table.size != limits.declared_count(declared, name.lower(), source.path, line):
            message = f"It declares {declared} {name.lower()}, but {table.size} follow. Check that the file is whole."
            raise InputError(message, source.path, line)
        tables.append(table)
    return tables


def _indices(table: Table, column: str, size: int) -> Array:
    numbers = table.numbers(column)
    bad = (numbers < 0) | (numbers >= size) | (numbers != np.rint(numbers))
    table.refuse(bad, column, "Give a node's position in the list of nodes, from 0.")
    return numbers.astype(np.int64)


class Rocketfuel(Reader):
    """Rocketfuel's weights.intra, with the latencies.intra beside it."""

    name = "rocketfuel"

    def match(self, source: Source, content: Content) -> int | None:
        marked = source.suffix == ".intra" or re.match(r"[^\s,]+,\+\S+ [^\s,]+,\+\S+ [\d.]+\s", source.head)
        return self.SPECIFIC if content == "network" and marked else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        own = "latency" if "latencies" in source.name.lower() else "weight"
        table = _arcs(source, own)
        wanted = options.weight == "latency" and "weights" in source.name
        if wanted and (other := source.beside(source.name.replace("weights", "latencies"))):
            delays = _arcs(other, "latency")
            by_ends = dict(zip(_ends(delays), delays.numbers("latency"), strict=True))
            table.columns["latency"] = np.array([by_ends.get(ends, np.nan) for ends in _ends(table)])
            table.notes.append(f"Latencies are from {other.path.name}.")
        rows = LinkRows(table.names("from"), table.names("to"), table, one_way=True, per_direction=True, metrics=(own,))
        table.uses.update({"from": "from", "to": "to"})
        rows.units, rows.credit = {"latency": "ms"}, "Rocketfuel (Mahajan, Spring, Wetherall, Anderson)"
        return rows


def _arcs(source: Source, metric: str) -> Table:
    rows = split_rows(source.text, " ", source.path, strict=True)
    return table_of_rows(["from", "to", metric], rows, Table({}, 0, str(source.path)))


def _ends(table: Table) -> list[tuple[str, str]]:
    return list(zip(table.text("from"), table.text("to"), strict=True))
