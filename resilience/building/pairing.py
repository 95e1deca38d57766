"""Pairing opposite arcs into links."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from resilience.arrays import NONE, Array, Ints, ints


def opposite_rows(tails: Ints, heads: Ints, attributes: Sequence[Array] = (), must_match: Array | None = None) -> Ints:
    """For each arc, the arc that runs the other way on the same link, or -1.

    Parallel arcs pair where all `attributes` match, then where all but the last do, and so on down to the k-th with
    the k-th. Arcs that differ in `must_match` never pair. O(m log m).

    >>> opposite_rows(np.array([0, 0, 1]), np.array([1, 1, 0]), [np.array([5, 7, 7])]).tolist()
    [-1, 2, 1]
    """
    partner = ints(len(tails))
    keys = (np.minimum(tails, heads).astype(np.int64) << 32) | np.maximum(tails, heads)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))
    sizes = np.diff(starts)

    twos = starts[:-1][sizes == 2]
    first, second = order[twos], order[twos + 1]
    must_match = np.zeros(len(tails), dtype=np.int8) if must_match is None else must_match
    mirrored = (tails[first] == heads[second]) & (must_match[first] == must_match[second])
    partner[first[mirrored]], partner[second[mirrored]] = second[mirrored], first[mirrored]

    parallel = order[np.repeat(sizes > 2, sizes)]
    for matched in range(len(attributes), -1, -1):
        rows = parallel[partner[parallel] == NONE]
        columns = [column[rows].tolist() for column in (tails, heads, must_match, *attributes[:matched])]
        waiting: dict[tuple[object, ...], deque[int]] = defaultdict(deque)
        for row, tail, head, *values in zip(rows.tolist(), *columns, strict=True):
            if queue := waiting[head, tail, *values]:
                other = queue.popleft()
                partner[row], partner[other] = other, row
            else:
                waiting[tail, head, *values].append(row)
    return partner
