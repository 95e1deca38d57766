"""Cells, numbers, names, encodings and delimited text."""

from resilience.tables.cells import tidy
from resilience.tables.conditions import cell_values, matching_rows, why_no_match
from resilience.tables.delimited import Row, split_rows, table_of_rows, table_of_text
from resilience.tables.fields import AsGiven, Name, OneOrMore, given_in, with_unit
from resilience.tables.names import Names, as_keys, as_text
from resilience.tables.numbers import is_number, parse_number
from resilience.tables.table import Table
from resilience.tables.units import HOUR, KILOMETER, KMH, METER, MPH, WHOLE, Unit, any_unit, parse_unit

__all__ = [
    "HOUR",
    "KILOMETER",
    "KMH",
    "METER",
    "MPH",
    "WHOLE",
    "AsGiven",
    "Name",
    "Names",
    "OneOrMore",
    "Row",
    "Table",
    "Unit",
    "any_unit",
    "as_keys",
    "as_text",
    "cell_values",
    "given_in",
    "is_number",
    "matching_rows",
    "parse_number",
    "parse_unit",
    "split_rows",
    "table_of_rows",
    "table_of_text",
    "tidy",
    "why_no_match",
    "with_unit",
]
