"""Units: reading them, and converting between them. All others ask here."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

from resilience.errors import InputError
from resilience.tables.numbers import parse_number


class Unit(NamedTuple):
    kind: str
    """`rate`, `data`, `length`, `time`, `speed` or `share`. A unit that is not known is a kind of its own."""
    size: float
    """In bit/s, bytes, meters, seconds, meters a second, or wholes."""
    name: str

    @property
    def known(self) -> bool:
        return self.kind in KINDS

    def convert(self, amount: Any, to: "Unit") -> Any:
        """Divides where it can, so that 800 m are exactly 0.8 km."""
        if self.kind != to.kind:
            raise InputError(
                f"{self.name} cannot be converted to {to.name or 'a share'}. Give both in one kind of unit."
            )
        return amount * (self.size / to.size) if self.size >= to.size else amount / (to.size / self.size)


KINDS = ("rate", "data", "length", "time", "speed", "share")
BITS_A_SECOND, WHOLE = Unit("rate", 1.0, "bit/s"), Unit("share", 1.0, "")
METER, KILOMETER = Unit("length", 1.0, "m"), Unit("length", 1000.0, "km")
SECOND, HOUR, KMH = Unit("time", 1.0, "s"), Unit("time", 3600.0, "h"), Unit("speed", 1 / 3.6, "km/h")
MPH = Unit("speed", 0.44704, "mph")
BASES = {"rate": BITS_A_SECOND, "share": WHOLE}
"""The units that bare numbers have beside cells such as `10G` and `5%`."""

_YEAR = 365.25 * 86400
_SPELLINGS = {
    METER: "m meter metre",
    KILOMETER: "km kilometer kilometre",
    Unit("length", 0.01, "cm"): "cm centimeter centimetre",
    Unit("length", 0.3048, "ft"): "ft foot feet",
    Unit("length", 0.9144, "yd"): "yd yard",
    Unit("length", 1609.344, "miles"): "mi mile",
    Unit("length", 1852.0, "nmi"): "nmi",
    Unit("time", 1e-6, "us"): "us \u03bcs usec microsecond",
    Unit("time", 1e-3, "ms"): "ms msec millisecond",
    SECOND: "s sec second",
    Unit("time", 60.0, "min"): "min minute",
    HOUR: "h hr hour",
    Unit("time", 86400.0, "days"): "d day",
    Unit("time", 7 * 86400.0, "weeks"): "wk week",
    Unit("time", _YEAR / 12, "months"): "month",
    Unit("time", _YEAR, "years"): "y yr year",
    KMH: "kmh kph kmph",
    MPH: "mph",
    Unit("speed", 1.0, "m/s"): "mps",
    Unit("speed", 0.3048, "ft/s"): "fps",
    Unit("speed", 1852 / 3600, "knots"): "kn kt knot",
    Unit("share", 0.01, "%"): "% pct percent",
    Unit("share", 1e-6, "ppm"): "ppm",
}
_NAMED = {
    word + end: unit
    for unit, words in _SPELLINGS.items()
    for word in words.split()
    for end in ("", "s"[: len(word) > 1])
}
_DATA = re.compile(r"(?i)(kilo|mega|giga|tera|[kmgt]i?|)[ -]?(bits?|bytes?|octets?|b|o)(ps|/s(?:ec(?:ond)?)?|)")
_PREFIX = re.compile(r"([kKMGgTt])(?i:b?e|ig(?:abit|e)?)?")
_LINE_RATES = {"oc": 51.84e6, "sts": 51.84e6, "stm": 155.52e6}
"""SONET and SDH, for each level."""
_CIRCUITS = {"t1": 1.544e6, "ds1": 1.544e6, "e1": 2.048e6, "e3": 34.368e6, "t3": 44.736e6, "ds3": 44.736e6}
_CIRCUITS |= {"fe": 1e8, "fastethernet": 1e8, "ge": 1e9, "gbe": 1e9, "gige": 1e9, "gigabitethernet": 1e9}


@lru_cache(maxsize=4096)
def parse_unit(text: str, rates: bool = False) -> Unit | None:
    """The unit that `text` spells, if it is known. A small `m` is meters, unless `rates` are expected.

    >>> parse_unit("MB/s").size, parse_unit("Mbps").size, parse_unit("kilometers per hour").name
    (8000000.0, 1000000.0, 'km/h')
    """
    text = re.sub(r"(?i)\s*(?:/|\bper\b)\s*", "/", text.strip())
    if found := _PREFIX.fullmatch("M" if rates and text == "m" else text):
        return Unit("rate", _factor(found[1]), f"{found[1].upper().replace('K', 'k')}bit/s")
    if found := _DATA.fullmatch(text):
        prefix, noun, per_second = found.groups()
        in_bytes = noun.lower().startswith(("by", "o")) or (noun == "B" and per_second != "PS")
        if in_bytes and not per_second:
            return Unit("data", _factor(prefix), text) if prefix or len(noun) > 1 else None
        return Unit("rate", _factor(prefix) * (8 if in_bytes else 1), text) if len(text) > 1 else None
    length, slash, time = (_NAMED.get(part, part) for part in text.casefold().rstrip(".").partition("/"))
    if isinstance(length, Unit) and isinstance(time, Unit) and (length.kind, time.kind) == ("length", "time"):
        return Unit("speed", length.size / time.size, f"{length.name}/{time.name}")
    return length if isinstance(length, Unit) and not slash else None


def _factor(prefix: str) -> float:
    return float((1024 if prefix[1:] in ("i", "I") else 1000) ** " kmgt".index(prefix[:1].lower() or " "))


def any_unit(text: str, rates: bool = False) -> Unit | None:
    """As `parse_unit`, for text that is a unit for certain. One that is not known equals only itself."""
    return (parse_unit(text, rates) or Unit(f"other {text.casefold()}", 1.0, text)) if text else None


def split_quantity(text: str, rates: bool = False) -> tuple[str, float, Unit | None]:
    """The digits of an amount, how many times they count, and their unit. Other text comes back as it is.

    >>> split_quantity("2x100G"), split_quantity("7")
    (('100', 2.0, Unit(kind='rate', size=1000000000.0, name='Gbit/s')), ('7', 1.0, None))
    """
    own, times = text.strip()[:100], 1.0
    if found := re.fullmatch(r"(\d{1,4}) ?[xX*\u00d7] ?(.+)", own):
        times, own = float(found[1]), found[2]
    elif found := re.fullmatch(r"(.+?) ?[xX*\u00d7] ?(\d{1,4})", own):
        times, own = float(found[2]), found[1]
    if found := re.fullmatch(r"(oc|sts|stm)[ -]?(\d{1,4})c?", own.lower()):
        return "1", times * int(found[2]) * _LINE_RATES[found[1]], BITS_A_SECOND
    if size := _CIRCUITS.get(re.sub("[ -]", "", own.lower())):
        return "1", times * size, BITS_A_SECOND
    if found := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d)", own):
        return "1", times * (3600 * int(found[1]) + 60 * int(found[2]) + int(found[3])), SECOND
    own = re.sub(r"(?i)(?<=\d)(g?)base-?[a-z]\w*$", lambda found: found[1] or "Mbps", own)
    if (found := re.fullmatch(r"(.*\d)\s*(\D+)", own)) and (unit := parse_unit(found[2], rates)):
        return found[1], times, unit
    return text, 1.0, None


def split_prefix(text: str) -> tuple[str, float]:
    """The digits of a rate, and the bit/s that each stands for.

    >>> split_prefix("10G"), split_prefix("2.5 Mbit/s"), split_prefix("7")
    (('10', 1000000000.0), ('2.5', 1000000.0), ('7', 1.0))
    """
    digits, times, unit = split_quantity(text, rates=False)
    return (digits, times * unit.size) if unit and unit.kind == "rate" else (text, 1.0)


class Quantity(float):
    """A number that an option gave with its unit. As a float it is in the base unit of its kind."""

    kind: str
    text: str

    def to(self, unit: Unit) -> float:
        return float(Unit(self.kind, 1.0, repr(self.text)).convert(float(self), unit))


def parse_quantity(text: str, rates: bool = True) -> float | None:
    """A plain number, a `Quantity`, or None.

    >>> parse_quantity("15min"), parse_quantity("80%"), parse_quantity("1,500"), parse_quantity("speed")
    (900.0, 0.8, 1500.0, None)
    """
    digits, times, unit = split_quantity(text, rates)
    value = parse_number(digits)
    if value is None or math.isnan(value):
        return None
    if unit is None:
        return value
    quantity = Quantity(unit.convert(value * times, unit._replace(size=1.0)))
    quantity.kind, quantity.text = unit.kind, text
    return quantity
