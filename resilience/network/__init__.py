"""The model: networks, their arcs and graphs, demand and groups."""

from resilience.network.arcs import (
    BACKWARD,
    FORWARD,
    arc_of,
    backward_arc,
    by_arc,
    by_link,
    forward_arc,
    is_backward,
    link_of,
    opposite,
    row_of,
)
from resilience.network.bundles import Bundles
from resilience.network.changes import cells_of, keeping_links, with_arc_rows, with_column, with_links
from resilience.network.components import bridges, mainland, open_links
from resilience.network.contraction import contract
from resilience.network.demand import Demand
from resilience.network.geometry import Segments, crs_of, in_space, link_lines, link_segments
from resilience.network.graph import Graph, Tree, build_graph, group_by
from resilience.network.graph_class import ROUNDING, GraphClass
from resilience.network.groups import LINE_ID, Failures, Group, Pieces, matching_links
from resilience.network.network import Network, Route
from resilience.network.roads import EXTRACT_EDGE, PROPOSED, structures
from resilience.network.structure import as_igraph, topological_order
from resilience.network.turns import Moves, Turns

__all__ = [
    "BACKWARD",
    "EXTRACT_EDGE",
    "FORWARD",
    "LINE_ID",
    "PROPOSED",
    "ROUNDING",
    "Bundles",
    "Demand",
    "Failures",
    "Graph",
    "GraphClass",
    "Group",
    "Moves",
    "Network",
    "Pieces",
    "Route",
    "Segments",
    "Tree",
    "Turns",
    "arc_of",
    "as_igraph",
    "backward_arc",
    "bridges",
    "build_graph",
    "by_arc",
    "by_link",
    "cells_of",
    "contract",
    "crs_of",
    "forward_arc",
    "group_by",
    "in_space",
    "is_backward",
    "keeping_links",
    "link_lines",
    "link_of",
    "link_segments",
    "mainland",
    "matching_links",
    "open_links",
    "opposite",
    "row_of",
    "structures",
    "topological_order",
    "with_arc_rows",
    "with_column",
    "with_links",
]
