"""Facts about a graph's shape that libraries supply: order, components, bridges, planarity."""

from typing import Any

import numpy as np

from resilience.arrays import Array, Ints
from resilience.network.graph import Graph


def as_igraph(node_count: int, tails: Array, heads: Array, directed: bool) -> Any:
    """An igraph graph whose edge `i` runs from `tails[i]` to `heads[i]`."""
    import igraph

    graph = igraph.Graph(n=node_count, directed=directed)
    graph.add_edges(zip(tails.data, heads.data, strict=True))  # Lists of the numbers would take ten times the memory.
    return graph


def topological_order(graph: Graph) -> Ints | None:
    """The nodes with every arc pointing forward, or None if there is a cycle."""
    if graph.arc_count and (np.diff(graph.first_out).all() or _has_short_cycle(graph)):
        return None
    directed = as_igraph(graph.node_count, graph.tail, graph.head, directed=True)
    return np.array(directed.topological_sorting(), dtype=np.int32) if directed.is_dag() else None


def _has_short_cycle(graph: Graph) -> bool:
    """Whether some node's first arc leads to a node whose first arc leads back. This settles most real networks."""
    nodes = np.flatnonzero(np.diff(graph.first_out))
    successor = np.full(graph.node_count, -1)
    successor[nodes] = graph.head[graph.first_out[nodes]]
    return bool((successor[successor[nodes]] == nodes).any())


def simple_edges(graph: Graph) -> tuple[Ints, Ints]:
    """The pairs of distinct nodes that an arc joins, each once, lower node first."""
    low, high = np.minimum(graph.tail, graph.head), np.maximum(graph.tail, graph.head)
    keys = np.sort((low.astype(np.int64) * graph.node_count + high)[low != high])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return (keys // graph.node_count).astype(np.int32), (keys % graph.node_count).astype(np.int32)


def is_planar(graph: Graph) -> bool:
    """Euler's bound first, then rustworkx's left-right test."""
    low, high = simple_edges(graph)
    if graph.node_count >= 3 and len(low) > 3 * graph.node_count - 6:
        return False
    import rustworkx

    simple: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    simple.extend_from_edge_list(list(zip(low.tolist(), high.tolist(), strict=True)))
    return rustworkx.is_planar(simple)
