"""Vector layers through pyogrio, with a coordinate system that fits their coordinates."""

import re
import warnings
import zipfile
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from resilience.arrays import Array, Floats
from resilience.errors import InputError, require, unknown
from resilience.geo import LONGITUDE_LATITUDE, parse_crs, transformed, within_degrees
from resilience.io import Source, limits, read_json
from resilience.notes import Guess
from resilience.tables import Table, as_text, tidy

_SHAPEFILE = b"\0\0\x27\x0a"


def is_geojson(source: Source) -> bool:
    typed = re.search(r'"type"\s*:\s*"(Feature|FeatureCollection|(Multi)?Polygon)"', source.head)
    return source.head.startswith("{") and (bool(typed) or source.suffix == ".geojson")


def is_layer(source: Source) -> bool:
    """By content alone: other files that GDAL opens can point to further files, or to the network."""
    zipped = source.start.startswith(b"PK") and source.suffix == ".zip"
    return source.start.startswith((b"SQLite format 3", _SHAPEFILE)) or zipped or is_geojson(source)


@dataclass
class Layer:
    shapes: Array
    table: Table
    crs: str | None

    def in_meters(self, shapes: Array | None = None, crs: str | None = None) -> Array:
        """The layer's shapes, or others, on a plane in meters around the layer's middle."""
        shapely, shapes = require("shapely", "geo"), self.shapes if shapes is None else shapes
        if self.crs is None:
            return shapes
        x, y = np.nanquantile(transformed(shapely.get_coordinates(self.shapes), self.crs), 0.5, axis=0, method="lower")
        plane, source = f"+proj=aeqd +lon_0={x} +lat_0={y} +datum=WGS84", crs or self.crs
        return np.asarray(shapely.transform(shapes, lambda points: transformed(points, source, plane)))


def read_layer(source: Source, kind: str, name: str | None, crs: str | None, flag: str = "--crs") -> Layer:
    """The layer called `name`, else the only one whose geometry type contains `kind`. `flag` is what sets `crs`."""
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            document = read_json(source) if is_geojson(source) else {}
            file = _openable(source, document)
            layers = dict(pyogrio.list_layers(file).tolist())
            chosen = list(layers).index(_layer_name(layers, kind, name, source))
            about, fids, shapes, fields = pyogrio.raw.read(
                file, layer=chosen, force_2d=True, datetime_as_string=True, return_fids=True
            )
            shapes = shapely.from_wkb(shapes, on_invalid="fix")
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).partition(";")[0][:200]
        raise InputError(f"It cannot be read as a layer ({cause}). Check that it is whole.", source.path) from None
    if shapes is None or not len(points := shapely.get_coordinates(shapes)):
        raise InputError("The layer has no shapes. Check that this is the right file.", source.path)
    if isinstance(features := document.get("features"), list) and len(features) != len(shapes):
        raise InputError('Some features are malformed. Give each one "type": "Feature" and a geometry.', source.path)
    columns = {str(field): _column(values) for field, values in zip(about["fields"], fields, strict=True)}
    if isinstance(features, list) and "id" not in columns:  # A feature's id stands beside its properties.
        columns["id"] = as_text(feature.get("id") if isinstance(feature, dict) else None for feature in features)
    elif source.start.startswith(b"SQLite"):
        columns.setdefault(about.get("fid_column") or "fid", fids)
    table = Table(
        {key: cells for key, cells in columns.items() if any(as_text(cells))},
        len(shapes),
        str(source.path),
        None,
        "feature",
    )
    table.notes.extend(f"{source.path.name}: {str(warning.message)[:200]}" for warning in caught[:3])
    return Layer(shapes, table, fitting_crs(crs or about["crs"], points, table, flag))


def _openable(source: Source, document: dict[str, Any]) -> Any:
    if is_geojson(source):
        system = document.get("crs")
        if isinstance(system, dict) and re.search(r"'type': '(link|url)", str(system).lower()):
            raise InputError("Its coordinate system is a link, which is not followed. Name it instead.", source.path)
        return source.text.encode()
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
    try:
        with zipfile.ZipFile(BytesIO(source.data)) as archive:
            entries = archive.infolist()
    except zipfile.BadZipFile:
        raise InputError("The archive is cut off or damaged. Fetch it again.", source.path) from None
    found = [entry.filename for entry in entries if re.search(r"(^|/)[^./][^/]*\.shp$", entry.filename.lower())]
    if len(found) != 1 or sum(entry.file_size for entry in entries) > limits.unpacked_limit(len(source.data)):
        raise InputError("Only a zip of one shapefile, of ordinary size, is read. Unpack it first.", source.path)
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
    return as_text(map(tidy, as_text(values)))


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
