"""What a column's name says: what it holds, in which unit, and for which direction."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from resilience.tables.units import Unit, any_unit, parse_unit

_BRACKETS = re.compile(r"(?<=\w)\s*[(\[](.*)[)\]]\s*$")
_SIDES = (
    "ab:ba ft:tf az:za fwd:bwd fwd:rev forward:backward forward:reverse fromto:tofrom east:west a:z a:b local:remote"
)
_AGAINST = ("reverse", "rev", "backward", "back", "return", "remote", "ba", "za")
"""These mark the opposite of a column that has no mark itself."""
SIDES = [tuple(pair.split(":")) for pair in _SIDES.split()]
_KINDS = {
    "length": "length len distance dist",
    "time": "time duration delay latency mtbf mttr",
    "speed": "speed maxspeed",
    "rate": "capacity bandwidth bw speed rate demand traffic volume load flow",
}


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """What is left of a column name without case, punctuation and a unit: `Travel time (s)` is `traveltime`."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[].*[)\]]\s*$", "", name).casefold())


class Heading(NamedTuple):
    words: tuple[str, ...]
    """In lower case, without the unit."""
    unit: Unit | None
    suffix: str = ""
    """The unit as the name's last words spell it, in lower case."""

    @property
    def stem(self) -> str:
        return "".join(self.words)

    @property
    def kinds(self) -> list[str]:
        """The kinds of unit that such a column can have, if its name tells."""
        return [kind for kind, words in _KINDS.items() if {*self.words} & {*words.split()}]


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    """Take a column's name apart.

    >>> heading("FT_MINUTES").words, heading("Peak traffic (Gbps, p95)").unit.name, heading("speed_km_h").unit.name
    (('ft',), 'Gbps', 'km/h')
    """
    outside = re.sub(
        r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]+$)|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", _BRACKETS.sub("", name[:200])
    )
    outside = re.sub(r"(?i)(?<![a-z])([abz])[\W_]+(?:to[\W_]+)?([abz])(?![a-z])", r"\1\2", outside)
    parts = re.findall(r"[^\W_]+|%", outside)
    words = tuple(part.casefold() for part in parts)
    rates = "rate" in Heading(words, None).kinds
    if inside := _BRACKETS.search(name[:200]):
        text = inside[1].strip()
        text = "m" if text == "M" else text
        known = (parse_unit(part, rates) for part in (text, *re.findall(r"(?!us\b)[\w/%]{2,}", text.replace("US", ""))))
        return Heading(words, next(filter(None, known), None) or any_unit(text if len(text) <= 12 else ""))
    for size in range(min(3, len(parts)), 0, -1):
        last = (" " if size == 3 else "/").join(parts[-size:])
        last = "m" if last == "M" else last  # As in LENGTH_M.
        if size == 2 and words[-2] == "ft":  # From-to, as in FT_MINUTES.
            continue
        if last.casefold() not in ("d", "y", "t", "k", "ge", "te", "year", "day", "hour") and (
            unit := parse_unit(last, rates)
        ):
            return Heading(words[:-size], unit, "".join(words[-size:]))
    inner = (parse_unit(part) for part in parts if len(part) > 3)  # As in traffic_mbps_peak, or minutes_ab.
    return Heading(words, next((unit for unit in inner if unit and (unit.kind != "time" or unit.size <= 60)), None))


def column_unit(name: str) -> str:
    """The unit that a column's name gives, as `Capacity (Gbps)` and `capacity_gbps` do."""
    unit = heading(name).unit
    return unit.name if unit else ""


def _spellings(name: str) -> list[tuple[str, ...]]:
    """Its words without the unit and with it, as `ft` may be feet or from-to."""
    own = heading(name)
    return [own.words, (*own.words, own.suffix)] if own.suffix else [own.words]


def opposite_columns(names: Collection[str]) -> dict[str, tuple[str, str]]:
    """For each column that has a twin for the other direction: the twin, and what both hold.

    >>> opposite_columns(["AB_TIME", "BA_TIME", "cost", "reverse_cost", "length_ft"])
    {'AB_TIME': ('BA_TIME', 'time'), 'cost': ('reverse_cost', 'cost')}
    """
    known = {"".join(words): name for at in (0, -1) for name in names for words in [_spellings(name)[at]]}
    found = {}
    for name in names:
        for words in _spellings(name):
            marked = [(at, back) for at, word in enumerate(words) for along, back in SIDES if word == along]
            twins = [((*words[:at], back, *words[at + 1 :]), words[:at] + words[at + 1 :]) for at, back in marked]
            twins += [(twin, words) for mark in _AGAINST for twin in ((mark, *words), (*words, mark))]
            for twin, held in twins:
                if held and known.get("".join(twin), name) != name:
                    found[name] = known["".join(twin)], "".join(held)
                    break
    return found
