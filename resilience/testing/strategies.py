"""The contract of a row-minima strategy."""

import random

import numpy as np

from resilience.replacement.matrix import ConciseMatrix
from resilience.replacement.strategy import Strategy
from resilience.testing.failure import expect, on_input


def check_strategy(strategy: Strategy, cases: int = 200, seed: int = 0) -> None:
    """Compare with a scan of each row, on k-concise matrices with ties, empty rows and negative or infinite costs."""
    draw = random.Random(seed)
    for case in range(cases):
        rows = draw.choice([0, 1, 2, 3, 5, 17, 70, 300][: 2 + case // 5])
        first = [draw.randrange(rows) for _ in range(draw.randrange(2 + case // 2) if rows else 0)]
        last = [min(rows - 1, row + draw.randrange(draw.choice([1, 4, rows]))) for row in first]
        cost = [draw.choice([-3, -0.5, 0, 1, 1, 2.5, 9, np.inf]) for _ in first]
        column = [draw.randrange(40) for _ in first]
        with on_input(strategy.name, f"ConciseMatrix({rows}, {first}, {last}, {cost}, {column})"):
            values, columns = strategy.row_minima(ConciseMatrix(rows, first, last, cost, column))
            expect(len(values) == len(columns) == rows, "it must give one value and one column for each row")
            for row in range(rows):
                entries = [(cost[at], column[at]) for at in range(len(first)) if first[at] <= row <= last[at]]
                least = min(entries, default=(np.inf,))[0]
                expect(values[row] == least, f"row {row} has the minimum {least}, not {values[row]}")
                holds = columns[row] == -1 if least == np.inf else (least, columns[row]) in entries
                expect(holds, f"column {columns[row]} does not hold the minimum of row {row}")
