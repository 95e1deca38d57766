"""Limits on input, far above real use. Each is checked before the work that it bounds."""

from resilience.errors import InputError

FILE_BYTES = 4 * 2**30
"""For a file that is read into memory, before and after unpacking."""

UNPACK_RATIO = 200
UNPACK_ALLOWANCE = 64 * 2**20
"""An archive may grow `UNPACK_RATIO` times, or to this size if that is more. Real networks grow about tenfold."""

DECLARED_COUNT = 200_000_000
UNLINKED_NODES = 1_000_000
"""A header may declare this many more nodes than its links could touch."""

COLUMNS = 50_000
JSON_KEYS = 1_000
SHEET_ROWS = 2**20
SHEET_CELLS = 100_000_000
NESTING = 64
SCENARIO_BYTES = 4 * 2**20
SCENARIO_VALUES = 1_000_000
"""Values in a scenario once its aliases are expanded."""


def unpacked_limit(packed_bytes: int) -> int:
    return min(FILE_BYTES, max(UNPACK_ALLOWANCE, UNPACK_RATIO * packed_bytes))


def declared_count(text: str, what: str, file: object, line: int | None) -> int:
    """A count from a header."""
    if not (text.isascii() and text.isdigit() and len(text) < 12 and int(text) <= DECLARED_COUNT):
        message = f"The number of {what} is {text[:30]!r}. Give a whole number up to {DECLARED_COUNT:,}."
        raise InputError(message, file, line)
    return int(text)
