"""Which parts of a network hang together."""

from typing import Any

import numpy as np

from resilience.arrays import Array, Bools
from resilience.network.arcs import by_link
from resilience.network.network import Network
from resilience.network.structure import as_igraph


def open_links(network: Network) -> Array:
    return np.flatnonzero(by_link(np.isfinite(network.weights)).any(axis=1))


def _undirected(network: Network, links: Array) -> Any:
    return as_igraph(network.node_count, network.tails[links], network.heads[links], directed=False)


def component_numbers(network: Network) -> Array:
    """By node, the component that open links put it in, whatever the directions."""
    return np.array(_undirected(network, open_links(network)).connected_components().membership)


def bridges(network: Network) -> Array:
    """The links whose loss splits a component, whatever the directions."""
    links = open_links(network)
    return np.sort(links[_undirected(network, links).bridges()])


def mainland(network: Network, within: Bools | None = None, strong: bool | None = None) -> tuple[Bools, bool]:
    """The nodes of the component with the most nodes (of those `within`), and whether that is a strong component.

    By default it is, unless there is no cycle. A no-transit node belongs to a component that it can enter and leave.
    """
    graph, size = network.graph, network.node_count
    transit = np.zeros(graph.node_count, dtype=bool)
    transit[:size] = ~network.no_transit
    inner = transit[graph.tail] & transit[graph.head]
    shape = as_igraph(size, graph.tail[inner], graph.head[inner], directed=True)
    if strong is None:
        strong = network.undirected or not shape.is_dag()
    component = np.array(shape.connected_components("strong" if strong else "weak").membership)
    counted = transit[:size] if within is None else transit[:size] & within
    inside = np.zeros(graph.node_count, dtype=bool)
    inside[:size] = transit[:size] & (component == np.bincount(component, counted).argmax())
    entered, left = np.zeros((2, graph.node_count), dtype=bool)
    entered[graph.head[inside[graph.tail]]] = left[graph.tail[inside[graph.head]]] = True
    joined = (np.logical_and if strong else np.logical_or)(entered[:size], left[network.starts])
    return inside[:size] | (network.no_transit & joined), strong
