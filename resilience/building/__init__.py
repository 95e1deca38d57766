"""Rows become a network: the roles of columns, weights, direction, pairing and snapping."""

from resilience.building.columns.accounting import capacity_column, holds_rates, set_aside
from resilience.building.columns.direction import read_directions
from resilience.building.columns.layouts import (
    DEMAND,
    LINKS,
    NODES,
    PAIRS,
    TURNS,
    Layout,
    column_pair,
    end_columns,
    place_columns,
    role_column,
)
from resilience.building.columns.roles import describe_links, labeled_nodes, link_rows, node_rows
from resilience.building.columns.status import MODE_WORDS
from resilience.building.demand_table import demand_rows
from resilience.building.options import ReadOptions
from resilience.building.rows import METRIC_KINDS, METRICS, DemandRows, LinkRows, NodeRows, TurnRows
from resilience.building.snapping import (
    NEAR_METERS,
    OnRoad,
    join_roads,
    nearer_ends,
    parse_place,
    place_text,
    places_crs,
    snap,
    why_far,
)
from resilience.building.weights import NO_WAY_BACK, SPEEDS

__all__ = [
    "DEMAND",
    "LINKS",
    "METRICS",
    "METRIC_KINDS",
    "MODE_WORDS",
    "NEAR_METERS",
    "NODES",
    "NO_WAY_BACK",
    "PAIRS",
    "SPEEDS",
    "TURNS",
    "DemandRows",
    "Layout",
    "LinkRows",
    "NodeRows",
    "OnRoad",
    "ReadOptions",
    "TurnRows",
    "capacity_column",
    "column_pair",
    "demand_rows",
    "describe_links",
    "end_columns",
    "holds_rates",
    "join_roads",
    "labeled_nodes",
    "link_rows",
    "nearer_ends",
    "node_rows",
    "parse_place",
    "place_columns",
    "place_text",
    "places_crs",
    "read_directions",
    "role_column",
    "set_aside",
    "snap",
    "why_far",
]
