"""Numbers as people type them: decimal commas, thousands separators, typographic minus signs."""

import re
from collections.abc import Iterable

import numpy as np

MISSING = frozenset(["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"])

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


def split_prefix(text: str) -> tuple[str, float]:
    """The digits of an amount, and the factor of its prefix. A lower-case `m` alone could be meters, so it is none.

    >>> split_prefix("10G"), split_prefix("2.5 Mbit/s"), split_prefix("7")
    (('10', 1000000000.0), ('2.5', 1000000.0), ('7', 1.0))
    """
    found = re.fullmatch(r"(.*\d)\s*([kKMGgTt]|m(?=b)|)(?:b|bps|bits?|b(?:its?)?/s|E)?", text.strip())
    return (found[1], 1000.0 ** " kmgt".index(found[2].lower() or " ")) if found else (text, 1.0)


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
