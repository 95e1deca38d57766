"""Volumes from node to node."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from resilience.arrays import Array, Bools, Floats, Index, Ints, where
from resilience.moved import MovedMethod
from resilience.words import count, number, volume


class _Zoned(Protocol):
    """A network, which holds its demand and so cannot be imported here."""

    @property
    def zones(self) -> Bools: ...

    @property
    def ends(self) -> Ints: ...


@dataclass(frozen=True, eq=False)
class Demand:
    """Positive volumes between distinct nodes, by origin. Demand between all pairs is never written out."""

    origins: Ints
    first: Ints | None
    """`targets[first[i]:first[i + 1]]` belong to `origins[i]`. None if each origin sends 1 to every other target."""
    targets: Ints
    volumes: Floats
    within_zone: float = 0.0
    """The volume from nodes to themselves, which uses no link."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    inputs: Mapping[str, str] = field(default_factory=dict, compare=False)
    unit: str = ""
    """As its column gives it."""
    uses: Mapping[str, str] = field(default_factory=dict, compare=False)
    """What became of each column of its table."""

    @classmethod
    def uniform(cls, network: _Zoned) -> "Demand":
        """1 for each ordered pair of zones, or of nodes if there are no zones."""
        nodes = where(network.zones) if network.zones.any() else network.ends
        ends = count(len(nodes), "zone" if network.zones.any() else "node")
        return cls(nodes, None, nodes, np.ones(len(nodes)), notes=(f"Demand is 1 for each ordered pair of {ends}.",))

    @classmethod
    def of(cls, sources: Array, targets: Array, volumes: Floats) -> "Demand":
        """From positions of nodes. Repeated pairs add up."""
        within = sources == targets
        keep = ~within & (volumes > 0)
        pairs, codes = np.unique((sources[keep].astype(np.int64) << 32) | targets[keep], return_inverse=True)
        origins, first = np.unique(pairs >> 32, return_index=True)
        demand = cls(
            origins.astype(np.int32),
            np.append(first, len(pairs)).astype(np.int32),
            (pairs & 0xFFFFFFFF).astype(np.int32),
            np.bincount(codes, volumes[keep], len(pairs)).astype(np.float64),
            float(volumes[within].sum()),
        )
        notes = [f"Demand is {volume(demand.total)} over {count(len(pairs), 'pair')}."]
        if len(pairs) < len(codes):
            notes.append(f"Added up {count(len(codes) - len(pairs), 'repeated pair')}.")
        if demand.within_zone:
            notes.append(f"A further {number(demand.within_zone)} stays within its zone and is left out.")
        return replace(demand, notes=(" ".join(notes),))

    from_rows = MovedMethod(static=True)

    @cached_property
    def pair_count(self) -> int:
        if self.first is None:
            return len(self.origins) * len(self.targets) - int(np.isin(self.origins, self.targets).sum())
        return len(self.targets)

    @property
    def total(self) -> float:
        return float(self.pair_count if self.first is None else self.volumes.sum())

    def row(self, index: Index) -> tuple[Ints, Floats]:
        """The targets of `origins[index]`, and the volume to each."""
        if self.first is None:
            others = self.targets != self.origins[index]
            return self.targets[others], self.volumes[others]
        span = slice(self.first[index], self.first[index + 1])
        return self.targets[span], self.volumes[span]

    def pairs(self) -> tuple[Ints, Ints, Floats]:
        """Sources, targets and volumes, written out."""
        if self.first is not None:
            return np.repeat(self.origins, np.diff(self.first)), self.targets, self.volumes
        sources, targets = np.repeat(self.origins, len(self.targets)), np.tile(self.targets, len(self.origins))
        others = sources != targets
        return sources[others], targets[others], np.ones(self.pair_count)

    def reversed(self) -> "Demand":
        """The same volumes, by destination."""
        if self.first is None:
            return replace(self, origins=self.targets, targets=self.origins, volumes=np.ones(len(self.origins)))
        sources, targets, volumes = self.pairs()
        return Demand.of(targets, sources, volumes)

    def both_ways(self) -> "Demand":
        """Also send each listed volume back. Uniform demand has both ways already."""
        if self.first is None:
            return self
        sources, targets, volumes = self.pairs()
        both = Demand.of(np.append(sources, targets), np.append(targets, sources), np.tile(volumes, 2))
        notes: tuple[str, ...] = (*self.notes, f"Each volume is also sent back, making {volume(both.total)}.")
        if both.pair_count < 1.5 * self.pair_count:
            notes = (*notes, "Most pairs were listed both ways already. Check that both_ways is meant.")
        return replace(
            both, within_zone=self.within_zone, notes=notes, inputs=self.inputs, unit=self.unit, uses=self.uses
        )
