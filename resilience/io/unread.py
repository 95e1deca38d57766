"""Formats that are known and not read, so that a refusal can name the real cause."""

import re

from resilience.errors import InputError
from resilience.io.source import Source

_TO_CSV, _TO_LAYER = "Save it as .xlsx or CSV.", "Convert it, as with: ogr2ogr roads.gpkg FILE"
_TO_GRAPHML = "Save it as GraphML, as Gephi and NetworkX can."
_UNREAD = [
    # What it is, the pattern of its first bytes, its extensions, and the remedy.
    ("an OpenDocument spreadsheet", rb"PK.{20,60}opendocument\.spreadsheet", ".ods", _TO_CSV),
    ("an old or password-protected Office file", rb"\xd0\xcf\x11\xe0", ".xls", "Save it as .xlsx without a password."),
    ("a spreadsheet of another kind", None, ".xlsb .numbers", _TO_CSV),
    ("a document or drawing", rb"%PDF|\{\\rtf", ".docx .pptx .vsdx .drawio", "Copy its links into a table."),
    ("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8", "", "A hazard map must be a GeoTIFF, an ASCII grid or a layer."),
    ("an Arrow table", rb"ARROW1", "", "Save it as Parquet or CSV."),
    ("a NetCDF or HDF5 file", rb"\x89HDF|CDF[\x01\x02]", "", "Convert a map with: gdal_translate FILE map.tif"),
    (
        "a pickle, which is never opened",
        rb"\x80[\x02-\x05]",
        ".pkl .gpickle",
        "Load it, and use Network.from_networkx.",
    ),
    ("a NumPy or MATLAB array", rb"\x93NUMPY|MATLAB \d", ".npz", "Load it, and use Network.from_scipy."),
    ("a Matrix Market file", rb"%%MatrixMarket", "", "Load it with scipy.io.mmread, and use Network.from_scipy."),
    ("an Access database", rb".{4}Standard (Jet|ACE)", "", "Export the table as CSV."),
    ("an Esri geodatabase", None, ".gdb", _TO_LAYER),
    ("a CAD drawing", rb"AC10\d\d|\s*0\s+SECTION\s", ".dxf", _TO_LAYER),
    (
        "a GIS layer of another kind",
        rb"<\?xml[^>]*>\s*<(gpx|(ogr|wfs|gml):FeatureCollection)",
        ".mif .topojson",
        _TO_LAYER,
    ),
    ("a part of a shapefile", None, ".dbf .shx .prj", "Give its .shp file."),
    ("an o5m extract", rb"\xff\xe0\x04o5m", "", "Convert it with: osmium cat FILE -o roads.osm.pbf"),
    ("a GEXF graph", rb"<\?xml[^>]*>\s*<gexf", ".gexf", _TO_GRAPHML),
    ("a Graphviz graph", rb"\s*(strict\s+)?(di)?graph\b[^\[\n,;]*\s*\{", ".dot .gv", _TO_GRAPHML),
    ("a Pajek network", rb"(?i:\*vertices|\*network)\s", "", _TO_GRAPHML),
    ("a Visum network", rb"(\xef\xbb\xbf)?\$VISION", ".ver", "Export its links as a shapefile."),
    ("an Emme network", rb"(c[^\n]*\n)*t (nodes|links)\b", "", "Export its links as a shapefile."),
    ("an archive", rb"PK\x03\x04|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar", "", "Unpack it first."),
]


def refuse_unread(source: Source) -> None:
    for what, pattern, suffixes, remedy in _UNREAD:
        if source.suffix in suffixes.split() or (pattern and re.match(pattern, source.start[:2000], re.DOTALL)):
            raise InputError(f"This is {what}, a format that is not read. {remedy}", source.path)
