"""What readers share: unpacking, decoding, limits and tables."""

from resilience.io import limits
from resilience.io.read import read_table
from resilience.io.rows import Row, after_line, split_rows, table_of_rows, table_of_text
from resilience.io.source import Source
from resilience.io.tables import grid_table, text_table

__all__ = [
    "Row",
    "Source",
    "after_line",
    "grid_table",
    "limits",
    "read_table",
    "split_rows",
    "table_of_rows",
    "table_of_text",
    "text_table",
]
