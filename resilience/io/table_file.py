"""Finding the table in a file or sheet: its separator and decimal mark. One way serves every kind of table."""

import re
from itertools import islice

from resilience.building.columns.layouts import Layout
from resilience.building.options import ReadOptions
from resilience.errors import InputError
from resilience.io.header import find_header, named_header, usual_width
from resilience.io.source import Source
from resilience.tables.delimited import Row, after_line, split_rows, table_of_rows, table_of_text
from resilience.tables.numbers import decimal_mark, is_number
from resilience.tables.table import Table

SEPARATORS = (",", ";", "\t", "|", " ")
_SAMPLE_CHARACTERS = 1 << 20
_SAMPLE_ROWS = 200


def text_table(source: Source, layout: Layout, options: ReadOptions) -> Table:
    """Read delimited text, finding the separator, the header and the decimal mark."""
    text, file = source.text, str(source.path)
    if re.match(r"\s*<(!doctype|html|\?xml|head|body)", text[:1000], re.IGNORECASE):
        raise InputError(f"This is a web page or XML, not a table of {layout.noun}. Download the file again.", file)
    start = text[:_SAMPLE_CHARACTERS]
    if len(start) < len(text):
        start = start.rpartition("\n")[0]
    samples = {mark: list(islice(split_rows(start, mark, file), _SAMPLE_ROWS)) for mark in SEPARATORS}
    separator = max(SEPARATORS, key=lambda mark: _fit(samples[mark], layout, options, mark))
    sample = samples[separator]

    blank = Table({}, 0, file, decimal=options.decimal or _decimal(sample, separator))
    header, skip = find_header(sample, layout, options, blank)
    line = sample[skip][0] if skip < len(sample) else text.count("\n") + 2
    return table_of_text(header, after_line(text, line - 1), separator, line, blank)


def grid_table(rows: list[Row], layout: Layout, options: ReadOptions, file: str) -> Table:
    """Read the cells of a spreadsheet, where a row ends at its last filled cell."""
    width = max((len(cells) for _, cells in rows), default=0)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows if any(cells)]
    blank = Table({}, 0, file, decimal=options.decimal or ".")
    header, skip = find_header(rows[:_SAMPLE_ROWS], layout, options, blank)
    return table_of_rows(header, rows[skip:], blank)


def _fit(sample: list[Row], layout: Layout, options: ReadOptions, separator: str) -> tuple[bool, bool, int]:
    header = named_header(sample, layout, options)
    width, rows = usual_width(sample)
    splits_header = header is not None and len(sample[header][1]) > 1
    return splits_header, splits_header and separator != " ", 2 * rows + (separator in ";\t" and width > 1)


def _decimal(sample: list[Row], separator: str) -> str | None:
    shown = decimal_mark(cell for _, cells in sample for cell in cells)
    commas = any("," in cell and is_number(cell) for _, cells in sample for cell in cells)
    if separator == ",":
        return "." if shown == "." or not commas else shown
    return shown or (None if commas or separator == ";" else ".")
