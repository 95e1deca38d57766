"""Each node's cost to its nearest facility, in an outage or under every single failure."""

import re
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
    amount_text,
    ranking_table,
    show_ranking,
    titled,
)
from resilience.arrays import Array, Floats, Ints, ints
from resilience.building import place_text
from resilience.labels import node_columns
from resilience.network import ROUNDING, Demand, Failures, Network
from resilience.plugin import Analysis
from resilience.replacement import inherit
from resilience.sweep import MEASURES, Candidates, ImpactSweep
from resilience.tables import AsGiven, OneOrMore, with_unit
from resilience.words import count, number
from resilience_road.access.facilities import find_facilities, find_population, rooted

STATUSES = ("cut off", "past the limit", "slower", "unchanged", "no access to begin with")


class AccessOptions(GroupingOptions, OutageOptions):
    facilities: Annotated[list[FileOrName], OneOrMore] = Field(
        min_length=1, description="A file of places, a node, lon,lat, or an OpenStreetMap tag such as amenity=hospital."
    )
    facilities_where: Conditions = Field({}, description="Only the facilities with this value in this column.")
    population: FileOrName | None = Field(None, description="A file of places with their people, or a column of nodes.")
    within: Annotated[float, Field(ge=0), with_unit(rates=False), AsGiven] | None = Field(
        None, description="The limit on the cost, as 15min, or in the weight's unit."
    )
    outbound: bool = Field(False, description="Trips start at the facility, as a fire engine's do.")
    fail: Literal["links", "nodes", "groups"] | None = Field(None, description="Instead of an outage: rank all these.")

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
    summary: ClassVar = {
        "facilities": "How many nodes have a facility.",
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
    units: ClassVar = dict.fromkeys(("mean_before", "mean_after"), "weight")

    def table_names(self, options: AccessOptions) -> list[str]:
        return ["access"] if options.fail else ["access", *["links"] * options.names_an_outage, "facilities"]

    def check(self, study: Study, options: AccessOptions) -> None:
        study.searcher(options, _Job(study, options).network)
        if options.names_an_outage:
            study.outage(options)
        if options.fail == "groups":
            study.groups_to_fail(options)

    def run(self, study: Study, options: AccessOptions) -> Result:
        job = _Job(study, options)
        before, nearest = job.costs(job.network)
        served = before < np.inf
        total, mean = job.people[served].sum(), _mean(before, job.people)
        result = job.ranking() if options.fail else job.outage(before, nearest)
        result.summary |= {"facilities": len(job.facilities), "population": total, "mean_before": mean}
        result.summary["unroutable"] = job.people[~served].sum()
        if mean is not None:
            goal = "the facility" if len(job.facilities) == 1 else f"one of {len(job.facilities):,} facilities"
            reach = f"{job.who(total)} can {'be reached from' if options.outbound else 'reach'} {goal}"
            result.findings.insert(
                0, f"With nothing failed, {reach}, in {amount_text(study.network, mean)} on average."
            )
        if job.people[~served].any():
            apart = job.people[~served].sum()
            advice = " Check that the facilities lie on roads that lead somewhere." if apart > total else ""
            result.findings.insert(
                1 if advice else len(result.findings), f"No access to begin with: {job.who(apart)}.{advice}"
            )
        return result


def _mean(costs: Floats, people: Floats) -> float | None:
    served = (costs < np.inf) & (people > 0)
    return float(np.average(costs[served], weights=people[served])) if served.any() else None


class _Job:
    def __init__(self, study: Study, options: AccessOptions) -> None:
        if options.within is not None:
            options = options.model_copy(
                update={"within": study.converted(options.within, study.network.unit, "the weight")}
            )
        self.study, self.options, self.root = study, options, study.network.node_count
        self.named = study.once(find_facilities, options.facilities, options.facilities_where)
        self.facilities: Ints = np.array(sorted(self.named), dtype=np.int32)
        people = study.once(find_population, options.population)
        self.counts_people, self.people = people is not None, np.ones(self.root) if people is None else people
        self.network = rooted(study.network, self.facilities, options.outbound)

    def who(self, amount: float) -> str:
        return (
            f"{number(amount)} {'person' if amount == 1 else 'people'}" if self.counts_people else count(amount, "node")
        )

    def costs(self, network: Network) -> tuple[Floats, Array]:
        """By node: the cost, and the name of the nearest facility."""
        tree, position = self.study.searcher(self.options, network).tree_from(self.root), ints(network.graph.node_count)
        position[self.facilities] = np.where(
            tree.distances[self.facilities] < np.inf, np.arange(len(self.facilities)), -1
        )
        names = np.array([*(self.named[node] for node in self.facilities.tolist()), None], dtype=object)
        return tree.distances[: self.root], names[inherit(network.graph, tree, position)[: self.root]]

    def outage(self, before: Floats, nearest: Array) -> Result:
        network, options, people = self.study.network, self.options, self.people
        outage = self.study.outage(options) if options.names_an_outage else None
        after, then = before, nearest
        if outage:
            during = rooted(outage.network, self.facilities, options.outbound).without(nodes=outage.closed.nodes)
            after, then = self.costs(during)
        after = np.where(np.isclose(after, before, rtol=ROUNDING, atol=0), before, after)
        extra = after - np.where(before < np.inf, before, np.nan)
        limit = np.inf if options.within is None else options.within * (1 + ROUNDING)
        status = np.select(
            [before == np.inf, extra == np.inf, (before <= limit) & (after > limit), extra > 0], [4, 0, 1, 2], 3
        )
        order = np.lexsort((-before, -np.where(np.isfinite(extra), extra, 0), -people * (status < 2), status))
        columns = {"population": people} if self.counts_people else {}
        columns |= {
            "before": before,
            "after": after,
            "extra": extra,
            "status": np.array(STATUSES, dtype=object)[status],
        }
        columns |= {"extra_cost": people * np.where(np.isfinite(extra), extra, np.nan)} if self.counts_people else {}
        columns |= {"facility_before": nearest, "facility_after": then}
        tables = {"access": pd.DataFrame(node_columns(network, order) | {key: columns[key][order] for key in columns})}
        cut, late, slower = (people[status == code].sum() for code in range(3))
        added, mean = (people * np.where(np.isfinite(extra), extra, 0)).sum(), _mean(after, people)
        summary: dict[str, Figure] = {"unserved": cut, "extra_cost": added, "mean_after": mean}
        summary["past_limit"], findings = None if options.within is None else late, []
        if options.within is not None:
            summary["beyond_limit"] = people[(after > limit) & (after < np.inf)].sum()
            already = people[(before > limit) & (before < np.inf)].sum()
            findings = [f"The trip then takes over {amount_text(network, options.within)} for {self.who(already)}."]
        if outage:
            tables["links"] = outage.table()
            findings += [f"{outage.description} cuts off {self.who(cut) if cut else 'no one'}."]
            if options.within is not None:
                findings.append(
                    f"It pushes {self.who(late) if late else 'no one'} past {amount_text(network, options.within)}."
                )
            if late + slower and mean is not None:
                findings.append(
                    f"The trip gets longer for {self.who(late + slower)}, "
                    f"by {amount_text(network, added / (late + slower))} on average."
                )
        tables["facilities"] = pd.DataFrame(
            node_columns(network, self.facilities)
            | {"facility": [self.named[node] for node in self.facilities.tolist()]}
        )
        label = titled(network, "To the nearest facility")
        views = [
            View("access", "after", label, alarm="extra", alarm_above=1e300, alarm_label="Cut off"),
            View("facilities", label="Facility", mark=True),
        ]
        views += [View("links", label="Closed or slowed")] if outage else []
        title = titled(network, "The largest delays" + ", times people" * self.counts_people)
        chart = Chart("access", title, ["extra_cost" if self.counts_people else "extra"])
        return Result(
            tables,
            summary,
            findings,
            views=views,
            chart=chart if late + slower else Chart("access", titled(network, "The longest trips"), ["after"]),
        )

    def ranking(self) -> Result:
        study, kind = self.study, str(self.options.fail)
        groups = study.groups_to_fail(self.options) if kind == "groups" else {}
        candidates = Candidates(study.network, kind, groups, connectors=False)
        wanted = np.append(candidates.wanted, np.zeros(1 if kind == "nodes" else len(self.facilities), dtype=bool))
        demand = Demand.of(np.full(self.root, self.root), np.arange(self.root), self.people)
        failing = Failures.of(self.network, groups.values()) if groups else wanted
        sweep = ImpactSweep(study.searcher(self.options, self.network), demand, failing, kind == "nodes")
        totals = study.runner.run(sweep)["totals"]
        columns = dict(zip(MEASURES if totals[:, -1].any() else MEASURES[:-1], totals.T, strict=False))
        table, order, worst = ranking_table(candidates, columns)
        summary: dict[str, Figure] = {"unserved": 0.0, "extra_cost": 0.0}
        findings = []
        for name, effect in (("unserved", "cuts off the most"), ("extra_cost", "adds the most in detours")):
            if name in worst:
                most = float(columns[name][worst[name]])
                summary |= {name: most, f"worst_by_{name}": candidates.names(np.array([worst[name]]))[0]}
                size = self.who(most) if name == "unserved" else f"{amount_text(study.network, most)} in all"
                findings.append(f"Losing {candidates.describe(worst[name])} {effect}: {size}.")
        return show_ranking(Result({"access": table}, summary, findings), candidates, order)
