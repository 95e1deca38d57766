"""From a place's coordinates to the road that serves it, or to a node."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import NONE, Bools, Floats, Ints
from resilience.building.zones import zone_nodes
from resilience.errors import InputError
from resilience.geo.earth import EARTH_RADIUS_KM, LONGITUDE_LATITUDE, within_degrees
from resilience.geo.nearest import nearest_segments
from resilience.labels import describe_link, describe_node
from resilience.network.components import component_numbers, open_links
from resilience.network.geometry import crs_of, in_space, link_segments
from resilience.network.network import Network
from resilience.network.roads import CLASS_COLUMNS, in_large_part, serving_links
from resilience.notes import tell
from resilience.tables.names import as_text
from resilience.tables.table import Table
from resilience.words import count, number

NEAR_METERS = 5_000.0
"""A place may be this far from its road or node, or as far from a node as that node's longest link is long."""
AT_NODE_METERS = 1.0
"""A place this close to a node is at that node, whatever road it is on."""
_PLACE = re.compile(r"[(\[]?\s*([+-]?\d+\.?\d*(?:e-\d+)?)\s*,\s*([+-]?\d+\.?\d*(?:e-\d+)?)\s*[)\]]?")


def place_text(place: object) -> object:
    """A longitude and latitude, as a pair or with the keys `lon` and `lat`, becomes the text `lon,lat`."""
    if isinstance(place, Mapping) and {str(key)[:3] for key in place} == {"lon", "lat"}:
        place = [place[key] for key in sorted(place, reverse=True)]
    return ",".join(as_text(place)) if isinstance(place, list | tuple) and len(place) == 2 else place


def locate(network: Network, place: object, note: Callable[[str], None] = tell, by_road: bool = True) -> int:
    """The node of that name, or the one nearest to a longitude and latitude."""
    if not isinstance(network, Network):
        raise InputError("The first argument must be a Network, from resilience.read or Network.from_networkx.")
    name = place if network.nodes.find([place])[0] != NONE else place_text(place)
    if network.nodes.find([name])[0] == NONE and (zone := re.fullmatch(r"(?i)zone[ :=]\s*(.+)", str(name))):
        name = zone_nodes(network).get(zone[1]) or name
    if network.nodes.find([name])[0] != NONE or (point := parse_place(str(name))) is None:
        return network.nodes.position(name)
    [node], [meters] = snap(network, point, lambda _, why: InputError(why), by_road)
    note(f"Snapped {name} to {describe_node(network, node)}, {meters:,.0f} m away.")
    return int(node)


def parse_place(text: str) -> Floats | None:
    """The one point that `lon,lat` gives."""
    return np.array([found.groups()], dtype=np.float64) if (found := _PLACE.fullmatch(text)) else None


def nearest_link(network: Network, place: str, note: Callable[[str], None]) -> int | None:
    """The link that passes nearest to `lon,lat`; None if `place` is not of that form."""
    if (point := parse_place(place)) is None:
        return None
    snap(network, point, lambda _, why: InputError(why))
    [link], _, [meters] = _on_links(network, _in_space(network, point), np.ones(network.link_count, dtype=bool))
    note(f"Snapped {place} to {describe_link(network, link)}, {meters:,.0f} m away.")
    return int(link)


def find_nodes(network: Network, names: Any, table: Table, by_road: bool = True) -> Ints:
    """The position of the node that each row of `table` names, or is nearest to."""
    found = network.nodes.find(names)
    rows = np.flatnonzero(found == NONE)
    places = []
    for row in rows:
        if not (place := _PLACE.fullmatch(str(names[row]))):
            raise table.error(row, network.nodes.why_unknown(names[row]))
        places.append(place.groups())
    if places:
        found[rows], meters = snap(
            network, np.array(places, np.float64), lambda at, why: table.error(rows[at], why), by_road
        )
        spread = f"{np.median(meters):,.0f} m away at the median and {meters.max():,.0f} m at most"
        table.notes.append(f"Snapped {count(len(rows), 'place')} to nodes, {spread}.")
    return found


class OnRoad(NamedTuple):
    """Where places join the network: at a node, or else along a link. Both are -1 for a place far from any road."""

    node: Ints
    link: Ints
    share: Floats
    """Of the way from the link's tail to its head."""
    meters: Floats


def places_crs(network: Network, points: Floats) -> str | None:
    """Places are in degrees if most can be. Others are in the system given for them, or else in the network's own."""
    if network.coordinates is None or within_degrees(np.median(np.nan_to_num(points), axis=0, keepdims=True), east=360):
        crs_of(network)
        return LONGITUDE_LATITUDE
    return network.places_crs if network.places_crs and crs_of(network) else network.crs


def _in_space(network: Network, points: Floats) -> Floats:
    crs = places_crs(network, points)
    if crs == LONGITUDE_LATITUDE:
        points = np.where((np.abs(points) <= [360, 90]).all(axis=1, keepdims=True), points, np.nan)
    return in_space(points, crs)


def _on_links(network: Network, wanted: Floats, allowed: Bools, reach: float = np.inf) -> tuple[Ints, Floats, Floats]:
    segments = link_segments(network)
    segments = segments.take(allowed[segments.pieces.links])
    if not len(segments.starts):
        raise InputError("No open link has coordinates. Name a node instead.")
    found = nearest_segments(
        in_space(segments.starts, network.crs), in_space(segments.ends, network.crs), wanted, reach
    )
    links = np.where(found.segment == NONE, NONE, segments.pieces.links[found.segment]).astype(np.int32)
    return links, segments.share(found.segment, found.along), found.distance


def _at_nodes(network: Network, wanted: Floats, reach: float = np.inf) -> tuple[Ints, Floats]:
    assert network.coordinates is not None
    links = open_links(network)
    nodes = np.union1d(network.tails[links], network.heads[links])
    nodes = nodes[in_large_part(component_numbers(network))[nodes]]
    places = in_space(network.coordinates[nodes], network.crs)
    found = nearest_segments(places, places, wanted, reach)
    return np.append(nodes, NONE).astype(np.int32)[found.segment], found.distance


def join_roads(network: Network, points: Floats) -> OnRoad:
    """The nearest point of a road that could serve each place."""
    wanted = _in_space(network, points)
    links, shares, meters = _on_links(network, wanted, serving_links(network), network.snap_within or NEAR_METERS)
    nodes, gaps = _at_nodes(network, wanted, AT_NODE_METERS)
    ends = np.select(
        [links == NONE, shares < 1e-9, shares > 1 - 1e-9], [NONE, network.tails[links], network.heads[links]], NONE
    )
    meters, nodes = np.where(nodes == NONE, meters, gaps), np.where(nodes == NONE, ends, nodes).astype(np.int32)
    return OnRoad(nodes, np.where(nodes == NONE, links, np.int32(NONE)), shares, meters)


def nearer_ends(network: Network, places: OnRoad) -> Ints:
    ends = np.where(places.share < 0.5, network.tails[places.link], network.heads[places.link])
    return np.where(places.link == NONE, places.node, ends)


def snap(
    network: Network, points: Floats, error: Callable[[int, str], InputError], by_road: bool = True
) -> tuple[Ints, Floats]:
    """For each point a node, and how many meters away it is.

    Where links are roads, it is the nearer end of the road that serves the point. Elsewhere it is the nearest node.
    """
    found, meters, near = _snapped(network, points, by_road)
    if not near.all():
        raise error(int(near.argmin()), why_far(network, points[near.argmin()], meters[near.argmin()]))
    return found, meters


def _snapped(network: Network, points: Floats, by_road: bool) -> tuple[Ints, Floats, Bools]:
    wanted, links = _in_space(network, points), open_links(network)
    assert network.coordinates is not None
    places, (found, meters) = in_space(network.coordinates, network.crs), _at_nodes(network, wanted)
    reach = np.full(network.node_count, network.snap_within or NEAR_METERS)
    for ends in () if network.snap_within else (network.tails, network.heads):
        np.fmax.at(
            reach, ends[links], np.linalg.norm(places[network.tails[links]] - places[network.heads[links]], axis=1)
        )
    near = meters <= reach[found]
    if by_road and (network.geometry is not None or network.attributes.find(*CLASS_COLUMNS[:4])):
        served = nearer_ends(network, join_roads(network, points))
        found, near = np.where(served == NONE, found, served), near | (served != NONE)
        meters = np.where(served == NONE, meters, np.linalg.norm(places[found] - wanted, axis=1))
    return found, meters, near


def why_far(network: Network, point: Floats, meters: float = np.inf) -> str:
    x, y = point
    if places_crs(network, point[None]) != LONGITUDE_LATITUDE and not abs(x) <= 90 < abs(y) <= 180:
        return (
            f"The place at x {x:.8g}, y {y:.8g} is not near the network. Pass its coordinate system with --places-crs."
        )
    place = f"The place at longitude {x:g}, latitude {y:g}"
    if abs(x) <= 90 < abs(y) <= 180 or _snapped(network, point[None, ::-1], by_road=False)[2][0]:
        return f"{place} is not on the network. Are they swapped? Give the longitude first: {y:g},{x:g}."
    if abs(x) > 360 or abs(y) > 90:
        return f"{place} is not on the earth. Give degrees, or pass their coordinate system with --places-crs."
    km = 2 * EARTH_RADIUS_KM * np.arcsin(min(meters / 2000 / EARTH_RADIUS_KM, 1))
    return (
        f"{place} is {number(km) + ' km' if meters < np.inf else 'far'} from the nearest node. "
        "Correct it, or pass --snap-within."
    )
