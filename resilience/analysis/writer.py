"""The interface of writers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, BinaryIO

from resilience.analysis.result import Result, Run
from resilience.discovery import Kind, Plugin, hookspec


class Writer(Plugin, ABC):
    """Writes results. The core opens the stream, and replaces a file only once it is whole."""

    suffixes: tuple[str, ...] = ()
    """The file extensions that choose this writer, such as `.csv`."""
    binary = False
    """Whether its output is unfit for a terminal."""
    opens_first = False
    """Whether its file is the one that people should open in a folder of results."""

    @abstractmethod
    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        """`table` is the one table that the user asked for, if any."""

    def check(self, outline: Run, table: str | None) -> None:
        """Raise `InputError` if a run like this cannot be written. Its tables are empty, as the work is still to do."""

    def foreign(self, path: Path) -> list[str]:
        """The parts of an existing file, such as layers, that are the user's own. With any, it is not replaced."""
        return []

    def files(self, run: Run) -> Iterable[tuple[str, Run, str | None]]:
        """What to add to the folder of `resilience run --out`: a file name, and the `run` and `table` to write."""
        return ()

    def plot(self, result: Result) -> Any:
        """A figure for `result.plot()`, or None if this writer draws nothing."""
        return None

    def explore(self, what_if: Any, port: int, announce: Callable[[str], None]) -> bool:
        """Serve a page for a `resilience.scenario.WhatIf` until Ctrl-C, and `announce` its address; or return False."""
        return False


@hookspec
def resilience_writers() -> Iterable[Writer]:
    """Result writers."""
    return ()


WRITERS: Kind[Writer] = Kind("writer", Writer, resilience_writers)
