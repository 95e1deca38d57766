"""An Excel workbook with a sheet for each table."""

import math
import re
from typing import Any, BinaryIO

import pandas as pd

from resilience.analysis import Run
from resilience.plugin import Writer
from resilience.words import xml_legal

SHEET_ROWS, CELL_CHARACTERS = 2**20 - 1, 32_767


class XlsxWriter(Writer):
    """An Excel workbook: a sheet for each table, and one with the findings. Text is never a formula."""

    name = "xlsx"
    suffixes = (".xlsx",)
    binary = True

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        for name, frame in run.tables(table).items():
            for start in range(0, max(len(frame), 1), SHEET_ROWS):
                _add_sheet(book, name, frame.iloc[start : start + SHEET_ROWS])
        kinds = {"broken": "limit broken", "findings": "finding", "notes": "note"}
        about = [
            (result.name, word, text) for result in run for key, word in kinds.items() for text in getattr(result, key)
        ]
        _add_sheet(book, "about", pd.DataFrame(about, columns=["analysis", "kind", "text"]))
        book.save(stream)


def _add_sheet(book: Any, name: str, frame: Any) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", "_", name)[:28])  # openpyxl numbers a name that is taken.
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
