"""Each place's cost to its nearest facility, in an outage or under every single failure."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from resilience.analysis import (
    Chart,
    Conditions,
    Figure,
    FileOrName,
    GroupingOptions,
    OutageOptions,
    Result,
    Study,
    View,
    add_stretches,
    amount_text,
    ranking_table,
    show_ranking,
    total_text,
    total_unit,
)
from resilience.arrays import Array, Bools, Floats
from resilience.building import nearer_ends, place_text
from resilience.labels import node_columns
from resilience.network import ROUNDING
from resilience.plugin import Analysis
from resilience.sweep import MEASURES, Candidates
from resilience.tables import AsGiven, OneOrMore, with_unit
from resilience.words import count, listing, rounded
from resilience_road.access.places import every_node, find_facilities, find_population
from resilience_road.access.trips import Trips

STATUSES = ("cut off", "past the limit", "slower", "unchanged", "no access to begin with")


class AccessOptions(GroupingOptions, OutageOptions):
    facilities: Annotated[list[FileOrName], OneOrMore] = Field(
        min_length=1, description="A file of places, a node, lon,lat, or an OpenStreetMap tag such as amenity=hospital."
    )
    facilities_where: Conditions = Field({}, description="Only the facilities with this value in this column.")
    population: FileOrName | None = Field(None, description="A table, layer or raster of people, or a column of nodes.")
    within: Annotated[float, Field(ge=0), with_unit(rates=False), AsGiven] | None = Field(
        None, description="The limit on the cost, as 15min, or in the weight's unit."
    )
    outbound: bool = Field(False, description="Trips start at the facility, as a fire engine's do.")
    fail: Literal["links", "nodes", "groups", "structures"] | None = Field(
        None, description="Instead of an outage: rank all these."
    )
    snap: Literal["road", "node"] = Field("road", description="Whether places join the nearest road, or junction.")

    @field_validator("facilities", mode="before")
    @classmethod
    def _one_place(cls, value: object) -> object:
        """`[24.9, 60.2]` is one place, not two nodes."""
        pair = isinstance(value, list | tuple) and len(value) == 2
        return [value] if pair and re.fullmatch(r"(?=.*\.)-?[\d.]+,-?[\d.]+", str(place_text(value))) else value

    @model_validator(mode="after")
    def _asks_one_thing(self) -> Self:
        if self.fail and (self.names_an_outage or self.within is not None):
            raise ValueError("'fail' ranks every failure, and takes neither an outage nor 'within'.")
        return self


class Access(Analysis[AccessOptions]):
    """Who loses access to a hospital or other facility, and which links that access hangs on."""

    name = "access"
    options = AccessOptions
    question = "What does an outage do?"
    example = "town.osm.pbf --facilities amenity=hospital --population people.csv --area flood.tif"
    key_figures: ClassVar = {
        "unserved": "lose access",
        "past_limit": "pushed past the limit",
        "mean_after": "the mean trip",
        "extra_cost": "of detours at worst",
    }
    honors_turns = True
    summary: ClassVar = {
        "facilities": "At how many points facilities join the network.",
        "population": "The people with access when nothing has failed. Without a population, each node counts 1.",
        "unroutable": "The people with no access to begin with.",
        "mean_before": "The mean cost with nothing failed, for those with access.",
        "mean_after": "The mean cost in the outage, for those who keep access.",
        "unserved": "The people who are cut off: by the outage, or by the worst failure.",
        "past_limit": "The people whom the outage pushes past the limit without cutting them off.",
        "beyond_limit": "All who have access, but not within the limit: in the outage, if there is one.",
        "extra_cost": "People times added cost: of the outage, or of the worst failure.",
        "worst_by_unserved": "With 'fail': the failure that cuts off the most.",
        "worst_by_extra_cost": "With 'fail': the failure that adds the most.",
    }
    units: ClassVar = dict.fromkeys(("mean_before", "mean_after", "before", "after"), "weight") | dict.fromkeys(
        ("flow", "unserved", "own_demand", "unroutable"), ""
    )

    def table_names(self, options: AccessOptions) -> list[str]:
        if options.fail:
            return ["access", *["stretches"] * (options.fail == "links")]
        return [
            "access",
            *["links"] * options.names_an_outage,
            "facilities",
            *["places"] * isinstance(options.population, Path),
        ]

    def check(self, study: Study, options: AccessOptions) -> None:
        study.searcher(options, _Job(study, options).trips.network)

    def run(self, study: Study, options: AccessOptions) -> Result:
        job = _Job(study, options)
        before = job.trips.costs([job.people])[0][0]
        people, facilities = job.people.people, len(job.trips.nodes)
        total, apart, mean = people[before < np.inf].sum(), people[before == np.inf].sum(), _mean(before, people)
        result = job.ranking(job.candidates) if job.candidates else job.outage_result()
        result.summary |= {"facilities": facilities, "population": total, "mean_before": mean, "unroutable": apart}
        result.units["extra_cost"] = total_unit(study.network, "person" * job.counts_people)
        if mean is not None:
            goal = "the facility" if facilities == 1 else f"one of {facilities:,} facilities"
            reach = f"{job.who(total)} can {'be reached from' if options.outbound else 'reach'} {goal}"
            result.findings.insert(
                0, f"With nothing failed, {reach}, in {amount_text(study.network, mean)} on average."
            )
        if apart:
            advice = " Check that the facilities lie on roads that lead somewhere." if apart > total else ""
            sentence = f"No access to begin with: {job.who(apart)}{job.where(before == np.inf)}.{advice}"
            result.findings.insert(1 if advice else len(result.findings), sentence)
        return result


def _mean(costs: Floats, people: Floats) -> float | None:
    served = (costs < np.inf) & (people > 0)
    return float(np.average(costs[served], weights=people[served])) if served.any() else None


class _Job:
    def __init__(self, study: Study, options: AccessOptions) -> None:
        self.study, self.options = study, options
        self.within = (
            None if options.within is None else study.converted(options.within, study.network.unit, "the weight")
        )
        self.limit = np.inf if self.within is None else self.within * (1 + ROUNDING)
        facilities = study.once(find_facilities, options.facilities, options.facilities_where, options.snap)
        people = study.once(find_population, options.population, options.snap)
        self.counts_people, self.people = people is not None, people or every_node(study.network)
        self.outage = study.outage(options) if options.names_an_outage else None
        self.candidates = study.candidates(options.fail, options, connectors=False) if options.fail else None
        groups = [self.outage.closed, *(group for group, _ in self.outage.slowing)] if self.outage else []
        groups += self.candidates.groups.values() if self.candidates else []
        self.trips = Trips(study, options, facilities, options.outbound, groups if options.snap == "road" else [])

    def who(self, amount: float) -> str:
        if not self.counts_people:
            return count(amount, "node")
        return f"{rounded(amount)} {'person' if amount == 1 else 'people'}"

    def where(self, chosen: Bools) -> str:
        """The largest of these places that have a name."""
        named = np.flatnonzero(chosen & (self.people.names != ""))
        largest = named[np.argsort(-self.people.people[named], kind="stable")]
        return f", in {listing(self.people.names[largest[:3]].tolist(), total=len(named))}" if len(named) else ""

    def _columns(
        self, people: Floats, then: tuple[Floats, Array], now: tuple[Floats, Array]
    ) -> tuple[dict[str, Array], Array, Array]:
        """For nodes or for places: the columns, each one's position in `STATUSES`, and their order, worst first."""
        before, after = then[0], np.where(np.isclose(now[0], then[0], rtol=ROUNDING, atol=0), then[0], now[0])
        extra = after - np.where(before < np.inf, before, np.nan)
        pushed = (before <= self.limit) & (after > self.limit)
        status = np.select([before == np.inf, extra == np.inf, pushed, extra > 0], [4, 0, 1, 2], 3)
        order = np.lexsort((-before, -np.where(np.isfinite(extra), extra, 0), -people * (status < 2), status))
        names = np.append(self.trips.facilities.labels(self.study.network), np.array([None]))
        columns = {"population": people} if self.counts_people else {}
        columns |= {
            "before": before,
            "after": after,
            "extra": extra,
            "status": np.array(STATUSES, dtype=object)[status],
        }
        columns |= {"extra_cost": people * np.where(np.isfinite(extra), extra, np.nan)} if self.counts_people else {}
        return columns | {"facility_before": names[then[1]], "facility_after": names[now[1]]}, status, order

    def outage_result(self) -> Result:
        network, people, facilities = self.study.network, self.people, self.trips.facilities
        both = [every_node(network), people]
        before = self.trips.costs(both)
        after = self.trips.costs(both, self.outage) if self.outage else before
        nearby = np.bincount(nearer_ends(network, people.joins) + 1, people.people, network.node_count + 1)[1:]
        columns, _, order = self._columns(nearby.astype(np.float64), before[0], after[0])
        tables = {
            "access": pd.DataFrame(node_columns(network, order) | {key: own[order] for key, own in columns.items()})
        }
        tables |= {"links": self.outage.table()} if self.outage else {}
        listed = node_columns(network, nearer_ends(network, facilities.joins)) | {
            "facility": facilities.labels(network)
        }
        tables["facilities"] = pd.DataFrame(listed | facilities.coordinates())
        columns, status, order = self._columns(people.people, before[1], after[1])
        result = Result(tables, *self._figures(columns, status))

        label, lead, key = (
            "To the nearest facility",
            "access",
            "extra_cost" if self.counts_people else "extra",
        )
        view = View("access", "after", label, alarm="extra", alarm_above=1e300, alarm_label="Cut off")
        if isinstance(self.options.population, Path):
            columns = {"place": people.labels(network)} | columns | people.coordinates()
            columns |= {} if people.coordinates() else {"node": network.nodes.take(people.joins.node)}
            tables["places"], lead = (
                pd.DataFrame({key: own[order] for key, own in columns.items()}, copy=False),
                "places",
            )
            view = replace(view, table="places", points=bool(people.coordinates()))
            result.lead = "places", range(min(12, len(order)))
        result.views = [view, View("facilities", label="Facility", mark=True, points=bool(facilities.coordinates()))]
        result.views += [View("links", label="Closed or slowed")] if self.outage else []
        result.chart = Chart(lead, "The longest trips", ["after"])
        if np.isin(status, (1, 2)).any():
            result.chart = Chart(lead, "The largest delays" + ", times people" * self.counts_people, [key])
        return result

    def _figures(self, columns: dict[str, Array], status: Array) -> tuple[dict[str, Figure], list[str]]:
        people, amount = self.people.people, partial(amount_text, self.study.network)
        before, after, extra = (columns[key] for key in ("before", "after", "extra"))
        cut, late, slower = (people[status == code].sum() for code in range(3))
        added = (people * np.where(np.isfinite(extra), extra, 0)).sum()
        summary: dict[str, Figure] = {"unserved": cut, "extra_cost": added, "mean_after": _mean(after, people)}
        findings = []
        if self.within is not None:
            summary |= {"past_limit": late, "beyond_limit": people[(after > self.limit) & (after < np.inf)].sum()}
            already = people[(before > self.limit) & (before < np.inf)].sum()
            findings.append(f"The trip then takes over {amount(self.within)} for {self.who(already)}.")
        if self.outage:
            findings.append(
                f"{self.outage.description} cuts off {self.who(cut) + self.where(status == 0) if cut else 'no one'}."
            )
            if self.within is not None:
                findings.append(
                    f"It pushes {self.who(late) if late else 'no one'} past "
                    f"{amount(self.within)}{self.where(status == 1)}."
                )
            if late + slower:
                findings.append(
                    f"The trip gets longer for {self.who(late + slower)}, "
                    f"by {amount(added / (late + slower))} on average."
                )
        return summary, findings

    def ranking(self, candidates: Candidates) -> Result:
        network, totals = self.study.network, self.trips.totals(self.people, candidates)
        columns = dict(zip(MEASURES if totals[:, -1].any() else MEASURES[:-1], totals.T, strict=False))
        table, order, worst = ranking_table(candidates, columns)
        result = show_ranking(Result({"access": table}, {"unserved": 0.0, "extra_cost": 0.0}), candidates, order)
        describe = add_stretches(result, network, order) if candidates.kind == "links" else candidates.describe
        for name, effect in (("unserved", "cuts off the most"), ("extra_cost", "adds the most in detours")):
            if name in worst:
                most = float(columns[name][worst[name]])
                result.summary |= {name: most, f"worst_by_{name}": candidates.names(np.array([worst[name]]))[0]}
                size = (
                    self.who(most) if name == "unserved" else total_text(network, most, "person" * self.counts_people)
                )
                result.findings.append(f"Losing {describe(worst[name])} {effect}: {size}.")
        if "own_demand" in columns and candidates.kind != "nodes":
            result.findings.append(
                f"Those who live along a failed {candidates.noun} are its own_demand: "
                f"at most {self.who(table['own_demand'].max())}."
            )
        return result
