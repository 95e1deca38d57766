"""From shortest-path trees to the best route for every failure along a path."""

from resilience.replacement.answer import Failing, NoRouteError, ReplacementPaths
from resilience.replacement.matrix import ConciseMatrix, RowMinima
from resilience.replacement.negative import NegativePaths, without_negative_links
from resilience.replacement.paths import replacement_paths, row_minima
from resilience.replacement.routes import shortest_routes
from resilience.replacement.search import Searcher, backend_for, has_negative_link, shortest_path_tree
from resilience.replacement.trees import inherit
from resilience.replacement.turning import paths_between

__all__ = [
    "ConciseMatrix",
    "Failing",
    "NegativePaths",
    "NoRouteError",
    "ReplacementPaths",
    "RowMinima",
    "Searcher",
    "backend_for",
    "has_negative_link",
    "inherit",
    "paths_between",
    "replacement_paths",
    "row_minima",
    "shortest_path_tree",
    "shortest_routes",
    "without_negative_links",
]
