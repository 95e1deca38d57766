"""Cells, numbers, names, encodings and delimited text."""

from resilience.tables.cells import MISSING, tidy
from resilience.tables.conditions import cell_values, matching_rows, why_no_match
from resilience.tables.decoding import decode
from resilience.tables.delimited import Row, split_rows, table_of_rows, table_of_text
from resilience.tables.fields import AsGiven, File, Name, OneOrMore, a_share, given_in, with_unit
from resilience.tables.headings import heading
from resilience.tables.names import Names, as_keys, as_text, distinct
from resilience.tables.numbers import is_number, parse_number
from resilience.tables.table import IGNORED, REVERSE, Table
from resilience.tables.units import (
    BITS_A_SECOND,
    HOUR,
    KILOMETER,
    KMH,
    METER,
    MPH,
    WHOLE,
    Quantity,
    Unit,
    any_unit,
    parse_quantity,
    parse_unit,
)

__all__ = [
    "BITS_A_SECOND",
    "HOUR",
    "IGNORED",
    "KILOMETER",
    "KMH",
    "METER",
    "MISSING",
    "MPH",
    "REVERSE",
    "WHOLE",
    "AsGiven",
    "File",
    "Name",
    "Names",
    "OneOrMore",
    "Quantity",
    "Row",
    "Table",
    "Unit",
    "a_share",
    "any_unit",
    "as_keys",
    "as_text",
    "cell_values",
    "decode",
    "distinct",
    "given_in",
    "heading",
    "is_number",
    "matching_rows",
    "parse_number",
    "parse_quantity",
    "parse_unit",
    "split_rows",
    "table_of_rows",
    "table_of_text",
    "tidy",
    "why_no_match",
    "with_unit",
]
