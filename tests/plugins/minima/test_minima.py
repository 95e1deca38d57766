import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resilience import ConciseMatrix, InputError, row_minima
from resilience_minima.blocks import algorithm1, lemma8, new_block
from resilience_minima.brushing import brush_sequence, coarsest_brush, cut, lemma6
from resilience_minima.columns import columns_of, empty_minima, lemma5
from tests.naive import INF

pytestmark = pytest.mark.kernels
STRATEGIES = ["brute", "lemma4", "lemma3"]


def figure(rows, intervals, column=None):
    """A matrix from intervals whose rows count from 1, as in the paper."""
    first, last, cost = np.array(intervals).T
    return ConciseMatrix(rows, first - 1, last - 1, cost, column)


def intervals_of(columns):
    return [tuple(column)[:3] for column in columns.tolist()]


N1 = [(1, 2, 15), (1, 1, 19), (1, 1, 13), (2, 2, 20), (3, 3, 19)]
N2 = [(2, 4, 12), (3, 3, 16), (4, 4, 9)]
FIGURE_3 = figure(11, [(1, 3, 9), (2, 9, 7), (3, 8, 5), (5, 10, 6), (7, 11, 8)])
FIGURE_4 = figure(11, [(1, 2, 9), (4, 4, 7), (4, 5, 5), (7, 7, 6), (10, 11, 8)])
STAIRS = zip([9, 10, 11, 12, 14, 15, 15, 16, 17, 17], [3, 95, 25, 66, 32, 76, 51, 88, 76, 81], strict=True)
FIGURE_7 = figure(17, [(9, last, cost) for last, cost in STAIRS])
FIGURE_8 = figure(8, [(1, 1, 8), (2, 4, 3), (2, 6, 7), (3, 6, 6), (3, 8, 6), (4, 6, 3), (5, 8, 7)])
FIGURES = {
    "1a": (figure(5, [(1, 1, 13), (1, 3, 15), (2, 2, 18), (2, 5, 12), (3, 4, 16), (4, 5, 9)]), [13, 12, 12, 9, 9]),
    "1b": (figure(4, N1 + N2, [0, 1, 2, 3, 4, 2, 3, 4]), [13, 12, 12, 9]),
    "2a": (figure(4, N1), [13, 15, 19, INF]),
    "2b": (figure(4, N2), [INF, 12, 12, 9]),
    "3": (FIGURE_3, [9, 7, 5, 5, 5, 5, 5, 5, 6, 6, 8]),
    "4": (FIGURE_4, [9, 9, INF, 5, 5, INF, 6, INF, INF, 8, 8]),
    "7": (FIGURE_7, [INF] * 8 + [3, 25, 25, 32, 32, 32, 51, 76, 76]),
    "8": (FIGURE_8, [8, 3, 3, 3, 3, 3, 6, 6]),
}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", FIGURES)
def test_the_papers_figures(name, strategy):
    matrix, minima = FIGURES[name]
    assert row_minima(matrix, strategy).values.tolist() == minima


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_two_concise_matrix_reports_columns_not_intervals(strategy):
    assert row_minima(FIGURES["1b"][0], strategy).columns.tolist() == [2, 2, 2, 4]


def test_figure_3_is_cut_into_the_papers_three_matrices():
    tops, condensed, bottoms = map(intervals_of, cut(columns_of(FIGURE_3), 3))
    assert tops == [(1, 3, 9), (2, 3, 7), (3, 3, 5), (5, 6, 6), (7, 9, 8)]
    assert condensed == [(2, 3, 7), (2, 2, 5), (3, 3, 6)]
    assert bottoms == [(7, 8, 5), (10, 10, 6), (10, 11, 8)]


def test_figure_4_is_solved_block_by_block():
    minima = empty_minima(11)
    lemma8(columns_of(FIGURE_4), 3, minima)
    assert minima.values[1:].tolist() == FIGURES["4"][1]


def test_figure_7_has_the_papers_boundary_and_groups():
    minima = empty_minima(17)
    lemma6(columns_of(FIGURE_7), minima)
    assert minima.values[1:].tolist() == FIGURES["7"][1]
    assert brush_sequence(17).tolist() == [256, 16, 4, 2, 1]
    assert coarsest_brush(columns_of(FIGURE_7), brush_sequence(17)).tolist() == [4, 3, 3, 2, 2, 2, 2, 1, 1, 1]


def test_algorithm_1_follows_the_trace_of_figure_8():
    trace = [
        {0: INF},
        {0: INF, 1: 8, 2: INF},
        {0: INF, 1: 8, 2: 3, 5: INF},
        {0: INF, 1: 8, 2: 3, 5: 7, 7: INF},
        {0: INF, 1: 8, 2: 3, 5: 6, 7: INF},
        {0: INF, 1: 8, 2: 3, 5: 6, 9: INF},
        {0: INF, 1: 8, 2: 3, 7: 6, 9: INF},
        {0: INF, 1: 8, 2: 3, 7: 6, 9: INF},
    ]
    for step, expected in enumerate(trace):
        block = new_block(8)
        marks, _ = algorithm1(columns_of(FIGURE_8)[:step], 0, block)
        assert {row: block.query[row] for row in range(10) if marks >> row & 1} == expected


@st.composite
def matrices(draw):
    rows, random = draw(st.sampled_from([1, 2, 3, 4, 5, 16, 17, 40, 256, 300])), draw(st.randoms(use_true_random=True))
    first = [random.randrange(rows) for _ in range(draw(st.integers(0, 80)))]
    last = [min(rows - 1, row + random.randrange(random.choice([1, 3, 20, rows]))) for row in first]
    cost = [random.choice([-INF, INF] if random.random() < 0.05 else [-2, 0, 1, 1.5, 7]) for _ in first]
    return rows, first, last, cost, [random.randrange(50) for _ in first]


@pytest.mark.parametrize("strategy", STRATEGIES)
@given(matrices())
def test_strategies_equal_a_scan_of_each_row(strategy, matrix):
    values, columns = row_minima(ConciseMatrix(*matrix), strategy)
    assert len(values) == len(columns) == matrix[0]
    for row in range(matrix[0]):
        entries = [(cost, column) for a, b, cost, column in zip(*matrix[1:], strict=True) if a <= row <= b]
        assert values[row] == min(entries, default=[INF])[0]
        assert columns[row] == -1 if values[row] == INF else (values[row], columns[row]) in entries


@given(matrices())
def test_lemma_5_sorts_by_first_then_last_row(matrix):
    columns = lemma5(columns_of(ConciseMatrix(*matrix)), matrix[0])
    assert [(a - 1, b - 1) for a, b, _ in intervals_of(columns)] == sorted(zip(*matrix[1:3], strict=True))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_matrix_without_rows(strategy):
    assert len(row_minima(ConciseMatrix(0, [], [], []), strategy).values) == 0


@pytest.mark.parametrize(
    "intervals",
    [([0], [3], [1]), ([-1], [0], [1]), ([2], [1], [1]), ([0], [1], [np.nan]), ([0.5], [1], [1]), ([0], [], [])],
)
def test_a_malformed_matrix_never_reaches_a_kernel(intervals):
    with pytest.raises(InputError):
        ConciseMatrix(3, *intervals)


def test_runs_of_equal_cost_keep_their_own_columns():
    assert row_minima(ConciseMatrix(300, [0, 1], [1, 2], [5, 5])).columns[[0, 2]].tolist() == [0, 1]
