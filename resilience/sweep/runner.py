"""Running a long job in chunks.

Chunks never depend on the number of workers, and are merged in their own order, so results do not change by a bit
however they are run.
"""

import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

import numpy as np

from resilience.arrays import Array

Part = dict[str, Array]
Progress = Callable[[str, int, int], None]
"""Told a sweep's label, the chunks done and the chunks in all."""


class Sweep(ABC):
    """A job over `size` items, `step` at a time. Aim for chunks well under a second, so that Ctrl-C is prompt."""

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
        self._folded: Part = {}
        self._listed: dict[str, list[Array]] = {}

    def add(self, part: Part) -> None:
        if self.done:
            self.sweep.fold(self._folded, part)
        else:
            self._folded = {key: part[key].copy() for key in self.sweep.folded}
        for key in part.keys() - self._folded.keys():
            self._listed.setdefault(key, []).append(part[key])
        self.done += 1

    def total(self) -> Part:
        return self._folded | {key: np.concatenate(parts) for key, parts in self._listed.items()}


@dataclass(frozen=True)
class Runner:
    workers: int | None = None
    """Threads to use; all cores if None."""
    progress: Progress | None = None

    def run(self, sweep: Sweep) -> Part:
        tally = Tally(sweep)
        with closing(self._on_threads(sweep, range(sweep.chunk_count))) as parts:
            for part in parts:
                tally.add(part)
                if self.progress:
                    self.progress(sweep.label, tally.done, sweep.chunk_count)
        return tally.total()

    def _on_threads(self, sweep: Sweep, chunks: range) -> Generator[Part, None, None]:
        """Even one worker gets its own thread, which leaves this one free to notice Ctrl-C."""
        workers = self.workers or core_count()
        pool = ThreadPoolExecutor(workers)
        try:
            yield from in_order((pool.submit(sweep.chunk, chunk) for chunk in chunks), 2 * workers)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def in_order(futures: Iterator[Future[Part]], window: int) -> Iterator[Part]:
    """Results in order of submission, with at most `window` chunks submitted and not yet merged."""
    pending = deque(islice(futures, window))
    while pending:
        part = pending.popleft().result()
        pending.extend(islice(futures, 1))
        yield part


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
