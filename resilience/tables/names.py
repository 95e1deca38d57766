"""Names of nodes and ids of links. Whole numbers are held as integers until someone asks for the text."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Ints, frozen
from resilience.errors import InputError, unknown
from resilience.words import listing

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0+)?")
_RESPELLINGS: tuple[Callable[[str], str], ...] = (
    partial(unicodedata.normalize, "NFC"),
    partial(unicodedata.normalize, "NFD"),
    lambda name: whole[1] if (whole := _WHOLE.fullmatch(name)) else name,
    lambda name: f"{name}.0",
)
"""An accent may be typed as a character of its own, and a spreadsheet may write 7 as 7.0."""


def as_text(values: Iterable[Any]) -> Array:
    """An object array of strings. A missing value is the empty string."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        return np.array(list(map(str, values.tolist())), dtype=object)
    if (
        isinstance(values, np.ndarray)
        and values.dtype == object
        and pd.api.types.infer_dtype(values, skipna=False) == "string"
    ):
        return values.copy()
    items = values.tolist() if isinstance(values, np.ndarray) else list(values)
    return np.array([item if type(item) is str else _spell(item) for item in items], dtype=object)


def _spell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(float(value)).removesuffix(".0")
    return "" if value is None or value is pd.NA else str(value)


def as_keys(values: Iterable[Any]) -> Array:
    """Names as int64 if that loses nothing of their spelling (`007` and `1.10` stay text), else as strings."""
    if isinstance(values, pd.Series | pd.Index):
        values = values.to_numpy()
    if isinstance(values, np.ndarray) and np.can_cast(values.dtype, np.int64) and values.dtype != bool:
        return values.astype(np.int64, copy=False)
    text = as_text(values)
    return text.astype(np.int64) if all(map(_PLAIN_INTEGER.fullmatch, text)) else text


def join_keys(*parts: Array) -> Array:
    """Concatenate the results of `as_keys`."""
    if all(part.dtype != object for part in parts):
        return np.concatenate(parts)
    return np.concatenate([part if part.dtype == object else as_text(part) for part in parts])


def without_points(keys: Array) -> Array:
    """If all names are whole numbers and only some are written like `7.0`, those numbers. Otherwise `keys`."""
    if keys.dtype != object or not all(map(_WHOLE.fullmatch, keys)) or all("." in key for key in keys):
        return keys
    return as_keys(key.partition(".")[0] for key in keys)


def case_twins(names: Iterable[str]) -> list[str]:
    """The names that equal another but for letter case, which is usually a slip."""
    own = list(names)
    if (joined := "".join(own)).islower() or joined.isupper():
        return []
    twins = pd.Index([name.casefold() for name in own], dtype=object).duplicated(keep=False)
    return [own[at] for at in np.flatnonzero(twins)]


def distinct(labels: Iterable[Any], ids: Iterable[Any]) -> Array:
    """Tell repeated labels apart as `label#id`. An empty label gives way to the id.

    >>> distinct(["Oslo", "None", "None", ""], [0, 1, 2, 3]).tolist()
    ['Oslo', 'None#1', 'None#2', '3']
    """
    names, marks = as_text(labels), as_text(ids)
    names[names == ""] = marks[names == ""]
    repeated = pd.Index(names, dtype=object).duplicated(keep=False)
    names[repeated] = names[repeated] + "#" + marks[repeated]
    return names


class Names:
    """Distinct names in a fixed order. What is no name is looked up in `aliases`, which have the same order."""

    def __init__(self, keys: Array, kind: str, aliases: "Names | None" = None) -> None:
        self.keys = frozen(keys)
        self.kind = kind
        self.aliases = aliases

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, position: int | np.integer[Any]) -> str:
        return str(self.keys[position])

    @cached_property
    def all(self) -> tuple[str, ...]:
        return tuple(as_text(self.keys))

    def take(self, positions: Array) -> Array:
        """The names at `positions`, as strings; None at position -1."""
        if self.keys.dtype != object and len(positions) > len(self):
            return np.array([*self.all, None], dtype=object).take(positions)
        text = self.keys[positions] if self.keys.dtype == object else as_text(self.keys[positions])
        text[positions == NONE] = None
        return text

    def find(self, names: Iterable[Any]) -> Ints:
        """The position of each name, or -1."""
        keys = as_keys(names)
        found = self._find(keys)
        if self.aliases:
            found[found == NONE] = self.aliases.find(keys[found == NONE])
        return found

    def _find(self, keys: Array) -> Ints:
        if keys.dtype == self.keys.dtype != object:
            return np.array(self._by_key.get_indexer(keys), dtype=np.int32)
        text = as_text(keys)
        found = np.array(self._by_text.get_indexer(pd.Index(text, dtype=object)), dtype=np.int32)
        for respell in _RESPELLINGS:
            missing = np.flatnonzero(found == NONE)
            found[missing] = self._by_text.get_indexer([respell(text[at]) for at in missing])
        return found

    def position(self, name: object) -> int:
        """The position of one name, or an `InputError` with the nearest matches."""
        found = int(self.find([name])[0])
        if found == NONE:
            raise InputError(self.why_unknown(name))
        return found

    def positions(self, items: Iterable[Any]) -> list[int]:
        """Text is a name, and a whole number is a position already."""
        found = [
            self.position(item) if isinstance(item, str) else item
            for item in ([items] if isinstance(items, str) else items)
        ]
        for item in found:
            if not isinstance(item, int | np.integer) or not 0 <= item < len(self):
                raise InputError(
                    f"No {self.kind} is at position {item!r}. Give one from 0 to {len(self) - 1}, or its name as text."
                )
        return found

    def why_unknown(self, name: object) -> str:
        if twins := [known for known in self.all if known.startswith(f"{name}#")]:
            return f"Several {self.kind}s are labeled {str(name)!r}. Name one of {listing(twins, 20, 'or')}."
        return unknown(self.kind, name, self.all)

    @cached_property
    def _by_key(self) -> Any:
        return pd.Index(self.keys)

    @cached_property
    def _by_text(self) -> Any:
        return pd.Index(self.all, dtype=object)
