"""What readers hand to the core: rows of links, nodes and demand, before any option is applied."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from resilience.arrays import Array, Bools, Floats
from resilience.network.turns import Moves
from resilience.tables.table import Table
from resilience.words import count

METRIC_KINDS = (
    ("weight", "cost", "metric", "igp_metric"),
    ("travel_time", "time", "free_flow_time", "duration", "minutes", "seconds"),
    ("length", "distance", "dist", "len", "km", "length_km", "distance_km", "length_m", "miles"),
)
METRICS: tuple[str, ...] = sum(METRIC_KINDS, ())


@dataclass
class NodeRows:
    names: Array
    table: Table
    coordinates: Floats | None = None
    crs: str | None = None
    zones: Bools | None = None
    no_transit: Bools | None = None
    ids: Array | None = None
    """What else the file calls each node. Users may name nodes by these too."""
    complete: bool = True
    """Whether it is an error for a link to end at a node that is not listed."""
    pseudonodes: Bools | None = None


@dataclass
class DemandRows:
    sources: Array
    targets: Array
    volumes: Floats
    table: Table
    """Has a row for each volume, to name its line."""
    unit: str = ""
    by_position: bool = False
    """Whether nodes are given by their position in the network, and not by name."""
    by_zone: bool | None = None
    """Whether the names are those of zones, and not of nodes. None if the file does not say."""
    marks_zones: bool = False
    """Whether the nodes that it names are zones of the network that it comes with."""


@dataclass
class TurnRows:
    """A file's turn rules, as runs of slots: twice a row, plus 1 against the row."""

    penalties: dict[Moves, float] = field(default_factory=dict)
    """`inf` forbids a run. Others are in seconds."""
    only: list[Moves] = field(default_factory=list)
    """Whoever enters one of these runs must go on along one of them. A run of one slot leads nowhere."""
    in_weight: bool = False
    """Set if penalties are in the unit of the file's default weight instead."""


@dataclass
class LinkRows:
    tails: Array
    heads: Array
    table: Table
    ids: Array | None = None
    one_way: Array | bool | None = None
    """For all rows or for each: 1 is one-way, 0 two-way, -1 one-way against the row. None if the file does not say."""
    per_direction: bool = False
    """Each direction has its own row, so opposite rows are paired into one link."""
    pair_by: Array | None = None
    """Rows pair only if they agree in this."""
    metrics: tuple[str, ...] = METRICS
    """The columns to try as the default weight."""
    other_metrics: tuple[str, ...] = ()
    """Columns of unknown meaning that could be the weight."""
    units: Mapping[str, str] = field(default_factory=dict)
    nodes: NodeRows | None = None
    """Nodes that the file declares. They keep this order."""
    demand: DemandRows | None = None
    geometry: Array | None = None
    closed: Bools | None = None
    """Rows that are closed, whatever their weight."""
    credit: str = ""
    mirrored: bool = False
    """Rows that are opposite are the two directions of one link, even if each alone would be two-way."""
    turns: TurnRows | None = None
    meters: Floats | None = None
    """The length of each row's line, where the reader has measured it."""
    told_apart: bool = False
    """Their circuits or ports show that opposite rows are different links."""

    def close(self, rows: Bools, why: str = "") -> None:
        """`why` ends a note that starts like "Closed 3 rows"."""
        self.closed = rows if self.closed is None else self.closed | rows
        if why and rows.any():
            self.table.notes.append(f"Closed {count(rows.sum(), 'row')} {why}.")

    def directions(self) -> Array:
        return np.broadcast_to(np.asarray(False if self.one_way is None else self.one_way, np.int8), self.table.size)
