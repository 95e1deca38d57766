"""The cost of each place's trip to its nearest facility: with nothing failed, in an outage, and under each failure."""

from collections.abc import Sequence

import numpy as np

from resilience.analysis import Outage, SearchOptions, Study
from resilience.arrays import NONE, Array, Floats, ints
from resilience.building import OnRoad
from resilience.errors import InputError
from resilience.network import Demand, Failures, Group, Network, arc_of, by_arc, by_link, group_by
from resilience.replacement import inherit
from resilience.sweep import Candidates, sweep_impacts
from resilience_road.access.cutting import Cut, rooted
from resilience_road.access.places import Sites
from resilience_road.access.roadside import roadside_impacts


class Trips:
    def __init__(
        self, study: Study, options: SearchOptions, facilities: Sites, outbound: bool, groups: Sequence[Group]
    ) -> None:
        """Links are cut wherever one of `groups` begins or ends."""
        self.study, self.options, self.outbound = study, options, outbound
        edges = [(group.pieces.links, share) for group in groups for share in group.pieces[1:]]
        links, shares = map(np.concatenate, zip((facilities.joins.link, facilities.joins.share), *edges, strict=True))
        self.cut = Cut.at(study.network, links, shares)
        nodes = self.cut.place(facilities.joins).node
        order = np.argsort(facilities.names == "", kind="stable")  # Of several at one point, one with a name.
        self.nodes, first = np.unique(nodes[order], return_index=True)
        self.facilities, self.root = facilities.take(order[first]), self.cut.network.node_count
        self.network = rooted(self.cut.network, self.nodes, outbound)

    def _placed(self, sites: Sites) -> OnRoad:
        """With shares along the rooted network's links, which are turned round unless trips are outbound."""
        joins = self.cut.place(sites.joins)
        return joins if self.outbound else joins._replace(share=1 - joins.share)

    def costs(self, places: Sequence[Sites], outage: Outage | None = None) -> list[tuple[Floats, Array]]:
        """For each of `places`: the costs, and the positions of the nearest facilities."""
        during, weights = (self.network, self.network.weights) if outage is None else self._during(outage)
        tree, position = self.study.searcher(self.options, during).tree_from(self.root), ints(during.graph.node_count)
        for nodes in (self.nodes, during.starts[self.nodes]):
            position[nodes] = np.where(tree.distances[nodes] < np.inf, np.arange(len(nodes)), NONE)
        distances, nearest = np.append(tree.distances, np.inf), np.append(inherit(during.graph, tree, position), NONE)

        graph = self.network.graph  # It has the links of a closed node too, which people can leave by the other end.
        arcs = np.flatnonzero(graph.label != NONE)
        entering = distances[graph.tail[arcs]] + (graph.weight[arcs] - self.network.weights[graph.label[arcs]])
        dearest_first = np.argsort(-entering, kind="stable")
        entry, entered_from = np.full(len(weights), np.inf), ints(len(weights))
        entry[graph.label[arcs[dearest_first]]] = entering[dearest_first]
        entered_from[graph.label[arcs[dearest_first]]] = graph.tail[arcs[dearest_first]]
        found = []
        for joins in map(self._placed, places):
            costs, via, along = distances[joins.node], joins.node.copy(), np.flatnonzero(joins.link != NONE)
            ways = np.column_stack([joins.share[along], 1 - joins.share[along]]) * by_link(weights)[joins.link[along]]
            ways += by_link(entry)[joins.link[along]]
            costs[along], via[along] = ways.min(axis=1), entered_from[arc_of(joins.link[along], ways.argmin(axis=1))]
            found.append((costs, np.where(costs < np.inf, nearest[via], NONE)))
        return found

    def _during(self, outage: Outage) -> tuple[Network, Floats]:
        """The network in the outage, and the weights of its arcs to those who are on them."""
        factors, links = np.ones(self.network.link_count), self.cut.pieces.links
        for group, factor in outage.slowing:
            whole = self.study.network
            touched = np.isin(whole.tails[links], group.nodes) | np.isin(whole.heads[links], group.nodes)
            factors[np.union1d(self.cut.inside(group).links, np.flatnonzero(touched))] *= factor
        closed = self.cut.inside(outage.closed)
        slowed = self.network.with_weights(self.network.weights * by_arc(factors)).without(closed.links)
        return slowed.without(nodes=closed.nodes), slowed.weights

    def totals(self, people: Sites, candidates: Candidates) -> Floats:
        """A row for each failure, and a column for each of `MEASURES`."""
        network, joins, kind = self.network, self._placed(people), candidates.kind
        searcher, along = self.study.searcher(self.options, network), joins.link != NONE
        groups = [self.cut.inside(group) for group in candidates.groups.values()]
        if self.cut.network is self.study.network and not along.any():
            wanted = np.append(candidates.wanted, np.zeros(1 if kind == "nodes" else len(self.nodes), dtype=bool))
            at_node = np.bincount(joins.node + 1, people.people, self.root + 1)[1:].astype(np.float64)
            demand = Demand.of(np.full(self.root, self.root), np.arange(self.root), at_node[: self.root])
            failing = Failures.of(network, groups) if groups else wanted
            return sweep_impacts(self.study.runner, searcher, demand, failing, kind == "nodes")["totals"]
        if not network.graph_class.non_negative or self.study.network.bundles:
            raise InputError("Places along links need weights of 0 or more, and no bundles. Pass --snap node.")
        failures = (
            Failures.of_nodes(network, range(len(candidates.wanted)))
            if kind == "nodes"
            else Failures.of(network, groups)
        )
        gone = Failures.of(network, [Group.of(group.links) for group in groups])
        if kind == "links":
            first, pieces = group_by(self.cut.pieces.links, len(candidates.wanted))
            failures = gone = failures._replace(first_link=first, links=pieces, first_node=np.zeros_like(first))
        elif kind == "nodes":
            gone = failures._replace(first_link=np.zeros_like(failures.first_link))
        return roadside_impacts(self.study.runner, searcher, self.root, joins, people.people, failures, gone)
