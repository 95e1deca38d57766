"""What a table adds to a map, as plain columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import NONE, Array
from resilience_report.listing import Listing
from resilience_report.scales import ALARM, INK, LANDMARK, Scale, scale_of
from resilience_report.sheet import Sheet

MOST_COLORED = 25_000
_TOOLTIP_COLUMNS = 8
Legend = tuple[str, str, list[tuple[str, str]]]
"""A layer's kind, its title and its classes."""


class Layer(NamedTuple):
    data: dict[str, Any]
    """Lines have `xs` and `ys`, and points `x` and `y`."""
    tooltips: list[tuple[str, str]]
    legend: Legend
    note: str


def layer_of(listing: Listing, sheet: Sheet, thin: float) -> Layer | None:
    view = listing.view
    if not (view.color or view.alarm or view.label) or not len(listing.table):
        return None
    sample = listing.keys(np.arange(1))
    if sample is None or sample.kind == "pairs" or (sample.kind == "points" and not sheet.place):
        return None
    plain, (factor, title, share) = (
        not view.color and not view.alarm,
        listing.in_unit(view.color, view.label or view.color or ""),
    )
    alarming = np.ones(len(listing.table)) if plain else listing.numbers(view.alarm)
    scale = scale_of(replace(view, share=view.share or share), factor * listing.numbers(view.color), alarming)
    fixed = LANDMARK if view.mark else INK if sample.kind == "links" else ALARM
    if plain:
        scale.colors[:] = fixed
    (rows, positions, note), slots = _drawn(listing, scale), np.full(len(listing.table), NONE)
    slots[listing.rows] = np.arange(len(listing.rows))
    data: dict[str, Any] = {"color": scale.colors[rows].tolist(), "row": slots[rows].astype(np.int32)}
    usual = [column for column in listing.columns(rows) if column.name not in ("route", "route_links")]
    hovered = [
        column for at, column in enumerate(usual) if column.name in (view.color, view.alarm) or at < _TOOLTIP_COLUMNS
    ]
    data |= {f"c{at}": column.cells for at, column in enumerate(hovered)}
    level = scale.levels[rows]
    if sample.kind == "links":
        shapes = [sheet.line(link).tolist() for link in positions.tolist()]
        data |= {"xs": [x for x, _ in shapes], "ys": [y for _, y in shapes]}
        data["size"] = ((2 + 5 * level) * thin if len(rows) > 200 else 3.5 + 4 * level).astype(np.float32)
    else:
        own = listing.keys(rows)
        spots = sheet.place(own.points) if own and own.points is not None and sheet.place else sheet.nodes[positions]
        data |= dict(zip("xy", np.ascontiguousarray(spots.T, dtype=np.float32), strict=True))
        data["size"] = ((6 + 6 * level) * thin if len(rows) > 60 else 9 + 5 * level).astype(np.float32)
        data["marker"] = ["square" if view.mark else "circle"] * len(rows)
    tooltips = [(column.title.replace("_", " ").replace("$", ""), f"@c{at}") for at, column in enumerate(hovered)]
    kind = "links" if sample.kind == "links" else "landmarks" if view.mark else "nodes"
    return Layer(
        data, tooltips, (kind, title if view.color else "", [(fixed, view.label)] if plain else scale.legend), note
    )


def _drawn(listing: Listing, scale: Scale) -> tuple[Array, Array, str]:
    """The worst row of each link or node, with the worst of all last, and so on top. Zeros stay grey if many."""
    order = np.argsort(-np.nan_to_num(scale.levels, nan=-1) - (scale.alarms & (not scale.crowded)), kind="stable")
    idle = (
        (listing.numbers(listing.view.color) == 0)
        & ~scale.alarms
        & (len(order) > 100)
        & (not listing.view.low_is_worse)
    )
    order = order[(np.isfinite(scale.levels) & ~idle)[order]][: 20 * MOST_COLORED]
    keys = listing.keys(order)
    assert keys is not None
    firsts = np.sort(np.unique(keys.positions, return_index=True)[1])
    firsts = firsts[keys.positions[firsts] != NONE]
    note = f"Only the worst {MOST_COLORED:,} {keys.kind} are colored." * (len(firsts) > MOST_COLORED)
    firsts = firsts[:MOST_COLORED][::-1]
    return order[firsts], keys.positions[firsts], note
