"""What the columns of a table of links, nodes, demand or pairs are usually called, and what they mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from resilience.arrays import Array
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows, NodeRows
from resilience.errors import InputError, unknown
from resilience.geo.earth import LONGITUDE_LATITUDE
from resilience.geo.lines import parse_lines
from resilience.tables.names import as_text, distinct
from resilience.tables.table import NO, YES, Table, column_key

_ENDS = (
    "from:to source:target from_node:to_node from_node_id:to_node_id from_node_:to_node_id u:v tail:head "
    "from_id:to_id source_id:target_id "
    "src:dst src:dest src:tgt source:destination source:dest origin:destination origin:dest orig:dest o:d "
    "o_zone_id:d_zone_id o_node_id:d_node_id orig_taz:dest_taz init_node:term_node start_node:end_node start:end "
    "source_node:target_node node1:node2 node_a:node_b a_node:b_node a:b a_end:z_end a:z fnode:tnode von:nach"
)
ENDS = [tuple(pair.split(":")) for pair in _ENDS.split()]

_PLACED_ENDS = [
    ((f"{tail}_{x}", f"{tail}_{y}"), (f"{head}_{x}", f"{head}_{y}"))
    for tail, head in (("from", "to"), ("source", "target"), ("origin", "destination"), ("origin", "dest"), ("o", "d"))
    for x, y in (("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))
]
ROLES = {
    "id": ("link", "link_id", "edge_id", "id"),
    "oneway": ("oneway", "is_oneway", "directed"),
    "node": ("node", "node_id", "id", "osmid", "name", "node_name", "label", "router", "site", "city", "zone_id"),
    "x": ("longitude", "lon", "lng", "long", "x", "x_coord", "easting"),
    "y": ("latitude", "lat", "y", "y_coord", "northing"),
    "population": ("population", "pop", "people", "inhabitants", "residents"),
    "demand": ("demand", "volume", "trips", "flow", "traffic", "value", "total", "amount", "bandwidth", "weight"),
}

_NOT_METRICS = {"capacity", "reverse_capacity", "bandwidth", "group", "srlg", "lanes", "key", "osmid", "index", "fid"}
_NOT_METRICS |= {"unavailability", "mtbf", "mttr", "name", "row", "dir", "direction", *ROLES["id"], *ROLES["oneway"]}
_AGAINST = frozenset(["-1", "-1.0", "reverse", "backward", "tf"])


@dataclass(frozen=True)
class Layout:
    """A kind of table."""

    noun: str
    positional: tuple[str, ...]
    """The columns of such a table when it has no header."""

    def is_header(self, cells: Iterable[str], named: Mapping[str, str]) -> bool:
        keys = set(map(column_key, cells))
        if self.positional[0] == "node":
            return any(column_key(name) in keys for name in (named.get("node", "node"), *ROLES["node"], *ROLES["x"]))
        names = _end_names(named) + [(tail[0], head[0]) for tail, head in _PLACED_ENDS]
        return any(column_key(tail) in keys and column_key(head) in keys for tail, head in names)


LINKS = Layout("links", ("from", "to", "weight"))
DEMAND = Layout("demand", ("from", "to", "demand"))
PAIRS = Layout("pairs", ("from", "to"))
NODES = Layout("nodes", ("node", "x", "y"))


def _end_names(named: Mapping[str, str]) -> list[tuple[str, str]]:
    """The user's names for the two ends, then the usual ones: the user's may be meant for another table."""
    for role in named.keys() - {"from", "to", *ROLES}:
        raise InputError(unknown("column role", role, ["from", "to", *ROLES]))
    chosen = [(named.get("from", tail), named.get("to", head)) for tail, head in ENDS]
    return chosen + [(tail, head) for tail, head in ENDS]


def end_columns(table: Table, named: Mapping[str, str]) -> tuple[str, str]:
    for tail, head in _end_names(named):
        if (first := table.find(tail)) and (second := table.find(head)) and first != second:
            return first, second
    raise InputError(
        f"No columns name the two ends; the columns are {', '.join(table.columns)}. "
        "Call them 'from' and 'to', or pass --column from=NAME --column to=NAME.",
        table.file,
    )


def _places(table: Table, x: str, y: str) -> Array:
    return as_text(f"{lon:.7f},{lat:.7f}" for lon, lat in zip(table.numbers(x), table.numbers(y), strict=True))


def end_places(table: Table, named: Mapping[str, str]) -> tuple[Array, Array, tuple[str, ...]]:
    """Each row's two ends, as nodes' names or as `lon,lat`, and the columns that they come from."""
    for tail, head in _PLACED_ENDS:
        if len(found := [column for name in (*tail, *head) if (column := table.find(name))]) == 4:
            return _places(table, *found[:2]), _places(table, *found[2:]), tuple(found)
    source, target = end_columns(table, named)
    return table.names(source), table.names(target), (source, target)


def row_places(table: Table) -> Array:
    """Each row's node, or its `lon,lat`. Coordinates win over a `name` or an `id`, which may be the place's own."""
    x, y = table.find(*ROLES["x"]), table.find(*ROLES["y"])
    if x and y and not table.find("node", "node_id"):
        return _places(table, x, y)
    if column := table.find(*ROLES["node"]):
        return table.names(column)
    raise InputError(
        f"Give a 'node' column, or 'lon' and 'lat'. The columns are {', '.join(table.columns)}.", table.file
    )


def role_column(table: Table, role: str, named: Mapping[str, str]) -> str | None:
    return table.require(named[role]) if role in named else table.find(*ROLES[role])


def link_rows(table: Table, options: ReadOptions) -> LinkRows:
    """Interpret a plain table with a row for each link."""
    for end in options.columns.keys() & {"from", "to"}:
        table.require(options.columns[end])
    tail, head = end_columns(table, options.columns)
    rows = LinkRows(table.names(tail), table.names(head), table)
    if (shapes := table.find("geometry", "wkt")) and table.columns[shapes].dtype == object:
        rows.geometry = parse_lines(table.columns.pop(shapes))
    return describe_links(rows, options, used=(tail, head))


def describe_links(rows: LinkRows, options: ReadOptions, used: tuple[str, ...] = (), own: bool = False) -> LinkRows:
    """Fill in ids, directions and possible weights from the columns other than those `used`.

    Set `own` if the format has its own way to give directions.
    """
    table = rows.table
    ids, one_way = role_column(table, "id", options.columns), role_column(table, "oneway", options.columns)
    if ids:
        rows.ids = table.columns[ids] if table.columns[ids].dtype.kind == "i" else table.text(ids)
    if one_way and not own:
        rows.one_way = _directions(table, one_way)
        if (options.directed or table.find("key", "osmid")) and _lists_both_directions(rows):
            rows.one_way, rows.per_direction = True, True
            table.notes.append("Two-way links have a row for each direction, so opposite rows are one link.")
    if not one_way and not own and (other := table.find("dir", "direction", "dir_travel", "one_way_type")):
        table.notes.append(
            f"The column {other!r} was not used. If it marks one-way links, pass --column oneway={other}."
        )
    taken = {column_key(name) for name in (*used, ids or "", one_way or "", *_NOT_METRICS)}
    rows.other_metrics = tuple(
        name
        for name in table.columns
        if column_key(name) not in taken and not name.startswith("Unnamed:") and table.is_numeric(name)
    )
    return rows


def _directions(table: Table, column: str) -> Array:
    meanings = (
        dict.fromkeys([*YES, "ft", "one-way", "oneway", "forward"], 1)
        | dict.fromkeys([*NO, "b", "both", "two-way", "twoway"], 0)
        | dict.fromkeys(_AGAINST, -1)
    )
    words = [word.lower() for word in table.text(column)]
    if {"f", "t"} & set(words):
        sided = "b" in words or table.find("fclass")  # Geofabrik's from, to and both: here F does not mean false.
        meanings |= {"f": 1, "t": -1} if sided else {}
        reading = "one-way along the row and T as against it" if sided else "false, so two-way, and T as one-way"
        table.notes.append(f"In {column!r}, took F as {reading}. Write yes, no or -1 to be sure.")
    if {"ft", "tf"} & set(words):
        table.refuse(
            np.array(words) == "n", column, "Beside FT and TF that means no travel. Delete the row, or write no."
        )
    directions = np.array([meanings.get(word, 2) for word in words], dtype=np.int8)
    table.refuse(directions == 2, column, "Write yes, no, or -1 for one-way against the row.")
    return directions


def _lists_both_directions(rows: LinkRows) -> bool:
    two_way = rows.directions() == 0
    ends = set(zip(map(str, rows.tails[two_way]), map(str, rows.heads[two_way]), strict=True))
    return any(tail != head for tail, head in ends) and all((head, tail) in ends for tail, head in ends)


def node_rows(table: Table, named: Mapping[str, str], names: Array | None = None) -> NodeRows:
    """Interpret a table with a row for each node."""
    if names is None:
        column = role_column(table, "node", named)
        if column is None:
            raise InputError(f"No column names the node; the columns are {', '.join(table.columns)}.", table.file)
        names = table.names(column)
    nodes = NodeRows(names, table)
    x, y = role_column(table, "x", named), role_column(table, "y", named)
    if x and y:
        nodes.coordinates = np.column_stack([table.numbers(x, required=False), table.numbers(y, required=False)])
        if column_key(y).startswith("lat"):
            table.refuse(np.abs(nodes.coordinates[:, 1]) > 90, y, f"That is no latitude. Are {x} and {y} swapped?")
            nodes.crs = LONGITUDE_LATITUDE
    if zone := table.find("is_zone", "zone"):
        nodes.zones = np.array([word.lower() not in NO for word in table.text(zone)], dtype=bool)
    if no_transit := table.find("no_transit", "overloaded"):
        nodes.no_transit = table.flags(no_transit)
    return nodes


def labeled_nodes(table: Table, ids: Array, labels: Array | None, named: Mapping[str, str]) -> NodeRows:
    """Nodes named by their labels, if they have any, and known by their ids too."""
    if labels is None:
        return node_rows(table, named, ids)
    nodes = node_rows(table, named, distinct(labels, ids))
    nodes.ids = ids
    if repeated := int(((nodes.names != labels) & (labels != "")).sum()):
        table.notes.append(f"{repeated:,} nodes share a label with another, and are named label#id.")
    return nodes
