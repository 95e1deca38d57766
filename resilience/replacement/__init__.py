"""From shortest-path trees to the best route for every failure along a path."""

from resilience.matrix import ConciseMatrix, RowMinima
from resilience.replacement.paths import (
    Failing,
    NoRouteError,
    ReplacementPaths,
    replacement_paths,
    row_minima,
    strategy_for,
)
from resilience.replacement.search import Searcher, backend_for, shortest_path_tree

__all__ = [
    "ConciseMatrix",
    "Failing",
    "NoRouteError",
    "ReplacementPaths",
    "RowMinima",
    "Searcher",
    "backend_for",
    "replacement_paths",
    "row_minima",
    "shortest_path_tree",
    "strategy_for",
]
