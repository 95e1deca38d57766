"""The concise representation that the lemmas pass around, and Lemma 5, which sorts it.

As in the paper, rows count from 1, and every interval is a column of its own. A column's `first`, `last` and `cost`
are the paper's a, b and c.
"""

import numpy as np

from resilience.arrays import NONE, Array, Index, Longs, ints
from resilience.jit import helper, kernel
from resilience.replacement import ConciseMatrix, RowMinima

Columns = Array
COLUMN = np.dtype([("first", np.int32), ("last", np.int32), ("cost", np.float64), ("name", np.int32)], align=True)


def columns_of(matrix: ConciseMatrix) -> Columns:
    columns = np.empty(len(matrix.cost), dtype=COLUMN)
    columns["first"], columns["last"] = matrix.first + 1, matrix.last + 1
    columns["cost"], columns["name"] = matrix.cost, matrix.column
    return columns


def empty_minima(rows: int) -> RowMinima:
    """Minima for rows 1 to `rows`, which the lemmas lower in place."""
    return RowMinima(np.full(rows + 1, np.inf), ints(rows + 1, NONE))


def row_count(minima: RowMinima) -> int:
    return len(minima.values) - 1


@helper
def lower(minima: RowMinima, row: Index, cost: float, name: Index) -> None:
    if cost < minima.values[row]:
        minima.values[row], minima.columns[row] = cost, name


@helper
def is_brushed(first: Index, last: Index, brush: Index) -> bool:
    """Whether the rows from `first` to `last` include a multiple of `brush`."""
    return bool(last // brush * brush >= first)


def lemma5(columns: Columns, rows: int) -> Columns:
    """Sort by first row, then last, in O(rows + columns). The input is overwritten.

    This is a counting sort taken in at most four digits of about sqrt(rows) values each, so that the counts stay in
    the processor's cache.
    """
    length_bits = int((columns["last"] - columns["first"]).max(initial=0)).bit_length()
    key_bits = rows.bit_length() + length_bits
    digit_bits = max(8, (rows.bit_length() + 1) // 2)
    spare, counts = np.empty_like(columns), np.empty((1 << digit_bits) + 1, dtype=np.int64)
    for shift in range(0, key_bits, digit_bits):
        _sort_by_digit(columns, spare, counts, length_bits, shift)
        columns, spare = spare, columns
    return columns


@kernel
def _sort_by_digit(columns: Columns, result: Columns, counts: Longs, length_bits: int, shift: int) -> None:
    mask = len(counts) - 2
    counts[:] = 0
    for column in columns:
        counts[(_key(column["first"], column["last"], length_bits) >> shift & mask) + 1] += 1
    for slot in range(1, len(counts)):
        counts[slot] += counts[slot - 1]
    for column in columns:
        digit = _key(column["first"], column["last"], length_bits) >> shift & mask
        result[counts[digit]] = column
        counts[digit] += 1


@helper
def _key(first: Index, last: Index, length_bits: int) -> np.int64:
    return (np.int64(first) << length_bits) + (last - first)
