"""The links, nodes or groups that fail in turn, and what results call them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from resilience.arrays import Array, Bools, Ints, where
from resilience.labels import describe_link, describe_node, link_columns, node_columns
from resilience.network.arcs import forward_arc
from resilience.network.groups import Failures, Group
from resilience.network.network import Network


@dataclass(frozen=True)
class Candidates:
    network: Network
    kind: str
    """`links`, `nodes` or `groups`."""
    groups: Mapping[str, Group] = field(default_factory=dict)
    connectors: bool = True
    """Whether to include no-transit zones and their links."""
    what: str = ""
    """What to call groups whose names say what they are, as those of structures do."""

    @property
    def noun(self) -> str:
        return self.what or self.kind.removesuffix("s")

    @cached_property
    def wanted(self) -> Bools:
        network = self.network
        if self.kind == "groups":
            return np.ones(len(self.groups), dtype=bool)
        real: Bools = ~(network.zones & network.no_transit) | self.connectors
        return real if self.kind == "nodes" else real[network.tails] & real[network.heads]

    @property
    def positions(self) -> Ints:
        return where(self.wanted)

    def names(self, positions: Array) -> Array:
        """None at position -1."""
        if self.kind == "groups":
            return np.array([*self.groups, None], dtype=object).take(positions)
        return (self.network.nodes if self.kind == "nodes" else self.network.links).take(positions)

    def columns(self, positions: Array) -> dict[str, Array]:
        if self.kind == "links":
            return link_columns(self.network, forward_arc(positions))
        if self.kind == "nodes":
            return node_columns(self.network, positions)
        sizes = np.array([[len(group.links), len(group.nodes)] for group in self.groups.values()])[positions]
        return {"group": self.names(positions), "links": sizes[:, 0], "nodes": sizes[:, 1]}

    def links_of(self, position: int) -> Ints:
        """The links that a failure closes."""
        if self.kind == "links":
            return self.network.taken_down(np.array([position])).astype(np.int32)
        group = Group.of(nodes=[position]) if self.kind == "nodes" else [*self.groups.values()][position]
        return Failures.of(self.network, [group]).links

    def failures(self) -> Failures:
        """All of them, wanted or not."""
        network = self.network
        if self.kind == "links":
            return Failures.of_links(network, np.arange(network.link_count)[:, None])
        if self.kind == "nodes":
            return Failures.of_nodes(network, range(network.node_count))
        return Failures.of(network, self.groups.values())

    def describe(self, position: int) -> str:
        if self.kind == "links":
            return describe_link(self.network, position)
        if self.kind == "nodes":
            return describe_node(self.network, position)
        return ("" if self.what else "group ") + [*self.groups][position]


def ranked(positions: Array, columns: Mapping[str, Array]) -> Array:
    """`positions` by falling `unserved`, then falling `extra_cost`."""
    return positions.take(np.lexsort((-columns["extra_cost"][positions], -columns["unserved"][positions])))
