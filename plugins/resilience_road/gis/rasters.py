"""Rasters: hazard maps with a threshold, and people by cell."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import numpy as np

from resilience.arrays import Array, Floats, Ints, ranges
from resilience.building import NODES, Layout, ReadOptions
from resilience.errors import InputError, require
from resilience.geo import transformed
from resilience.io import Area, Source
from resilience.network import Network, Pieces, Segments
from resilience.notes import Guess
from resilience.plugin import Content, Reader
from resilience.tables import Table
from resilience.words import count
from resilience_road.gis.hazards import pieces_between, placed_segments
from resilience_road.gis.layers import fitting_crs

_TILE = 2048
_NO_DATA_ABOVE = 1e30
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def _driver(source: Source) -> str | None:
    return "GTiff" if source.start.startswith(_TIFF) else "AAIGrid" if source.head.lower().startswith("ncols") else None


class Raster(Reader):
    """GeoTIFF and ASCII grids, as hazard maps or as population."""

    name = "raster"

    def match(self, source: Source, content: Content) -> int | None:
        return self.SPECIFIC if content in ("area", "table") and _driver(source) else None

    def area(self, source: Source, area: Area, network: Network) -> Ints:
        return np.unique(self.pieces(source, area, network).links).astype(np.int32)

    def pieces(self, source: Source, area: Area, network: Network) -> Pieces:
        if area.where or area.buffer:
            raise InputError("A filter or a buffer is for shapes. A raster takes --threshold.", source.path)
        with _opened(source, area.crs, area.band, "--area-crs") as (raster, crs):
            segments, start, stop, cells = _crossings(raster, crs, network, source)
            values = _read_cells(raster, area.band, cells)
            # Stored as 32 bits, or as 3 times 0.1, the depth 0.3 is a little more than 0.3.
            inexact = raster.dtypes[area.band - 1] == "float32" or raster.scales[area.band - 1] != 1
            threshold = np.clip(area.threshold or 0, -_NO_DATA_ABOVE, _NO_DATA_ABOVE)
            threshold += (1e-7 if inexact else 1e-14) * max(abs(threshold), abs(raster.offsets[area.band - 1]))
        if area.threshold is None:
            source.notes.append(Guess(f"{source.path.name}: every cell above 0 counts; --threshold sets the level."))
        if (values > _NO_DATA_ABOVE).any():
            source.notes.append(f"{source.path.name}: took cells above {_NO_DATA_ABOVE:g} as having no data.")
        deep = np.flatnonzero((values > threshold) & (values <= _NO_DATA_ABOVE))
        return pieces_between(segments, deep, start[deep], stop[deep])

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        """A place in the middle of each cell that has people."""
        if layout != NODES:
            raise self._cannot(source, f"a table of {layout.noun}")
        parts, marked = [], 0
        with _opened(source, options.places_crs, 1, "--places-crs", own_first=True) as (raster, crs):
            matrix, band = np.array(raster.transform).reshape(3, 3), max(1, _TILE**2 // raster.width)
            for top in range(0, raster.height, band):
                values = _scaled(
                    raster,
                    1,
                    raster.read(1, window=((top, min(top + band, raster.height)), (0, raster.width)), masked=True),
                )
                rows, columns = np.nonzero((values > 0) & (values <= _NO_DATA_ABOVE))
                marked += int(((values < 0) | (values > _NO_DATA_ABOVE)).sum())
                middles = np.column_stack([columns + 0.5, rows + top + 0.5]) @ matrix[:2, :2].T + matrix[:2, 2]
                parts.append(np.column_stack([transformed(middles, crs), values[rows, columns]]))
        lon, lat, people = np.concatenate(parts).T
        table = Table({"lon": lon, "lat": lat, "population": people}, len(people), str(source.path), row_noun="cell")
        table.notes.append(
            "Each cell's value is its number of people."
            + f" Took {count(marked, 'cell')} below 0 as having no data." * bool(marked)
        )
        return table


@contextmanager
def _opened(
    source: Source, crs: str | None, band: int, flag: str, own_first: bool = False
) -> Iterator[tuple[Any, str]]:
    """The raster, and its coordinate system. `flag` is what sets `crs`."""
    rasterio = require("rasterio", "geo")
    try:
        with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
            raster = rasterio.open(BytesIO(source.data) if source.packed else source.on_disk(), driver=_driver(source))
        with raster as opened:
            own = opened.crs and opened.crs.to_wkt()
            if not (declared := (own or crs) if own_first else (crs or own)) or opened.transform.is_identity:
                raise InputError(f"It is not placed on the earth. Give it a position, and pass {flag}.", source.path)
            if band > opened.count:
                raise InputError(f"It has {count(opened.count, 'band')}. Choose one of them.", source.path)
            if opened.count > 1:
                source.notes.append(f"{source.path.name} has {opened.count} bands; band {band} was used.")
            corner = np.column_stack(opened.xy([0, 0, 0], [0, 1, 2]))
            yield opened, fitting_crs(declared, corner, Table({}, 0, str(source.path)), flag) or declared
    except (rasterio.errors.RasterioError, OSError) as error:
        raise InputError(f"It cannot be read as a raster ({error}). Check that it is whole.", source.path) from None


def _crossings(raster: Any, crs: str, network: Network, source: Source) -> tuple[Segments, Floats, Floats, Array]:
    """For each cell that a segment crosses: that segment, how far along it the cell begins and ends, and the cell."""
    segments, size = placed_segments(network, crs, raster.bounds, source), np.array([raster.width, raster.height])
    matrix = np.array(~raster.transform).reshape(3, 3)
    starts, ends = (points @ matrix[:2, :2].T + matrix[:2, 2] for points in segments[:2])
    steps = np.where(ends == starts, 1e-12, ends - starts)
    borders = np.sort([-starts / steps, (size - starts) / steps], axis=0)
    enters, leaves = borders[0].max(axis=1).clip(0, None), borders[1].min(axis=1).clip(None, 1)
    rows = np.flatnonzero(enters < leaves)
    if outside := network.link_count - len(np.unique(segments.pieces.links[rows])):
        source.notes.append(f"{source.path.name} does not cover {outside:,} of {count(network.link_count, 'link')}.")
    own, start, stop, cells = _cell_spans(
        *(starts[rows] + share[rows, None] * steps[rows] for share in (enters, leaves))
    )
    rows, span = rows[own], (leaves - enters)[rows[own]]
    return segments.take(rows), enters[rows] + start * span, enters[rows] + stop * span, cells.clip(0, size - 1)


def crossed_cells(starts: Floats, ends: Floats) -> tuple[Array, Array]:
    """Each unit cell that a segment runs through, with that segment."""
    owner, _, _, cells = _cell_spans(starts, ends)
    return owner, cells


def _scaled(raster: Any, band: int, stored: Any) -> Floats:
    """NaN where there is no data."""
    return np.asarray(stored.astype(np.float64).filled(np.nan) * raster.scales[band - 1] + raster.offsets[band - 1])


def _cell_spans(starts: Floats, ends: Floats) -> tuple[Array, Floats, Floats, Array]:
    """Cut segments wherever they meet a grid line. For each part: its segment, its two ends along that, its cell."""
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
    return (
        owner,
        cut[:-1][piece],
        cut[1:][piece],
        np.floor(starts[owner] + middle[:, None] * (ends - starts)[owner]).astype(np.int64),
    )


def _read_cells(raster: Any, band: int, cells: Array) -> Floats:
    """A tile at a time, so that a country's raster need not fit in memory. NaN where there is no data."""
    values = np.empty(len(cells))
    tiles, tile_of = np.unique(cells // _TILE * _TILE, axis=0, return_inverse=True)
    for tile, (x, y) in enumerate(tiles.tolist()):
        window = (y, min(y + _TILE, raster.height)), (x, min(x + _TILE, raster.width))
        at = np.flatnonzero(tile_of == tile)
        found = raster.read(band, window=window, masked=True)[cells[at, 1] - y, cells[at, 0] - x]
        values[at] = _scaled(raster, band, found)
    return values
