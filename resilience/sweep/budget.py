"""What a job will take, worked out before it starts."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from resilience.errors import InputError
from resilience.notes import tell
from resilience.words import count

SECONDS_A_STEP = 1e-7
"""For an arc in a search, with what an analysis does about it. It is good to a factor of a few."""
WORTH_SAYING = 60
"""In seconds."""


class Cost(NamedTuple):
    memory: float = 0.0
    """In bytes."""
    steps: float = 0.0
    """The arcs that all of its searches look at."""


def free_memory() -> float:
    """In bytes: what the machine has free, within the limits of this process and its container. `inf` if not known."""
    free = [_figure("/proc/meminfo", r"MemAvailable:\s*(\d+)") * 1024, _figure("/sys/fs/cgroup/memory.max", r"^(\d+)")]
    free.append(_figure("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"^(\d+)"))
    with suppress(ValueError, OSError, AttributeError):
        free.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    if (limit := _figure("/proc/self/limits", r"Max address space\s+(\d+)")) < math.inf:
        free.append(limit - 1024 * _figure("/proc/self/status", r"VmSize:\s*(\d+)"))
    return min(free)


def _figure(path: str, pattern: str) -> float:
    with suppress(OSError):
        if found := re.search(pattern, Path(path).read_text()):
            return float(found[1])
    return math.inf


def rough_time(seconds: float) -> str:
    """To one digit.

    >>> rough_time(250), rough_time(1e5)
    ('4 minutes', '30 hours')
    """
    size, unit = next(
        (size, unit) for size, unit in ((86400, "day"), (3600, "hour"), (60, "minute"), (0, "")) if seconds >= 2 * size
    )
    return count(float(f"{seconds / (size or 1):.1g}"), unit or "second")


def afford(cost: Cost, workers: int, remedy: str) -> None:
    """Refuse a job that will not fit in memory, and say how long a long one will take."""
    if cost.memory > (free := free_memory()):
        raise InputError(
            f"This needs about {cost.memory / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB are free. {remedy}"
        )
    if (seconds := cost.steps * SECONDS_A_STEP / workers) > WORTH_SAYING:
        memory = f" and {cost.memory / 1e9:,.1f} GB" if cost.memory > 1e8 else ""
        tell(f"This will take roughly {rough_time(seconds)}{memory}, on {count(workers, 'thread')}.")
