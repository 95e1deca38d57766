"""The expected annual loss from events with return periods, and which links to protect."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from resilience.analysis import (
    Amount,
    AreaFilter,
    AreaSpec,
    Chart,
    Conditions,
    FileOrName,
    Result,
    SearchOptions,
    Study,
    Trace,
    Trials,
    View,
    quantity_text,
    total_unit,
)
from resilience.arrays import Floats, ints
from resilience.labels import describe_link, link_columns
from resilience.network import by_arc, by_link, forward_arc, matching_links, with_column
from resilience.notes import Guess
from resilience.plugin import Analysis
from resilience.tables import OneOrMore, Unit, as_text, given_in
from resilience.words import count, listing, number
from resilience_impact.planning.choice import Budget, Chooser, Chosen, Score
from resilience_impact.planning.lifelines import lifelines
from resilience_impact.planning.losses import PROTECTED, Event, Losses, annual_weights, sparing

_ALL_SINGLES_UP_TO, _BATCH = 60, 32
_MEASURES = ("extra_cost", "unserved", "own_demand")


def _events(value: object) -> object:
    """From `NAME=YEARS`, or names with years, alone or in a list."""
    events: list[object] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, str) and "=" not in item:
            raise ValueError(f"{item!r} has no return period. Add its years, as in {item}=100.")
        events += (
            [item.rsplit("=", 1)] if isinstance(item, str) else item.items() if isinstance(item, Mapping) else [item]
        )
    return events


Years = Annotated[float, Field(gt=0, le=1e9), given_in(Unit("time", 365.25 * 86400, "years"))]


class RiskOptions(AreaFilter, SearchOptions):
    event: Annotated[
        list[tuple[FileOrName, Years]],
        BeforeValidator(_events, json_schema_input_type=str | dict[str, float] | list[Any]),
    ] = Field(min_length=1, description="A group or a hazard map, with its return period.")
    days: Annotated[float, Field(gt=0, le=1e5), given_in(Unit("time", 86400.0, "days"))] = Field(
        1, description="How long an event lasts. The demand is a day's."
    )
    budget: Budget | None = Field(None, description="Choose links to protect for at most this.")
    price: Amount = Field(1.0, description="The price of protecting a link: a column, or a number.")
    facilities: Annotated[list[FileOrName], OneOrMore] = Field(
        [], description="Count lost access to these, as in access, and not lost demand."
    )
    facilities_where: Conditions = Field({}, description="Only the facilities with this value in this column.")
    population: FileOrName | None = Field(None, description="The people who need them, as in access.")
    outbound: bool = Field(False, description="Trips start at the facility.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        years = [years for _, years in self.event]
        if min(years) < 1:
            raise ValueError(
                f"A return period is in years, and at least 1. For a yearly chance of {min(years):g}, give "
                f"{1 / min(years):g}."
            )
        if len({*years}) < len(years):
            raise ValueError(
                "Two events have one return period, so they lie on no one curve of loss. Make them one group, or "
                "run each apart."
            )
        if not self.facilities and (self.population or self.facilities_where or self.outbound):
            raise ValueError("'population', 'facilities_where' and 'outbound' need 'facilities'. Add them.")
        if self.filter and not any(isinstance(what, Path) for what, _ in self.event):
            raise ValueError("'where', 'buffer', 'threshold' and 'exempt_bridges' need an event that is a hazard map.")
        return self

    @property
    def filter(self) -> dict[str, Any]:
        return self.model_dump(include={*AreaFilter.model_fields}, exclude_defaults=True)

    @property
    def access(self) -> dict[str, Any]:
        keys = ("facilities", "facilities_where", "population", "outbound")
        return {key: getattr(self, key) for key in keys if self.facilities}


class Risk(Analysis[RiskOptions]):
    """The expected annual loss from floods or other events, and which links to protect."""

    name = "risk"
    options = RiskOptions
    question = "What should we do about it?"
    example = "town.osm.pbf --event small.tif=10 --event large.tif=100 --budget 5"
    key_figures: ClassVar = {
        "annual_unserved": "cut off in a mean year",
        "annual_unserved_after": "once protected",
        "annual_extra_cost": "of detours",
    }
    honors_turns = True
    summary: ClassVar = {
        "annual_extra_cost": "The expected extra cost in a year.",
        "annual_unserved": "The expected demand that is cut off in a year; for access, people times days.",
        "annual_extra_cost_after": "With a budget: that cost, once the chosen links are protected.",
        "annual_unserved_after": "Likewise.",
        "protected": "How many links are chosen.",
        "price": "What they cost in all.",
    }

    def table_names(self, options: RiskOptions) -> list[str]:
        return ["risk", *["protect"] * self.changes_network(options), "links"]

    def changes_network(self, options: RiskOptions) -> bool:
        return options.budget is not None

    def check(self, study: Study, options: RiskOptions) -> None:
        losses = _losses(study, options)
        losses.trials.check(losses.step, losses.study([event.group for event in losses.events]))
        _prices(study, options, losses.events)

    def run(self, study: Study, options: RiskOptions) -> Result:
        network, losses = study.network, _losses(study, options)
        years = np.array([event.years for event in losses.events])
        weights, loss = annual_weights(years), options.days * losses.of([Chosen()])[0]
        shown = _MEASURES[: 3 if loss[:, 2].any() else 2]
        table = pd.DataFrame(
            {"event": [event.name for event in losses.events], "return_period": years}
            | dict(zip(shown, loss.T, strict=False))
        )
        table["links"] = [len(event.group.links) for event in losses.events]
        soonest = np.full(network.link_count, np.inf)
        for event in losses.events[::-1]:
            soonest[event.group.links] = event.years
        exposed = np.argsort(soonest, kind="stable")[: np.isfinite(soonest).sum()]
        links = pd.DataFrame(link_columns(network, forward_arc(exposed)) | {"return_period": soonest[exposed]})
        result = Result(
            {"risk": table},
            {f"annual_{name}": weights @ table[name] for name in _MEASURES[:2]},
            units=_units(study, options),
        )
        result.findings = [
            f"A year's expected loss is {_said(study, options, weights @ loss)}.",
            f"The rarest event, {losses.events[-1].name} (once in {number(years[-1])} years), brings "
            f"{_said(study, options, loss[-1])}.",
        ]
        if loss[:, 2].any():
            result.findings.append("The demand of failed nodes themselves is their own_demand, and not part of that.")
        result.views = [View("links", "return_period", "Fails once in so many years", low_is_worse=True)]
        result.views.append(View("risk", trace=lambda row: Trace(failed=losses.events[row].group.links)))
        lead = "unserved" if loss[:, 1].any() else "extra_cost"
        result.chart = Chart(
            "risk",
            "What each event cuts off" if loss[:, 1].any() else "What each event adds in detours",
            [lead],
            order="table",
        )
        if options.budget is not None:
            _protect(study, options, losses, weights, result)
            result.chart = replace(result.chart, values=[lead, f"{lead}_after"])
        result.tables["links"] = links
        return result


def _units(study: Study, options: RiskOptions) -> dict[str, str]:
    if not options.access:
        return {"unserved": study.unit_of("demand"), "extra_cost": study.unit_of("total")}
    people = bool(options.population or study.network.node_attributes.find("population"))
    return {
        "unserved": "person-days" if people else "node-days",
        "extra_cost": total_unit(study.network, "person" * people),
    }


def _said(study: Study, options: RiskOptions, loss: Floats) -> str:
    units = _units(study, options)
    cut = f"{quantity_text(loss[1], units['unserved'])} {'without access' if options.access else 'of demand cut off'}"
    detours = f"an extra cost of {quantity_text(loss[0], units['extra_cost'])} in detours" if loss[0] else "no detours"
    return f"{cut if loss[1] else 'no one cut off'}, and {detours}"


def _losses(study: Study, options: RiskOptions) -> Losses:
    network, events, safe = study.network, [], ints(0)
    if column := network.attributes.find(PROTECTED):
        safe = matching_links(network, {column: ["yes"]})
        study.note(
            f"{count(len(safe), 'link')} marked in the column {column!r} never fail; --ignore {column} lifts that."
        )
    for what, years in sorted(options.event, key=lambda event: event[1]):
        is_map = isinstance(what, Path)
        group = study.area(AreaSpec(file=Path(what), **options.filter)) if is_map else study.group(str(what))
        events.append(Event(Path(what).name if is_map else str(what), years, sparing(group, safe)))
    for common, rare in pairwise(events):
        if {*rare.group.links} < {*common.group.links}:
            study.note(
                Guess(
                    f"Took {rare.name} as rarer than {common.name}, though it closes only part of what that does. "
                    "Check their return periods."
                )
            )
    return Losses(Trials(study), options, options.access, events)


def _prices(study: Study, options: RiskOptions, events: list[Event]) -> Floats:
    network, prices = study.network, np.fmax.reduce(by_link(study.arc_values(options.price, "a price", 1e100)), axis=1)
    exposed = np.unique(np.concatenate([event.group.links for event in events]))
    if len(missing := exposed[np.isnan(prices[exposed])]):
        raise network.attributes.error(
            network.link_rows(missing)[0],
            f"{describe_link(network, missing[0])} can fail, and has no {options.price}. Give it one.",
        )
    return np.asarray(np.nan_to_num(prices))


def _protect(study: Study, options: RiskOptions, losses: Losses, weights: Floats, result: Result) -> None:
    """Less demand cut off comes first, and then less extra cost."""
    network, trials, prices = study.network, losses.trials, _prices(study, options, losses.events)
    exposed = sorted({link for event in losses.events for link in event.group.links.tolist()})

    def score(sets: list[Chosen]) -> Iterator[Score]:
        for first in range(0, len(sets), _BATCH):
            yield from ((unserved, extra) for extra, unserved, _ in weights @ losses.of(sets[first : first + _BATCH]))
            trials.progress("Links to protect", min(first + _BATCH, len(sets)), len(sets))

    @cache
    def routes(event: int, protected: Chosen) -> list[Chosen]:
        return lifelines(
            trials.study(), options, losses.travels, sparing(losses.events[event].group, protected), prices
        )

    def moves(chosen: Chosen, stalled: bool) -> list[Chosen]:
        found = [
            route
            for at, event in enumerate(losses.events)
            for route in routes(at, chosen & {*event.group.links.tolist()})
        ]
        singles = (
            exposed
            if len(exposed) <= _ALL_SINGLES_UP_TO * (10 if stalled else 1)
            else sorted(Chosen().union(*found) if stalled else ())
        )
        return [*(Chosen([link]) for link in singles), *found]

    chooser = Chooser(prices, options.budget or 0.0, score, moves)
    with trials:
        chooser.search()
    chosen = chooser.needed(2)
    links, after = np.array(sorted(chosen), dtype=np.int64), options.days * losses.of([chosen])[0]
    result.tables["protect"] = pd.DataFrame(link_columns(network, forward_arc(links)) | {"price": prices[links]})
    for name, values in zip(_MEASURES[:2], after.T, strict=False):
        result.table[f"{name}_after"], result.summary[f"annual_{name}_after"] = values, weights @ values
    result.summary |= {"protected": len(links), "price": chooser.price(chosen)}
    finding = f"No links were found that help within a budget of {number(options.budget or 0)}."
    if chosen:
        named = listing([describe_link(network, link) for link in links[:3]], total=len(links))
        finding = (
            f"Protecting {count(len(links), 'link')} for {number(chooser.price(chosen))} leaves "
            f"{_said(study, options, weights @ after)}: {named}."
        )
    result.findings.insert(1, finding)
    result.views.append(View("protect", label="Protect", mark=True))
    column, marked = network.attributes.find(PROTECTED), np.isin(np.arange(network.link_count), links)
    marked[matching_links(network, {column: ["yes"]}) if column else []] = True
    result.network = with_column(network, column or PROTECTED, as_text(np.where(by_arc(marked), "yes", "no")))
    trials.conclude(result)
