"""Vector layers: lines as a network, any shapes as places, and polygons as a hazard."""

from dataclasses import replace

import numpy as np

from resilience.arrays import Floats, Ints
from resilience.building import SPEEDS, Layout, LinkRows, NodeRows, ReadOptions, node_rows, set_aside
from resilience.errors import InputError, require
from resilience.geo import transformed
from resilience.io import Area, Source
from resilience.network import Network, Pieces
from resilience.plugin import Content, Reader
from resilience.tables import Table
from resilience_road.formats.osmnx import derive_travel_times, join_listed_names
from resilience_road.gis.hazards import pieces_in_shapes
from resilience_road.gis.layers import Layer, is_layer, read_layer
from resilience_road.gis.lines import rows_by_columns, rows_by_geometry
from resilience_road.gis.road_tags import unpack_tags

_LINE, _MULTILINE = 1, 5


class Gis(Reader):
    """GeoJSON, GeoPackage, shapefile, FlatGeobuf, GeoParquet and KML layers."""

    name = "gis"

    def match(self, source: Source, content: Content) -> int | None:
        return self.SPECIFIC if content != "demand" and is_layer(source) else None

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        shapely, layer = require("shapely", "geo"), read_layer(source, "Line", options.sheet, options.crs)
        if (wrong := ~np.isin(shapely.get_type_id(layer.shapes), (_LINE, _MULTILINE))).any():
            raise layer.table.error(wrong.argmax(), "This is no line. Give a layer of lines.")
        set_aside(layer.table, options)
        unpack_tags(layer.table)
        rows = rows_by_columns(layer, options) or rows_by_geometry(layer, options)
        table, rows.other_metrics = rows.table, ()
        join_listed_names(table)
        if not table.find("length"):
            table.columns["length"], rows.units = np.asarray(rows.meters), {**rows.units, "length": "m"}
        own_speeds = table.find_amount(*SPEEDS) and not table.find("speed_kph", "maxspeed")
        if options.weight == "travel_time" and not table.find_amount("travel_time") and not own_speeds:
            derive_travel_times(table, options, rows.meters if "length" not in table.columns else None)
            rows.units = {"travel_time": "s"}
        return rows

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        layer = read_layer(source, "Point", options.sheet, options.crs)
        return replace(node_rows(layer.table, options.columns), coordinates=_middles(layer), crs=layer.crs)

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        layer = read_layer(source, "Point", options.sheet, None)
        if layer.crs is None:
            raise InputError("It has no coordinate system, so its places cannot be found. Add one.", source.path)
        lon, lat = transformed(_middles(layer), layer.crs).T
        own = {
            name: values
            for name, values in layer.table.columns.items()
            if name.lower() not in ("longitude", "latitude", "lon", "lat")
        }
        return replace(layer.table, columns=own | {"lon": lon, "lat": lat})

    def area(self, source: Source, area: Area, network: Network) -> Ints:
        return np.unique(self.pieces(source, area, network).links).astype(np.int32)

    def pieces(self, source: Source, area: Area, network: Network) -> Pieces:
        return pieces_in_shapes(
            read_layer(source, "Polygon", area.layer, area.crs, "--area-crs"), area, network, source
        )


def _middles(layer: Layer) -> Floats:
    shapely = require("shapely", "geo")
    return np.asarray(shapely.bounds(shapely.point_on_surface(layer.shapes))[:, :2])
