"""The share of the time that each link, node and group is down, from whichever figures the user has."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from resilience.analysis import Amount, GroupingOptions, Study
from resilience.arrays import Floats
from resilience.errors import InputError
from resilience.geo import LONGITUDE_LATITUDE, great_circle_km
from resilience.network import Group, by_link, open_links
from resilience.notes import Guess
from resilience.tables import HOUR, KILOMETER, WHOLE, Unit, given_in, parse_unit
from resilience.words import listing

HOURS_A_YEAR = 365.25 * 24


class FailureRates(GroupingOptions):
    unavailability: Amount | None = Field(
        None, description="Share of the time that a link is down: a column or number."
    )
    mtbf: Amount | None = Field(None, description="Instead: mean hours in service between failures.")
    cuts_per_km: Amount | None = Field(None, description="Instead: cuts per km and year.")
    mttr: Amount | None = Field(None, description="With either of those: mean hours to repair.")
    length: str | None = Field(None, description="Column with each link's km; by default 'km', else great circles.")
    node_unavailability: Amount | None = Field(
        None, description="Share of the time that a router is down: a column of the nodes, or a number."
    )
    group_unavailability: dict[str, Annotated[float, Field(ge=0, le=1), given_in(WHOLE)]] = Field(
        {}, description="Share of the time that a group is down; the name * stands for all others."
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = [value is not None for value in (self.unavailability, self.mtbf, self.cuts_per_km)]
        if sum(given) > 1 or (given[0] and self.mttr is not None):
            raise ValueError("Give one of 'unavailability', 'mtbf' with 'mttr', or 'cuts_per_km' with 'mttr'.")
        return self


def link_unavailability(study: Study, rates: FailureRates) -> Floats:
    find = study.network.attributes.find_amount
    direct, mtbf, mttr = rates.unavailability, rates.mtbf, find("mttr") if rates.mttr is None else rates.mttr
    if direct is None and mtbf is None and rates.cuts_per_km is None:
        direct, mtbf = find("unavailability") if rates.mttr is None else None, find("mtbf")
    if direct is not None:
        return _by_link(study, direct, "an unavailability", WHOLE, 1)
    if mttr is mtbf is rates.cuts_per_km is None and node_unavailability(study, rates).any():
        study.note(Guess("Links never fail, as only nodes have rates. --unavailability gives theirs, which may be 0."))
        return np.zeros(study.network.link_count)
    if mttr is None or (mtbf is None and rates.cuts_per_km is None):
        raise InputError("Say how often links are down: --unavailability, or --mttr with --mtbf or --cuts-per-km.")
    repair = _by_link(study, mttr, "hours", HOUR, 1e12)
    if rates.cuts_per_km is not None:
        odds = (
            _by_link(study, rates.cuts_per_km, "a rate", None, 1e12) * _kilometers(study, rates) * repair / HOURS_A_YEAR
        )
        return odds / (1 + odds)
    assert mtbf is not None
    return np.divide(repair, _by_link(study, mtbf, "hours", HOUR) + repair, out=np.zeros_like(repair), where=repair > 0)


def node_unavailability(study: Study, rates: FailureRates) -> Floats:
    """From the option, or from the nodes' columns. A node with no figure never fails."""
    network, table, given = study.network, study.network.node_attributes, rates.node_unavailability

    def column(name: str, unit: Unit, most: float) -> Floats:
        values, own = table.quantities(name, False, [unit.kind])
        values = own.convert(values, unit) if own else values
        if len(bad := np.flatnonzero((values < 0) | (values > most))):
            raise InputError(
                f"{name} of node {network.nodes[bad[0]]!r} is out of range. Give 0 to {most:g}.", table.file
            )
        return np.asarray(values)

    mtbf, mttr = map(table.find_amount, ("mtbf", "mttr"))
    if isinstance(given, float):
        if not 0 <= (share := study.converted(given, "", "an unavailability")) <= 1:
            raise InputError(f"{share:g} is out of range. Give an unavailability from 0 to 1.")
        return np.where(np.isin(np.arange(network.node_count), network.ends), share, 0.0)
    down = np.full(network.node_count, np.nan)
    if direct := table.require(str(given)) if given else table.find_amount("unavailability"):
        down = column(direct, WHOLE, 1)
    if mtbf and mttr and not given:
        working, repair = column(mtbf, HOUR, np.inf), column(mttr, HOUR, 1e12)
        if len(half := np.flatnonzero(np.isnan(down) & (np.isnan(working) != np.isnan(repair)))):
            raise InputError(
                f"Node {network.nodes[half[0]]!r} has only one of {mtbf} and {mttr}. Give both.", table.file
            )
        down = np.where(np.isnan(down), repair / np.maximum(working + repair, 1e-300), down)
    elif (mtbf or mttr) and not direct:
        raise InputError(f"The nodes have {mtbf or mttr} alone. Give both 'mtbf' and 'mttr'.", table.file)
    if (direct or mtbf) and len(safe := network.ends[np.isnan(down[network.ends])]):
        study.note(
            f"Nodes with no figure never fail: {listing(network.nodes.take(safe[:5]).tolist(), total=len(safe))}."
        )
    return np.where(np.isnan(down), 0.0, down)


def _by_link(study: Study, amount: float | str, what: str, unit: Unit | None, most: float = np.inf) -> Floats:
    """The larger of a link's two directions. A closed link needs no value."""
    network = study.network
    values: Floats = np.fmax.reduce(by_link(study.arc_quantities(amount, what, most, unit)[0]), axis=1)
    if len(missing := np.intersect1d(np.flatnonzero(np.isnan(values)), open_links(network))):
        raise network.attributes.error(network.link_rows(missing)[0], f"{amount} is missing. Give {what}.")
    return np.where(np.isnan(values), 0.0, values)


def _kilometers(study: Study, rates: FailureRates) -> Floats:
    network = study.network
    if column := rates.length or network.attributes.find("km", "length_km", "distance_km"):
        return _by_link(study, column, "a length in km", KILOMETER, 1e12)
    table = network.attributes
    if (unit := parse_unit(network.unit)) and unit.kind == "length" and network.weight_name in table.columns:
        return np.asarray(unit.convert(_by_link(study, network.weight_name, "a length", unit, 1e12), KILOMETER))
    if column := table.find_amount("length", "distance"):
        if table.quantities(column, False)[1]:
            return _by_link(study, column, "a length", KILOMETER, 1e12)
        study.note(
            Guess(f"The column {column!r} has no unit, and was not used. If it is in km, pass --length {column}.")
        )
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
