"""The format of the Transportation Networks for Research collection: network, trips, nodes and flows."""

import re
from dataclasses import dataclass

import numpy as np

from resilience.arrays import Array
from resilience.building import DemandRows, LinkRows, NodeRows, ReadOptions
from resilience.errors import InputError
from resilience.geo import looks_like_degrees
from resilience.io import Source, limits
from resilience.plugin import Content, Reader
from resilience.tables import Row, Table, is_number, parse_number, table_of_rows
from resilience.words import number

_STANDARD = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
]
_TAG = re.compile(r"\s*<([^>]*)>(.*)")
_NETWORK_NAME = re.compile(r"(.*?)_net(?:work)?(.*)", re.IGNORECASE)
_FLOW_WEIGHTS = ("cost", "congested_time", "volume")


@dataclass
class _File:
    source: Source
    tags: dict[str, tuple[int, str]]
    heading: str
    """The last comment before the data, which names the columns."""
    lines: list[tuple[int, str]]

    @classmethod
    def parse(cls, source: Source) -> "_File":
        file = cls(source, {}, "", [])
        for line, text in enumerate(source.text.split("\n"), 1):
            if not file.lines and (tag := _TAG.match(text)):
                file.tags[tag[1].strip().upper()] = line, tag[2].strip()
            elif text.lstrip().startswith("~"):
                file.heading = file.heading if file.lines else text.lstrip(" \t~")
            elif text.strip(" \t;"):
                file.lines.append((line, text))
        return file

    def count(self, tag: str) -> int | None:
        if tag not in self.tags:
            return None
        line, text = self.tags[tag]
        return limits.declared_count(text, tag.lower().removeprefix("number of "), self.source.path, line)

    def table(self, header: list[str], rows: list[Row]) -> Table:
        return table_of_rows(header, rows, Table({}, 0, str(self.source.path)))

    def numeric_rows(self) -> list[Row]:
        """The rows of a node or flow file, without the header that it may have."""
        rows = [(line, text.replace(";", " ").split()) for line, text in self.lines]
        return rows if not rows or is_number(rows[0][1][0]) else rows[1:]


def _cells(text: str, width: int = 0) -> list[str]:
    """Split at white space. If that gives too few cells, one is empty, and only the tabs show which."""
    text = text.rstrip().removesuffix(";")
    cells = text.split()
    if len(cells) < width:
        by_tab = [cell.strip() for cell in text.lstrip().split("\t")]
        return by_tab[:width] if len(by_tab) >= width and not any(by_tab[width:]) else cells
    return cells


class Tntp(Reader):
    """TNTP networks, with their trips, nodes and flows."""

    name = "tntp"

    def match(self, source: Source, content: Content) -> int | None:
        tagged = re.match(r"(~.*\s*)*<(NUMBER OF|FIRST THRU|TOTAL OD)", source.head, re.IGNORECASE)
        return self.SPECIFIC if (tagged or source.suffix == ".tntp") and content not in ("table", "area") else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        file = _File.parse(source)
        declared = file.count("NUMBER OF LINKS")
        if declared is None:
            message = "There is no <NUMBER OF LINKS>, so this is no TNTP network. Give the file named *_net.tntp."
            raise InputError(message, source.path)
        named = _cells(file.heading.lower())
        width = len(_cells(file.lines[0][1])) if file.lines else 0
        if named[:2] != _STANDARD[:2] or len(set(named)) < len(named):
            named = (_STANDARD + [f"column_{at + 1}" for at in range(len(_STANDARD), width)])[: max(width, 5)]
        elif width > len(named):  # The header leaves out the last columns.
            usual = _STANDARD if named == _STANDARD[: len(named)] else []
            named += [usual[at] if at < len(usual) else f"column_{at + 1}" for at in range(len(named), width)]
        table = file.table(named, [(line, _cells(text, len(named))) for line, text in file.lines])
        if table.size != declared:
            message = (
                f"The header declares {declared:,} links, but {table.size:,} follow. Check that the file is whole."
            )
            raise InputError(message, source.path, file.tags["NUMBER OF LINKS"][0])

        _close_undefined_times(table)
        tails, heads = _ids(table, "init_node"), _ids(table, "term_node")
        table.uses.update(init_node="from", term_node="to")
        rows = LinkRows(tails, heads, table, one_way=True, per_direction=True, metrics=("free_flow_time",))
        ids = np.union1d(tails, heads)
        zones = np.arange(1, min(file.count("NUMBER OF ZONES") or 0, len(ids) + limits.UNLINKED_NODES) + 1)
        if np.isin(zones, ids).any():
            ids = np.union1d(ids, zones)
        nodes = rows.nodes = NodeRows(ids, Table({}, len(ids)), zones=np.isin(ids, zones))
        nodes.no_transit = ids < (file.count("FIRST THRU NODE") or 0)
        if nodes.no_transit.any():
            table.notes.append(f"Nodes below {file.count('FIRST THRU NODE')} are no-transit.")

        if places := _companion(source, "node", "nodes"):
            placed = self.nodes(places, options)
            linked = np.isin(placed.names, ids)
            nodes.coordinates, nodes.crs = np.full((len(ids), 2), np.nan), placed.crs
            nodes.coordinates[np.searchsorted(ids, placed.names[linked])] = np.asarray(placed.coordinates)[linked]
            table.notes.append(f"Coordinates are from {places.path.name}.")
        if options.weight in _FLOW_WEIGHTS and options.weight not in table.columns:
            flows = _companion(source, "flow")
            if not flows:
                raise InputError(
                    f"The weight {options.weight!r} needs a *_flow.tntp file beside this one.", source.path
                )
            _add_flows(rows, _File.parse(flows))
        return rows

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        file = _File.parse(source)
        table = file.table(["node", "x", "y"], [(line, cells[:3]) for line, cells in file.numeric_rows()])
        points = np.column_stack([table.numbers("x"), table.numbers("y")])
        return NodeRows(_ids(table, "node"), table, points, looks_like_degrees(points))

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        file, origin = _File.parse(source), None
        rows: list[Row] = []
        for line, text in file.lines:
            if start := re.match(r"\s*origin\s+(\S+)(.*)", text, re.IGNORECASE):
                origin, text = start.groups()
            for entry in filter(str.strip, text.split(";")):
                target, colon, volume = entry.partition(":")
                if origin is None or not colon:
                    message = f"Expected 'Origin N' or 'N : volume;', not {entry.strip()[:40]!r}. Is this a trips file?"
                    raise InputError(message, source.path, line)
                rows.append((line, [origin, target.strip(), volume.strip()]))
        table = file.table(["origin", "destination", "demand"], rows)
        volumes = table.numbers("demand")
        declared = file.tags.get("TOTAL OD FLOW", (0, ""))[1]
        if re.fullmatch(r"\d+\.?\d*", declared) and not np.isclose(float(declared), volumes.sum(), rtol=1e-4):
            table.notes.append(f"The header gives a total of {declared}, but trips add up to {number(volumes.sum())}.")
        return DemandRows(_ids(table, "origin"), _ids(table, "destination"), volumes, table)


def _companion(source: Source, *kinds: str) -> Source | None:
    """The file of another kind with the same name, and with the same date at its end or none."""
    name = _NETWORK_NAME.fullmatch(source.name)
    return name and source.beside(*(f"{name[1]}_{kind}{end}" for end in (name[2], source.suffix) for kind in kinds))


def _close_undefined_times(table: Table) -> None:
    """Munich leaves one time empty where length over speed is 0 / 0. Its other links of no length are closed."""
    if {"free_flow_time", "length", "speed"} <= table.columns.keys():
        for row in np.flatnonzero(table.columns["free_flow_time"] == ""):
            if parse_number(table.columns["length"][row]) == parse_number(table.columns["speed"][row]) == 0:
                table.columns["free_flow_time"][row] = "inf"
                table.notes.append(table.error(row, "With no time, length or speed, this link was closed.").args[0])


def _ids(table: Table, column: str) -> Array:
    numbers = table.numbers(column)
    table.refuse((np.abs(numbers) > 2**53) | (numbers != np.rint(numbers)), column, "Nodes must be whole numbers.")
    return numbers.astype(np.int64)


def _add_flows(rows: LinkRows, file: _File) -> None:
    """Join a flow file's volumes and congested costs; parallel links are matched in order."""
    flows = file.table(["from", "to", "volume", "cost"], file.numeric_rows())
    tails, heads = _ids(flows, "from"), _ids(flows, "to")
    theirs, ours = np.lexsort((heads, tails)), np.lexsort((rows.heads, rows.tails))
    if not (np.array_equal(tails[theirs], rows.tails[ours]) and np.array_equal(heads[theirs], rows.heads[ours])):
        raise InputError("The flows are not for the same links as the network. Use the matching file.", flows.file)
    for name, column in zip(_FLOW_WEIGHTS, ("cost", "cost", "volume"), strict=True):
        rows.table.columns[name] = flows.numbers(column)[theirs][np.argsort(ours)]
    rows.table.notes.append(f"Congested costs are from {file.source.path.name}.")
