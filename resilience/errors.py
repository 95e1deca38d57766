"""The error that bad input raises, and the wording that its messages share."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import islice
from typing import Any

from resilience.words import listing


class InputError(ValueError):
    """Something is wrong with a file, a name or an option. The message gives the place, the cause and the remedy."""

    def __init__(self, message: str, file: object = None, line: int | None = None) -> None:
        self.cause = message
        self.file = str(file) if file else None
        self.line = line
        place = ", ".join(filter(None, [self.file, None if line is None else f"line {line}"]))
        super().__init__(f"{place}: {message}" if place else message)


@contextmanager
def located(file: object, line: int | None = None) -> Iterator[None]:
    """Give this place to any `InputError` raised inside that has none."""
    try:
        yield
    except InputError as error:
        if error.file or not file:
            raise
        raise InputError(error.cause, file, error.line or line) from None


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, with the nearest matches.

    >>> unknown("column", "tiem", ["from", "to", "time"])
    "Unknown column 'tiem'. Did you mean 'time'? Choose from: from, to, time."
    """
    names = list(islice(known, 200_000))
    folded = {known_name.casefold(): known_name for known_name in names}
    near = difflib.get_close_matches(str(name).casefold()[:100], folded, n=3)
    message = f"Unknown {kind} {str(name)[:100]!r}."
    if near:
        message += f" Did you mean {listing([repr(folded[match]) for match in near], joint='or')}?"
    if 0 < len(names) <= 30:
        message += f" Choose from: {', '.join(names)}."
    elif names and not near:
        message += f" Names look like {listing([repr(example) for example in names[:3]], joint='or')}."
    return message


def require(module: str, extra: str) -> Any:
    """Import a module that an optional extra supplies, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs {module}, from the '{extra}' extra ({error}). "
            f'In a checkout of Resilience, run: pip install ".[{extra}]"'
        ) from None
