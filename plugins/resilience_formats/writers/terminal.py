"""Results for people: the findings, then the top rows."""

import io
import shutil
import sys
from typing import Any, BinaryIO

from resilience.analysis import Column, Run, columns_for_people
from resilience.plugin import Writer
from resilience.words import printable

TOP_ROWS = 12
_UNLIMITED = 10_000


class TerminalWriter(Writer):
    """A few plain sentences and the top rows."""

    name = "table"
    suffixes = (".txt",)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        from rich.console import Console

        on_screen, text = stream.isatty(), io.StringIO()
        width = shutil.get_terminal_size().columns if on_screen else _UNLIMITED
        console = Console(file=text, width=width, force_terminal=on_screen, markup=False, emoji=False, highlight=False)
        only = None if table is None else next(iter(run.tables(table).values()))
        if run.name:
            console.print(printable(run.name), style="bold")
        for result in run:
            shown = result.leading[0] if only is None else only
            if not any(shown is own for own in result.tables.values()):
                continue
            if run.name:
                console.print(f"\n{printable(result.name)}", style="bold underline")
            for sentence in result.findings:
                console.print(printable(sentence))
            lead, rows = result.leading
            rows = result.headline_rows if shown is result.table else rows if shown is lead else None
            top = range(min(TOP_ROWS, len(shown))) if rows is None else rows
            if len(top):
                console.print(_grid(columns_for_people(result, shown, list(top)), spaced=bool(result.findings)))
            if len(top) < len(shown):
                flags = f"--table {result.lead[0]} " if result.lead and only is None else ""
                console.print(f"{len(top)} of {len(shown):,} rows. {flags}--format csv gives them all.", style="dim")
        lines = (line.rstrip() + "\n" for line in text.getvalue().splitlines())
        stream.write("".join(lines).encode(sys.stdout.encoding if on_screen else "utf-8", "backslashreplace"))


def _grid(columns: list[Column], spaced: bool) -> Any:
    from rich.padding import Padding
    from rich.table import Table

    grid = Table(box=None, pad_edge=False)
    for column in columns:
        grid.add_column(printable(column.title), justify="right" if column.numeric else "left", overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        grid.add_row(*row)
    return Padding(grid, (int(spaced), 0, 0, 0), expand=False)
