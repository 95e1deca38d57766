"""The network as routers see it: a bundle is one link, and a LAN is a link from each of its routers to each other."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from resilience.arrays import NONE, Array, Bools, Floats, Ints, ints, ranges, where
from resilience.labels import describe_arc
from resilience.network import FORWARD, Failures, Network, group_by, link_of
from resilience.sweep import Part
from resilience.tables import Names


@dataclass(frozen=True)
class Adjacencies:
    physical: Network
    network: Network
    """The same nodes and links, of which only those that stand for an adjacency are open; then the ways over LANs."""
    first: Ints
    """By arc of `network`: the arc of `physical` that it leaves by."""
    second: Ints
    """The one by which it then leaves a LAN, or -1."""

    @classmethod
    def of(cls, physical: Network) -> "Adjacencies":
        merged, arcs = physical.merged(), np.arange(len(physical.weights), dtype=np.int32)
        if not len(physical.pseudonodes):
            return cls(physical, merged, arcs, ints(len(arcs)))
        tails, heads = merged.arc_ends(arcs)
        into, out_of = (np.isin(ends, physical.pseudonodes) & np.isfinite(merged.weights) for ends in (heads, tails))
        if len(both := where(into & out_of)):
            raise physical.attributes.error(
                physical.arc_rows(both)[0],
                f"{describe_arc(physical, both[0])} joins two pseudonodes. Make them one LAN.",
            )
        first, order = group_by(tails[out_of], physical.node_count)
        entering = where(into & ~physical.no_transit[heads])
        sizes = np.diff(first)[heads[entering]]
        ins, outs = np.repeat(entering, sizes), where(out_of)[order[ranges(first[heads[entering]], sizes)]]
        ins, outs = (own[tails[ins] != heads[outs]] for own in (ins, outs))

        def with_ways(own: Array, forward: Array, backward: float) -> Any:
            return np.append(own, np.column_stack([forward, np.full(len(forward), backward, own.dtype)]))

        weights = np.where(into | out_of, np.inf, merged.weights)
        network = replace(
            merged,
            links=Names(np.arange(physical.link_count + len(ins)), "link"),
            tails=np.append(merged.tails, tails[ins]),
            heads=np.append(merged.heads, heads[outs]),
            weights=with_ways(weights, merged.weights[ins] + merged.weights[outs], np.inf),
            arc_slots=with_ways(merged.arc_slots, merged.arc_slots[ins], NONE),
        )
        return cls(physical, network, with_ways(arcs, ins, NONE), with_ways(ints(len(arcs)), outs, NONE))

    @property
    def plain(self) -> bool:
        return self.network is self.physical

    def links_up(self, failures: Failures) -> Bools:
        """A row for each failure, and a column for each physical link."""
        up = np.tile(self.physical.up, (failures.size, 1))
        up[np.repeat(np.arange(failures.size), np.diff(failures.first_link)), failures.links] = False
        return up

    def lost(self, failures: Failures) -> Failures:
        """The same failures, as the adjacencies that they take."""
        if self.plain:
            return failures
        up = self.links_up(failures)
        if bundles := self.physical.bundles:
            leads = self.physical.leads[bundles.members]
            up[:, leads] |= _shared_sums(up[:, bundles.members].astype(np.int32), leads) > 0
        first, second = link_of(self.first[FORWARD]), link_of(self.second[FORWARD])
        rows, links = np.nonzero(self.network.up & ~(up[:, first] & (up[:, second] | (second == NONE))))
        starts = np.searchsorted(rows, np.arange(failures.size + 1)).astype(np.int32)
        return failures._replace(first_link=starts, links=links.astype(np.int32))

    def carried(self, loads: Floats, up: Bools, capacities: Floats) -> Floats:
        """From rows of loads by arc of `network.graph` to those by arc of `physical.graph`, as `capacities` are.

        The members of a bundle that are `up` share its load by capacity; or equally, unless all have one.
        """
        arcs, labels = self.physical.graph.label, self.network.graph.label
        used = np.append(self.first[labels], self.second[labels]) + 1
        size = len(self.physical.weights) + 1
        on_leads = np.array([np.bincount(used, np.tile(row, 2), size)[1:] for row in loads]).reshape(-1, size - 1)
        leads = self.physical.lead_arcs(arcs)
        return np.ascontiguousarray(on_leads[:, leads] * self.shares(up, capacities), dtype=np.float64)

    def shares(self, up: Bools, capacities: Floats) -> Floats:
        """For each row of `up`, and each arc of `physical.graph`: the share of its adjacency's load that it takes."""
        arcs = self.physical.graph.label
        if not self.physical.bundles:
            return up[:, link_of(arcs)].astype(np.float64)
        leads = self.physical.lead_arcs(arcs)
        known = np.bincount(leads, ~((capacities > 0) & (capacities < np.inf)))[leads] == 0
        sizes = up[:, link_of(arcs)] * np.where(known, capacities, 1.0)
        return np.asarray(sizes / np.maximum(_shared_sums(sizes, leads), 1e-300))

    def spelled_out(self, routes: Part) -> Part:
        """Packed routes, with the physical arcs in place of the adjacencies."""
        steps = np.column_stack([self.first[routes["route"]], self.second[routes["route"]]])
        before = np.append(0, np.cumsum((steps != NONE).sum(axis=1)))
        return {
            "route": steps[steps != NONE],
            "route_size": np.diff(before[np.append(0, np.cumsum(routes["route_size"]))]),
        }


def _shared_sums(values: Array, keys: Array) -> Array:
    """For each cell, the sum of its row over the columns with the same key."""
    _, codes, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    if not len(keys):
        return values
    return np.add.reduceat(values[:, np.argsort(codes, kind="stable")], np.cumsum(sizes) - sizes, axis=1)[:, codes]
