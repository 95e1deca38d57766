"""What readers share: sources, limits, tables and graph files; and choosing a reader."""

from resilience.io import limits
from resilience.io.gml import is_gml, read_gml
from resilience.io.graph_file import GraphFile
from resilience.io.graphml import is_graphml, read_graphml
from resilience.io.markup import line_of, parse_xml, xml_text
from resilience.io.node_link import is_json, node_link, read_json, record_table
from resilience.io.parquet import is_geoparquet, is_parquet, nested_text, parquet_table, read_geoparquet
from resilience.io.reader import Area
from resilience.io.source import Source
from resilience.io.table_file import grid_table, text_table

__all__ = [
    "Area",
    "GraphFile",
    "Source",
    "grid_table",
    "is_geoparquet",
    "is_gml",
    "is_graphml",
    "is_json",
    "is_parquet",
    "limits",
    "line_of",
    "nested_text",
    "node_link",
    "parquet_table",
    "parse_xml",
    "read_geoparquet",
    "read_gml",
    "read_graphml",
    "read_json",
    "record_table",
    "text_table",
    "xml_text",
]
