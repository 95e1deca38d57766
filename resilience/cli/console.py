"""Notes, warnings and progress, on standard error."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import click

from resilience.words import printable


def say(text: str, color: str | None = None) -> None:
    click.secho(printable(text), err=True, fg=color)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), "yellow" if record.levelno >= logging.WARNING else None)


@contextmanager
def notes_shown() -> Iterator[None]:
    log, handler = logging.getLogger("resilience"), _Notes()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def working() -> Iterator["ProgressBar"]:
    with closing(ProgressBar()) as bar:
        yield bar


class ProgressBar:
    """Shown only on a terminal, and gone when its sweep ends."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, label: str, done: int, total: int) -> None:
        if done == total:
            self.close()
        elif self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done)
        elif sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(label, total=total, completed=done)
            self._bar.start()

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
