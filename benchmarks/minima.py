"""Row minima as matrices grow."""

import numpy as np

import resilience
from benchmarks.common import section, timed

rows = []
for size in (10**4, 10**5, 10**6, 10**7):
    random = np.random.default_rng(0)
    first = random.integers(0, size, size)
    last = np.minimum(size - 1, first + (size ** random.random(size)).astype(int) - 1)
    matrix = resilience.ConciseMatrix(size, first, last, random.random(size))
    names = ["lemma3", "lemma4", "brute"][: 3 if size <= 10**5 else 2]
    runs = [timed(lambda m=matrix, n=name: resilience.row_minima(m, n), 2 if size > 10**5 else 5) for name in names]
    assert all((found.values == runs[0][1].values).all() for _, found in runs)
    sort = timed(lambda m=matrix: np.argsort(m.cost), 2)[0]
    cells = [f"{seconds / (2 * size) * 1e9:,.0f}" for seconds, _ in runs] + ["not run"] * (3 - len(runs))
    rows.append([f"{size:,}", *cells, f"{runs[0][0] / sort:.1f}"])
section(
    "Row minima",
    "Nanoseconds per row and column, on square matrices with random first rows and log-uniform lengths. The last "
    "column sets `lemma3` against `numpy.argsort` of the costs, the first step of a method that sorts.",
    ["rows", "`lemma3`", "`lemma4`", "`brute`", "`lemma3` / argsort"],
    rows,
)
