"""The links, nodes or groups that fail in turn, and what results call them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from resilience.arrays import Array, Bools, Ints, where
from resilience.network import Group, Network


@dataclass(frozen=True)
class Candidates:
    network: Network
    kind: str
    """`links`, `nodes` or `groups`."""
    groups: Mapping[str, Group] = field(default_factory=dict)
    connectors: bool = True
    """Whether to include no-transit zones and their links."""

    @property
    def noun(self) -> str:
        return self.kind.removesuffix("s")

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
            return self.network.link_columns(2 * positions)
        columns = {self.noun: self.names(positions)}
        if self.kind == "groups":
            sizes = np.array([[len(group.links), len(group.nodes)] for group in self.groups.values()])[positions]
            columns |= {"links": sizes[:, 0], "nodes": sizes[:, 1]}
        return columns

    def describe(self, position: int) -> str:
        if self.kind == "links":
            return self.network.describe_arc(2 * position)
        return f"{self.noun} {self.names(np.array([position]))[0]}"


def ranked(positions: Array, columns: Mapping[str, Array]) -> Array:
    """`positions` by falling `unserved`, then falling `extra_cost`."""
    return positions.take(np.lexsort((-columns["extra_cost"][positions], -columns["unserved"][positions])))
