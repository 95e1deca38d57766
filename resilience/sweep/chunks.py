"""A long job in chunks.

Chunks never depend on the number of workers, and are merged in their own order, so results do not change by a bit
however they are run.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from itertools import islice

import numpy as np

from resilience.arrays import Array

Part = dict[str, Array]


class Sweep(ABC):
    """A job over `size` items, `step` at a time. Aim for chunks of about a tenth of a second.

    To run on a cluster it must pickle. A checkpoint tells sweeps apart by their dataclass fields, or else attributes.
    """

    label: str
    size: int
    step: int
    folded: tuple[str, ...] = ()
    """The arrays that `fold` combines. All others are concatenated."""

    @abstractmethod
    def compute(self, items: range) -> Part:
        """Arrays of numbers for these items. Called on many threads at once, and with no items if `size` is 0."""

    def fold(self, total: Part, part: Part) -> None:
        for key in self.folded:
            total[key] += part[key]

    @property
    def chunk_count(self) -> int:
        return max(1, -(-self.size // self.step))

    def chunk(self, index: int) -> Part:
        return self.compute(range(index * self.step, min((index + 1) * self.step, self.size)))


class Tally:
    """The merged parts of the first `done` chunks."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.done = sweep, 0
        self.whole = True
        """False while a part is half added, as it stays if Ctrl-C comes just then."""
        self._folded: Part = {}
        self._listed: dict[str, list[Array]] = {}

    def add(self, part: Part) -> None:
        self.whole = False
        if self.done:
            self.sweep.fold(self._folded, part)
        else:
            self._folded = {key: part[key].copy() for key in self.sweep.folded}
        for key, values in part.items():
            if key not in self._folded:
                self._listed.setdefault(key, []).append(values)
        self.done, self.whole = self.done + 1, True

    def total(self) -> Part:
        for parts in self._listed.values():  # One key at a time, so that memory does not double.
            parts[:] = [np.concatenate(parts)] if len(parts) > 1 else parts
        return self._folded | {key: parts[0] for key, parts in self._listed.items()}


def in_order(futures: Iterator[Future[Part]], window: int) -> Iterator[Part]:
    """Results in order of submission, with at most `window` chunks submitted and not yet merged."""
    pending = deque(islice(futures, window))
    while pending:
        part = pending.popleft().result()
        pending.extend(islice(futures, 1))
        yield part
