"""Vector layers through pyogrio, with a coordinate system that fits their coordinates."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array, Floats
from resilience.errors import InputError, require, unknown
from resilience.geo import LONGITUDE_LATITUDE, parse_crs, transformed, within_degrees
from resilience.io import (
    Source,
    is_geoparquet,
    limits,
    line_of,
    nested_text,
    parse_xml,
    read_geoparquet,
    read_json,
    xml_text,
)
from resilience.notes import Guess
from resilience.tables import Table, as_text, decode, tidy
from resilience.words import count

_SHAPEFILE = b"\0\0\x27\x0a"


def is_geojson(source: Source) -> bool:
    typed = re.search(r'"type"\s*:\s*"(Feature|FeatureCollection|(Multi)?Polygon)"', source.head)
    return source.head.startswith("{") and (bool(typed) or source.suffix == ".geojson")


def is_kml(source: Source) -> bool:
    zipped = source.start.startswith(b"PK") and source.suffix == ".kmz"
    return zipped or (source.head.startswith("<") and bool(re.search(r"<(\w+:)?kml[\s>]", source.head[:2000])))


def is_layer(source: Source) -> bool:
    """By content alone: other files that GDAL opens can point to further files, or to the network."""
    zipped = source.start.startswith(b"PK") and source.suffix == ".zip"
    binary = source.start.startswith((b"SQLite format 3", _SHAPEFILE, b"fgb\x03"))
    return binary or zipped or is_geojson(source) or is_kml(source) or is_geoparquet(source)


@dataclass
class Layer:
    shapes: Array
    table: Table
    crs: str | None

    def on_plane(self, points: Floats, crs: str | None = None) -> Floats:
        """Points of the layer's system, or of another, in meters around the layer's middle."""
        return points if self.crs is None else transformed(points, crs or self.crs, self._plane)

    @cached_property
    def _plane(self) -> str:
        points = require("shapely", "geo").get_coordinates(self.shapes[:: 1 + len(self.shapes) // 1000])
        x, y = np.nanquantile(transformed(points, str(self.crs)), 0.5, axis=0, method="lower")
        return f"+proj=stere +lon_0={x} +lat_0={y} +datum=WGS84"

    def take(self, rows: Array) -> "Layer":
        return Layer(self.shapes[rows], self.table.take(rows), self.crs)


def read_layer(source: Source, kind: str, name: str | None, crs: str | None, flag: str = "--crs") -> Layer:
    """The layer called `name`, else the only one whose geometry type contains `kind`. `flag` is what sets `crs`.

    Features without a geometry are left out.
    """
    shapely = require("shapely", "geo")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            binary, columns, declared = (
                read_geoparquet(source) if is_geoparquet(source) else _through_gdal(source, kind, name)
            )
            shapes = shapely.from_wkb(binary, on_invalid="fix")
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).partition(";")[0][:200]
        raise InputError(f"It cannot be read as a layer ({cause}). Check that it is whole.", source.path) from None
    if shapes is None or not len(points := shapely.get_coordinates(shapes)):
        raise InputError("The layer has no shapes. Check that this is the right file.", source.path)
    filled = {
        key: cells for key, cells in columns.items() if (cells != "" if cells.dtype == object else cells == cells).any()
    }
    table = Table(filled, len(shapes), str(source.path), None, "feature")
    table.notes.extend(f"{source.path.name}: {str(warning.message)[:200]}" for warning in caught[:3])
    layer, dimensions = (
        Layer(shapes, table, fitting_crs(crs or declared, points, table, flag)),
        shapely.get_dimensions(shapes),
    )
    kept = (dimensions >= 0) & ~shapely.is_empty(shapes)
    if not kept.all():
        table.notes.append(
            f"Left out {count((~kept).sum(), 'feature')} with no geometry, the first at position {kept.argmin() + 1}."
        )
    if kind == "Line" and (dimensions[kept] == 1).any() and (others := kept & (dimensions != 1)).any():
        table.notes.append(
            f"Left out {count(others.sum(), 'feature')} that {'is no line' if others.sum() == 1 else 'are no lines'}."
        )
        kept &= ~others
    return layer if kept.all() else layer.take(np.flatnonzero(kept))


def _through_gdal(source: Source, kind: str, name: str | None) -> tuple[Any, dict[str, Array], str | None]:
    """The shapes as well-known binary, the columns, and the coordinate system."""
    pyogrio = require("pyogrio", "geo")
    document = read_json(source) if is_geojson(source) else {}
    file = _openable(source, document)
    layers = dict(pyogrio.list_layers(file).tolist())
    if is_kml(source) and name is None:
        return _all_folders(file, len(layers))
    chosen = list(layers).index(_layer_name(layers, kind, name, source))
    about, fids, shapes, fields = pyogrio.raw.read(
        file, layer=chosen, force_2d=True, datetime_as_string=True, return_fids=True
    )
    columns = {str(field): _column(values) for field, values in zip(about["fields"], fields, strict=True)}
    if isinstance(features := document.get("features"), list) and shapes is not None:
        if len(features) != len(shapes):
            raise InputError(
                'Some features are malformed. Give each one "type": "Feature" and a geometry.', source.path
            )
        columns.setdefault("id", as_text(own.get("id") if isinstance(own, dict) else None for own in features))
    elif source.start.startswith(b"SQLite"):
        columns.setdefault(about.get("fid_column") or "fid", fids)
    return shapes, columns, about["crs"]


def _all_folders(file: bytes, folders: int) -> tuple[Any, dict[str, Array], str]:
    """GDAL makes a layer of each folder of a KML file, and columns of its settings for display."""
    read = partial(require("pyogrio", "geo").raw.read, file, force_2d=True, datetime_as_string=True)
    parts = [
        (shapes, dict(zip(about["fields"], fields, strict=True)))
        for at in range(folders)
        for about, _, shapes, fields in [read(layer=at)]
    ]
    names = dict.fromkeys(
        name for _, own in parts for name in own if name not in ("tessellate", "extrude", "visibility", "drawOrder")
    )
    columns = {
        name: _column(as_text(chain(*(own.get(name, [""] * len(shapes)) for shapes, own in parts)))) for name in names
    }
    return np.concatenate([np.empty(0, object), *(shapes for shapes, _ in parts)]), columns, LONGITUDE_LATITUDE


def _kml(source: Source) -> bytes:
    """Without its links to other files, which GDAL might follow."""
    if source.start.startswith(b"PK"):
        with _archive(source) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if len(names) != 1:
                raise InputError("Only a KMZ file of one KML file is read. Unpack it first.", source.path)
            source.text = decode(archive.read(names[0]), source.encoding, source.path)[0]
    text = xml_text(source)
    for link in parse_xml(text, source.path).iter("networklink"):
        raise InputError(
            "It links to another file, which is not followed. Save that one's features.", source.path, line_of(link)
        )
    return re.sub(r"<(\w+:)?styleUrl\b[^>]*>[^<]*</(\w+:)?styleUrl>", "", text).lstrip().encode()


@contextmanager
def _archive(source: Source) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(BytesIO(source.data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.unpacked_limit(len(source.data)):
                raise InputError("The archive unpacks to too much. If that is right, unpack it first.", source.path)
            yield archive
    except (zipfile.BadZipFile, zlib.error):
        raise InputError("The archive is cut off or damaged. Fetch it again.", source.path) from None


def _openable(source: Source, document: dict[str, Any]) -> Any:
    if is_geojson(source):
        system = document.get("crs")
        if isinstance(system, dict) and re.search(r"'type': '(link|url)", str(system).lower()):
            raise InputError("Its coordinate system is a link, which is not followed. Name it instead.", source.path)
        return source.text.encode()
    if is_kml(source):
        return _kml(source)
    if source.start.startswith(b"PK"):
        return _zipped(source)
    if not source.start.startswith(_SHAPEFILE):
        return source.data if source.packed else source.on_disk()
    for part in (".shx", ".dbf", ".prj"):
        if other := source.beside(Path(source.name).with_suffix(part).name):
            other.on_disk()
        elif part != ".prj":
            raise InputError(f"A shapefile needs its {part} file beside it. Copy all of its files.", source.path)
    return source.on_disk()


def _zipped(source: Source) -> str:
    with _archive(source) as archive:
        found = [name for name in archive.namelist() if re.search(r"(^|/)[^./][^/]*\.shp$", name.lower())]
    if len(found) != 1:
        raise InputError("Only a zip of one shapefile is read. Unpack it first.", source.path)
    return f"/vsizip/{source.on_disk()}/{found[0]}"


def _layer_name(layers: dict[str, str | None], kind: str, name: str | None, source: Source) -> str:
    if name is not None and name not in layers:
        raise InputError(unknown("layer", name, layers), source.path)
    fitting = [name] if name else [key for key, shape in layers.items() if shape and kind in shape] or list(layers)
    if len(fitting) != 1:
        raise InputError(f"Which layer? Pass --sheet, or --area-layer for an area: {', '.join(fitting)}.", source.path)
    return fitting[0]


def _column(values: Array) -> Array:
    if values.dtype.kind in "iuf":
        return values
    if values.dtype == object and any(isinstance(cell, dict | list | np.ndarray) for cell in values[:1000]):
        values = as_text(map(nested_text, values))
    codes, cells = pd.factorize(as_text(values))
    return np.asarray(as_text(map(tidy, cells))[codes])


def fitting_crs(declared: str | None, points: Floats, table: Table, flag: str) -> str | None:
    """Refuse a system that cannot be right. With none declared, small fractional steps mean degrees."""
    if not np.isfinite(points).all():
        raise InputError("Some coordinates are not finite. Repair the layer.", table.file)
    steps = np.abs(np.diff(points, axis=0)).max(axis=1)
    degrees = within_degrees(points) and (points % 1).any() and (not steps.any() or np.median(steps[steps > 0]) < 0.2)
    if declared is None:
        table.notes.append(
            Guess(
                f"It names no coordinate system, so {'degrees' if degrees else 'meters'} are assumed; {flag} sets one."
            )
        )
        return LONGITUDE_LATITUDE if degrees else None
    system, example = parse_crs(declared), f"{points[0, 0]:.7g}, {points[0, 1]:.7g}"
    claim = f"It declares the coordinate system {system.name!r}, but coordinates such as {example}"
    if system.is_geographic and not within_degrees(points, east=360):
        cause = "have latitude first" if within_degrees(points[:, ::-1]) else "are not degrees"
        raise InputError(f"{claim} {cause}. Correct the file, or pass the right system with {flag}.", table.file)
    if system.is_projected and degrees:
        raise InputError(f"{claim} look like degrees. If they are, pass {flag} {LONGITUDE_LATITUDE}.", table.file)
    if not (system.is_geographic or system.is_projected):
        return fitting_crs(None, points, table, flag)
    if np.isnan(transformed(points[:: 1 + len(points) // 1000], declared)).any():
        raise InputError(f"{claim} lie outside it. Pass the right system with {flag}.", table.file)
    return LONGITUDE_LATITUDE if system.equals(LONGITUDE_LATITUDE, ignore_axis_order=True) else declared
