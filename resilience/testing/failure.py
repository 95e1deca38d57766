"""How a conformance check fails."""

from collections.abc import Iterator
from contextlib import contextmanager


class ConformanceError(AssertionError):
    """A plugin broke its contract. The message has the input that shows it."""


def expect(holds: object, complaint: str) -> None:
    if not holds:
        raise ConformanceError(complaint)


@contextmanager
def on_input(name: str, case: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        complaint = error if isinstance(error, ConformanceError) else f"it raised {error!r}"
        raise ConformanceError(f"{name}: {complaint}, on {case}") from error
