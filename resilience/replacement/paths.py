"""The public functions of the pipeline."""

from resilience.building.snapping import locate
from resilience.errors import InputError, unknown
from resilience.network.backend import Policy
from resilience.network.network import Network
from resilience.replacement.answer import Failing, ReplacementPaths
from resilience.replacement.given_path import Path
from resilience.replacement.matrix import ConciseMatrix, RowMinima
from resilience.replacement.negative import NegativePaths, without_negative_links
from resilience.replacement.search import Searcher, backend_for, has_negative_link
from resilience.replacement.strategy import DEFAULT_STRATEGY, strategy_for
from resilience.replacement.turning import paths_between


def replacement_paths(
    network: Network,
    source: object,
    target: object,
    fail: Failing = "links",
    path: Path | None = None,
    backend: str | None = None,
    row_minima: str | None = None,
    prefer: Policy = "speed",
    *,
    allow_negative: bool = False,
    workers: int | None = None,
) -> ReplacementPaths:
    """The exact distance from `source` to `target` when each link, or inner node, of a shortest path fails.

    `path` is a route or node names, and must be a shortest path. The cost is two searches plus O(n + m), and one small
    search more for nodes. On a directed graph with cycles, each row that needs a repair adds a partial search. The
    two searches of a large network run side by side, unless `workers` is 1.

    An undirected network with a negative weight is refused, unless `allow_negative` is set. Distances are then those of
    walks, and so mostly `-inf`, and `path` may be any simple path.

    >>> network = Network.from_edges("aab", "bbc", [5, 3, 1])
    >>> detours = replacement_paths(network, "a", "c")
    >>> detours.distance, detours.distances.tolist(), detours.route(0)
    (4.0, [6.0, inf], Route(nodes=['a', 'b', 'c'], links=[0, 2]))
    """
    if fail not in ("links", "nodes"):
        raise InputError(unknown("kind of failure", fail, ["links", "nodes"]))
    ends = locate(network, source), locate(network, target)
    strategy = strategy_for(row_minima)
    if allow_negative and has_negative_link(network):
        return NegativePaths(
            network, backend_for(without_negative_links(network), backend, prefer), strategy, ends, fail, path
        )
    searcher = Searcher(network, backend_for(network, backend, prefer))
    return paths_between(searcher, strategy, ends, searcher.trees_between(*ends, workers), fail, path)


def row_minima(matrix: ConciseMatrix, strategy: str = DEFAULT_STRATEGY) -> RowMinima:
    """The least entry of each row and its column; with `lemma3`, in O(rows + intervals).

    >>> row_minima(ConciseMatrix(4, first=[0, 1], last=[2, 1], cost=[7, -2]))
    RowMinima(values=array([ 7., -2.,  7., inf]), columns=array([ 0,  1,  0, -1], dtype=int32))
    """
    return strategy_for(strategy).row_minima(matrix)
