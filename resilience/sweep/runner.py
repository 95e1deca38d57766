"""Running sweeps on threads or a cluster, with progress and checkpoints."""

import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from resilience.errors import InputError
from resilience.sweep.checkpoint import Checkpoints
from resilience.sweep.chunks import Part, Sweep, Tally, in_order
from resilience.sweep.cluster import Cluster, connected

Progress = Callable[[str, int, int], None]
"""Told a sweep's label, the chunks done and the chunks in all."""


@dataclass(frozen=True)
class Runner:
    workers: int | None = None
    """Threads to use; all cores if None."""
    progress: Progress | None = None
    cluster: Cluster | None = None
    checkpoints: Checkpoints | None = None

    @property
    def threads(self) -> int:
        return self.workers or core_count()

    def run(self, sweep: Sweep) -> Part:
        checkpoint = self.checkpoints.next(sweep) if self.checkpoints else None
        tally = checkpoint.tally if checkpoint else Tally(sweep)
        compute = self.cluster.parts if self.cluster else self._on_threads
        try:
            with closing(compute(sweep, range(tally.done, sweep.chunk_count))) as parts:
                for part in parts:
                    tally.add(part)
                    if checkpoint:
                        checkpoint.save()
                    if self.progress:
                        self.progress(sweep.label, tally.done, sweep.chunk_count)
        finally:
            if checkpoint:
                checkpoint.save(now=True)
        return tally.total()

    def _on_threads(self, sweep: Sweep, chunks: range) -> Generator[Part, None, None]:
        """Even one worker gets its own thread, which leaves this one free to notice Ctrl-C."""
        pool = ThreadPoolExecutor(self.threads)
        try:
            yield from in_order((pool.submit(sweep.chunk, chunk) for chunk in chunks), 2 * self.threads)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def running(
    workers: int | None = None,
    progress: Progress | None = None,
    scheduler: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Iterator[Runner]:
    """A runner for one command. `scheduler` is the address of a Dask scheduler, or a client."""
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more, or None for all cores.")
    with connected(scheduler) as cluster:
        yield Runner(workers, progress, cluster, None if checkpoint is None else Checkpoints(Path(checkpoint)))


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
