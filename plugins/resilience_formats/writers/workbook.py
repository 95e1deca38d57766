"""An Excel workbook with a sheet for each table."""

import math
import re
import warnings
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from resilience.analysis import Run
from resilience.notes import Guess
from resilience.plugin import Writer
from resilience.words import told_apart, xml_legal

SHEET_ROWS, CELL_CHARACTERS = 2**20 - 1, 32_767


_ABOUT = ("analysis", "kind", "text", "sheet")


class XlsxWriter(Writer):
    """An Excel workbook: a sheet for each table, and one with the findings. Text is never a formula."""

    name = "xlsx"
    suffixes = (".xlsx",)
    binary = True

    def foreign(self, path: Path) -> list[str]:
        import openpyxl

        try:
            with warnings.catch_warnings(action="ignore"), path.open("rb") as stream:
                book = openpyxl.load_workbook(stream, read_only=True)
                about = list(book["about"].values) if "about" in book.sheetnames else []
        except Exception:  # It is no workbook, and so has no sheets to lose.
            return []
        ours: list[str] = []
        if about and about[0][:3] == _ABOUT[:3]:  # The first release listed no sheets.
            ours = [row[3] for row in about if len(row) > 3] if len(about[0]) > 3 else book.sheetnames
        return [f"sheet {name!r}" for name in book.sheetnames if name not in ours and (name != "about" or not ours)]

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        import openpyxl

        tables = run.tables(table).items()
        parts = [
            (name, own.iloc[at : at + SHEET_ROWS])
            for name, own in tables
            for at in range(0, max(len(own), 1), SHEET_ROWS)
        ]
        legal = [re.sub(r"[\\/*?:\[\]']", "_", xml_legal(name)) for name, _ in parts]
        titles = told_apart(legal, "about|history", longest=31)
        about: list[tuple[str | None, ...]] = [
            (result.name, "guess" if isinstance(text, Guess) else word, text, None)
            for result in run
            for key, word in {"broken": "limit broken", "findings": "finding", "notes": "note"}.items()
            for text in getattr(result, key)
        ]
        about += [(None, "table", name, title) for (name, _), title in zip(parts, titles, strict=True)]
        book = openpyxl.Workbook(write_only=True)
        try:
            for title, (_, frame) in zip(titles, parts, strict=True):
                _add_sheet(book, title, frame)
            _add_sheet(book, "about", pd.DataFrame(about, columns=_ABOUT))
            book.save(whole := BytesIO())
        except OSError:
            for sheet in book:  # Left open, each would fail again when it is collected, with a traceback.
                for close in (sheet.close, sheet._rows and sheet._rows.close, sheet._writer and sheet._writer.close):
                    with suppress(Exception):
                        close()
            raise
        stream.write(whole.getbuffer())


def _add_sheet(book: Any, name: str, frame: Any) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for at, (title, column) in enumerate(frame.head(200).items(), 1):
        widest = max(
            [len(str(title)) + 2, *(min(len(str(value)), 12 if isinstance(value, float) else 100) for value in column)]
        )
        sheet.column_dimensions[get_column_letter(at)].width = widest + 2
    sheet.auto_filter.ref = f"A1:{get_column_letter(max(frame.shape[1], 1))}{len(frame) + 1}"
    header = [_cell(sheet, str(title)) for title in frame]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in zip(*(column.tolist() for _, column in frame.items()), strict=True):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if pd.isna(value):
        return None
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    text = xml_legal(str(value))
    cell = WriteOnlyCell(
        sheet, text if len(text) <= CELL_CHARACTERS else text[: CELL_CHARACTERS - 30] + " ... (cut; see the CSV)"
    )
    cell.data_type = "s"
    return cell
