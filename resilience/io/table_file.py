"""Finding the table in a file or sheet: its separator, header and decimal mark. One way serves every kind of table."""

import re
from collections import Counter
from itertools import islice

from resilience.building.options import ReadOptions
from resilience.building.roles import Layout
from resilience.errors import InputError
from resilience.io import limits
from resilience.io.source import Source
from resilience.tables.delimited import Row, after_line, split_rows, table_of_rows, table_of_text
from resilience.tables.numbers import decimal_mark, is_number
from resilience.tables.table import Table
from resilience.words import count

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
    header, skip = _header(sample, layout, options, blank)
    line = sample[skip][0] if skip < len(sample) else text.count("\n") + 2
    return table_of_text(header, after_line(text, line - 1), separator, line, blank)


def grid_table(rows: list[Row], layout: Layout, options: ReadOptions, file: str) -> Table:
    """Read the cells of a spreadsheet, where a row ends at its last filled cell."""
    width = max((len(cells) for _, cells in rows), default=0)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows if any(cells)]
    blank = Table({}, 0, file, decimal=options.decimal or ".")
    header, skip = _header(rows[:_SAMPLE_ROWS], layout, options, blank)
    return table_of_rows(header, rows[skip:], blank)


def _usual_width(sample: list[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    widths = Counter(len(cells) for _, cells in sample if len(cells) > 1 and not cells[0].startswith("#"))
    return max(widths.items(), key=lambda item: item[::-1], default=(1, 0))


def _named_header(sample: list[Row], layout: Layout, options: ReadOptions) -> int | None:
    """The first row with the layout's column names that is as wide as the rows below. A title may use those words."""
    width = _usual_width(sample)[0]
    found = [
        at
        for at, (_, cells) in enumerate(sample[:50])
        if layout.is_header(cells, options.columns) and not _is_data(cells, layout)
    ]
    commented = [at for at in found if sample[at][1][0].startswith("#") and len(sample[at][1]) != width]
    found = [at for at in found if at not in commented]
    return next((at for at in found if len(sample[at][1]) == width), found[0] if found else None)


def _is_data(cells: list[str], layout: Layout) -> bool:
    """In `a,b,3`, the nodes `a` and `b` are no column names."""
    return len(cells) == len(layout.positional) == 3 and is_number(cells[-1])


def _heads_matrix(sample: list[Row]) -> bool:
    """Whether the first row names the other rows, after a corner that is no node."""
    (corner, *labels), rows = sample[0][1], [cells[0] for _, cells in sample[1:]]
    return len(labels) > 1 and sorted(labels) == sorted(rows) and not is_number(corner)


def _fit(sample: list[Row], layout: Layout, options: ReadOptions, separator: str) -> tuple[bool, bool, int]:
    header = _named_header(sample, layout, options)
    width, rows = _usual_width(sample)
    splits_header = header is not None and len(sample[header][1]) > 1
    return splits_header, splits_header and separator != " ", 2 * rows + (separator in ";\t" and width > 1)


def _decimal(sample: list[Row], separator: str) -> str | None:
    shown = decimal_mark(cell for _, cells in sample for cell in cells)
    commas = any("," in cell and is_number(cell) for _, cells in sample for cell in cells)
    if separator == ",":
        return "." if shown == "." or not commas else shown
    return shown or (None if commas or separator == ";" else ".")


def _header(sample: list[Row], layout: Layout, options: ReadOptions, blank: Table) -> tuple[list[str], int]:
    """The column names, and how many rows of `sample` come before the data."""
    if not sample:
        raise InputError(f"There are no rows of {layout.noun}. Check that this is the right file.", blank.file)
    at = _named_header(sample, layout, options)
    named = at is not None
    if at is None:
        width = _usual_width(sample)[0]
        full = (at for at, (_, cells) in enumerate(sample) if len(cells) == width and sum(map(bool, cells)) > 1)
        at = next((at for at in full if not sample[at][1][0].startswith("#")), 0)
    line, cells = sample[at]
    if len(cells) > limits.COLUMNS:
        raise InputError(f"There are over {limits.COLUMNS:,} columns. Give each record its own line.", blank.file, line)

    if (
        not named
        and 2 <= len(cells) <= len(layout.positional)
        and cells[0]
        and is_number(cells[-1])
        and not _heads_matrix(sample[at:])
    ):
        header, skip = list(layout.positional[: len(cells)]), 0
        blank.notes.append(f"There is no header, so the columns were taken as {', '.join(header)}.")
        return header, skip
    if at:
        blank.notes.append(f"Skipped {count(at, 'row')} above the header on line {line}.")
    header = [cell.lstrip("# ") or f"Unnamed: {column}" for column, cell in enumerate(cells)]
    name, times = Counter(header).most_common(1)[0]
    if times > 1:
        raise InputError(f"The column {name!r} appears {times} times. Rename or remove one.", blank.file, line)
    return header, at + 1
