"""Lemmas 6, 7 and 4: row minima in O(m + n log log n), by making matrices thin or narrow."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Index, Ints, Longs
from resilience.jit import helper, kernel
from resilience.network import group_by
from resilience.replacement import RowMinima
from resilience_minima.columns import Columns, empty_minima, is_brushed, lemma5, lower, row_count


def lemma6(columns: Columns, minima: RowMinima, upside_down: bool = False) -> None:
    """Lower `minima` in O(n + m + thickness * broadness), for columns with few distinct first rows.

    Columns with few distinct last rows are solved `upside_down`.
    """
    if not len(columns):
        return
    rows = row_count(minima)
    if upside_down:
        columns["first"], columns["last"] = rows + 1 - columns["last"], rows + 1 - columns["first"]
    _walk_boundary(lemma5(columns, rows), minima, upside_down)


@kernel
def _walk_boundary(columns: Columns, minima: RowMinima, upside_down: bool) -> None:
    """Right to left and bottom up along the lower-left boundary of each group with one first row (figure 7)."""
    least, name = np.inf, NONE
    for at in range(len(columns) - 1, -1, -1):
        column = columns[at]
        if column["cost"] < least:
            least, name = column["cost"], column["name"]
        group_ends = at == 0 or columns[at - 1]["first"] != column["first"]
        top = column["first"] if group_ends else columns[at - 1]["last"] + 1
        for row in range(top, column["last"] + 1):
            lower(minima, len(minima.values) - row if upside_down else row, least, name)
        if group_ends:
            least, name = np.inf, NONE


class Pieces(NamedTuple):
    """Brushed columns cut at their first and last multiple of the brush: the paper's M_1, M* and M_3."""

    tops: Columns
    condensed: Columns
    bottoms: Columns


def lemma7(columns: Columns, brush: int, minima: RowMinima, solve: Callable[[Columns, RowMinima], None]) -> None:
    """Reduce `brush`-brushed columns, in O(n + m), to a matrix with one row for every `brush`, which `solve` takes."""
    if not len(columns):
        return
    pieces = cut(columns, brush)
    lemma6(pieces.tops, minima, upside_down=True)
    lemma6(pieces.bottoms, minima)
    if len(pieces.condensed):
        condensed_minima = empty_minima(row_count(minima) // brush)
        solve(pieces.condensed, condensed_minima)
        _spread(condensed_minima, brush, minima)


def cut(columns: Columns, brush: int) -> Pieces:
    pieces = Pieces(columns, np.empty_like(columns), np.empty_like(columns))
    condensed, bottoms = _cut(pieces, brush)
    return Pieces(columns, pieces.condensed[:condensed], pieces.bottoms[:bottoms])


@kernel
def _cut(pieces: Pieces, brush: int) -> tuple[int, int]:
    """`pieces.tops` comes in as the whole columns. Empty pieces are left out."""
    condensed = bottoms = 0
    for at in range(len(pieces.tops)):
        first, last = pieces.tops[at]["first"], pieces.tops[at]["last"]
        upper, under = (first + brush - 1) // brush, last // brush
        if upper < under:
            _copy_rows(pieces.tops, at, upper + 1, under, pieces.condensed, condensed)
            condensed += 1
        if under * brush < last:
            _copy_rows(pieces.tops, at, under * brush + 1, last, pieces.bottoms, bottoms)
            bottoms += 1
        pieces.tops[at]["last"] = upper * brush
    return condensed, bottoms


@helper
def _copy_rows(columns: Columns, at: int, first: Index, last: Index, piece: Columns, slot: int) -> None:
    piece[slot] = columns[at]
    piece[slot]["first"], piece[slot]["last"] = first, last


@kernel
def _spread(condensed: RowMinima, brush: int, minima: RowMinima) -> None:
    for block in range(1, len(condensed.values)):
        for row in range((block - 1) * brush + 1, block * brush + 1):
            lower(minima, row, condensed.values[block], condensed.columns[block])


def lemma4(columns: Columns, minima: RowMinima) -> None:
    """Lower `minima` in O(m + n log log n): each of log log n groups is brushed coarsely enough to condense thin."""
    columns = lemma5(columns, row_count(minima))
    brushes = brush_sequence(row_count(minima))
    first, order = group_by(coarsest_brush(columns, brushes), len(brushes))
    for k in range(1, len(brushes)):
        lemma7(columns.take(order[first[k] : first[k + 1]]), int(brushes[k]), minima, lemma6)


def brush_sequence(rows: int) -> Longs:
    """The paper's h_0 to h_l: from at least `rows`, by square roots, down to 2 and then 1."""
    steps = 1 + math.ceil(math.log2(math.log2(max(rows, 2))))
    return np.array([2 ** (2 ** (steps - k - 1)) for k in range(steps)] + [1], dtype=np.int64)


def coarsest_brush(columns: Columns, brushes: Longs) -> Ints:
    """The paper's kappa: for each sorted column, the least k >= 1 for which it is h_k-brushed."""
    kappa = np.empty(len(columns), dtype=np.int32)
    _coarsest_brush(columns, brushes, kappa)
    return kappa


@kernel
def _coarsest_brush(columns: Columns, brushes: Longs, kappa: Ints) -> None:
    k = len(brushes) - 1
    for at in range(len(columns)):
        first, last = columns[at]["first"], columns[at]["last"]
        if at > 0 and first != columns[at - 1]["first"]:
            k = len(brushes) - 1
        while k > 1 and is_brushed(first, last, brushes[k - 1]):
            k -= 1
        kappa[at] = k
