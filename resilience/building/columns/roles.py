"""The roles of columns: from a table to rows of links or nodes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from resilience.arrays import Array
from resilience.building.columns.accounting import holds_rates, set_aside
from resilience.building.columns.direction import read_directions
from resilience.building.columns.layouts import end_columns, role_column
from resilience.building.columns.mirrors import find_mirrored_rows
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows, NodeRows
from resilience.errors import InputError
from resilience.geo.earth import LONGITUDE_LATITUDE
from resilience.geo.lines import parse_lines
from resilience.tables.cells import MISSING, NO
from resilience.tables.headings import column_key, heading, opposite_columns
from resilience.tables.names import as_text, distinct
from resilience.tables.table import Table

_OTHER_IDS = ("segment_id", "seg_id", "road_id", "cable_id", "line_id", "gid", "objectid", "fid", "ogc_fid")
_LABELS = "no nr num number code index idx row key name label ref type class group srlg srlgs tag color year date "
_LABELS += (
    "circuit vlan vrf asn as area level layer port ports interface ifindex slot lag bundle ip mask prefix channel "
)
_SIZES = (
    "capacity cap bandwidth bw speed maxspeed rate mtu lanes lane fibers links count width traffic load flow volume "
)
_SIZES += "utilization aadt unavailability availability mtbf mttr lon lat x y"
_NO_COSTS = {*(_LABELS + _SIZES).split(), "dir", "direction", "oneway", "directed", "status", "enabled", "active"}
"""Words in the names of number columns that label a link or measure it, and say nothing of its cost."""


def link_rows(table: Table, options: ReadOptions) -> LinkRows:
    """Interpret a plain table with a row for each link."""
    set_aside(table, options)
    for end in options.columns.keys() & {"from", "to"}:
        table.require(options.columns[end])
    tail, head = end_columns(table, options.columns)
    rows = LinkRows(table.names(tail), table.names(head), table)
    if (shapes := table.find("geometry", "wkt")) and table.columns[shapes].dtype == object:
        table.use("geometry", shapes)
        rows.geometry = parse_lines(table.columns.pop(shapes))
    return describe_links(rows, options, used=(tail, head))


def describe_links(rows: LinkRows, options: ReadOptions, used: tuple[str, ...] = (), own: bool = False) -> LinkRows:
    """Fill in ids, directions and possible weights from the columns. `used` are those of the two ends.

    Set `own` if the format has its own way to give directions.
    """
    table = rows.table
    set_aside(table, options)
    for use, column in zip(("from", "to"), used, strict=False):
        table.use(use, column)
    if not own or options.columns.keys() & {"oneway", "twoway"}:
        read_directions(rows, options)
    if not own and options.two_way is not False:
        find_mirrored_rows(rows, options)
    if ids := role_column(table, "id", options.columns) or _own_ids(rows, options):
        table.use("id", ids)
        rows.ids = table.columns[ids] if table.columns[ids].dtype.kind == "i" else table.text(ids)
    against = {twin for twin, _ in opposite_columns(table.columns).values()}
    rows.other_metrics = tuple(name for name in table.columns if name not in against and _could_be_a_cost(table, name))
    return rows


def _own_ids(rows: LinkRows, options: ReadOptions) -> str | None:
    """A column of another name that tells all links apart."""
    table = rows.table
    links = table.size if rows.pair_by is None else len(pd.unique(rows.pair_by))
    for column in filter(None, (role_column(table, "circuit", options.columns), *map(table.find, _OTHER_IDS))):
        distinct = as_text(pd.unique(table.columns[column]))
        if len(distinct) in (links, table.size) and not any(cell.lower() in MISSING for cell in distinct):
            return column
    return None


def _could_be_a_cost(table: Table, column: str) -> bool:
    if column in table.uses or column.startswith("Unnamed:") or not table.is_numeric(column):
        return False
    words = heading(column).words
    return not ({*words} & _NO_COSTS or (words and words[-1].endswith(("id", "ids")))) and not holds_rates(
        table, column
    )


def node_rows(table: Table, named: Mapping[str, str], names: Array | None = None) -> NodeRows:
    """Interpret a table with a row for each node."""
    if names is None:
        column = role_column(table, "node", named)
        if column is None:
            raise InputError(f"No column names the node; the columns are {', '.join(table.columns)}.", table.file)
        names = table.names(column)
        table.use("node", column)
    nodes = NodeRows(names, table)
    x, y = role_column(table, "x", named), role_column(table, "y", named)
    if x and y:
        table.use("coordinates", x, y)
        nodes.coordinates = np.column_stack([table.numbers(x, required=False), table.numbers(y, required=False)])
        if column_key(y).startswith("lat"):
            table.refuse(np.abs(nodes.coordinates[:, 1]) > 90, y, f"That is no latitude. Are {x} and {y} swapped?")
            nodes.crs = LONGITUDE_LATITUDE
    if zone := table.find("is_zone", "zone"):
        codes, words = table.words(zone)
        table.use("zone", zone)
        nodes.zones = np.array([word not in NO for word in words], dtype=bool)[codes]
    if no_transit := table.find("no_transit", "overloaded", "overload", "overload_bit"):
        table.use("no-transit", no_transit)
        nodes.no_transit = table.flags(no_transit)
    if lan := table.find("pseudonode", "is_pseudonode"):
        table.use("pseudonode", lan)
        nodes.pseudonodes = table.flags(lan)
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
