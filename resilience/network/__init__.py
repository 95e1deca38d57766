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
from resilience.network.components import bridges, mainland, open_links
from resilience.network.demand import Demand
from resilience.network.geometry import crs_of, link_lines
from resilience.network.graph import Graph, Tree, build_graph, group_by
from resilience.network.graph_class import ROUNDING, GraphClass
from resilience.network.groups import Failures, Group
from resilience.network.network import Network, Route
from resilience.network.structure import as_igraph, topological_order

__all__ = [
    "BACKWARD",
    "FORWARD",
    "ROUNDING",
    "Demand",
    "Failures",
    "Graph",
    "GraphClass",
    "Group",
    "Network",
    "Route",
    "Tree",
    "arc_of",
    "as_igraph",
    "backward_arc",
    "bridges",
    "build_graph",
    "by_arc",
    "by_link",
    "crs_of",
    "forward_arc",
    "group_by",
    "is_backward",
    "link_lines",
    "link_of",
    "mainland",
    "open_links",
    "opposite",
    "row_of",
    "topological_order",
]
