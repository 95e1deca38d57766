"""Which rows make each link, and what it is called."""

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Bools, Floats, Ints, where
from resilience.building.options import ReadOptions
from resilience.building.pairing import opposite_rows
from resilience.building.rows import LinkRows
from resilience.network.arcs import BACKWARD, FORWARD, arc_of, opposite, row_of
from resilience.notes import Guess
from resilience.tables.names import Names, as_keys, distinct
from resilience.words import count


def link_slots(rows: LinkRows, options: ReadOptions, ends: Ints, weights: Floats, present: Bools) -> Ints:
    """For each link, the slots of its two arcs."""
    table = rows.table
    along, against = present[:, 0], present[:, 1]
    if (neither := ~along & ~against).any():
        weights[neither], along = np.inf, along | neither
    first = arc_of(np.arange(table.size, dtype=np.int32), ~along)
    second = np.where(along & against, opposite(first), np.int32(NONE))
    keep = np.ones(table.size, dtype=bool)
    if rows.per_direction if options.two_way is None else options.two_way:
        any_row = rows.mirrored or (rows.one_way is None and bool(options.two_way))
        single = where((second == NONE) | (any_row & (ends[FORWARD] != ends[BACKWARD])))
        slots = first[single]
        alike = [_comparable(table.columns[name][single]) for name in map(table.find, ("length", "capacity")) if name]
        alike.append(weights.ravel()[slots])
        must_match = None if rows.pair_by is None else rows.pair_by[single]
        partner = opposite_rows(ends[slots], ends[opposite(slots)], alike, must_match)
        leads = np.flatnonzero(partner > np.arange(len(single), dtype=np.int32))
        follows = partner[leads]
        if rows.one_way is None and len(leads) and (odd := (second[single[partner == NONE]] != NONE).sum()):
            note = f"Took {count(odd, 'row')} with no opposite row as two-way; --directed makes such rows one-way."
            table.notes.append(note if options.directed is False else Guess(note))
        second[single[leads]], keep[single[follows]] = slots[follows], False
        if rows.mirrored and rows.closed is not None:  # A circuit that is down at one end is down.
            down = rows.closed[single[leads]] | rows.closed[single[follows]]
            rows.closed[single[leads]] = rows.closed[single[follows]] = down
            weights[rows.closed] = np.inf
    elif rows.one_way is None is options.directed is options.two_way and not rows.told_apart and _mostly_mirrored(ends):
        note = "Most rows have an opposite row, and each was read as a two-way link of its own."
        table.notes.append(
            Guess(f"{note} If they are the two directions of one link, pass --two-way; if not, --no-two-way.")
        )
    if options.directed is False:
        lone = first[second == NONE]
        weights.ravel()[opposite(lone)] = weights.ravel()[lone]
        second[second == NONE] = opposite(lone)
    kept = slice(None) if keep.all() else np.flatnonzero(keep)
    return np.column_stack([first[kept], second[kept]]).ravel()


def _comparable(values: Array) -> Array:
    """A length that was summed along a road differs in its last digits from the sum in the other direction."""
    try:
        return np.asarray(np.nan_to_num(values.astype(np.float64).clip(-1e30, 1e30)), np.float32)
    except ValueError:
        return values


def _mostly_mirrored(ends: Ints) -> bool:
    """Judged by the rows of the first few thousand nodes."""
    tails, heads = ends[FORWARD], ends[BACKWARD]
    sample = (np.minimum(tails, heads) < 5000) & (tails != heads)
    return bool(2 * (opposite_rows(tails[sample], heads[sample]) != NONE).sum() > sample.sum())


def link_ids(rows: LinkRows, slots: Ints) -> Names:
    """A link goes by the id of its first row, and answers to that of its second too."""
    first_rows, second_rows = row_of(slots[FORWARD]), row_of(slots[BACKWARD])
    numbers = first_rows.astype(np.int64) + 1
    if rows.ids is None:
        return Names(numbers, "link")
    ids = as_keys(rows.ids[first_rows])
    others = as_keys(rows.ids[np.where(second_rows == NONE, first_rows, second_rows)])
    aliases = Names(others, "link") if not np.array_equal(ids, others) and pd.Index(others).is_unique else None
    if not pd.Index(ids).is_unique or (ids.dtype == object and (ids == "").any()):
        rows.table.notes.append("Some link ids are repeated or empty; row numbers tell them apart, as in id#row.")
        ids = distinct(ids, numbers)
        clash = pd.Index(ids, dtype=object).duplicated()
        if clash.any():
            raise rows.table.error(first_rows[clash][0], f"The id {ids[clash][0]!r} is taken. Give each link its own.")
    return Names(ids, "link", aliases)
