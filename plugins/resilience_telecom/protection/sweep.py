"""Repairs for every router and destination."""

from dataclasses import dataclass

import numpy as np

from resilience.arrays import NONE, Array, Floats, ints, ranges, where
from resilience.network import Network, build_graph, by_arc, link_of, opposite
from resilience.replacement import Searcher
from resilience.sweep import Part, Sweep, searches_per_chunk
from resilience_telecom.protection.repairs import REPAIR, Failure, Routers, Scratch, find_repairs, new_scratch


@dataclass
class TreeSweep(Sweep):
    """`distances` between all nodes, and each node's `trees`, as arcs of the network."""

    searcher: Searcher
    label = "Distances"

    def __post_init__(self) -> None:
        self.size, self.step = self.searcher.network.node_count, searches_per_chunk(self.searcher.network)

    def compute(self, items: range) -> Part:
        labels = np.append(self.searcher.network.graph.label, ints(1))
        distances, trees = np.empty((len(items), self.size)), np.empty((len(items), self.size), dtype=np.int32)
        for slot, node in enumerate(items):
            tree = self.searcher.tree_from(node)
            distances[slot], trees[slot] = tree.distances[: self.size], labels[tree.predecessor_arc[: self.size]]
            distances[slot, node] = 0
        return {"distances": distances, "trees": trees}


@dataclass
class RepairSweep(Sweep):
    """A row for each ordered pair. With equal-cost next hops, it describes the one that is protected worst."""

    network: Network
    distances: Floats
    trees: Array
    fail_nodes: bool
    most_segments: float
    routes: bool
    label = "Routers"

    def __post_init__(self) -> None:
        network = self.network
        self.size, self.step = network.node_count, max(1, searches_per_chunk(network) // 4)
        arcs = where(np.isfinite(network.weights) & by_arc(network.tails != network.heads))
        graph = self.graph = build_graph(self.size, *network.arc_ends(arcs), network.weights[arcs], arcs)
        self.reverse = build_graph(self.size, graph.head, graph.tail, graph.weight)
        self.graph_arc = ints(len(network.weights) + 1)
        self.graph_arc[graph.label] = np.arange(graph.arc_count)

    def compute(self, items: range) -> Part:
        network = self.network
        net = Routers(self.graph, self.reverse, ~network.no_transit, self.distances, network.graph_class.rounding)
        work = new_scratch(self.graph, 2 * self.size * (self.size if self.routes else 1))
        parts = [self._router(net, source, work) for source in items]
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def _router(self, net: Routers, source: int, work: Scratch) -> Part:
        graph, tree = self.graph, self.graph_arc[self.trees[source]]
        found, logs, space = [_unreached(self.size, source)], [ints(0)], np.empty(self.size, REPAIR)
        for hop in range(graph.first_out[source], graph.first_out[source + 1]):
            arc, weights = int(graph.label[hop]), self.network.weights
            failure = Failure(
                source, hop, link_of(arc), int(graph.head[hop]), weights[arc], weights[opposite(arc)], self.fail_nodes
            )
            count, logged = find_repairs(net, failure, tree, work, self.routes, space)
            space["at"][:count] += sum(map(len, logs))
            found.append(space[:count].copy())
            logs.append(work.log[:logged].copy())
        rows = np.concatenate(found)
        applies = rows["hop"] != NONE
        if self.fail_nodes:
            applies[applies] = graph.head[rows["hop"][applies]] != rows["destination"][applies]
        lfa = rows["alternate"] != NONE
        protected = {"lfa": lfa, "remote_lfa": lfa | (rows["pq_node"] != NONE)}
        protected["ti_lfa"] = (rows["after"] < np.inf) & (rows["segments"] <= self.most_segments)
        keys = (-rows["after"], rows["node_protecting"], -rows["segments"], *protected.values(), rows["after"] < np.inf)
        order = np.lexsort((*keys, rows["hop"] == NONE, ~applies, rows["destination"]))
        starts = np.flatnonzero(np.diff(rows["destination"][order], prepend=NONE))
        worst = rows[order[starts]]
        part = {name: worst[name] for name in REPAIR.fields or () if name != "at"} | {"applies": applies[order[starts]]}
        for name, holds in protected.items():
            part[name] = np.logical_and.reduceat((holds | ~applies)[order], starts) & part["applies"]
        labels = np.append(graph.label, ints(1))
        part |= {"hop": labels[worst["hop"]], "alternate": labels[worst["alternate"]]}
        if self.routes:
            log = np.concatenate(logs)
            segments = log[ranges(worst["at"] + worst["route_size"], worst["segments"])]
            segments[segments < 0] = ~labels[~segments[segments < 0]]
            part |= {"route": labels[log[ranges(worst["at"], worst["route_size"])]], "repair_list": segments}
        return part


def _unreached(nodes: int, source: int) -> Array:
    """A row for each destination, which stands if no next hop leads there."""
    rows = np.zeros(nodes - 1, REPAIR)
    rows["destination"], rows["lfa_distance"], rows["after"] = np.delete(np.arange(nodes), source), np.nan, np.inf
    rows["hop"] = rows["alternate"] = rows["pq_node"] = NONE
    return rows
