"""The kinds of table, and what their columns are usually called."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from resilience.arrays import Array
from resilience.errors import InputError, unknown
from resilience.tables.headings import column_key
from resilience.tables.names import as_text
from resilience.tables.table import Table

_ENDS = (
    "from:to source:target from_node:to_node from_node_id:to_node_id from_node_:to_node_id u:v tail:head "
    "from_id:to_id source_id:target_id "
    "src:dst src:dest src:tgt source:destination source:dest origin:destination origin:dest orig:dest o:d "
    "o_zone_id:d_zone_id o_node_id:d_node_id orig_taz:dest_taz init_node:term_node start_node:end_node start:end "
    "source_node:target_node node1:node2 node_a:node_b a_node:b_node a:b a_end:z_end a:z fnode:tnode von:nach"
)
_END_MARKS = "from:to source:target src:dst src:dest source:destination a:z a:b local:remote :remote :neighbor :peer "
_END_MARKS += "side_a:side_b side_a:side_z a_end:z_end a_end:b_end a_side:z_side start:end origin:destination 1:2"


def end_pairs(nouns: str) -> list[tuple[str, str]]:
    """The names that two columns of a kind have for the two ends, as `a_site` and `z_site`."""
    marks = [pair.split(":") for pair in _END_MARKS.split()]
    forms = ("{mark}_{noun}", "{noun}_{mark}")
    return [
        (form.format(mark=tail, noun=noun), form.format(mark=head, noun=noun))
        for noun in nouns.split()
        for tail, head in marks
        for form in forms
    ]


ENDS = [(tail, head) for pair in _ENDS.split() for tail, head in [pair.split(":")]]
ENDS += end_pairs("node node_id node_name node_object_name device router host hostname site pop city zone zone_id taz")
ENDS += [(noun, other) for noun in ("node", "device", "router", "hostname") for other in ("neighbor", "peer")]
_PLACED_ENDS = [
    ((f"{tail}_{x}", f"{tail}_{y}"), (f"{head}_{x}", f"{head}_{y}"))
    for tail, head in (("from", "to"), ("source", "target"), ("origin", "destination"), ("origin", "dest"), ("o", "d"))
    for x, y in (("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"), ("x", "y"))
]
ROLES = {
    "id": ("link", "link_id", "edge_id", "id"),
    "oneway": ("oneway", "is_oneway", "directed", "unidirectional"),
    "twoway": ("twoway", "is_twoway", "bidirectional", "is_bidirectional", "both_directions"),
    "status": (
        "status",
        "link_status",
        "oper_status",
        "admin_status",
        "operational_status",
        "oper_state",
        "admin_state",
    ),
    "circuit": ("circuit_id", "circuit", "cid", "circuit_name", "subnet"),
    "modes": ("modes", "allowed_modes", "allowed_uses"),
    "level": ("layer", "level", "z_level", "zlevel"),
    "reverse": (),
    "unit": (),
    "node": ("node", "node_id", "id", "osmid", "name", "node_name", "label", "router", "site", "city", "zone_id"),
    "x": ("longitude", "lon", "lng", "long", "x", "x_coord", "easting"),
    "y": ("latitude", "lat", "y", "y_coord", "northing"),
    "population": ("population", "pop", "people", "inhabitants", "residents"),
    "demand": ("demand", "volume", "trips", "flow", "traffic", "value", "total", "amount", "bandwidth", "weight"),
}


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
        if self.positional[0] == "link" and keys & {*map(column_key, (*ROLES["id"], *ROLES["circuit"], *ADDRESSES))}:
            return True
        if "via" in self.positional:
            return any(column_key(tail) in keys and column_key(head) in keys for tail, head in TURN_NODES + TURN_LINKS)
        heads = _heads_by_tail(tuple(named.items()))
        return any(keys & heads[tail] for tail in keys & heads.keys())


LINKS = Layout("links", ("from", "to", "weight"))
DEMAND = Layout("demand", ("from", "to", "demand"))
LINK_COLUMNS = Layout("links", ("link",))
ADDRESSES = ("address", "ip", "ip_address", "interface_address", "interface_ip")
PAIRS = Layout("pairs", ("from", "to"))
NODES = Layout("nodes", ("node", "x", "y"))
TURNS = Layout("turns", ("from", "via", "to", "penalty"))
TURN_NODES = [("from", "to"), ("from_node", "to_node"), ("from_node_id", "to_node_id")]
TURN_LINKS = [
    ("from_link", "to_link"),
    ("from_link_id", "to_link_id"),
    ("ib_link_id", "ob_link_id"),
    ("from_edge", "to_edge"),
]


def _end_names(named: Mapping[str, str]) -> list[tuple[str, str]]:
    """The user's names for the two ends, then the usual ones: the user's may be meant for another table."""
    for role in named.keys() - {"from", "to", *ROLES}:
        raise InputError(unknown("column role", role, ["from", "to", *ROLES]))
    if not named.keys() & {"from", "to"}:
        return ENDS
    return [(named.get("from", tail), named.get("to", head)) for tail, head in ENDS] + ENDS


@cache
def _heads_by_tail(named: tuple[tuple[str, str], ...]) -> dict[str, set[str]]:
    heads: dict[str, set[str]] = {}
    for tail, head in _end_names(dict(named)) + [(tail[0], head[0]) for tail, head in _PLACED_ENDS]:
        heads.setdefault(column_key(tail), set()).add(column_key(head))
    return heads


def column_pair(table: Table, names: Iterable[tuple[str, str]]) -> tuple[str, str] | None:
    keys = {*table.columns, *map(column_key, table.columns)}
    for tail, head in names:
        if tail in keys or column_key(tail) in keys:
            first, second = table.find(tail), table.find(head)
            if first and second and first != second:
                return first, second
    return None


def end_columns(table: Table, named: Mapping[str, str]) -> tuple[str, str]:
    if found := column_pair(table, _end_names(named)):
        return found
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
            table.use("coordinates", *found)
            return _places(table, *found[:2]), _places(table, *found[2:]), tuple(found)
    source, target = end_columns(table, named)
    table.use("from", source)
    table.use("to", target)
    return table.names(source), table.names(target), (source, target)


def place_columns(table: Table, named: Mapping[str, str]) -> tuple[str, str] | None:
    """Those of a place's coordinates. They win over a `name` or `id`, which may be its own, but not a `node`."""
    x, y = (table.find(named[role]) if role in named else None for role in "xy")
    x, y = x or table.find(*ROLES["x"]), y or table.find(*ROLES["y"])
    return (x, y) if x and y and not table.find("node", "node_id") else None


def row_places(table: Table) -> Array:
    """Each row's node, or its `lon,lat`."""
    if columns := place_columns(table, {}):
        return _places(table, *columns)
    if column := table.find(*ROLES["node"]):
        return table.names(column)
    raise InputError(
        f"Give a 'node' column, or 'lon' and 'lat'. The columns are {', '.join(table.columns)}.", table.file
    )


def role_column(table: Table, role: str, named: Mapping[str, str]) -> str | None:
    return (
        table.require(named[role])
        if role in named
        else (table.find_amount if role == "demand" else table.find)(*ROLES[role])
    )
