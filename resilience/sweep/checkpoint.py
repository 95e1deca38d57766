"""The progress of a run's sweeps, on disk: a file of plain arrays for each, with a digest of what it was given."""

import hashlib
import logging
import time
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from resilience.discovery import Plugin
from resilience.errors import InputError
from resilience.io.write import write_files
from resilience.network.network import Network
from resilience.sweep.chunks import Sweep, Tally
from resilience.version import __version__

PAUSE_SECONDS, PAUSE_RATIO = 2.0, 20
"""Saves are at least this far apart, and this many times the last one's duration."""
log = logging.getLogger("resilience")


class Checkpoints:
    """Sweeps are numbered as they start, so the same command finds the same files."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.count = folder, 0
        write_files(folder, {})

    def next(self, sweep: Sweep) -> "Checkpoint":
        self.count += 1
        return Checkpoint(self.folder / f"sweep-{self.count:03}.npz", sweep)


class Checkpoint:
    def __init__(self, path: Path, sweep: Sweep) -> None:
        self.path, self.tally = path, Tally(sweep)
        digest = hashlib.sha256()
        for piece in _pieces((__version__, sweep.size, sweep.step, sweep)):
            digest.update(piece)
        self._digest, self._due = digest.hexdigest(), time.monotonic()
        if path.exists():
            self._load()
        self._saved = self.tally.done

    def _load(self) -> None:
        remedy = "Delete the checkpoint's folder, or name another."
        try:
            with np.load(self.path, allow_pickle=False) as saved:
                arrays = dict(saved)
            digest, done = str(arrays.pop(".digest")), int(arrays.pop(".done"))
        except (OSError, ValueError, KeyError, EOFError, TypeError, BadZipFile):
            raise InputError(f"This checkpoint is damaged. {remedy}", self.path) from None
        if digest != self._digest:
            raise InputError(f"This checkpoint is from other inputs, options or another release. {remedy}", self.path)
        self.tally.add(arrays)
        self.tally.done = done
        log.info(f"Resumed after {done:,} of {self.tally.sweep.chunk_count:,} chunks, from {self.path}.")

    def save(self, now: bool = False) -> None:
        start = time.monotonic()
        if self.tally.whole and self.tally.done > self._saved and (now or start >= self._due):
            arrays: dict[str, Any] = self.tally.total() | {".digest": self._digest, ".done": self.tally.done}
            write_files(self.path.parent, {self.path.name: lambda stream: np.savez(stream, **arrays)})
            self._saved = self.tally.done
            self._due = time.monotonic() + max(PAUSE_SECONDS, PAUSE_RATIO * (time.monotonic() - start))
        if now and 0 < self._saved < self.tally.sweep.chunk_count:
            log.info(f"Saved {self._saved:,} of {self.tally.sweep.chunk_count:,} chunks. The same command resumes.")


def _pieces(item: Any) -> Iterator[Any]:
    """Bytes that depend on all that decides a sweep's answer, and on nothing that is cached or merely named."""
    yield type(item).__name__.encode()
    if isinstance(item, np.ndarray) and item.dtype != object:
        yield f"{item.dtype}{item.shape}".encode()
        yield np.ascontiguousarray(item).ravel().view(np.uint8)
        return
    if isinstance(item, Network):
        parts = [item.tails, item.heads, item.weights, item.no_transit, item.turns and item.turns.rules]
        parts += [item.pseudonodes, item.bundles]
    elif isinstance(item, Plugin):
        parts = [item.name]
    elif is_dataclass(item):
        parts = [getattr(item, field.name) for field in fields(item) if field.compare]
    elif isinstance(item, Mapping):
        parts = list(item.items())
    elif isinstance(item, list | tuple | np.ndarray):
        parts = list(item)
    elif hasattr(item, "__dict__"):
        parts = [vars(item)]
    else:
        yield repr(sorted(item) if isinstance(item, set | frozenset) else item).encode()
        return
    for part in [len(parts), *parts]:
        yield from _pieces(part)
