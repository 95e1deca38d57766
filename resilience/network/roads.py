"""What planners see in a road network: roads that serve places, stretches, and bridges and tunnels."""

import re

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Bools
from resilience.geo.nearest import nearest_segments
from resilience.network.arcs import backward_arc, by_arc, by_link
from resilience.network.components import bridges, open_links
from resilience.network.geometry import in_space, link_segments
from resilience.network.graph import group_by
from resilience.network.groups import Group, matching_links
from resilience.network.network import Network
from resilience.network.structure import as_igraph

CLASS_COLUMNS = ("highway", "fclass", "facility_type", "road_class", "link_type", "class")
EXTRACT_EDGE = "extract_edge"
"""The column of nodes that marks where a road leaves the data."""
PROPOSED = "proposed_link"
"""The column that marks links whose line is made up, so that no place may join them."""
FRAGMENT_NODES = 20
"""No place snaps to a part with fewer nodes than this that is also under a hundredth of the largest part."""
CARRIAGEWAY_METERS = 60.0
"""The two carriageways of one structure are at most this far apart."""
_NO_FRONTAGE = "motorway|freeway|expressway|interstate|_link|ramp|ferry"


def _tagged(network: Network, column: str, *values: str) -> Bools:
    marked = np.zeros(network.link_count, dtype=bool)
    if network.attributes.find(column):
        marked[matching_links(network, {column: values})] = True
    return marked


def in_large_part(parts: Array) -> Bools:
    """By node, from the number of its part."""
    sizes = np.bincount(parts)
    return np.asarray(sizes[parts] >= min(FRAGMENT_NODES, sizes.max() / 100))


def serving_links(network: Network) -> Bools:
    """The links that a place can join: no motorway, ramp, tunnel or ferry, and in a part that can be entered and left.

    A condition that would leave no link is passed over.
    """
    serving = np.isin(np.arange(network.link_count), open_links(network))
    fronted = ~_tagged(network, "tunnel", "yes", "!=building_passage") & ~_tagged(network, PROPOSED, "yes")
    if column := network.attributes.find(*CLASS_COLUMNS):
        codes, words = network.attributes.words(column)
        barred = np.array([bool(re.search(_NO_FRONTAGE, word)) for word in words], dtype=bool)
        fronted &= ~barred[codes[network.link_rows(np.arange(network.link_count))]]
    tails, heads = network.arc_ends(np.flatnonzero(np.isfinite(network.weights)))
    transit = ~network.no_transit[tails] & ~network.no_transit[heads]
    parts = np.array(
        as_igraph(network.node_count, tails[transit], heads[transit], True).connected_components().membership
    )
    large, ends, two_way = (
        in_large_part(parts),
        (network.tails, network.heads),
        by_link(network.weights < np.inf).all(axis=1),
    )
    inner = (parts[ends[0]] == parts[ends[1]]) & large[ends[0]]
    for near, far in (ends, ends[::-1]):  # A street up to a barrier serves too, but not a zone's connector.
        inner |= two_way & large[near] & ~network.no_transit[near] & (network.no_transit & ~network.zones)[far]
    for wanted in (inner, fronted):
        serving = serving & wanted if (serving & wanted).any() else serving
    return serving


def road_names(network: Network) -> Array:
    """By link: its road's number, else its name, else nothing."""
    names = np.full(network.link_count, "", dtype=object)
    for column in filter(None, map(network.attributes.find, ("street", "name", "ref"))):
        own = network.link_text(column, np.arange(network.link_count))
        names = np.where(own == "", names, own)
    return names


def stretch_numbers(network: Network) -> Array:
    """By link, its stretch.

    One goes on through a node where just two open links meet. A named road also goes on past a side road that leads
    nowhere else, as that is no choice of way. A zone ends a stretch.
    """
    links, names = open_links(network), road_names(network)
    links, nodes = by_arc(links), np.column_stack([network.tails[links], network.heads[links]]).ravel()
    keys = np.where(np.bincount(nodes, minlength=network.node_count)[nodes] == 2, 0, NONE)
    if (names != "").any():
        lone = np.isin(links, bridges(network))
        through = lone | (np.bincount(nodes[~lone], minlength=network.node_count)[nodes] == 2)
        road = 1 + 2 * pd.factorize(names)[0][links] + lone
        keys = np.where((keys == NONE) & through & (names[links] != ""), road, keys)
    passed = np.flatnonzero((keys != NONE) & ~(network.zones | network.no_transit)[nodes])
    codes, meetings = pd.factorize(keys[passed] * network.node_count + nodes[passed])
    first, order = group_by(codes, len(meetings))
    pairs = first[:-1][np.diff(first) == 2]
    joined = as_igraph(network.link_count, links[passed[order[pairs]]], links[passed[order[pairs + 1]]], directed=False)
    return np.array(joined.connected_components().membership)


def structures(network: Network) -> dict[str, Group]:
    """Each bridge and tunnel: its links that meet, and a one-way link's opposite carriageway beside it."""
    found = {}
    for kind in ("bridge", "tunnel"):
        links = np.flatnonzero(_tagged(network, kind, "yes", "!=building_passage"))
        own, other = (
            np.tile(np.arange(len(links)), 2),
            len(links) + np.append(network.tails[links], network.heads[links]),
        )
        beside = _carriageways(network, links)
        shape = as_igraph(
            len(links) + network.node_count, np.append(own, beside[0]), np.append(other, beside[1]), directed=False
        )
        numbers = np.array(shape.connected_components().membership[: len(links)], dtype=np.int32)
        first, order = group_by(numbers, numbers.max(initial=-1) + 1)
        column = network.attributes.find("name", "street")
        for members in np.split(links[order], first[1:-1]) if len(links) else ():
            name = next(filter(None, network.link_text(column, members)), "") if column else ""
            found[f"{kind} {network.links[members[0]]}" + (f" ({name})" if name else "")] = Group.of(members)
    return found


def _carriageways(network: Network, links: Array) -> tuple[Array, Array]:
    """Pairs of positions in `links`: one-way links of one road that run side by side in opposite directions."""
    segments = link_segments(network)
    segments = segments.take(np.isin(segments.pieces.links, links[network.weights[backward_arc(links)] == np.inf]))
    owners, low, high = segments.pieces
    starts, ends = (in_space(points, network.crs) for points in segments[:2])
    headings = (
        (ends - starts)
        * np.sign(high - low)[:, None]
        / np.maximum(np.linalg.norm(ends - starts, axis=1), 1e-9)[:, None]
    )
    middles = np.flatnonzero((np.minimum(low, high) <= 0.5) & (np.maximum(low, high) > 0.5))
    points = starts[middles] + (ends - starts)[middles] * ((0.5 - low[middles]) / (high - low)[middles])[:, None]
    column = network.attributes.find("ref")
    refs = network.link_text(column, owners) if column else np.full(len(owners), "")
    corners = np.minimum(starts, ends) - CARRIAGEWAY_METERS, np.maximum(starts, ends) + CARRIAGEWAY_METERS
    pairs = []
    for middle, point in zip(middles, points, strict=True):
        near = np.flatnonzero(((corners[0] <= point) & (point <= corners[1])).all(axis=1))
        near = near[headings[near] @ headings[middle] < -0.8]
        near = near[(refs[near] == refs[middle]) | (refs[near] == "") | (refs[middle] == "")]
        found = nearest_segments(starts[near], ends[near], point[None], CARRIAGEWAY_METERS)
        if found.segment[0] != NONE:
            ahead = starts[near] + found.along[0] * (ends[near] - starts[near]) - point
            if abs(ahead[found.segment[0]] @ headings[middle]) < CARRIAGEWAY_METERS / 4:  # Beside it, and not ahead.
                pairs.append((owners[middle], owners[near[found.segment[0]]]))
    one, other = np.searchsorted(links, np.array(pairs, dtype=np.int64).reshape(-1, 2).T)
    return one, other
