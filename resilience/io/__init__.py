"""What readers share: unpacking, decoding, limits, tables and graph files."""

from resilience.io import limits
from resilience.io.gml import is_gml, read_gml
from resilience.io.graph_file import GraphFile
from resilience.io.graphml import is_graphml, read_graphml
from resilience.io.markup import line_of, parse_xml, xml_text
from resilience.io.node_link import is_json, node_link, read_json, record_table
from resilience.io.read import read_table
from resilience.io.rows import Row, after_line, split_rows, table_of_rows, table_of_text
from resilience.io.source import Source
from resilience.io.tables import grid_table, text_table

__all__ = [
    "GraphFile",
    "Row",
    "Source",
    "after_line",
    "grid_table",
    "is_gml",
    "is_graphml",
    "is_json",
    "limits",
    "line_of",
    "node_link",
    "parse_xml",
    "read_gml",
    "read_graphml",
    "read_json",
    "read_table",
    "record_table",
    "split_rows",
    "table_of_rows",
    "table_of_text",
    "text_table",
    "xml_text",
]
