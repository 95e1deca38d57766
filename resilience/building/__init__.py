"""Rows become a network: the roles of columns, weights, direction, pairing and snapping."""

from resilience.building.accounting import capacity_column, set_aside
from resilience.building.demand_table import demand_rows
from resilience.building.layouts import DEMAND, LINKS, NODES, PAIRS, Layout, end_columns, role_column
from resilience.building.options import ReadOptions
from resilience.building.roles import describe_links, labeled_nodes, link_rows, node_rows
from resilience.building.rows import METRICS, DemandRows, LinkRows, NodeRows
from resilience.building.snapping import place_text

__all__ = [
    "DEMAND",
    "LINKS",
    "METRICS",
    "NODES",
    "PAIRS",
    "DemandRows",
    "Layout",
    "LinkRows",
    "NodeRows",
    "ReadOptions",
    "capacity_column",
    "demand_rows",
    "describe_links",
    "end_columns",
    "labeled_nodes",
    "link_rows",
    "node_rows",
    "place_text",
    "role_column",
    "set_aside",
]
