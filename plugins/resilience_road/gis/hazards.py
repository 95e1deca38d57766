"""The links that a hazard map touches: shapes, or a raster above a threshold."""

import warnings
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np

from resilience.arrays import Array, Floats, Ints, ranges
from resilience.errors import InputError, require
from resilience.geo import Lines, parse_crs, round_the_earth, transformed
from resilience.io import Area, Source
from resilience.network import Network, crs_of, link_lines
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Table, matching_rows, why_no_match
from resilience.words import count
from resilience_road.gis.layers import Layer, fitting_crs

_TILE = 2048
_NO_DATA_ABOVE = 1e30
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def _placed(network: Network, crs: str | None, bounds: Sequence[float], source: Source) -> tuple[Lines, Array]:
    """The links' lines in `crs`, and the link of each. In degrees, they lie where a map of these `bounds` does."""
    lines = link_lines(network)
    if not lines.known.all():
        source.notes.append(f"{count((~lines.known).sum(), 'link')} without coordinates cannot be in any area.")
    if crs is None:
        return lines, np.arange(network.link_count)
    lines = Lines(transformed(lines.points, crs_of(network), crs), lines.first)
    if parse_crs(crs).is_geographic:
        return round_the_earth(lines, min(bounds[0], bounds[2]), max(bounds[0], bounds[2]))
    return lines, np.arange(network.link_count)


def _shapes(lines: Lines) -> Array:
    """None for a line that has no coordinates."""
    shapes = np.full(len(lines.first) - 1, None)
    if len(shapes) and (used := lines.known[lines.owners]).any():
        require("shapely", "geo").linestrings(lines.points[used], indices=lines.owners[used], out=shapes)
    return shapes


def links_in_shapes(layer: Layer, area: Area, network: Network, source: Source) -> Ints:
    shapely, chosen = require("shapely", "geo"), matching_rows(layer.table, area.where)
    if area.threshold is not None:
        raise InputError("A threshold is for rasters. Filter shapes as in --where 'depth>0.3'.", source.path)
    if not chosen.any():
        raise InputError(why_no_match(layer.table, area.where, "shape"), source.path)
    if layer.crs is None and network.crs is not None:
        raise InputError("It has no coordinate system. Pass one with --area-crs.", source.path)
    source.notes += layer.table.notes
    shapes = shapely.make_valid(layer.shapes[chosen])
    # Edges are straight in the layer's own system, so shapes are met there. Only a buffer needs meters.
    lines, links = _placed(network, layer.crs, shapely.total_bounds(shapes), source)
    hit = links[shapely.STRtree(_shapes(lines)).query(shapes, "intersects")[1]]
    if area.buffer:
        own = layer.in_meters(_shapes(link_lines(network)), layer.crs and crs_of(network))
        near = shapely.STRtree(own).query(layer.in_meters(shapes), "dwithin", area.buffer)
        hit = np.append(hit, near[1])
    return np.unique(hit).astype(np.int32)


class Raster(Reader):
    """GeoTIFF and ASCII grids, as hazard maps."""

    name = "raster"

    def match(self, source: Source, content: Content) -> int | None:
        return self.SPECIFIC if content == "area" and _driver(source) else None

    def area(self, source: Source, area: Area, network: Network) -> Ints:
        if area.where or area.buffer:
            raise InputError("A filter or a buffer is for shapes. A raster takes --threshold.", source.path)
        rasterio = require("rasterio", "geo")
        try:
            with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
                raster = rasterio.open(
                    BytesIO(source.data) if source.packed else source.on_disk(), driver=_driver(source)
                )
            with raster:
                links, values = _values_along(raster, area, network, source)
                # Stored as 32 bits, or as 3 times 0.1, the depth 0.3 is a little more than 0.3.
                rounding = (
                    1e-7 if raster.dtypes[area.band - 1] == "float32" or raster.scales[area.band - 1] != 1 else 1e-14
                )
                offset = raster.offsets[area.band - 1]
                if raster.count > 1:
                    source.notes.append(f"{source.path.name} has {raster.count} bands; band {area.band} was used.")
        except (rasterio.errors.RasterioError, OSError) as error:
            raise InputError(f"It cannot be read as a raster ({error}). Check that it is whole.", source.path) from None
        if area.threshold is None:
            source.notes.append(Guess(f"{source.path.name}: every cell above 0 counts; --threshold sets the level."))
        if (values > _NO_DATA_ABOVE).any():
            source.notes.append(f"{source.path.name}: took cells above {_NO_DATA_ABOVE:g} as having no data.")
        threshold = np.clip(area.threshold or 0, -_NO_DATA_ABOVE, _NO_DATA_ABOVE)
        threshold += rounding * max(abs(threshold), abs(offset))
        return np.unique(links[(values > threshold) & (values <= _NO_DATA_ABOVE)]).astype(np.int32)


def _driver(source: Source) -> str | None:
    return "GTiff" if source.start.startswith(_TIFF) else "AAIGrid" if source.head.lower().startswith("ncols") else None


def _values_along(raster: Any, area: Area, network: Network, source: Source) -> tuple[Array, Floats]:
    """For each cell that a link crosses: that link, and the cell's value."""
    if not (declared := area.crs or (raster.crs and raster.crs.to_wkt())) or raster.transform.is_identity:
        raise InputError("It is not placed on the earth. Give it a position, and pass --area-crs.", source.path)
    if area.band > raster.count:
        raise InputError(f"It has {count(raster.count, 'band')}. Choose one of them.", source.path)
    corner = np.column_stack(raster.xy([0, 0, 0], [0, 1, 2]))
    crs = fitting_crs(declared, corner, Table({}, 0, str(source.path)), "--area-crs") or declared
    shapely, (lines, owners) = require("shapely", "geo"), _placed(network, crs, raster.bounds, source)
    matrix = np.array(~raster.transform).reshape(3, 3)
    cells = lines.points @ matrix[:2, :2].T + matrix[:2, 2]
    inside = shapely.intersection(_shapes(Lines(cells, lines.first)), shapely.box(0, 0, raster.width, raster.height))
    if outside := network.link_count - len(np.unique(owners[shapely.is_geometry(inside) & ~shapely.is_empty(inside)])):
        source.notes.append(f"{source.path.name} does not cover {outside:,} of {count(network.link_count, 'link')}.")
    parts, links = shapely.get_parts(inside, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    steps = np.flatnonzero(part[1:] == part[:-1])
    step, crossed = crossed_cells(points[steps], points[steps + 1])
    return owners[links[part[steps[step]]]], _read_cells(
        raster, area.band, crossed.clip(0, [raster.width - 1, raster.height - 1])
    )


def crossed_cells(starts: Floats, ends: Floats) -> tuple[Array, Array]:
    """Each unit cell that a segment runs through, with that segment. It is cut wherever it meets a grid line."""
    segments = np.arange(len(starts))
    owners, cuts = [segments, segments], [np.zeros(len(starts)), np.ones(len(starts))]
    for start, end in zip(starts.T, ends.T, strict=True):
        low = np.floor(np.minimum(start, end))
        lines = (np.floor(np.maximum(start, end)) - low).astype(np.int64)
        owner = np.repeat(segments, lines)
        grid_line = ranges(low + 1, lines)
        owners.append(owner)
        cuts.append((grid_line - start[owner]) / (end - start)[owner])
    order = np.lexsort((np.concatenate(cuts), np.concatenate(owners)))
    owner, cut = np.concatenate(owners)[order], np.concatenate(cuts)[order]
    piece = (owner[1:] == owner[:-1]) & (cut[1:] > cut[:-1])
    owner, middle = owner[1:][piece], ((cut[1:] + cut[:-1]) / 2)[piece]
    return owner, np.floor(starts[owner] + middle[:, None] * (ends - starts)[owner]).astype(np.int64)


def _read_cells(raster: Any, band: int, cells: Array) -> Floats:
    """A tile at a time, so that a country's raster need not fit in memory. NaN where there is no data."""
    values = np.empty(len(cells))
    tiles, tile_of = np.unique(cells // _TILE * _TILE, axis=0, return_inverse=True)
    for tile, (x, y) in enumerate(tiles.tolist()):
        window = (y, min(y + _TILE, raster.height)), (x, min(x + _TILE, raster.width))
        at = np.flatnonzero(tile_of == tile)
        found = raster.read(band, window=window, masked=True)[cells[at, 1] - y, cells[at, 0] - x]
        values[at] = found.astype(np.float64).filled(np.nan)
    return np.asarray(values * raster.scales[band - 1] + raster.offsets[band - 1])
