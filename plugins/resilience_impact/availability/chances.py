"""Independent failures: the exact chances of none and of each alone, and samples of two or more."""

import math

import numpy as np

from resilience.arrays import Array, Floats, Ints

Z_95 = 1.959963984540054


class Chances:
    """For elements that are down with probabilities strictly between 0 and 1."""

    def __init__(self, down: Floats) -> None:
        self._hazard = np.append(0, np.cumsum(-np.log1p(-down)))
        total = self._hazard[-1]
        self.alone: Floats = np.exp(-total) * down / (1 - down)
        """The chance that each is the only one down."""
        self._first = np.cumsum(np.exp(-self._hazard[:-1]) * down * -np.expm1(self._hazard[1:] - total))
        self.several = float(self._first[-1]) if len(down) else 0.0
        """The chance that two or more are down."""

    def draw(self, samples: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        """States in which two or more are down: sample `i` has `elements[first[i]:first[i + 1]]`.

        The first one down is drawn given that another follows, and the second given that there is one. Each further
        one lies an exponential amount of hazard on, so the cost is in the number down, not the number of elements.
        """
        hazard, size = self._hazard, len(self.alone)
        first = np.searchsorted(self._first, random.random(samples) * self.several, side="right").clip(max=size - 2)
        gap = -np.log1p(random.random(samples) * np.expm1(hazard[first + 1] - hazard[-1]))
        last = self._next(first, gap).clip(max=size - 1)
        sample = np.arange(samples)
        owners, elements = [sample, sample], [first, last]
        while len(sample):
            last = self._next(last, random.exponential(size=len(sample)))
            sample, last = sample[last < size], last[last < size]
            owners.append(sample)
            elements.append(last)
        owner = np.concatenate(owners)
        starts = np.append(0, np.cumsum(np.bincount(owner, minlength=samples))).astype(np.int32)
        return starts, np.concatenate(elements)[np.argsort(owner, kind="stable")].astype(np.int32)

    def _next(self, last: Array, gap: Floats) -> Array:
        return np.asarray(np.searchsorted(self._hazard, self._hazard[last + 1] + gap, side="right") - 1)


def share_interval(hits: Floats, samples: int) -> tuple[Floats, Floats]:
    """Wilson's 95% interval with the continuity correction, which keeps it honest at very few hits."""

    def bound(corrected: Floats, sign: int) -> Floats:
        spread = Z_95 * np.sqrt(corrected * (samples - corrected) / samples + Z_95**2 / 4)
        return np.asarray((corrected + Z_95**2 / 2 + sign * spread) / (samples + Z_95**2))

    low, high = bound(np.maximum(hits - 0.5, 0), -1), bound(np.minimum(hits + 0.5, samples), 1)
    return np.where(hits == 0, 0.0, low), np.where(hits == samples, 1.0, high)


def lowest_share(hits: int, samples: int, risk: float) -> float:
    """Clopper and Pearson's bound: the share at which so many hits or more have the chance `risk`.

    >>> round(lowest_share(5, 20, 0.025), 4)
    0.0866
    """
    if not hits:
        return 0.0
    counts = np.arange(hits, min(samples, hits + 50 + 10 * int(hits**0.5)) + 1)
    first = math.lgamma(samples + 1) - math.lgamma(hits + 1) - math.lgamma(samples - hits + 1)
    ways = first + np.append(0, np.cumsum(np.log((samples - counts[:-1]) / counts[1:])))
    low, high = 0.0, hits / samples
    for _ in range(45):
        share = (low + high) / 2
        chance = np.exp(ways + counts * math.log(share) + (samples - counts) * math.log1p(-share)).sum()
        low, high = (share, high) if chance < risk else (low, share)
    return low
