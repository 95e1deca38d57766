"""Excel workbooks."""

import datetime
import re
import warnings
import zipfile
from collections import defaultdict
from decimal import Decimal
from io import BytesIO
from typing import Any

from resilience.building import DEMAND, LINKS, NODES, Layout, LinkRows, ReadOptions, demand_rows, link_rows, node_rows
from resilience.errors import InputError, unknown
from resilience.io import Source, grid_table, limits
from resilience.plugin import Content
from resilience.tables import Row, Table, parse_unit, tidy
from resilience.words import listing
from resilience_formats.readers.tables import TableReader

_SHEET_NAMES = {
    "links": ("links", "edges"),
    "nodes": ("nodes",),
    "demand": ("demand", "demands", "traffic", "trips"),
    "pairs": ("pairs",),
}
_UNCOMPUTED = "\0"


class Xlsx(TableReader):
    """Excel workbooks. Sheets called `nodes` and `demand` come along with the links."""

    name = "xlsx"

    def match(self, source: Source, content: Content) -> int | None:
        zipped = source.start.startswith(b"PK") and (source.suffix in (".xlsx", ".xlsm") or b"xl/" in source.start)
        return self.CONTAINER if content != "area" and zipped and source.suffix != ".xlsb" else None

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        return _table(_sheets(source), source, layout, options)

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        sheets = _sheets(source)
        rows, others = (
            link_rows(_table(sheets, source, LINKS, options), options),
            options.model_copy(update={"sheet": None}),
        )
        if _named(sheets, NODES):
            rows.nodes = node_rows(_table(sheets, source, NODES, others), options.columns)
            rows.nodes.complete = False
        if _named(sheets, DEMAND):
            rows.demand = demand_rows(_table(sheets, source, DEMAND, others), options.columns)
        read = {part.table.file for part in (rows, rows.nodes, rows.demand) if part}
        if unread := [repr(name) for name in sheets if f"{source.path}, sheet {name}" not in read]:
            rows.table.notes.append(f"These sheets were not read: {listing(unread)}.")
        return rows


def _named(sheets: dict[str, list[Row]], layout: Layout) -> str | None:
    return next((name for name in sheets if name.strip().lower() in _SHEET_NAMES.get(layout.noun, ())), None)


def _table(sheets: dict[str, list[Row]], source: Source, layout: Layout, options: ReadOptions) -> Table:
    name = options.sheet or _named(sheets, layout)
    if name is None:
        free = [name for name in sheets if name not in (_named(sheets, other) for other in (LINKS, NODES, DEMAND))]
        headed = (name for name in free if any(layout.is_header(row[1], options.columns) for row in sheets[name][:50]))
        fitting = list(headed) or list(sheets)
        if len(fitting) != 1:
            flag = "--demand-sheet" if layout == DEMAND else "--sheet"
            message = f"Which sheet holds the {layout.noun}? Call it {layout.noun!r}, or pass {flag} with one of"
            raise InputError(f"{message}: {', '.join(fitting)}." if fitting else "It is empty.", source.path)
        [name] = fitting
    if name not in sheets:
        raise InputError(unknown("sheet", name, sheets), source.path)
    for line in (line for line, cells in sheets[name] if _UNCOMPUTED in cells):
        message = "A formula here has no value. Open the workbook in a spreadsheet program, and save it."
        raise InputError(message, f"{source.path}, sheet {name}", line)
    table = grid_table(sheets[name], layout, options, f"{source.path}, sheet {name}")
    if len(sheets) > 1:
        table.notes.append(f"Took the {layout.noun} from the sheet {name!r}.")
    return table


def _sheets(source: Source) -> dict[str, list[Row]]:
    """The rows of each sheet that has any."""
    import openpyxl

    try:
        with zipfile.ZipFile(BytesIO(source.data)) as archive:
            unpacked, limit = (
                sum(entry.file_size for entry in archive.infolist()),
                limits.unpacked_limit(len(source.data)),
            )
        if unpacked > limit:
            raise InputError(f"It unpacks to over {limit >> 20} MiB. Save the sheet as CSV.", source.path)
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which hold no data.
            book = openpyxl.load_workbook(BytesIO(source.data), read_only=True, data_only=True)
            return {sheet.title: rows for sheet in book.worksheets if (rows := _rows(sheet, source))}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever the zip and XML layers raise.
        cause = " ".join(str(error).split())[:80]
        raise InputError(
            f"This is not a readable .xlsx workbook ({cause}). Save it as .xlsx or CSV.", source.path
        ) from None


def _rows(sheet: Any, source: Source) -> list[Row]:
    sheet.reset_dimensions()  # Some programs write them wrong, which would cut rows off.
    rows, width, (below, uncomputed) = [], 0, _special_cells(sheet)
    above: list[str] = []
    for line, cells in enumerate(sheet.iter_rows(), 1):
        texts = list(map(_text, cells))
        texts += [""] * (len(above) - len(texts) if line in below else 0)
        for column in below.get(line, ()):
            texts[column : column + 1] = above[column : column + 1] or texts[column : column + 1]
        for column in uncomputed.get(line, ()):
            texts[column] = _UNCOMPUTED
        above = texts
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append((line, texts))
        width = max(width, len(cells))
        if width * len(rows) > limits.SHEET_CELLS or line > limits.SHEET_ROWS:
            raise InputError(f"The sheet {sheet.title!r} is too large. Save it as CSV.", source.path, line)
    return rows


def _special_cells(sheet: Any) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """By row, the columns that are merged with the cell above, and those with a formula that was never computed.

    openpyxl's streaming reader shows both as empty.
    """
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as stream:
        text = stream.read().decode(errors="replace")
    below, uncomputed, rows = defaultdict(list), defaultdict(list), text.count("<row")
    for span in re.findall(r'<mergeCell ref="(\w+:\w+)"', text)[:rows]:
        column, first, _, last = range_boundaries(span)
        for line in range(first + 1, min(last, first + rows) + 1):
            below[line].append(column - 1)
    for cell in re.findall(r'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>', text):
        column, line, *_ = range_boundaries(cell)
        uncomputed[line].append(column - 1)
    return below, uncomputed


def _text(cell: Any) -> str:
    """As the cell shows it, at full precision: with the zeros, percent sign or unit that its format adds."""
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r} s"
    if not isinstance(value, int | float) or isinstance(value, bool):
        return "" if value is None else tidy(str(value))
    look, digits = (cell.number_format or "").partition(";")[0], repr(value).removesuffix(".0")
    if look == "General":
        return digits
    if re.fullmatch("00+", look) and value == int(value) >= 0:
        return digits.zfill(len(look))
    if "%" in re.sub(r'"[^"]*"|\\.', "", look):
        return f"{Decimal(digits).scaleb(2):f}%"
    shown = re.fullmatch(r'(?:[#0,.]*[#0]|General)(,*) ?((?:"[^"]*"|\\.| )+)', look)
    if shown and parse_unit(unit := re.sub(r'["\\]', "", shown[2]).strip()):
        return f"{Decimal(digits).scaleb(-3 * len(shown[1])):f} {unit}"  # Each comma at the end divides by 1,000.
    return digits
