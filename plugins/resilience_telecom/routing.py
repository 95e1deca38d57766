"""Hop-by-hop routing with equal-cost splitting, before any failure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resilience.arrays import Floats, Ints, Longs, ints
from resilience.jit import helper, kernel, pinned
from resilience.labels import describe_arc
from resilience.network import ROUNDING, Demand, Graph, Network, row_of
from resilience.replacement import Searcher
from resilience.sweep import Part, Sweep, searches_per_chunk
from resilience.words import number
from resilience_telecom.adjacencies import Adjacencies

METRIC_RANGE = 2 * ROUNDING
"""The least share of a route's length that a fractional metric must have, to count as progress beside rounding."""


def refuse_free_links(network: Network) -> None:
    """Routers that are equally far from a destination could pass a packet back and forth."""
    routed = Adjacencies.of(network)
    graph = routed.network.graph
    weights = np.where(graph.tail == graph.head, np.inf, graph.weight)
    longest = min(graph.weight.sum(), graph.weight.max(initial=0) * graph.node_count)
    floor = longest * (2.0**-52 if network.graph_class.integer else METRIC_RANGE)
    if len(weights) and weights.min() <= max(floor, 0):
        arc = int(routed.first[graph.label[weights.argmin()]])
        size = "which makes forwarding loops" if weights.min() <= 0 else "which is lost beside the largest metrics"
        raise network.attributes.error(
            row_of(network.arc_slots[arc]),
            f"The metric of {describe_arc(network, arc)} is {number(network.weights[arc])}, {size}. "
            "Raise it, choose another --weight such as hops, or mark a LAN as a 'pseudonode' in --nodes.",
        )


@helper
def is_next_hop(distance: float, weight: float, onward: float, rounding: float) -> bool:
    """Whether an arc starts a shortest route from a node at `distance` to one at `onward`."""
    return (onward < distance) & (distance < np.inf) & (onward + weight <= distance * (1 + rounding))


class Forwarding(NamedTuple):
    """A row for each destination, and a column for each node of the graph."""

    destinations: Ints
    distances: Floats
    volumes: Floats
    """The demand that starts at each node."""
    flows: Floats
    """All that each node sends on."""
    first_hop: Ints
    """A node's next hops are `hops[first_hop[v]:first_hop[v + 1]]`, counted from its row's `offset`."""
    offset: Longs
    hops: Ints


@dataclass
class RoutingSweep(Sweep):
    searcher: Searcher
    inbound: Demand
    """The demand, reversed."""
    label = "Destinations"
    folded = ("loads",)

    def __post_init__(self) -> None:
        self.size, self.step = len(self.inbound.origins), searches_per_chunk(self.searcher.network)

    def compute(self, items: range) -> Part:
        network = self.searcher.network
        graph, rounding = network.graph, network.graph_class.rounding
        distances, volumes, flows = (np.zeros((len(items), graph.node_count)) for _ in range(3))
        first_hop = np.empty((len(items), graph.node_count + 1), dtype=np.int32)
        loads, found, hops = np.zeros(graph.arc_count), ints(graph.arc_count + 1), [ints(0)]
        find_hops, spread = pinned(_find_hops), pinned(_spread)
        for slot, index in enumerate(items):
            sources, amounts = self.inbound.row(index)
            distances[slot] = self.searcher.tree_to(self.inbound.origins[index]).distances
            volumes[slot, network.starts[sources]] = amounts
            find_hops(graph, distances[slot], rounding, first_hop[slot], found)
            hops.append(found[: first_hop[slot, -1]].copy())
            flows[slot] = volumes[slot]
            spread(graph, np.argsort(-distances[slot]), first_hop[slot], found, flows[slot], loads)
        unroutable = np.where(distances == np.inf, volumes, 0).sum(axis=1)
        rows: Part = {"distances": distances, "volumes": volumes, "flows": flows, "first_hop": first_hop}
        return rows | {"hops": np.concatenate(hops), "loads": loads, "unroutable": unroutable}

    def forwarding(self, found: Part) -> Forwarding:
        offset = np.cumsum(np.append(0, found["first_hop"][:, -1]), dtype=np.int64)
        rows = found["distances"], found["volumes"], found["flows"], found["first_hop"]
        return Forwarding(self.inbound.origins.copy(), *rows, offset, found["hops"])


@kernel
def _find_hops(graph: Graph, distances: Floats, rounding: float, first_hop: Ints, hops: Ints) -> None:
    count = 0
    for node in range(len(distances)):
        first_hop[node] = count
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            hops[count] = arc
            count += 1 if is_next_hop(distances[node], graph.weight[arc], distances[graph.head[arc]], rounding) else 0
    first_hop[len(distances)] = count


@kernel
def _spread(graph: Graph, farthest_first: Longs, first_hop: Ints, hops: Ints, flows: Floats, loads: Floats) -> None:
    for node in farthest_first:
        for arc in hops[first_hop[node] : first_hop[node + 1]]:
            share = flows[node] / (first_hop[node + 1] - first_hop[node])
            loads[arc] += share
            flows[graph.head[arc]] += share
