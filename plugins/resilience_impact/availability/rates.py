"""The share of the time that each link and group is down, from whichever figures the user has."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from resilience.analysis import Amount, GroupingOptions, Study
from resilience.arrays import Floats
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, great_circle_km
from resilience.network import Group, by_link
from resilience.tables import column_unit
from resilience.words import listing

HOURS_A_YEAR = 365.25 * 24
_KILOMETERS = {"km": 1.0, "m": 0.001, "miles": 1.609344, "ft": 0.0003048}

_HOURS = {"h": 1, "hr": 1, "hour": 1, "min": 1 / 60, "minute": 1 / 60, "d": 24, "day": 24, "week": 168}
_HOURS |= {"month": HOURS_A_YEAR / 12} | dict.fromkeys(("y", "yr", "year"), HOURS_A_YEAR)
_UNITS: dict[str, dict[str, float]] = {"hours": _HOURS, "an unavailability": {"%": 0.01}}
_UNITS["a length in km"] = _KILOMETERS | {"mile": _KILOMETERS["miles"]}
"""By what is wanted, the units that a column's header may name."""


class FailureRates(GroupingOptions):
    unavailability: Amount | None = Field(
        None, description="Share of the time that a link is down: a column or number."
    )
    mtbf: Amount | None = Field(None, description="Instead: mean hours in service between failures.")
    cuts_per_km: Amount | None = Field(None, description="Instead: cuts per km and year.")
    mttr: Amount | None = Field(None, description="With either of those: mean hours to repair.")
    length: str | None = Field(None, description="Column with each link's km; by default 'km', else great circles.")
    group_unavailability: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        {}, description="Share of the time that a group is down; the name * stands for all others."
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = [value is not None for value in (self.unavailability, self.mtbf, self.cuts_per_km)]
        if sum(given) > 1 or (given[0] and self.mttr is not None):
            raise ValueError("Give one of 'unavailability', 'mtbf' with 'mttr', or 'cuts_per_km' with 'mttr'.")
        return self


def link_unavailability(study: Study, rates: FailureRates) -> Floats:
    find = study.network.attributes.find
    direct, mtbf, mttr = rates.unavailability, rates.mtbf, find("mttr") if rates.mttr is None else rates.mttr
    if direct is None and mtbf is None and rates.cuts_per_km is None:
        direct, mtbf = find("unavailability") if rates.mttr is None else None, find("mtbf")
    if direct is not None:
        return _by_link(study, direct, "an unavailability", 1)
    if mttr is None or (mtbf is None and rates.cuts_per_km is None):
        raise InputError("Say how often links are down: --unavailability, or --mttr with --mtbf or --cuts-per-km.")
    repair = _by_link(study, mttr, "hours", 1e12)
    if rates.cuts_per_km is not None:
        odds = _by_link(study, rates.cuts_per_km, "a rate", 1e12) * _kilometers(study, rates) * repair / HOURS_A_YEAR
        return odds / (1 + odds)
    assert mtbf is not None
    return np.divide(repair, _by_link(study, mtbf, "hours") + repair, out=np.zeros_like(repair), where=repair > 0)


def _by_link(study: Study, amount: float | str, what: str, most: float = np.inf) -> Floats:
    """The larger of a link's two directions."""
    network = study.network
    unit = column_unit(network.attributes.require(amount)).lower() if isinstance(amount, str) else ""
    factor = _UNITS[what].get(unit.removesuffix("s")) if unit and what in _UNITS else 1
    if factor is None:
        raise InputError(f"The unit {unit!r} of {amount} is not known. Give {what}.", network.attributes.file)
    values: Floats = factor * np.fmax.reduce(by_link(study.arc_values(amount, what, most / factor)), axis=1)
    if len(missing := np.flatnonzero(np.isnan(values))):
        raise network.attributes.error(network.link_rows(missing)[0], f"{amount} is missing. Give {what}.")
    return values


def _kilometers(study: Study, rates: FailureRates) -> Floats:
    network = study.network
    if column := rates.length or network.attributes.find("km", "length_km", "distance_km"):
        return _by_link(study, column, "a length in km", 1e12)
    if network.unit in _KILOMETERS and network.weight_name in network.attributes.columns:
        return _by_link(study, network.weight_name, "a length", 1e12) * _KILOMETERS[network.unit]
    points = network.coordinates
    if points is None or network.crs != LONGITUDE_LATITUDE or np.isnan(points[[network.tails, network.heads]]).any():
        raise InputError("Cuts per km need lengths. Name a column in km with --length, or give all nodes' coordinates.")
    study.note("Lengths are great circles, which are shorter than real cables and roads.")
    return great_circle_km(points[network.tails], points[network.heads])


def group_unavailability(study: Study, rates: FailureRates) -> dict[str, tuple[Group, float]]:
    given = dict(rates.group_unavailability)
    groups, rest = study.groups_to_fail(rates) if "*" in given or rates.group_by else study.groups, given.pop("*", None)
    groups |= {name: study.group(name) for name in given if name not in groups}
    if rest is None and (safe := [name for name in groups if name not in given]):
        study.note(f"Groups with no --group-unavailability never fail: {listing(safe)}.")
    return {name: (group, given.get(name, rest or 0.0)) for name, group in groups.items()}
