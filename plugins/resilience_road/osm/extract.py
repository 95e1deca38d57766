"""Getting ways out of an OpenStreetMap file, through osmium.

Visiting each node of each way from Python costs more than all the rest. So osmium filters the ways, adds their nodes'
locations and writes them as OPL text, which is then parsed in bulk.
"""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import Array, Floats
from resilience.errors import InputError, require
from resilience.io import Source
from resilience.words import count
from resilience_road.osm.overpass import plain_xml
from resilience_road.osm.tags import VEHICLES

PLACE_KEYS = ("amenity", "emergency", "healthcare", "shop", "place", "aeroway", "public_transport")
_RULE = re.compile(
    "highway|access|motor|vehicle|oneway|junction|area|service|maxspeed|zone:maxspeed|route|ferry|foot|bicycle"
)
_MEMBER, _ESCAPE = re.compile(r"([nwr])(-?\d+)@([^,]*)"), re.compile(r"%(\w+)%")
_SPACES = str.maketrans("nxy,", "    ")


class Relation(NamedTuple):
    id: int
    tags: dict[str, str]
    members: list[tuple[str, int, str]]
    """Each as `n`, `w` or `r`, its id and its role."""


class Ways(NamedTuple):
    """`ids` and `tags` are by way. The other arrays list the nodes of all ways, end to end."""

    ids: Array
    tags: list[dict[str, str]]
    owner: Array
    nodes: Array
    points: Floats
    """NaN for a node that the file lacks."""
    rules: list[dict[str, str]]
    """The distinct sets of tags that bear on driving. Many ways share one."""
    kinds: Array
    """By way, its position in `rules`."""
    marked: dict[int, dict[str, str]]
    """The tags of the nodes that came along."""
    relations: list[Relation]


def is_pbf(source: Source) -> bool:
    return b"OSMHeader" in source.start[:32]


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Any, Any]]:
    """The osmium module, and the file as it takes it."""
    osmium = require("osmium", "geo")
    try:
        if not is_pbf(source):
            yield osmium, osmium.io.FileBuffer(plain_xml(source).lstrip().encode(), "osm")
        elif source.packed:
            yield osmium, osmium.io.FileBuffer(source.data, "pbf")
        else:
            yield osmium, osmium.io.File(source.on_disk(), "pbf")
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(f"This is not a whole OpenStreetMap file ({error}). Fetch it again.", source.path) from None


def read_ways(source: Source, classes: list[str]) -> Ways:
    """The roads of these classes and the ferries, with the barriers and turn restrictions."""
    with _opened(source) as (osmium, file):
        roads = osmium.filter.TagFilter(
            *(("highway", name) for name in classes), ("route", "ferry"), ("route", "shuttle_train")
        )
        rules = osmium.filter.TagFilter(
            *(("type", f"restriction{end}") for end in ("", *(f":{own}" for own in VEHICLES)))
        )
        wanted = (
            (roads, osmium.osm.WAY),
            (osmium.filter.KeyFilter("barrier"), osmium.osm.NODE),
            (rules, osmium.osm.RELATION),
        )
        return _ways(osmium, file, *(own.enable_for(kind) for own, kind in wanted))


def _ways(osmium: Any, file: Any, *filters: Any) -> Ways:
    """What passes `filters`, whatever the order of the file's elements."""
    with tempfile.TemporaryDirectory() as scratch:
        index, listing = osmium.index.create_map("flex_mem"), Path(scratch, "ways")
        locations = osmium.NodeLocationsForWays(index)
        locations.ignore_errors()
        layout = osmium.io.File(str(listing), "opl,add_metadata=false,locations_on_ways=true")
        with osmium.SimpleWriter(layout) as writer, osmium.io.Reader(file) as reader:
            osmium.apply(reader, locations, *filters, writer)
        ways = _parse(listing.read_text("utf-8", errors="replace"))
    missing = np.flatnonzero(np.isnan(ways.points[:, 0]))
    wanted, found = set(ways.nodes[missing].tolist()), {}
    if wanted and min(wanted) < 0:  # Editors give new nodes negative ids, which the index does not hold.
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        found = {node.id: (node.lon, node.lat) for node in nodes if node.id in wanted and node.location.valid()}
    elif wanted:  # Overpass lists ways before their nodes. The index has those by now, and a way makes it sort them.
        with osmium.io.Reader(osmium.io.FileBuffer(b"w1 Nn1\n", "opl")) as reader:
            osmium.apply(reader, locations)
        for node in wanted:
            with suppress(KeyError, osmium.InvalidLocationError):
                found[node] = index.get(node).lon, index.get(node).lat
    if found:
        ways.points[missing] = [found.get(node, (np.nan, np.nan)) for node in ways.nodes[missing].tolist()]
    return ways


def _parse(text: str) -> Ways:
    """A way's line is `w7 Tkey=value,key=value Nn1x0.5y0.5,n2xy`, and a relation's ends like `Mw7@from,n1@via`."""
    by_id = {fields[0]: fields for line in text.split("\n") if len(fields := line.split(" ")) > 2}
    rows = [fields for name, fields in by_id.items() if name[0] == "w" and fields[2] != "N"]
    tags = [_tags(row[1]) for row in rows]
    words = ",".join(row[2][1:] for row in rows).replace("xy", "x999y999").translate(_SPACES).split()
    points = np.array([words[1::3], words[2::3]], dtype=np.float64).T.copy()
    points[(np.abs(points) > [180, 90]).any(axis=1)] = np.nan
    owner = np.repeat(np.arange(len(rows)), [row[2].count("n") for row in rows])
    ruling = {key for key in {key for own in tags for key in own} if _RULE.match(key)}
    rules: dict[tuple[tuple[str, str], ...], int] = {}
    kinds = [rules.setdefault(tuple([tag for tag in own.items() if tag[0] in ruling]), len(rules)) for own in tags]
    ids, nodes = np.array([row[0][1:] for row in rows], np.int64), np.array(words[::3], np.int64)
    marked = {int(name[1:]): _tags(fields[1]) for name, fields in by_id.items() if name[0] == "n"}
    relations = [
        Relation(
            int(name[1:]), _tags(fields[1]), [(kind, int(own), role) for kind, own, role in _MEMBER.findall(fields[2])]
        )
        for name, fields in by_id.items()
        if name[0] == "r"
    ]
    return Ways(ids, tags, owner, nodes, points, list(map(dict, rules)), np.array(kinds, np.int64), marked, relations)


def _tags(field: str) -> dict[str, str]:
    tags = dict(pair.partition("=")[::2] for pair in field[1:].split(","))
    if "%" in field:
        tags.update(
            {key: _ESCAPE.sub(lambda code: chr(int(code[1], 16)), own) for key, own in tags.items() if "%" in own}
        )
    return tags


def read_places(source: Source) -> list[dict[str, Any]]:
    """The nodes, ways and multipolygons with one of `PLACE_KEYS`. A shape lies at the mean of its outer nodes."""
    with _opened(source) as (osmium, file):
        keyed, shapes, relations = osmium.filter.KeyFilter(*PLACE_KEYS), [], []
        for item in osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.RELATION).with_filter(keyed):
            if item.is_node():
                shapes.append(
                    (dict(item.tags), np.array([[item.lon, item.lat] if item.location.valid() else [np.nan] * 2]))
                )
            elif item.tags.get("type") in ("multipolygon", "boundary"):
                relations.append(
                    (dict(item.tags), [part.ref for part in item.members if part.type == "w" and part.role != "inner"])
                )
        only_ways = osmium.filter.EntityFilter(osmium.osm.WAY)
        ways = _ways(osmium, file, only_ways, keyed)
        shapes += zip(ways.tags, _outlines(ways), strict=True)
        if outer := {way for _, members in relations for way in members}:
            ways = _ways(osmium, file, only_ways, *([osmium.filter.IdFilter(outer)] if min(outer) > 0 else []))
            outlines = dict(zip(ways.ids.tolist(), _outlines(ways), strict=True))
            for tags, members in relations:
                shapes.append(
                    (tags, np.concatenate([np.empty((0, 2)), *(outlines[way] for way in members if way in outlines)]))
                )
    places = [
        {key: tags.get(key, "") for key in ("name", "population", *PLACE_KEYS)}
        | dict(zip(("lon", "lat"), known.mean(axis=0).round(7), strict=True))
        for tags, points in shapes
        if len(known := points[np.isfinite(points[:, 0])])
    ]
    if lost := len(shapes) - len(places):
        source.notes.append(f"Left out {count(lost, 'place')} whose nodes are not in {source.path.name}.")
    return places


def _outlines(ways: Ways) -> list[Floats]:
    return np.split(ways.points, np.searchsorted(ways.owner, np.arange(1, len(ways.ids)))) if len(ways.ids) else []
