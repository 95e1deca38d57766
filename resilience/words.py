"""Numbers and lists as they read in a sentence."""

import math
import re
from collections.abc import Sequence


def number(value: float) -> str:
    """Round to about five significant digits, without an exponent at everyday sizes.

    >>> number(1248129.43), number(0.30000000000000004), number(12.0), number(float("inf"))
    ('1,248,129', '0.3', '12', 'inf')
    """
    if 1e-13 < 1 - value < 1e-3:  # In an availability, what counts comes after the nines.
        return f"{value:.{int(-math.log10(1 - value)) + 3}g}"
    if not math.isfinite(value) or not 1_000 <= abs(value) < 1e15:
        return f"{value + 0:.5g}"
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.1f}".removesuffix(".0")


def rounded(value: float) -> str:
    """To three significant digits, for people. A whole number below 10,000 may be a count, and stays exact.

    >>> rounded(912_588_398), rounded(22_952.0), rounded(1_888.0), rounded(1269.8), rounded(0.04567), rounded(999_999)
    ('913 million', '23,000', '1,888', '1,270', '0.0457', '1 million')
    """
    if not math.isfinite(value) or 1e-13 < 1 - value < 1e-2 or (abs(value) < 10_000 and value % 1 == 0):
        return number(value)
    short = float(f"{value:.3g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= abs(short) < 1e15:
            return f"{number(short / size)} {word}"
    return number(short)


def percent(share: float) -> str:
    """Near the whole, the three digits are those after the nines.

    >>> percent(0.825), percent(2.6033), percent(0.00004), percent(0.99996123)
    ('82.5%', '260%', '0.004%', '99.99612%')
    """
    if 1e-13 < 1 - share < 1e-3:
        return f"{100 * float(number(share)):.14g}%"
    return rounded(float(f"{100 * share:.3g}")) + "%"


def volume(value: float) -> str:
    """From a billion up with a prefix, as bit rates are written.

    >>> volume(62.5e9), volume(271.0)
    ('62.5G', '271')
    """
    return next(
        (number(value / size) + prefix for prefix, size in (("T", 1e12), ("G", 1e9)) if value >= size), number(value)
    )


def count(amount: float, noun: str) -> str:
    """`count(1, "link")` is "1 link", and `count(2000, "link")` is "2,000 links"."""
    return f"{amount:,.0f} {noun}{'' if amount == 1 else 's'}"


def listing(items: Sequence[str], most: int = 5, joint: str = "and", total: int = 0) -> str:
    """Join the first few items. `total` says how many there are, if `items` are only the first.

    >>> listing(["a", "b", "c"]), listing(["a", "b", "c"], most=1)
    ('a, b and c', 'a and 2 more')
    """
    shown = list(items[:most])
    if rest := max(len(items), total) - len(shown):
        shown.append(f"{rest:,} more")
    return "".join(shown) if len(shown) < 2 else f"{', '.join(shown[:-1])} {joint} {shown[-1]}"


_CONTROLS = [*range(0x20), *range(0x7F, 0xA0), *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
_ESCAPES = {code: chr(code).encode("unicode_escape").decode() for code in _CONTROLS}


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot steer a terminal."""
    return text.translate(_ESCAPES)


def xml_legal(text: str) -> str:
    """Spell out the control characters that XML has no way to hold."""
    return re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], text)


def told_apart(names: Sequence[str], reserved: str = "", longest: int = 200, first: Sequence[int] = ()) -> list[str]:
    """Names that differ even without letter case, and are at most `longest`. Those at `first` keep theirs first.

    A name that matches the pattern `reserved` gets an underscore before it.

    >>> told_apart(["a", "A", "con", "a long name, 2050"], "con", 12)
    ['a', 'A-2', '_con', 'a long~ 2050']
    """
    own, taken = list(names), set()
    for at in dict.fromkeys([*first, *range(len(own))]):
        whole = "_" + own[at] if reserved and re.fullmatch(reserved, own[at], re.IGNORECASE) else own[at]
        for name in (whole if use == 1 else f"{whole}-{use}" for use in range(1, len(own) + 2)):
            own[at] = name if len(name) <= longest else f"{name[: longest // 2]}~{name[longest // 2 + 1 - longest :]}"
            if own[at].casefold() not in taken:
                break
        taken.add(own[at].casefold())
    return own
