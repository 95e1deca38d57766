"""Results as the layers of a GeoPackage."""

import shutil
import sqlite3
import tempfile
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from resilience.analysis import Run
from resilience.arrays import Array
from resilience.errors import require
from resilience.network import crs_of
from resilience.plugin import Writer, registry
from resilience.words import told_apart
from resilience_formats.writers.maps import keyed, row_shapes

_MARK = "Written by Resilience"
"""The description of our layers, which tells them from a user's."""


class GeoPackageWriter(Writer):
    """A GeoPackage with a layer for each table, in the network's coordinate system."""

    name = "gpkg"
    suffixes = (".gpkg",)
    binary = True

    def check(self, outline: Run, table: str | None) -> None:
        require("pyogrio", "geo")
        if (network := outline[0].network) and network.coordinates is None:
            crs_of(network)

    def foreign(self, path: Path) -> list[str]:
        try:
            with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)) as database:
                layers = database.execute("SELECT table_name, description FROM gpkg_contents").fetchall()
                return [
                    f"layer {name!r}" for name, about in layers if about != _MARK and not _is_unmarked(database, name)
                ]
        except sqlite3.Error:
            return ["content, whose layers cannot be read"] if path.read_bytes()[:6] == b"SQLite" else []

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        pyogrio, tables = require("pyogrio", "geo"), run.tables(table)
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            path = Path(scratch, "results.gpkg")
            try:
                for name, frame in zip(
                    told_apart(list(tables), "(gpkg|sqlite_|rtree_).*"), tables.values(), strict=True
                ):
                    _write_layer(path, name, frame, run)
                    if pyogrio.read_info(path, name, force_feature_count=True)["features"] != len(frame):
                        raise OSError(f"the layer {name!r} came out short")
            except RuntimeError as error:  # As GDAL reports a full disk.
                raise OSError(
                    f"GDAL failed, as on a full disk ({str(error).rpartition(':')[2].strip()[:80]})"
                ) from None
            with path.open("rb") as written:
                shutil.copyfileobj(written, stream)


def _is_unmarked(database: sqlite3.Connection, layer: str) -> bool:
    """Whether a layer is of the first release, which marked none: named for an analysis, with a key first."""
    columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", (layer,))]
    keys = [name for name in columns if name not in ("fid", "geom")][:3]
    keyed_rows = (
        keys == ["link", "from", "to"]
        or keys[:1] in (["node"], ["failure"], ["group"], ["distance"])
        or keys[:2] == ["from", "to"]
    )
    return keyed_rows and layer.partition("-")[0] in registry().analyses


def _write_layer(path: Path, name: str, frame: Any, run: Run) -> None:
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")
    (result, keys), geometry, layout = keyed(run, frame), None, {}
    if keys and result.network:
        kind = "Point" if keys.kind in ("nodes", "points") else "LineString"
        shapes = [
            None if shape is None else getattr(shapely, kind)(shape)
            for shape in row_shapes(result.network, frame, keys, None)
        ]
        geometry, layout = (
            shapely.to_wkb(np.array(shapes, dtype=object)),
            {"geometry_type": kind, "crs": result.network.crs},
        )
    fields, names = [_field(column) for _, column in frame.items()], told_apart(list(map(str, frame)), "fid|geom")
    options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"DESCRIPTION": _MARK}}
    pyogrio.raw.write(path, geometry, fields, names, layer=name, driver="GPKG", **options, **layout)


def _field(column: Any) -> Array:
    if column.dtype.kind == "O":
        return np.asarray(column.to_numpy(dtype=object, na_value=None))
    return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan) if column.hasnans else column.to_numpy())
