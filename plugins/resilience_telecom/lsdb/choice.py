"""Which of a dump's databases `--database` means."""

import re

from resilience.errors import InputError
from resilience.words import listing
from resilience_telecom.lsdb.records import Database, area_name

_WORDS = {
    "instance": "instance",
    "process": "instance",
    "tag": "instance",
    "vrf": "vrf",
    "level": "scope",
    "area": "scope",
    "topology": "topology",
}


def matching(databases: list[Database], wanted: str) -> list[Database]:
    """`wanted` is a database's name or any part of it, as `level 2`, `L2`, `100` or `process 1 area 0`."""
    if exact := [own for own in databases if str(own).lower() == wanted.lower()]:
        return exact
    text = re.sub(r"\b(?:l|level)[-_ ]?([12])\b", r"level \1", wanted.lower())
    found, words = (
        databases,
        iter(re.sub(r"\b(area|process|instance)[-_]?(?=\d)", r"\1 ", text).translate(_SPACES).split()),
    )
    for word in words:
        if word in _WORDS:
            value = next(words, "")
            found = [own for own in found if _has(own, _WORDS[word], value)]
            continue
        # A bare value is for a facet that tells the databases apart, if there is one.
        facets = ("scope", "instance", "vrf", "topology", "protocol")
        hits = [[own for own in found if _has(own, facet, word)] for facet in facets]
        found = next((own for own in hits if 0 < len(own) < len(found)), max(hits, key=len))
    if not found:
        raise InputError(f"No database is {wanted!r}. Choose from: {listing([*map(str, databases)], 30, 'or')}.")
    return found


_SPACES = str.maketrans(",/=:", "    ")


def _has(database: Database, facet: str, value: str) -> bool:
    own = getattr(database, facet).lower() or "default"
    return own == area_name(value) or (own, value) == ("is-is", "isis")
