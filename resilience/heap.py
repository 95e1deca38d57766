"""The priority queue of every kernel: a 4-ary min-heap in two arrays.

The caller keeps the size in a local variable, so that it stays in a register. There is no decrease-key: push again,
and skip the outdated entry when it surfaces. Slots past the size hold `inf`, so `pop` picks the least of four children
without a branch, and the top key of an empty heap is `inf`.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Floats, Index, Ints, unsigned
from resilience.jit import helper


class Heap(NamedTuple):
    keys: Floats
    items: Ints


def new_heap(capacity: int) -> Heap:
    """Room for `capacity` entries. Memory is touched only as the heap grows."""
    heap = Heap(np.empty(capacity + 5), np.empty(capacity + 5, dtype=np.int32))
    heap.keys[:5] = np.inf
    return heap


@helper
def push(heap: Heap, size: int, key: float, item: Index) -> int:
    """Add an entry and return the new size."""
    heap.keys[size + 4] = np.inf
    slot = unsigned(size)
    while slot > 0:
        parent = unsigned((slot - 1) >> 2)
        if heap.keys[parent] <= key:
            break
        heap.keys[slot], heap.items[slot] = heap.keys[parent], heap.items[parent]
        slot = parent
    heap.keys[slot], heap.items[slot] = key, item
    return size + 1


@helper
def pop(heap: Heap, size: int) -> int:
    """Remove the entry in slot 0 and return the new size."""
    keys, items = heap
    size -= 1
    key, item = keys[size], items[size]
    keys[size] = np.inf
    slot, child = unsigned(0), unsigned(1)
    while child < size:
        left = child + (1 if keys[child + 1] < keys[child] else 0)
        right = child + (3 if keys[child + 3] < keys[child + 2] else 2)
        left_key, right_key = min(keys[child], keys[child + 1]), min(keys[child + 2], keys[child + 3])
        least = unsigned(left + (right - left) * (1 if right_key < left_key else 0))
        least_key = min(left_key, right_key)
        if least_key >= key:
            break
        keys[slot], items[slot] = least_key, items[least]
        slot, child = least, unsigned(4 * least + 1)
    if size > 0:
        keys[slot], items[slot] = key, item
    return size


@helper
def clear(heap: Heap) -> int:
    """Empty the heap in constant time and return its size, 0."""
    for slot in range(5):
        heap.keys[slot] = np.inf
    return 0
