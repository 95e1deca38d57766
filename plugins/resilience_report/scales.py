"""Colors and sizes. Blues against orange and purple stay apart under every common kind of color blindness."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from resilience.analysis import View
from resilience.arrays import Array, Floats
from resilience.words import percent, rounded

BLUES = ("#a6cbe5", "#6aaed6", "#3787c0", "#105ba4", "#08306b")
ALARM, DETOUR, INK, BASE = "#e0620d", "#aa3377", "#1b2430", "#c4cad2"
LANDMARK, CLOSED = "#009e73", "#c1121f"


def shown(value: float, share: bool) -> str:
    return percent(value) if share and np.isfinite(value) else rounded(value)


@dataclass
class Scale:
    """By row: a `level` from 0 to 1, and whether it is an `alarm`. `legend` has a color and a text for each class."""

    levels: Floats
    alarms: Array
    crowded: bool
    """Whether alarms are so many that they would hide all else. They are then thin, and not on top."""
    colors: Array
    legend: list[tuple[str, str]]


def scale_of(view: View, values: Floats, alarming: Floats) -> Scale:
    if view.signed:
        return _signed_scale(view, values)
    alarms = alarming > view.alarm_above if view.alarm or not view.color else values == np.inf
    finite = np.isfinite(values) & ~alarms
    edges = _edges(values[finite]) if finite.any() else [0.0, 0.0]
    limits = list(pairwise(edges))
    if 1 < len(distinct := np.unique(values[finite]).tolist()) <= 3:  # So few values are each a class.
        edges, limits = [*distinct, np.inf], [(value, value) for value in distinct]
    size = len(edges) - 1
    classes = np.searchsorted(edges[1:-1], np.nan_to_num(values), side="right")
    rank = np.linspace(0, 1, size) if size > 1 else np.array([0.75])
    rank = rank[::-1] if view.low_is_worse else rank
    colors = np.array(BLUES, dtype=object)[np.rint(rank * (len(BLUES) - 1)).astype(int)]
    spans = [" to ".join(dict.fromkeys(shown(end, view.share) for end in ends)) for ends in limits]
    legend = [(colors[at], spans[at]) for at in range(size) if (classes[finite] == at).any()]
    weight = np.where(np.isfinite(alarming) & (alarming > 0), alarming, np.nan)
    relative = np.sqrt(weight / np.nanmax(weight)) if np.isfinite(weight).any() else weight
    crowded = bool((values == np.inf).sum() > max(300, len(values) / 10))
    return Scale(
        np.where(alarms, np.nan_to_num(relative, nan=0.1 if crowded else 0.6), np.where(finite, rank[classes], np.nan)),
        alarms,
        crowded,
        np.where(alarms, np.array(ALARM, dtype=object), colors[classes]),
        legend + [(ALARM, view.alarm_label)] * bool(alarms.any()),
    )


def _signed_scale(view: View, values: Floats) -> Scale:
    """A change below a fiftieth of the largest is left grey."""
    top = np.abs(values[np.isfinite(values)]).max(initial=0)
    colors, levels, legend = np.full(len(values), BASE, dtype=object), np.full(len(values), np.nan), []
    for sign, word, shades in ((1, "more", ("#f4a96b", ALARM)), (-1, "less", BLUES[1::2])):
        for color, (low, high) in zip(shades, pairwise((top / 50, top / 4, top)), strict=True):
            if (own := (sign * values > low) & (sign * values <= high)).any():
                colors[own], levels[own] = color, np.sqrt(np.abs(values[own]) / top)
                legend.append((color, f"up to {shown(high, view.share)} {word}"))
    return Scale(levels, np.zeros(len(values), dtype=bool), False, colors, legend)


def _edges(values: Floats) -> list[float]:
    """Up to five classes with round limits: even steps, or growing ones where a few values dwarf the rest."""
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-9 * abs(high):
        return [low, high]
    if low >= 0 and (values > 0).sum() > 20 and np.quantile(values[values > 0], 0.75) < high / 8:
        steps = [
            digit * 10.0**power for power in range(int(np.log10(high)) - 4, int(np.log10(high)) + 1) for digit in (1, 3)
        ]
        return [low, *[step for step in steps if low < step < high / 1.5][-4:], high]
    power = 10.0 ** np.floor(np.log10((high - low) / 5))
    step = next(
        power * digit
        for digit in (1, 2, 2.5, 5, 10, 20)
        if np.ceil(high / (power * digit)) - np.floor(low / (power * digit)) <= 5
    )
    return [float(step * at) for at in range(int(np.floor(low / step)), int(np.ceil(high / step)) + 1)]
