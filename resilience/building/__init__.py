"""Rows become a network: the roles of columns, weights, direction, pairing and snapping."""

from resilience.building.demand_table import demand_rows
from resilience.building.options import ReadOptions
from resilience.building.roles import (
    DEMAND,
    LINKS,
    NODES,
    PAIRS,
    Layout,
    describe_links,
    end_columns,
    labeled_nodes,
    link_rows,
    node_rows,
    role_column,
)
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
    "demand_rows",
    "describe_links",
    "end_columns",
    "labeled_nodes",
    "link_rows",
    "node_rows",
    "place_text",
    "role_column",
]
