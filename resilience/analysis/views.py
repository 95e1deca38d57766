"""How a result tells a report or an export what to draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from resilience.arrays import NONE, Floats, Ints
from resilience.geo.crs import transformed
from resilience.geo.earth import LONGITUDE_LATITUDE
from resilience.network.geometry import crs_of
from resilience.network.network import Network


@dataclass(frozen=True)
class Trace:
    """What to draw when a row is chosen, as positions of links."""

    path: Sequence[int] | Ints = ()
    failed: Sequence[int] | Ints = ()
    detour: Sequence[int] | Ints = ()
    ends: Sequence[int] | Ints = ()
    """The nodes at the path's ends. If they are given, a row's own node is drawn as failed."""


@dataclass(frozen=True)
class View:
    """One table on the map.

    Its rows are links if it has a `link` column, nodes if it has a `node` column, and else pairs if it has `from` and
    `to`. Columns of other names are given as `links` or `nodes`.
    """

    table: str
    color: str | None = None
    """The column that colors and sizes the links or nodes."""
    label: str = ""
    low_is_worse: bool = False
    worst_first: bool = False
    """Whether a report lists the headline rows and then goes by `color`, instead of keeping the table's order."""
    share: bool = False
    """Whether `color` is a share, to be shown in percent."""
    alarm: str | None = None
    """The column that makes a row stand out, where it exceeds `alarm_above`. By default an infinite `color` does."""
    alarm_above: float = 0.0
    alarm_label: str = "Cuts demand off"
    mark: bool = False
    """With only a `label`, all rows stand out under it: as failed, or as landmarks if this is set."""
    links: str | None = None
    nodes: str | None = None
    pairs: bool = False
    """Set if rows are pairs though the table has a `link` column."""
    trace: Callable[[int], Trace] | None = field(default=None, compare=False)
    """From a row's position. It is called only for the rows that a report lists."""
    points: bool = False
    """Set if rows are places, at their `lon` and `lat`, or at their `x` and `y` in the network's coordinates."""
    members: Callable[[int], Ints] | None = field(default=None, compare=False)
    """From a row's position to all of its links, if it has more than its `link`."""
    signed: bool = False
    """Whether `color` is a change, whose gains and losses get colors of their own."""


@dataclass(frozen=True)
class Chart:
    """Bars for one or two columns of a table: for its worst rows, or for all rows in their order."""

    table: str
    title: str
    values: Sequence[str]
    labels: Sequence[str] = ()
    """The columns that name a row, if not the usual ones. `#` is its number."""
    order: Literal["highest", "lowest", "table"] = "highest"
    """The highest of any of `values`, or the lowest of the last."""
    share: bool = False


@dataclass(frozen=True)
class Keys:
    """What a table's rows stand for: positions of `links` or `nodes`, or two nodes for `pairs`; -1 where unknown."""

    kind: Literal["links", "nodes", "pairs", "points"]
    positions: Ints
    points: Floats | None = None
    """For places, in the network's coordinates. Their positions are their rows."""


def keys_of(network: Network, table: Any, view: View | None = None) -> Keys | None:
    if view and view.points:
        points = table[["lon", "lat"] if "lon" in table else ["x", "y"]].to_numpy(dtype=np.float64)
        points = transformed(points, LONGITUDE_LATITUDE, crs_of(network)) if "lon" in table else points
        return Keys("points", np.where(np.isfinite(points[:, 0]), table.index, NONE).astype(np.int32), points)
    links, nodes = view and view.links, view and view.nodes
    if links or (not nodes and "link" in table and not (view and view.pairs)):
        return Keys("links", network.links.find(table[links or "link"]))
    if nodes or "node" in table:
        return Keys("nodes", network.nodes.find(table[nodes or "node"]))
    for ends in (("from", "to"), ("source", "target")):
        if all(end in table for end in ends):
            return Keys("pairs", np.column_stack([network.nodes.find(table[end]) for end in ends]))
    return None


def against(network: Network, table: Any, links: Ints) -> Any:
    """For a table of links: whether each row's `from` is its link's head."""
    if "from" not in table:
        return np.zeros(len(links), dtype=bool)
    return (network.nodes.find(table["from"]) != network.tails[links]) & (links != NONE)
