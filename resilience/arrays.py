"""The array types that kernels take. One dtype per kind of value means that each kernel compiles once."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Places = NDArray[np.uint32]
"""Positions that are never -1. Numba checks every signed index for a count from the end, which a tight loop feels."""
unsigned = np.uint32

Index = int | np.int32 | np.uint32 | np.int64
"""A position, as a loop counts it or as an array holds it."""

NONE = -1
"""No node, arc, row or column."""

A = TypeVar("A", bound=Array)


def ints(size: int, fill: int = NONE) -> Ints:
    return np.full(size, fill, dtype=np.int32)


def places(size: int) -> Places:
    return np.zeros(size, dtype=np.uint32)


def where(mask: Bools) -> Ints:
    """The positions at which `mask` holds."""
    return np.flatnonzero(mask).astype(np.int32)


def frozen(array: A) -> A:
    """Make `array` read-only. Numba types such arrays apart, so an argument must be always frozen or never."""
    array.flags.writeable = False
    return array


def ranges(starts: Array, sizes: Array) -> Array:
    """Many ranges, end to end."""
    return np.asarray(np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum()))
