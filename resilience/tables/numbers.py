"""Numbers as people type them: decimal commas, thousands separators, typographic minus signs."""

import re
from collections.abc import Iterable

import numpy as np

from resilience.tables.cells import MISSING

_GAPS = "[ '\u00a0\u202f\u2009\u2019]"
_SPACED = re.compile(rf"[+-]?\d{{1,3}}({_GAPS}\d{{3}})+([.,]\d*)?")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_OTHER = {".": ",", ",": "."}


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The value of `text`; NaN if it marks a missing value, None if it is no number.

    >>> parse_number("1.234,5", ","), parse_number("1 200"), parse_number("1,5"), parse_number("n/a")
    (1234.5, 1200.0, None, nan)
    """
    text = text.strip().lower().replace("\u2212", "-").replace("\u221e", "inf")
    if text in MISSING:
        return np.nan
    if _SPACED.fullmatch(text):
        text = re.sub(_GAPS, "", text)
    elif _GROUPED[decimal].fullmatch(text):
        text = text.replace(_OTHER[decimal], "")
    if _OTHER[decimal] in text:
        return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether `text` is a number under either decimal mark."""
    return text.strip().lower() not in MISSING and any(parse_number(text, mark) is not None for mark in _OTHER)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that the first telling number uses. `1,5` tells; `1,500` does not."""
    for text in texts:
        if "." in text or "," in text:
            fits = [mark for mark in _OTHER if parse_number(text, mark) is not None]
            if len(fits) == 1:
                return fits[0]
    return None
