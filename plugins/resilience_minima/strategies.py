"""The strategies that users name."""

from abc import abstractmethod

from resilience.jit import kernel
from resilience.plugin import Strategy
from resilience.replacement import ConciseMatrix, RowMinima
from resilience_minima.blocks import lemma3
from resilience_minima.brushing import lemma4
from resilience_minima.columns import Columns, columns_of, empty_minima, lower


class _Lowering(Strategy):
    def row_minima(self, matrix: ConciseMatrix) -> RowMinima:
        minima = empty_minima(matrix.rows)
        self.lower(columns_of(matrix), minima)
        return RowMinima(minima.values[1:], minima.columns[1:])

    @abstractmethod
    def lower(self, columns: Columns, minima: RowMinima) -> None: ...


class Brute(_Lowering):
    """Visits every finite entry: O(n m) at worst."""

    name = "brute"

    def lower(self, columns: Columns, minima: RowMinima) -> None:
        _visit_entries(columns, minima)


@kernel
def _visit_entries(columns: Columns, minima: RowMinima) -> None:
    for column in columns:
        for row in range(column["first"], column["last"] + 1):
            lower(minima, row, column["cost"], column["name"])


class Lemma4(_Lowering):
    """Lee and Lu's Lemma 4: O(m + n log log n)."""

    name = "lemma4"

    def lower(self, columns: Columns, minima: RowMinima) -> None:
        lemma4(columns, minima)


class Lemma3(_Lowering):
    """Lee and Lu's Lemma 3: O(n + m). The default."""

    name = "lemma3"

    def lower(self, columns: Columns, minima: RowMinima) -> None:
        lemma3(columns, minima)
