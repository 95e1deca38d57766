"""Repairs for every router and destination."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from resilience.arrays import NONE, Array, Bools, Floats, Ints, ints, ranges, where
from resilience.network import (
    Failures,
    Group,
    Network,
    backward_arc,
    build_graph,
    by_arc,
    by_link,
    forward_arc,
    link_of,
)
from resilience.replacement import Searcher
from resilience.sweep import Part, Sweep, searches_per_chunk
from resilience_telecom.adjacencies import Adjacencies
from resilience_telecom.protection.repairs import REPAIR, Scratch, find_repairs, new_scratch
from resilience_telecom.protection.spaces import Failure, Routers

OSPF_MAXIMUM = 65_535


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
    """A row for each ordered pair of routers. With equal-cost next hops, it describes the one that is protected worst.

    `trees`, and the arcs that it gives, are those of the network's adjacencies.
    """

    network: Network
    distances: Floats
    trees: Array
    fail_nodes: bool
    most_segments: float
    routes: bool
    groups: Sequence[Group] = ()
    """A link fails with all that shares one of these with it."""
    label = "Routers"

    def __post_init__(self) -> None:
        own = self.adjacencies = Adjacencies.of(self.network)
        network, size, self.ends = own.network, self.network.node_count, self.network.ends
        self.size, self.step = len(self.ends), max(1, searches_per_chunk(network) // 4)
        arcs = where(np.isfinite(network.weights) & by_arc(network.tails != network.heads))
        graph = self.graph = build_graph(size, *network.arc_ends(arcs), network.weights[arcs], arcs)
        self.reverse = build_graph(size, graph.head, graph.tail, graph.weight)
        self.graph_arc = ints(len(network.weights) + 1)
        self.graph_arc[graph.label] = np.arange(graph.arc_count)
        first, second = own.first[graph.label], own.second[graph.label]
        self.links = link_of(first), link_of(np.where(second == NONE, first, second))
        self.lan = np.where(second == NONE, NONE, self.network.arc_ends(first)[1]).astype(np.int32)
        self.barred = np.logical_or(*costed_out(self.network)[np.array(self.links)])
        self.risks: dict[int, list[Ints]] = defaultdict(list)
        for links in (Failures.of(self.network, [group]).links for group in self.groups):
            for lead in np.unique(self.network.leads[links]).tolist():
                self.risks[lead].append(links)

    def compute(self, items: range) -> Part:
        network, size = self.network, self.network.node_count
        routers, rounding = np.isin(np.arange(size), self.ends), network.graph_class.rounding
        net = Routers(
            self.graph, self.reverse, ~network.no_transit, self.distances, rounding, routers, self.lan, self.barred
        )
        work = new_scratch(self.graph, 2 * size * (size if self.routes else 1))
        parts = [self._router(net, source, work) for source in self.ends[items.start : items.stop].tolist()]
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def _failure(self, source: int, hop: int) -> Failure:
        """A bundle is protected as a whole: while it is up, routing does not change."""
        network, graph, link = self.network, self.graph, int(self.links[0][hop])
        neighbor, links = int(graph.head[hop]), np.array([link])
        closed = (self.links[0] == link) | (self.links[1] == link)
        if self.fail_nodes:
            closed = (graph.head == neighbor) | (graph.tail == neighbor)
        elif link in self.risks:
            left = np.setdiff1d(np.flatnonzero(network.up), network.taken_down(np.concatenate(self.risks[link])))
            links = np.union1d(links, np.setdiff1d(network.leads[network.up], network.leads[left]))
            closed = np.isin(self.links, links).any(axis=0)
        arcs = np.append(forward_arc(links), backward_arc(links))
        return Failure(source, hop, neighbor, self.fail_nodes, closed, *network.arc_ends(arcs), network.weights[arcs])

    def _router(self, net: Routers, source: int, work: Scratch) -> Part:
        graph, tree = self.graph, self.graph_arc[self.trees[source]]
        found, logs, space = [_unreached(self.ends, source)], [ints(0)], np.empty(self.size, REPAIR)
        for hop in range(graph.first_out[source], graph.first_out[source + 1]):
            count, logged = find_repairs(net, self._failure(source, hop), tree, work, self.routes, space)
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


def _unreached(routers: Ints, source: int) -> Array:
    """A row for each destination, which stands if no next hop leads there."""
    rows = np.zeros(len(routers) - 1, REPAIR)
    rows["destination"], rows["lfa_distance"], rows["after"] = routers[routers != source], np.nan, np.inf
    rows["hop"] = rows["alternate"] = rows["pq_node"] = NONE
    return rows


def costed_out(network: Network) -> Bools:
    """By link: whether a maximum metric, in either direction, keeps alternates off it (RFC 5286, section 3.5)."""
    weights, protocol = network.weights, network.attributes.find("protocol")
    is_ospf = weights[weights < np.inf].max(initial=0) == OSPF_MAXIMUM and not network.unit
    is_ospf &= not (protocol and "is-is" in network.attributes.words(protocol)[1])
    drained = ((weights == np.inf) & (network.arc_slots != NONE)) | ((weights == OSPF_MAXIMUM) & is_ospf)
    return np.asarray(by_link(drained).any(axis=1) & network.up)
