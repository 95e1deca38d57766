"""Getting ways out of an OpenStreetMap file, through osmium.

Visiting each node of each way from Python costs more than all the rest. So osmium filters the ways, adds their nodes'
locations and writes them as OPL text, which is then parsed in bulk.
"""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import Array, Floats
from resilience.errors import InputError, require
from resilience.io import Source, xml_text
from resilience.words import count

PLACE_KEYS = ("amenity", "emergency", "healthcare", "shop", "place", "aeroway", "public_transport")
_SPACES = str.maketrans("nxy,", "    ")


class Ways(NamedTuple):
    """`ids` and `tags` are by way. The other arrays list the nodes of all ways, end to end."""

    ids: Array
    tags: list[dict[str, str]]
    owner: Array
    nodes: Array
    points: Floats
    """NaN for a node that the file lacks."""


def is_pbf(source: Source) -> bool:
    return b"OSMHeader" in source.start[:32]


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Any, Any]]:
    """The osmium module, and the file as it takes it."""
    osmium = require("osmium", "geo")
    try:
        if not is_pbf(source):
            yield osmium, osmium.io.FileBuffer(_without_deleted(source).lstrip().encode(), "osm")
        elif source.packed:
            yield osmium, osmium.io.FileBuffer(source.data, "pbf")
        else:
            yield osmium, osmium.io.File(source.on_disk(), "pbf")
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(f"This is not a whole OpenStreetMap file ({error}). Fetch it again.", source.path) from None


def _without_deleted(source: Source) -> str:
    """JOSM keeps what its user deleted in the file, marked."""
    marked = r"""<(node|way|relation)\s[^<>]*\b(?:action=["']delete|visible=["']false)[^<>]*?(?:/>|>.*?</\1>)"""
    text, deleted = re.subn(marked, "", xml_text(source), flags=re.DOTALL)
    if deleted:
        source.notes.append(f"Left out {count(deleted, 'object')} marked as deleted.")
    return text


def read_ways(source: Source, classes: list[str]) -> Ways:
    with _opened(source) as (osmium, file), tempfile.TemporaryDirectory() as scratch:
        locations, listing = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem")), Path(scratch, "ways")
        locations.ignore_errors()
        filters = (
            osmium.filter.EntityFilter(osmium.osm.WAY),
            osmium.filter.TagFilter(*(("highway", c) for c in classes)),
        )
        layout = osmium.io.File(str(listing), "opl,add_metadata=false,locations_on_ways=true")
        with osmium.SimpleWriter(layout) as writer, osmium.io.Reader(file, osmium.osm.NODE | osmium.osm.WAY) as reader:
            osmium.apply(reader, locations, *filters, writer)
        ways = _parse(listing.read_text("utf-8", errors="replace"))
        missing = np.flatnonzero(np.isnan(ways.points[:, 0]))
        if len(missing) and (not is_pbf(source) or ways.nodes.min() < 0):
            # Editors give new nodes negative ids, and Overpass lists ways first. The index above knows neither.
            wanted, everything = set(ways.nodes[missing].tolist()), osmium.FileProcessor(file, osmium.osm.NODE)
            found = {
                node.id: (node.lon, node.lat) for node in everything if node.id in wanted and node.location.valid()
            }
            ways.points[missing] = [found.get(node, (np.nan, np.nan)) for node in ways.nodes[missing].tolist()]
    return ways


def _parse(text: str) -> Ways:
    """A line is `w7 Tkey=value,key=value Nn1x0.5y0.5,n2xy`."""
    by_id = {fields[0]: fields for line in text.split("\n") if len(fields := line.split(" ")) == 3 and fields[2] != "N"}
    rows = list(by_id.values())
    tags = [dict(pair.partition("=")[::2] for pair in row[1][1:].split(",")) for row in rows]
    for own in tags:
        own.update(
            {key: re.sub(r"%(\w+)%", lambda code: chr(int(code[1], 16)), own[key]) for key in own if "%" in own[key]}
        )
    words = ",".join(row[2][1:] for row in rows).replace("xy", "x999y999").translate(_SPACES).split()
    points = np.array([words[1::3], words[2::3]], dtype=np.float64).T.copy()
    points[(np.abs(points) > [180, 90]).any(axis=1)] = np.nan
    owner = np.repeat(np.arange(len(rows)), [row[2].count("n") for row in rows])
    return Ways(np.array([row[0][1:] for row in rows], np.int64), tags, owner, np.array(words[::3], np.int64), points)


def read_places(source: Source) -> list[dict[str, Any]]:
    """The nodes, ways and multipolygons with one of `PLACE_KEYS`. A shape lies at the mean of its outer nodes."""
    with _opened(source) as (osmium, file):
        keyed = osmium.filter.KeyFilter(*PLACE_KEYS)
        items = osmium.FileProcessor(file).with_locations()
        try:
            found = [_place(item) for item in items.with_areas(keyed).with_filter(keyed)]
        except RuntimeError:  # Multipolygons need a file that is sorted by id.
            found = [_place(item) for item in osmium.FileProcessor(file).with_locations().with_filter(keyed)]
            source.notes.append("The file is not sorted, so places that are multipolygons are left out.")
    return [place for place in found if place]


def _place(item: Any) -> dict[str, Any] | None:
    if item.is_relation() or (item.is_area() and item.from_way()):
        return None
    nodes = (
        [node for ring in item.outer_rings() for node in ring]
        if item.is_area()
        else item.nodes
        if item.is_way()
        else [item]
    )
    points = [(node.lon, node.lat) for node in nodes if node.location.valid()]
    if not points:
        return None
    tags = {key: item.tags.get(key, "") for key in ("name", "population", *PLACE_KEYS)}
    return tags | dict(zip(("lon", "lat"), np.mean(points, axis=0).round(7), strict=True))
