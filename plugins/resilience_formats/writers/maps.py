"""Results with their shapes, and GeoJSON."""

import json
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from resilience.analysis import Keys, Result, Run, against, keys_of, records
from resilience.arrays import NONE, Floats
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, transformed
from resilience.network import Network, crs_of, link_lines
from resilience_formats.writers.data import OneTableWriter, one_table


def keyed(run: Run, table: Any) -> tuple[Result, Keys | None]:
    """The result that a table belongs to, and what its rows stand for."""
    result, name = next((result, name) for result in run for name, own in result.tables.items() if own is table)
    view = result.view_of(name)
    view = replace(view, links=None, nodes=None) if "link" in table or "node" in table else view
    return result, keys_of(result.network, table, view) if result.network else None


def row_shapes(network: Network, table: Any, keys: Keys, crs: str | None) -> list[Floats | None]:
    """The points of each row, in `crs` or else the network's own system. A pair is a straight line."""
    if crs or network.coordinates is None:
        crs_of(network)
    points, first = link_lines(network)
    nodes = np.asarray(network.coordinates)
    if crs:
        nodes, points = (transformed(part, crs_of(network), crs) for part in (nodes, points))
    shapes: list[Any] = list(nodes[keys.positions]) if keys.kind in ("nodes", "pairs") else []
    if keys.points is not None:
        shapes = list(transformed(keys.points, crs_of(network), crs) if crs else keys.points)
    if keys.kind == "links":
        for link, backward in zip(keys.positions, against(network, table, keys.positions), strict=True):
            line, start = (
                points[first[link] : first[link + 1]],
                nodes[(network.heads if backward else network.tails)[link]],
            )
            shapes.append(
                line[::-1] if len(line) and np.hypot(*(line[-1] - start)) < np.hypot(*(line[0] - start)) else line
            )
    known = (keys.positions.reshape(len(shapes), -1) != NONE).all(axis=1) if shapes else []
    return [shape if found and np.isfinite(shape).all() else None for shape, found in zip(shapes, known, strict=True)]


class GeoJsonWriter(OneTableWriter):
    """One table as GeoJSON. An infinite number is null, with a flag beside it, so that its column stays numeric."""

    name = "geojson"
    suffixes = (".geojson",)

    def check(self, outline: Run, table: str | None) -> None:
        super().check(outline, table)
        if network := outline[0].network:
            crs_of(network)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        frame = one_table(run, table)
        result, keys = keyed(run, frame)
        if keys is None or result.network is None:
            raise InputError("This table has no links or nodes to draw. Choose another with --table, or write CSV.")
        shapes, kind = (
            row_shapes(result.network, frame, keys, LONGITUDE_LATITUDE),
            "Point" if keys.kind in ("nodes", "points") else "LineString",
        )
        for name, column in list(frame.items()):
            if column.dtype.kind == "f" and (infinite := np.isinf(column)).any():
                frame = frame.assign(
                    **{name: column.mask(infinite), f"{name}_is_inf": np.sign(column).where(infinite, 0).astype(int)}
                )
        geometries = (
            None if shape is None else {"type": kind, "coordinates": shape.round(7).tolist()} for shape in shapes
        )
        features = [
            {"type": "Feature", "geometry": geometry, "properties": row}
            for geometry, row in zip(geometries, records(frame), strict=True)
        ]
        collection = {"type": "FeatureCollection", "name": result.name, "features": features}
        credit = {"attribution": result.network.credit} if result.network.credit else {}
        stream.write(json.dumps(collection | credit, allow_nan=False).encode() + b"\n")
