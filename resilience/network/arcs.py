"""How links, arcs and rows are numbered.

Link `i` has the forward arc `2 * i`, from its tail to its head, and may have the backward arc `2 * i + 1`. A row of a
table has two *slots*, numbered alike: one along it and one against it. The arithmetic takes numbers or arrays, in
Python and in kernels. An array *by arc* has an entry for both arcs of every link.
"""

from typing import Any, TypeVar

import numpy as np

from resilience.arrays import Array, Index
from resilience.jit import anywhere

N = TypeVar("N", bound=Index | Array)

FORWARD, BACKWARD = slice(0, None, 2), slice(1, None, 2)
"""Index an array by arc, to get an array by link."""


@anywhere
def link_of(arc: N) -> N:
    """No arc, -1, has no link."""
    return arc >> 1  # type: ignore[return-value]


@anywhere
def forward_arc(link: N) -> N:
    return 2 * link  # type: ignore[return-value]


@anywhere
def backward_arc(link: N) -> N:
    return 2 * link + 1  # type: ignore[return-value]


@anywhere
def opposite(arc: N) -> N:
    """The other arc of the same link, or the other slot of the same row."""
    return arc ^ 1  # type: ignore[return-value]


@anywhere
def is_backward(arc: Index | Array) -> Any:
    return arc & 1 == 1


def arc_of(links: Array, backward: Array) -> Array:
    """Or the slots of rows."""
    return np.asarray(forward_arc(links) + backward)


row_of = link_of
"""The row of a slot."""


def by_arc(values: Array) -> Array:
    """Each link's value, for both of its arcs."""
    return np.repeat(values, 2)


def by_link(values: Array) -> Array:
    """A view of an array by arc, with a row for each link: forward, then backward."""
    return values.reshape(-1, 2)
