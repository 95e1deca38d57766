"""Finding a table's header, which may be missing, stand below a title, or take two rows."""

from collections import Counter

from resilience.building.columns.layouts import NODES, Layout
from resilience.building.options import ReadOptions
from resilience.errors import InputError
from resilience.io import limits
from resilience.notes import Guess
from resilience.tables.cells import MISSING
from resilience.tables.delimited import Row
from resilience.tables.headings import SIDES, column_key
from resilience.tables.numbers import is_number
from resilience.tables.table import Table
from resilience.tables.units import parse_unit, split_quantity
from resilience.words import count, listing


def usual_width(sample: list[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    widths = Counter(len(cells) for _, cells in sample if len(cells) > 1 and not cells[0].startswith("#"))
    return max(widths.items(), key=lambda item: item[::-1], default=(1, 0))


def named_header(sample: list[Row], layout: Layout, options: ReadOptions) -> int | None:
    """The first row with the layout's column names that is as wide as the rows below. A title may use those words."""
    width = usual_width(sample)[0]
    found = [
        at
        for at, (_, cells) in enumerate(sample[:50])
        if any(layout.is_header(names, options.columns) for names in (cells, _with_row_above(sample, at)))
        and not _is_data(sample[at:], layout, named=True)
    ]
    commented = [at for at in found if sample[at][1][0].startswith("#") and len(sample[at][1]) != width]
    found = [at for at in found if at not in commented]
    if found and found[0] and _is_data(sample[found[0] - 1 :], layout) and len(sample[found[0] - 1][1]) == width:
        found = found if max(map(len, sample[found[0]][1])) > 1 else []  # As `c,d` above `a,b`: both are links.
    return next((at for at in found if len(sample[at][1]) == width), found[0] if found else None)


def _is_data(rows: list[Row], layout: Layout, named: bool = False) -> bool:
    """Whether the first row is like those below it: by its numbers, or by nodes that come again.

    `named` says that it has the names of columns. In `a,b,3`, and in `a,b` above `b,c`, those are nodes all the same.
    """
    cells = rows[0][1]
    if len(cells) < 2 or not all(cells[:2]) or _heads_matrix(rows):
        return False
    if len(cells) <= len(layout.positional) and is_number(cells[-1]):
        return True
    below = [own for _, own in rows[1:] if len(own) == len(cells) and own != cells]
    if layout.positional[0] != "from" or (named and max(map(len, cells[:2])) > 1):
        return False
    for at, cell in enumerate(cells):
        if (
            cell.lower() not in MISSING
            and not _is_amount(cell)
            and 2 * sum(_is_amount(own[at]) for own in below) > len(below)
        ):
            return False
    return any(map(_is_amount, cells)) or any(cell in own[:2] for own in below for cell in cells[:2])


def _is_amount(cell: str) -> bool:
    return is_number(split_quantity(cell)[0])


def _heads_matrix(sample: list[Row]) -> bool:
    """Whether the first row names the other rows, after a corner that is no node."""
    (corner, *labels), rows = sample[0][1], [cells[0] for _, cells in sample[1:]]
    nodes = {*rows, *(cells[1] for _, cells in sample[1:] if len(cells) > 1 and not is_number(corner))}
    named = len({*labels} & {*rows})
    return (
        len(labels) > 1
        and corner not in nodes
        and not is_number(corner)
        and named > max(1, min(len(labels), len(rows)) / 2)
    )


def find_header(sample: list[Row], layout: Layout, options: ReadOptions, blank: Table) -> tuple[list[str], int]:
    """The column names, and how many rows of `sample` come before the data."""
    if not sample:
        raise InputError(f"There are no rows of {layout.noun}. Check that this is the right file.", blank.file)
    at = named_header(sample, layout, options)
    named = at is not None
    if at is None:
        width = usual_width(sample)[0]
        full = (at for at, (_, cells) in enumerate(sample) if len(cells) == width and sum(map(bool, cells)) > 1)
        at = next((at for at in full if not sample[at][1][0].startswith("#")), 0)
    line, cells = sample[at]
    if len(cells) > limits.COLUMNS:
        raise InputError(f"There are over {limits.COLUMNS:,} columns. Give each record its own line.", blank.file, line)
    if not named and _is_data(sample[at:], layout):
        fits = len(cells) <= len(layout.positional) and (is_number(cells[-1]) or "via" in layout.positional)
        known = layout.positional if fits else ("from", "to")
        header = [*known, *(f"column_{column + 1}" for column in range(len(known), len(cells)))][: len(cells)]
        blank.notes.append(Guess(f"There is no header, so the columns were taken as {listing(header, 6)}. Add one."))
        return header, 0
    first, last, joined = at, at, _with_row_above(sample, at)
    if named and at + 1 < len(sample) and _continues(cells, sample[at + 1][1], layout):
        cells, last = _joined(cells, sample[at + 1][1]), at + 1
    elif named and joined != cells and (not layout.is_header(cells, options.columns) or _needs_more(cells)):
        cells, first = joined, at - 1
    if first:
        blank.notes.append(f"Skipped {count(first, 'row')} above the header on line {sample[first][0]}.")
    if first < last:
        blank.notes.append(f"Read lines {sample[first][0]} and {sample[last][0]} as one header.")
    header = [cell.lstrip("# ") or f"Unnamed: {column}" for column, cell in enumerate(cells)]
    name, times = Counter(header).most_common(1)[0]
    if times > 1:
        raise InputError(f"The column {name!r} appears {times} times. Rename or remove one.", blank.file, line)
    return header, last + 1


def _qualifies(cell: str) -> bool:
    """Whether a cell is only a unit or a direction."""
    return bool(parse_unit(cell.strip("()[]"), rates=True)) or any(column_key(cell) in pair for pair in SIDES[:-3])


def _needs_more(cells: list[str]) -> bool:
    named = [cell for cell in cells if cell]
    return len(set(named)) < len(named) or len(named) < len(cells) or any(map(_qualifies, cells))


def _continues(header: list[str], cells: list[str], layout: Layout) -> bool:
    """Whether a row under the header only adds units or directions to it, or words such as `Device` under `A end`."""
    if len(cells) != len(header) or any(map(is_number, cells)):
        return False
    own = [cell for name, cell in zip(header, cells, strict=True) if cell != name and cell.lower() not in MISSING]
    longer = [name for name, short in zip(_joined(header, cells), header, strict=True) if name != short]
    return (0 < len(own) < len(cells) and all(map(_qualifies, own))) or (
        layout != NODES and layout.is_header(longer, {})
    )


def _with_row_above(sample: list[Row], at: int) -> list[str]:
    """A row's cells with the labels that span them. A lone cell at the start of the row above is a title."""
    (line, cells), (line_above, above) = sample[at], sample[at - 1]
    spans = at and line_above == line - 1 and len(above) == len(cells) and any(above[1:]) and not all(above)
    return _joined(above, cells) if spans and not any(map(is_number, above)) else cells


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """An upper cell spans the empty ones after it."""
    names, label = [], ""
    for above, below in zip(upper, lower, strict=True):
        below = "" if below.lower() in MISSING or below == above else below
        label = above or (label if below else "")
        unit = label and parse_unit(below.strip("()[]"), rates=True) and below.upper() != "FT"
        names.append(f"{label} ({below.strip('()[]')})" if unit else f"{label} {below}".strip())
    return names
