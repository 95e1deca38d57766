"""Choosing rows by their values, as in `bridge=yes`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Bools
from resilience.errors import InputError
from resilience.tables.cells import MISSING, NO
from resilience.tables.numbers import parse_number
from resilience.tables.table import Table
from resilience.tables.units import parse_quantity
from resilience.words import listing


def cell_values(text: str) -> list[str]:
    """The values of a cell such as `a;b` or `['a', 'b']`."""
    parts = (part.strip(" '\"") for part in re.split(r"[;,|]", text.removeprefix("[").removesuffix("]")))
    return [part for part in parts if part.lower() not in MISSING]


def matching_rows(table: Table, conditions: Mapping[str, Sequence[str]]) -> Bools:
    """The rows that have one of the wanted values in each column, whatever the letter case.

    `yes` matches all that is neither empty nor a no, so that `bridge: yes` includes viaducts. A value may
    start with `!=`, `<`, `<=`, `>` or `>=`.
    """
    rows = np.ones(table.size, dtype=bool)
    for name, wanted in conditions.items():
        codes, cells = pd.factorize(table.text(table.require(name)))
        rows &= np.array([_satisfies(cell, wanted) for cell in cells], dtype=bool)[codes]
    return rows


def split_condition(text: str) -> tuple[str, str] | None:
    """The column and the wanted value.

    >>> split_condition("bridge=yes"), split_condition("depth >= 0.3")
    (('bridge', 'yes'), ('depth', '>=0.3'))
    """
    found = re.fullmatch(r"(?s)(.+?)\s*(==?|!=|[<>]=?)\s*(.*)", text)
    return (found[1], found[3] if found[2].startswith("=") else found[2] + found[3]) if found else None


def assignments(texts: Iterable[str], option: str, form: str) -> dict[str, Any]:
    """From texts such as `a=1`. A key that is given several times gets a list."""
    values = defaultdict(list)
    for text in texts:
        if not (condition := split_condition(str(text))):
            raise InputError(f"{option} takes {form}, not {text!r}.")
        values[condition[0]].append(condition[1])
    return {key: given if len(given) > 1 else given[0] for key, given in values.items()}


def _satisfies(cell: str, wanted: Sequence[str]) -> bool:
    """Any of the plain values, and all of the comparisons."""
    tests = [re.fullmatch(r"(?s)\s*(!=|[<>]=?|)(.*)", value).groups() for value in wanted]  # type: ignore[union-attr]
    plain = [value for sign, value in tests if not sign]
    compared = all(_compares(cell, sign, value) for sign, value in tests if sign)
    return compared and (not plain or any(_matches(cell, value) for value in plain))


def _compares(cell: str, sign: str, wanted: str) -> bool:
    if sign == "!=":
        return not _matches(cell, wanted)
    own, bound = parse_quantity(cell), parse_quantity(wanted)
    if bound is None:
        raise InputError(f"{sign} needs a number, not {wanted!r}.")
    return own is not None and {"<": own < bound, "<=": own <= bound, ">": own > bound, ">=": own >= bound}[sign]


def _matches(cell: str, wanted: str) -> bool:
    cell, wanted = cell.casefold(), wanted.strip().casefold()
    if wanted in ("yes", "true", "no", "false"):
        return any(part not in NO for part in cell_values(cell)) == (wanted in ("yes", "true"))
    value = parse_number(wanted)
    return wanted in (cell, *cell_values(cell)) or (value is not None and value == parse_number(cell))


def why_no_match(table: Table, conditions: Mapping[str, Sequence[str]], noun: str) -> str:
    wanted = listing([f"{name} = {listing(values, joint='or')}" for name, values in conditions.items()])
    seen = {name: [value or "(empty)" for value in pd.unique(table.text(table.require(name)))] for name in conditions}
    return f"No {noun} has {wanted}. " + " ".join(f"{name} has {listing(values, 10)}." for name, values in seen.items())
