"""Lemmas 8 and 3: Algorithm 1 for blocks of very few rows, and with it row minima in O(n + m)."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Index, Ints, ints
from resilience.jit import kernel
from resilience.replacement import RowMinima
from resilience_minima.brushing import lemma4, lemma7
from resilience_minima.columns import Columns, is_brushed, lemma5, lower, row_count


class Block(NamedTuple):
    """The minima of rows 0 to h + 1 of one block: row `i` has the minimum `query[predecessor[marks, i]]`.

    `query` is the paper's q. The bits of the integer `marks` are its z, and `predecessor` tabulates pred(z, i).
    Algorithm 1 merges neighboring runs of equal cost, which may come from different columns, so the winning columns
    in `name` have a string of bits of their own, `owners`.
    """

    predecessor: Array
    query: Floats
    name: Ints


def new_block(height: int) -> Block:
    return Block(_predecessor_table(height + 2), np.empty(height + 2), ints(height + 2))


@cache
def _predecessor_table(bits: int) -> Array:
    """For every string of bits and every position, the highest set bit at or below that position."""
    is_set = np.arange(1 << bits)[:, None] >> np.arange(bits) & 1
    return np.maximum.accumulate(is_set * np.arange(bits), axis=1)


@kernel
def algorithm1(columns: Columns, offset: Index, block: Block) -> tuple[int, int]:
    """Algorithm 1 on sorted columns whose rows lie from `offset + 1` to `offset + h`. Returns marks and owners."""
    predecessor, query, name = block
    query[0], name[0], marks, owners = np.inf, NONE, 1, 1
    for column in columns:
        cost = column["cost"]
        i0, i2 = column["first"] - offset, column["last"] - offset + 1  # Step 1
        i1 = predecessor[marks, i2 - 1]
        if cost >= query[i1]:  # Step 2
            continue
        if not marks >> i2 & 1:  # Step 3
            marks |= 1 << i2
            query[i2] = query[i1]
        while i0 <= i1 and cost < query[i1]:  # Step 4
            marks &= ~(1 << i1)
            i2 = i1
            i1 = predecessor[marks, i2 - 1]
        start = i0 if cost < query[i1] else i2
        if cost != query[i1]:  # Steps 5 and 6
            marks |= 1 << start
            query[start] = cost
        stop = column["last"] - offset + 1
        name[stop] = name[predecessor[owners, stop]]
        name[start] = column["name"]
        owners = owners & ~((1 << stop) - (1 << start)) | 1 << start | 1 << stop
    return marks, owners


def lemma8(columns: Columns, height: int, minima: RowMinima) -> None:
    """Lower `minima` in O(n + m), for columns that each lie inside one block of `height` rows (figure 4)."""
    _solve_blocks(lemma5(columns, row_count(minima)), height, new_block(height), minima)


@kernel
def _solve_blocks(columns: Columns, height: int, block: Block, minima: RowMinima) -> None:
    start = 0
    while start < len(columns):
        offset, stop = (columns[start]["first"] - 1) // height * height, start
        while stop < len(columns) and columns[stop]["first"] <= offset + height:
            stop += 1
        marks, owners = algorithm1(columns[start:stop], offset, block)
        for row in range(1, min(height + 1, len(minima.values) - offset)):
            cost, name = block.query[block.predecessor[marks, row]], block.name[block.predecessor[owners, row]]
            lower(minima, offset + row, cost, name)
        start = stop


def lemma3(columns: Columns, minima: RowMinima) -> None:
    """Lower `minima` in O(n + m). Brushing with h = log log n pays for Lemma 4, and leaves blocks for Lemma 8."""
    height = max(1, math.ceil(math.log2(math.log2(max(row_count(minima), 2)))))
    unbrushed = np.empty_like(columns)
    brushed_count = _split(columns, height, unbrushed)
    lemma7(columns[:brushed_count], height, minima, lemma4)
    lemma8(unbrushed[: len(columns) - brushed_count], height, minima)


@kernel
def _split(columns: Columns, brush: int, unbrushed: Columns) -> int:
    """Move the brushed columns to the front, and the others to `unbrushed`."""
    brushed = 0
    for at in range(len(columns)):
        if is_brushed(columns[at]["first"], columns[at]["last"], brush):
            columns[brushed] = columns[at]
            brushed += 1
        else:
            unbrushed[at - brushed] = columns[at]
    return brushed
