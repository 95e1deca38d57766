"""Networks, demand, and the rows and tables that they are built from."""

from resilience.network.build import build_network
from resilience.network.columns import (
    DEMAND,
    LINKS,
    NODES,
    PAIRS,
    Layout,
    describe_links,
    end_columns,
    end_places,
    labeled_nodes,
    link_rows,
    node_rows,
    role_column,
    row_places,
)
from resilience.network.components import bridges, component_numbers, mainland, open_links
from resilience.network.demand import Demand
from resilience.network.demand_table import demand_rows
from resilience.network.geometry import Lines, crs_of, link_lines, parse_crs, transformed
from resilience.network.graph import Graph, Tree, build_graph, group_by
from resilience.network.graph_class import EXACT_INTEGERS, ROUNDING, GraphClass
from resilience.network.groups import (
    Failures,
    Group,
    column_groups,
    matching_links,
    matching_rows,
    named_links,
    split_condition,
    why_no_match,
)
from resilience.network.names import Names, as_keys, as_text, case_twins, distinct
from resilience.network.network import Network, Route
from resilience.network.numbers import is_number, parse_number, split_prefix
from resilience.network.places import (
    LONGITUDE_LATITUDE,
    great_circle_km,
    looks_like_degrees,
    parse_lines,
    within_degrees,
)
from resilience.network.rows import METRICS, Area, DemandRows, LinkRows, NodeRows, ReadOptions
from resilience.network.snapping import find_nodes, locate, nearest_link, place_text
from resilience.network.structure import as_igraph, simple_edges, topological_order
from resilience.network.table import Table, column_unit

__all__ = [
    "DEMAND",
    "EXACT_INTEGERS",
    "LINKS",
    "LONGITUDE_LATITUDE",
    "METRICS",
    "NODES",
    "PAIRS",
    "ROUNDING",
    "Area",
    "Demand",
    "DemandRows",
    "Failures",
    "Graph",
    "GraphClass",
    "Group",
    "Layout",
    "Lines",
    "LinkRows",
    "Names",
    "Network",
    "NodeRows",
    "ReadOptions",
    "Route",
    "Table",
    "Tree",
    "as_igraph",
    "as_keys",
    "as_text",
    "bridges",
    "build_graph",
    "build_network",
    "case_twins",
    "column_groups",
    "column_unit",
    "component_numbers",
    "crs_of",
    "demand_rows",
    "describe_links",
    "distinct",
    "end_columns",
    "end_places",
    "find_nodes",
    "great_circle_km",
    "group_by",
    "is_number",
    "labeled_nodes",
    "link_lines",
    "link_rows",
    "locate",
    "looks_like_degrees",
    "mainland",
    "matching_links",
    "matching_rows",
    "named_links",
    "nearest_link",
    "node_rows",
    "open_links",
    "parse_crs",
    "parse_lines",
    "parse_number",
    "place_text",
    "role_column",
    "row_places",
    "simple_edges",
    "split_condition",
    "split_prefix",
    "topological_order",
    "transformed",
    "why_no_match",
    "within_degrees",
]
