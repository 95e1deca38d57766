"""A population raster against a flood, and splitting a layer of lines, each at two sizes."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import rasterio
import shapely

from benchmarks.common import data, duration, process, section


def population(folder, cells):
    """Made-up people in every cell over Andorra."""
    side, path = round(cells**0.5), Path(folder, f"people-{cells}.tif")
    place = rasterio.Affine(0.3 / side, 0, 1.44, 0, -0.2 / side, 42.64)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:4326", place, "float32") as raster:
        raster.write(np.random.default_rng(0).random((1, side, side), "float32") + 0.01)
    flood = Path(folder, "flood.geojson")
    flood.write_text(json.dumps(shapely.geometry.mapping(shapely.box(1.575, 42.545, 1.61, 42.556))))
    access = ["access", data("osm/andorra.osm.pbf"), "--facilities", "amenity=hospital", "--population", path]
    return [*access, "--area", flood], [*access, "--fail", "links"]


def lines(folder, count):
    """A made-up grid. Each line has five vertices, and crosses one other at a shared vertex."""
    side, path = round((count / 2) ** 0.5), Path(folder, f"lines-{count}.gpkg")
    middles = 200.0 * np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1).reshape(-1, 1, 2) + [4e5, 5e6]
    steps = np.linspace(-100, 100, 5)[:, None]
    shapes = shapely.linestrings(np.concatenate([middles + steps * [1, 0], middles + steps * [0, 1]]))
    fields = [np.ones(len(shapes))]
    pyogrio.raw.write(path, shapely.to_wkb(shapes), fields, ["minutes"], crs="EPSG:32632", geometry_type="LineString")
    return path


def row(work, size, peer, *arguments):
    seconds, peak = process(*arguments, repeats=2)
    return [work, f"{size:,}", duration(seconds), f"{seconds / peer:.1f}", f"{peak:,.0f} MB"]


with tempfile.TemporaryDirectory() as scratch:
    rows = []
    for cells in (100_000, 1_000_000):
        flood, ranking = population(scratch, cells)
        bare = process("-m", "resilience", *flood[:4], *flood[6:], repeats=2)[0]
        rows.append(row("`access` in a flood, cells", cells, bare, "-m", "resilience", *flood))
        rows.append(row("`access --fail links`, cells", cells, bare, "-m", "resilience", *ranking))
    for count in (50_000, 500_000):
        path = lines(scratch, count)
        noding = (
            "import pyogrio, shapely; "
            f"shapely.node(shapely.multilinestrings(shapely.from_wkb(pyogrio.raw.read({str(path)!r})[2])))"
        )
        peer = process("-c", noding, repeats=1)[0]
        rows.append(row("splitting, lines", count, peer, "-c", f"import resilience; resilience.read({str(path)!r})"))
section(
    "Places and lines",
    "Whole processes. The raster lies over Andorra, and its peer is the same flood with no population. The lines are a "
    "grid in which each is cut in two, and their peer is reading them and `shapely.node`. Both are made up.",
    ["work", "size", "time", "against the peer", "peak"],
    sorted(rows, key=lambda own: own[0]),
)
