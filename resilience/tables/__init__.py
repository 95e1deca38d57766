"""Cells, numbers, names, encodings and delimited text."""

from resilience.tables.conditions import matching_rows, why_no_match
from resilience.tables.delimited import Row, split_rows, table_of_rows, table_of_text
from resilience.tables.names import Names, as_keys, as_text
from resilience.tables.numbers import is_number, parse_number, split_prefix
from resilience.tables.table import Table, column_unit

__all__ = [
    "Names",
    "Row",
    "Table",
    "as_keys",
    "as_text",
    "column_unit",
    "is_number",
    "matching_rows",
    "parse_number",
    "split_prefix",
    "split_rows",
    "table_of_rows",
    "table_of_text",
    "why_no_match",
]
