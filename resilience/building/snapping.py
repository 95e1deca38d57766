"""From a longitude and latitude to the nearest node."""

import logging
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from resilience.arrays import NONE, Floats, Ints
from resilience.building.zones import zone_nodes
from resilience.errors import InputError
from resilience.geo.crs import transformed
from resilience.geo.earth import EARTH_RADIUS_KM, great_circle_km
from resilience.geo.nearest import nearest_points, on_sphere
from resilience.labels import describe_link, describe_node
from resilience.network.components import component_numbers, open_links
from resilience.network.geometry import crs_of, link_lines
from resilience.network.network import Network
from resilience.tables.names import as_text
from resilience.tables.table import Table
from resilience.words import count, number

log = logging.getLogger("resilience")
NEAR_METERS = 5_000.0
"""A place may be this far from its node, or as far as that node's longest link is long."""
FRAGMENT_NODES = 20
"""No place snaps to a part with fewer nodes than this that is also under a hundredth of the largest part."""
_PLACE = re.compile(r"[(\[]?\s*([+-]?\d+\.?\d*(?:e-\d+)?)\s*,\s*([+-]?\d+\.?\d*(?:e-\d+)?)\s*[)\]]?")


def place_text(place: object) -> object:
    """A longitude and latitude, as a pair or with the keys `lon` and `lat`, becomes the text `lon,lat`."""
    if isinstance(place, Mapping) and {str(key)[:3] for key in place} == {"lon", "lat"}:
        place = [place[key] for key in sorted(place, reverse=True)]
    return ",".join(as_text(place)) if isinstance(place, list | tuple) and len(place) == 2 else place


def locate(network: Network, place: object, note: Callable[[str], None] = log.info) -> int:
    """The node of that name, or the one nearest to a longitude and latitude."""
    if not isinstance(network, Network):
        raise InputError("The first argument must be a Network, from resilience.read or Network.from_networkx.")
    name = place if network.nodes.find([place])[0] != NONE else place_text(place)
    if network.nodes.find([name])[0] == NONE and (zone := re.fullmatch(r"(?i)zone[ :=]\s*(.+)", str(name))):
        name = zone_nodes(network).get(zone[1]) or name
    if network.nodes.find([name])[0] != NONE or not (found := _PLACE.fullmatch(str(name))):
        return network.nodes.position(name)
    [node], [meters] = snap(network, np.array([found.groups()], dtype=np.float64), lambda _, why: InputError(why))
    note(f"Snapped {name} to {describe_node(network, node)}, {meters:,.0f} m away.")
    return int(node)


def nearest_link(network: Network, place: str, note: Callable[[str], None]) -> int | None:
    """The link that passes nearest to `lon,lat`; None if `place` is not of that form."""
    if not (found := _PLACE.fullmatch(place)):
        return None
    point, lines = np.array([found.groups()], dtype=np.float64), link_lines(network)
    snap(network, point, lambda _, why: InputError(why))
    offsets = (
        (on_sphere(degrees := transformed(lines.points, crs_of(network))) - on_sphere(point)) * 1000 * EARTH_RADIUS_KM
    )
    offsets[np.isnan(degrees).any(axis=1)] = np.nan
    start, step, owners = offsets[:-1], np.diff(offsets, axis=0), lines.owners
    along = (-(start * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-12)).clip(0, 1)
    meters = np.where(owners[1:] == owners[:-1], np.linalg.norm(start + along[:, None] * step, axis=1), np.nan)
    link = int(owners[np.nan_to_num(meters, nan=np.inf).argmin()])
    note(f"Snapped {place} to {describe_link(network, link)}, {np.fmin.reduce(meters):,.0f} m away.")
    return link


def find_nodes(network: Network, names: Any, table: Table) -> Ints:
    """The position of the node that each row of `table` names, or is nearest to."""
    found = network.nodes.find(names)
    rows = np.flatnonzero(found == NONE)
    places = []
    for row in rows:
        if not (place := _PLACE.fullmatch(str(names[row]))):
            raise table.error(row, network.nodes.why_unknown(names[row]))
        places.append(place.groups())
    if places:
        found[rows], meters = snap(network, np.array(places, np.float64), lambda at, why: table.error(rows[at], why))
        spread = f"{np.median(meters):,.0f} m away at the median and {meters.max():,.0f} m at most"
        table.notes.append(f"Snapped {count(len(rows), 'place')} to the nearest node, {spread}.")
    return found


def snap(network: Network, points: Floats, error: Callable[[int, str], InputError]) -> tuple[Ints, Floats]:
    """For each point, the nearest node with an open link, and how many meters away it is."""
    crs, links = crs_of(network), open_links(network)
    assert network.coordinates is not None
    places, tails, heads = transformed(network.coordinates, crs), network.tails[links], network.heads[links]
    nodes = np.union1d(tails, heads)
    nodes = nodes[np.isfinite(places[nodes]).all(axis=1)]
    component = component_numbers(network)
    sizes = np.bincount(component)
    nodes = nodes[sizes[component[nodes]] >= min(FRAGMENT_NODES, sizes.max() / 100)]
    if not len(nodes):
        raise error(0, "No node with an open link has coordinates. Name a node instead.")
    reach = np.full(network.node_count, network.snap_within or NEAR_METERS)
    for ends in () if network.snap_within else (tails, heads):
        np.fmax.at(reach, ends, 1000 * great_circle_km(places[tails], places[heads]))

    def nearest(wanted: Floats) -> tuple[Ints, Floats, Any]:
        found = nodes[nearest_points(on_sphere(places[nodes]), on_sphere(wanted))]
        meters = 1000 * great_circle_km(wanted, places[found])
        return found, meters, (meters <= reach[found]) & (np.abs(wanted) <= [360, 90]).all(axis=1)

    found, meters, near = nearest(points)
    if near.all():
        return found, meters
    at = int(near.argmin())
    (x, y), swapped = points[at], points[at : at + 1, ::-1]
    place = f"The place at longitude {x:g}, latitude {y:g}"
    if nearest(swapped)[2][0] or abs(x) <= 90 < abs(y) <= 180:
        raise error(at, f"{place} is not on the network. Are they swapped? Give the longitude first: {y:g},{x:g}.")
    if abs(x) > 360 or abs(y) > 90:
        raise error(at, f"{place} is not on the earth. Give degrees.")
    raise error(
        at, f"{place} is {number(meters[at] / 1000)} km from the nearest node. Correct it, or pass --snap-within."
    )
