"""Handing results to writers."""

from functools import partial
from pathlib import Path
from typing import Any

from resilience.analysis.result import Result, Run
from resilience.analysis.writer import WRITERS, Writer
from resilience.errors import InputError, unknown
from resilience.io.write import check_writable, write_files
from resilience.scenario.folder import save_folder, spare_inputs
from resilience.words import listing


def writer_for(path: Path | None, name: str | None = None) -> Writer:
    """The named writer, else the one for the file's extension, else the one for the terminal."""
    writers = WRITERS.installed()
    if name or path is None:
        return writers[name or "table"]
    by_suffix = {suffix: writer for writer in writers for suffix in writer.suffixes}
    if path.suffix.lower() not in by_suffix:
        raise InputError(unknown("extension", path.suffix, sorted(by_suffix)), path)
    return by_suffix[path.suffix.lower()]


def names_a_file(path: Path) -> bool:
    """Whether a path that is no folder already ends like a file, be it of a format that nothing writes."""
    suffixes = [suffix for writer in WRITERS.installed() for suffix in writer.suffixes]
    return not path.is_dir() and path.suffix.lower() in (*suffixes, ".xls", ".ods", ".pdf", ".png", ".shp", ".kml")


def save(run: Run, path: Path, table: str | None = None) -> None:
    if path.suffix and not path.is_dir():
        save_file(run, path, writer_for(path), table)
    else:
        save_folder(run, path)


def save_file(run: Run, path: Path, writer: Writer, table: str | None = None) -> None:
    check_file(run, path, writer)
    write_files(path.parent, {path.name: partial(writer.write, run, table=table)})


def check_file(run: Run, path: Path, writer: Writer) -> None:
    """Refuse a file that cannot be written, is an input of the run, or holds something else of the user's."""
    check_writable(path.parent, [path.name])
    spare_inputs(run, [path])
    if path.is_file() and (parts := writer.foreign(path)):
        raise InputError(f"Writing this file would destroy its {listing(parts)}. Choose another name.", path)


def plot(result: Result) -> Any:
    for writer in WRITERS.installed():
        if (figure := writer.plot(result)) is not None:
            return figure
    raise InputError("There is nothing to draw: the result has no network, or a very large one without coordinates.")
