"""The interface of row-minima strategies."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from resilience.discovery import Kind, Plugin, hookspec
from resilience.replacement.matrix import ConciseMatrix, RowMinima

DEFAULT_STRATEGY = "lemma3"


class Strategy(Plugin, ABC):
    """Computes the row minima of a concise matrix."""

    @abstractmethod
    def row_minima(self, matrix: ConciseMatrix) -> RowMinima:
        """Costs may be negative or infinite. The winning columns are values of `matrix.column`."""


@hookspec
def resilience_strategies() -> Iterable[Strategy]:
    """Row-minima strategies."""
    return ()


STRATEGIES: Kind[Strategy] = Kind("row-minima strategy", Strategy, resilience_strategies)


def strategy_for(name: str | None) -> Strategy:
    return STRATEGIES.installed()[name or DEFAULT_STRATEGY]
