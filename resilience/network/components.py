"""Which parts of a network hang together."""

from typing import Any

import numpy as np

from resilience.arrays import Array, Bools
from resilience.network.network import Network
from resilience.network.structure import as_igraph


def open_links(network: Network) -> Array:
    return np.flatnonzero(network.up)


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

    By default it is, unless there is no cycle. A no-transit node, or one with turn rules, belongs to a component from
    which it can be reached, and which it can reach.
    """
    graph, size, owners = network.graph, network.node_count, network.owners
    split = network.starts != np.arange(size)
    transit = ~network.no_transit[owners]
    transit[:size] = ~split
    inner = transit[graph.tail] & transit[graph.head]
    shape = as_igraph(graph.node_count, graph.tail[inner], graph.head[inner], directed=True)
    if strong is None:
        strong = network.undirected or not shape.is_dag()
    component = np.array(shape.connected_components("strong" if strong else "weak").membership)
    counted = transit if within is None else transit & within[owners]
    inside = transit & (component == np.bincount(component, counted).argmax())
    entered, left = inside.copy(), inside.copy()
    if network.turns and strong and inside.any():
        entered[shape.subcomponent(inside.argmax(), "out")] = left[shape.subcomponent(inside.argmax(), "in")] = True
    entered[graph.head[entered[graph.tail]]] = left[graph.tail[left[graph.head]]] = True
    joined = (np.logical_and if strong else np.logical_or)(entered[:size], left[network.starts])
    return inside[:size] | (split & joined), strong
