"""Parallel links that routers see as one adjacency."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import Array, Bools, Ints


class Bundles(NamedTuple):
    """Bundle `i` has the links `members[first[i]:first[i + 1]]`, and is down with fewer than `least[i]` of them."""

    first: Ints
    members: Ints
    least: Ints

    @property
    def numbers(self) -> Array:
        """The bundle of each of `members`."""
        return np.repeat(np.arange(len(self.least)), np.diff(self.first))

    def spare(self, up: Bools) -> Array:
        """By member: how many of the links that are `up` its bundle can lose. Below 0, it is down."""
        return np.asarray((np.bincount(self.numbers, up[self.members], len(self.least)) - self.least)[self.numbers])

    def still_up(self, up: Bools) -> Bools:
        """By link: those that are `up`, in a bundle that is."""
        left = up.copy()
        left[self.members] &= self.spare(up) >= 0
        return left

    def leads(self, up: Bools) -> Ints:
        """By link, the one that stands for its adjacency: the first member that is `up`, or else the link itself."""
        leads, live = np.arange(len(up), dtype=np.int32), up[self.members]
        _, first, codes = np.unique(self.numbers[live], return_index=True, return_inverse=True)
        leads[self.members[live]] = self.members[live][first][codes]
        return leads
