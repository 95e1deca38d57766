"""Speeds from OpenStreetMap's `maxspeed`, or else by road class."""

import re
from collections.abc import Mapping
from functools import cache

import numpy as np

from resilience.arrays import Array, Floats
from resilience.errors import InputError, unknown
from resilience.notes import Guess
from resilience.tables import KMH, MPH, parse_unit
from resilience.words import count, listing

CLASS_SPEEDS = {
    "motorway": 110.0,
    "motorway_link": 60.0,
    "trunk": 90.0,
    "trunk_link": 50.0,
    "primary": 60.0,
    "primary_link": 40.0,
    "secondary": 50.0,
    "secondary_link": 40.0,
    "tertiary": 40.0,
    "tertiary_link": 30.0,
    "unclassified": 30.0,
    "residential": 30.0,
    "living_street": 10.0,
    "service": 15.0,
    "road": 30.0,
    "other": 30.0,
}
"""Assumed, in km/h."""
KMH_PER_MPH = round(MPH.convert(1, KMH), 9)
_ZONES = {"urban": 50.0, "rural": 90.0, "walk": 6.0, "living_street": 10.0, "bicycle_road": 30.0}
"""The commonest meanings of zones such as `RO:urban`."""
_BRITISH_ZONES = {"nsl_restricted": 30, "urban": 30, "nsl_single": 60, "rural": 60, "nsl_dual": 70, "motorway": 70}
"""In mph, as all British limits are."""


def values_of(cell: str) -> list[str]:
    """The values of a tag, of several joined by `;`, or of a list as OSMnx writes it."""
    if cell.startswith("["):
        return ["".join(found) for found in re.findall(r"""'([^']*)'|"([^"]*)"|([\w.]+)""", cell)]
    return [value.strip() for value in re.split("[;|]", cell) if value.strip()]


@cache
def tagged_speed(cell: str) -> float:
    """The mean of the speeds in a `maxspeed`, in km/h; NaN for `none`, `signals` and the like.

    >>> tagged_speed("25 mph"), tagged_speed("['30', '50']"), tagged_speed("RO:urban"), tagged_speed("none")
    (40.2336, 40.0, 50.0, nan)
    """
    speeds = []
    for value in (part for listed in values_of(cell.lower()) for part in values_of(listed.lstrip("["))):
        british, zone = value.startswith(("gb:", "uk:")), value.rpartition(":")[2]
        found = re.fullmatch(r"(?:zone)?(\d+(?:\.\d+)?)\s*(\D*)", zone)
        if found and (unit := parse_unit(found[2]) if found[2] else MPH if british else KMH) and unit.kind == "speed":
            speeds.append(round(unit.convert(float(found[1]), KMH), 9))
        elif british and zone in _BRITISH_ZONES:
            speeds.append(_BRITISH_ZONES[zone] * KMH_PER_MPH)
        else:
            speeds.append(_ZONES.get(zone, 0))
    known = [speed for speed in speeds if speed > 0]
    return sum(known) / len(known) if known else np.nan


def fill_speeds(
    speeds: Floats,
    classes: Array,
    overrides: Mapping[str, float],
    notes: list[str],
    further: Mapping[str, float] = CLASS_SPEEDS,
) -> Floats:
    """Replace what is not a positive speed by that of the road's class."""
    present = {cell: values_of(cell.lower()) or ["other"] for cell in set(classes)}
    usual = {**CLASS_SPEEDS, **further}
    known = [*usual, *sorted({name for names in present.values() for name in names} - usual.keys())]
    for name in overrides.keys() - set(known):
        raise InputError(unknown("road class", name, known))
    table = usual | dict(overrides)
    by_cell = {cell: np.mean([table.get(name, table["other"]) for name in names]) for cell, names in present.items()}
    missing, filled = ~(speeds > 0), speeds.copy()
    filled[missing] = [by_cell[cell] for cell in classes[missing]]
    if missing.any():
        rows = f"{missing.sum():,} of {count(len(speeds), 'road row')}"
        note = f"Speeds go by road class for {rows}, which state none"
        unset = sorted(
            {name if name in table else "other" for cell in set(classes[missing]) for name in present[cell]}
            - {*overrides}
        )
        notes.append(Guess(f"{note}; --speed CLASS=KMH sets them for {listing(unset, 20)}.") if unset else f"{note}.")
    return filled
