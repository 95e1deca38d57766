"""Results near the edge of an extract, where the real detour may lie outside it."""

from dataclasses import replace

import numpy as np

from resilience.analysis import Study
from resilience.arrays import Array, Bools
from resilience.network import EXTRACT_EDGE, ROUNDING, Network, link_of
from resilience.sweep import Runner
from resilience_impact.bypass_search import BypassSweep


def edge_nodes(network: Network) -> Array:
    table = network.node_attributes
    return np.flatnonzero(table.flags(column)) if (column := table.find(EXTRACT_EDGE)) else np.empty(0, np.int64)


def near_edge(study: Study, links: Array) -> Bools | None:
    """Whether the way round each link would be shorter if it could leave the extract and come in again at no cost.

    None if fewer than two roads are known to leave. That cost is a lower bound, so no such link is missed.
    """
    network, exits = study.network, edge_nodes(study.network)
    if len(exits) < 2 or network.weights.min() < 0:
        return None
    outside = np.where(np.isin(np.arange(network.node_count), exits), exits[0], np.arange(network.node_count))
    inner = replace(network, turns=None)
    joined = replace(
        inner, tails=outside[network.tails].astype(np.int32), heads=outside[network.heads].astype(np.int32)
    )
    arcs = network.arcs[np.isin(link_of(network.arcs), links)]
    within, beyond = (Runner(study.runner.workers).run(BypassSweep(own, arcs))["distance"] for own in (inner, joined))
    marked = np.isin(links, link_of(arcs[beyond < within * (1 - ROUNDING)]))
    if marked.any():
        study.note("Some failures lie near the edge of the extract, and their real detours may run outside it.")
    return marked
