"""Concise matrices: each column is a few intervals of rows, each with one cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resilience.arrays import Floats, Ints, frozen
from resilience.errors import InputError


class RowMinima(NamedTuple):
    values: Floats
    """The least entry of each row; `inf` if it has none."""
    columns: Ints
    """A column that holds it, or -1."""


class ConciseMatrix:
    """Interval `j` holds `cost[j]` in rows `first[j]` to `last[j]`, inclusive and counted from 0. All else is `inf`.

    In a k-concise matrix, `column[j]` is the column of interval `j`. Otherwise each interval is its own column.
    """

    def __init__(
        self, rows: int, first: ArrayLike, last: ArrayLike, cost: ArrayLike, column: ArrayLike | None = None
    ) -> None:
        self.rows = int(_whole([rows], "rows")[0])
        self.first, self.last = _whole(first, "first"), _whole(last, "last")
        try:
            self.cost: Floats = frozen(np.array(cost, dtype=np.float64))
        except (TypeError, ValueError):
            raise InputError("cost must hold numbers.") from None
        self.column = _whole(np.arange(len(self.first)) if column is None else column, "column")
        if not self.first.shape == self.last.shape == self.cost.shape == self.column.shape:
            raise InputError("first, last, cost and column must have one entry for each interval.")
        if (bad := (self.first > self.last) | (self.last >= self.rows) | np.isnan(self.cost)).any():
            at = bad.argmax()
            raise InputError(
                f"Interval {at} has rows {self.first[at]} to {self.last[at]} and cost {self.cost[at]}. "
                f"It needs 0 <= first <= last < {self.rows}, and a cost that is a number."
            )

    def __repr__(self) -> str:
        return f"<ConciseMatrix: {self.rows} rows, {len(self.cost)} intervals>"


def _whole(values: ArrayLike, name: str) -> Ints:
    array = np.asarray(values)
    numeric = array.ndim == 1 and array.dtype.kind in "iuf"
    in_range = numeric and array.min(initial=0) >= 0 and array.max(initial=0) < 2**31 - 64
    if not in_range or (array.dtype.kind == "f" and (array % 1).any()):
        raise InputError(f"{name} must hold whole numbers from 0 to about 2^31.")
    return frozen(array.astype(np.int32))
