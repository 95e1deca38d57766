"""Facilities and the people who need them, and where each joins the network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from resilience.analysis import Study
from resilience.arrays import NONE, Array, Bools, Floats, Ints, ints
from resilience.building import (
    NEAR_METERS,
    NODES,
    OnRoad,
    join_roads,
    parse_place,
    place_columns,
    places_crs,
    role_column,
    snap,
    why_far,
)
from resilience.errors import InputError
from resilience.geo import transformed
from resilience.network import Network
from resilience.sweep import Cost
from resilience.tables import Table, as_text, matching_rows, why_no_match
from resilience.words import count, listing


@dataclass
class Sites:
    """Places, with where they are. One that is far from any road has no node and no link."""

    names: Array
    """Empty for a place that has none."""
    joins: OnRoad
    points: Floats
    """NaN for a place that is a node."""
    degrees: bool = True
    people: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def at_nodes(cls, nodes: Ints, names: Array) -> "Sites":
        size = len(nodes)
        return cls(names, OnRoad(nodes, ints(size), np.zeros(size), np.zeros(size)), np.full((size, 2), np.nan))

    @property
    def far(self) -> Bools:
        return np.asarray((self.joins.node == NONE) & (self.joins.link == NONE))

    def take(self, rows: Array) -> "Sites":
        people = self.people[rows] if len(self.people) else self.people
        return Sites(
            self.names[rows], OnRoad._make(part[rows] for part in self.joins), self.points[rows], self.degrees, people
        )

    def labels(self, network: Network) -> Array:
        """A place without a name goes by its coordinates, or by its node."""
        labels, unnamed = self.names.copy(), self.names == ""
        placed = unnamed & np.isfinite(self.points[:, 0])
        labels[placed] = [f"{x:.8g},{y:.8g}" for x, y in self.points[placed].tolist()]
        labels[unnamed & ~placed] = network.nodes.take(self.joins.node[unnamed & ~placed])
        return labels

    def coordinates(self) -> dict[str, Floats]:
        """As columns of a result, if all places have them."""
        known = np.isfinite(self.points).all()
        return dict(zip(("lon", "lat") if self.degrees else "xy", self.points.T, strict=True)) if known else {}


def _at_points(
    study: Study, points: Floats, names: Array, snap_to: str, error: Callable[[int, str], InputError]
) -> Sites:
    network, crs = study.network, places_crs(study.network, points)
    if snap_to == "node":
        nodes, meters = snap(network, points, error, by_road=False)
        joins = OnRoad(nodes, ints(len(nodes)), np.zeros(len(nodes)), meters)
    else:
        joins = join_roads(network, points)
    sites = Sites(names, joins, transformed(points, crs) if crs else points, crs is not None)
    if sites.far.all():
        raise error(0, why_far(network, points[0]))
    return sites


def _of_table(study: Study, table: Table, snap_to: str) -> Sites:
    column = table.find("name", "place", "village", "settlement", "facility", "label", "title", "id", "fid")
    names = as_text(table.text(column)) if column else np.full(table.size, "", dtype=object)
    if not (columns := place_columns(table, study.reading.columns)):
        return Sites.at_nodes(study.places(table), names)
    sites = _at_points(study, np.column_stack([table.numbers(name) for name in columns]), names, snap_to, table.error)
    meters, file = sites.joins.meters[~sites.far], Path(table.file or "").name
    spread = f"{np.median(meters):,.0f} m away at the median and {meters.max():,.0f} m at most"
    study.note(f"{file}: Snapped {count(len(meters), 'place')} to the nearest {snap_to}, {spread}.")
    if len(far := np.flatnonzero(sites.far)):
        named = listing(sites.take(far[:3]).labels(study.network).tolist(), total=len(far))
        limit = f"over {study.network.snap_within or NEAR_METERS:,.0f} m; --snap-within sets that"
        study.note(f"{file}: {count(len(far), 'place')} left off the network, as far from any road ({limit}): {named}.")
    return sites


def find_facilities(study: Study, given: list[Path | str], where: Mapping[str, list[str]], snap_to: str) -> Sites:
    """Each of `given` is a node, a place, a table, or a tag of the network's own file."""
    network, found = study.network, []
    for item in given:
        key, equals, value = str(item).partition("=")
        unnamed = np.array([""], dtype=object)
        if isinstance(item, Path):
            found.append(_of_table(study, _rows(study, item, where), snap_to))
        elif equals and network.format == "osm":
            found.append(
                _of_table(study, _rows(study, Path(next(iter(network.inputs))), {key: [value], **where}), snap_to)
            )
        elif equals and network.nodes.find([item])[0] == NONE:
            raise InputError(
                f"A tag such as {item} needs an OpenStreetMap extract. Pass one as --facilities, with "
                f"--facilities-where {item}."
            )
        elif network.nodes.find([item])[0] == NONE and (point := parse_place(item)) is not None:
            found.append(_at_points(study, point, unnamed, snap_to, lambda _, why: InputError(why)))
            study.note(f"Snapped {item} to the nearest {snap_to}, {found[-1].joins.meters[0]:,.0f} m away.")
        else:
            found.append(Sites.at_nodes(ints(1, study.node(item)), unnamed))
    joins = OnRoad._make(map(np.concatenate, zip(*(sites.joins for sites in found), strict=True)))
    names, points = (np.concatenate([getattr(sites, part) for sites in found]) for part in ("names", "points"))
    sites = Sites(names, joins, points, all(sites.degrees for sites in found))
    return sites.take(~sites.far)


def _rows(study: Study, path: Path, where: Mapping[str, list[str]]) -> Table:
    table = study.table(path, NODES)
    if not table.size:
        raise InputError("It lists no places. Check that this is the right file.", path)
    if not (chosen := matching_rows(table, where)).any():
        raise InputError(why_no_match(table, where, "place"), path)
    return table.take(np.flatnonzero(chosen))


def find_population(study: Study, given: Path | str | None, snap_to: str) -> Sites | None:
    """From a table, layer or raster of places, or from a column of the nodes."""
    network = study.network
    if isinstance(given, Path):
        table = _rows(study, given, {})
        column = role_column(table, "population", study.reading.columns)
        if column is None:
            raise InputError(
                f"Which of {', '.join(table.columns)} counts the people? Pass --column population=NAME.", given
            )
    else:
        table = network.node_attributes
        if given is None and not table.find("population"):
            return None
        column = table.require(given or "population")
    people = table.numbers(column, required=False)
    table.refuse((people < 0) | (people > 1e100), column, "Give a number of people.")
    if blank := int(np.isnan(people).sum()):
        study.note(f"{blank:,} of {table.size:,} places have no {column}, and count as 0.")
    if not isinstance(given, Path):
        return replace(every_node(network), people=np.nan_to_num(people))
    if not len(lived_in := np.flatnonzero(people > 0)):
        raise InputError(f"No place has a {column} above 0. Check that this is the right file.", given)
    study.afford(Cost(500 * len(lived_in)), "Clip the population to the network's area.", sweeps_demand=False)
    return replace(_of_table(study, table.take(lived_in), snap_to), people=people[lived_in])


def every_node(network: Network) -> Sites:
    sites = Sites.at_nodes(np.arange(network.node_count, dtype=np.int32), np.full(network.node_count, "", dtype=object))
    return replace(sites, people=np.isin(np.arange(network.node_count), network.ends).astype(np.float64))
