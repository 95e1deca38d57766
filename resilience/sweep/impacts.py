"""What each failure does to one origin's demand, and adding that up over origins."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Floats, Index, Ints, ints
from resilience.jit import helper, kernel

MEASURES = ("flow", "extra_cost", "unserved", "own_demand")
FLOW, EXTRA, UNSERVED, OWN = range(len(MEASURES))


class Impacts(NamedTuple):
    """A row for each failure that touches the origin's demand."""

    failure: Ints
    measures: Floats


def new_impacts(rows: int) -> Impacts:
    return Impacts(ints(rows), np.empty((rows, len(MEASURES))))


@helper
def record(impacts: Impacts, row: int, failure: Index, measures: tuple[float, float, float, float]) -> int:
    impacts.failure[row] = failure
    for column in range(len(measures)):
        impacts.measures[row, column] = measures[column]
    return row + 1


@kernel
def add_up(
    impacts: Impacts, rows: int, totals: Floats, squares: Floats, times: float = 1.0
) -> tuple[int, float, float]:
    """Add the rows to `totals`, and to `squares` unless that is empty, so many `times`.

    Returns the failure that leaves the most unserved, or else costs the most, with those two figures.
    """
    worst, unserved, extra = NONE, 0.0, 0.0
    for row in range(rows):
        failure = impacts.failure[row]
        for column in range(OWN + 1):
            totals[failure, column] += times * impacts.measures[row, column]
            if len(squares):
                squares[failure, column] += times * impacts.measures[row, column] ** 2
        lost, added = impacts.measures[row, UNSERVED], impacts.measures[row, EXTRA]
        if lost > unserved or (lost == unserved and (added > extra or (added == extra and failure < worst))):
            worst, unserved, extra = failure, lost, added
    return worst, unserved, extra
