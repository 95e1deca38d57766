"""Which new links do the most for a figure of any analysis."""

import re
from collections.abc import Iterable, Iterator
from heapq import nsmallest
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from resilience.analysis import (
    Chart,
    Figure,
    Result,
    SearchOptions,
    Step,
    Study,
    Trials,
    View,
    describe_pair,
    quantity_text,
)
from resilience.errors import InputError, unknown
from resilience.labels import link_columns
from resilience.network import Network, forward_arc, keeping_links
from resilience.plugin import Analysis
from resilience.tables import KILOMETER, File, given_in
from resilience.words import count, listing, number
from resilience_impact.planning.choice import Budget, Chooser, Chosen, Score
from resilience_impact.planning.new_links import new_links

_MOST_PAIRS = 200


class AdditionsOptions(SearchOptions):
    candidates: File | None = Field(None, description="Table of links that could be added, each with its 'price'.")
    within_km: Annotated[float, Field(gt=0, le=1e5), given_in(KILOMETER)] | None = Field(
        None, description="Instead: pairs of nodes this near that no link joins, at a price of 1."
    )
    budget: Budget = Field(1, description="The most that their prices may add up to.")
    minimize: str = Field("rank.total_unserved", description="The figure to lower, such as load.max_utilization.")
    maximize: str | None = Field(None, description="Instead: a figure to raise, such as load.headroom.")
    with_: dict[str, Any] = Field({}, alias="with", description="An option of that analysis, such as fail=groups.")
    _folder: Path | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _has_one_source(self, info: ValidationInfo) -> Self:
        if (self.candidates is None) == (self.within_km is None):
            raise ValueError("Give either 'candidates' or 'within_km'.")
        if self.maximize and "minimize" in self.model_fields_set:
            raise ValueError("Give either 'minimize' or 'maximize'.")
        self._folder = (info.context or {}).get("folder")
        return self


class Additions(Analysis[AdditionsOptions]):
    """Which new links, within a budget, do the most good."""

    name = "additions"
    options = AdditionsOptions
    question = "What should we do about it?"
    example = "links.csv --candidates offers.csv --budget 500 --minimize load.max_utilization"
    key_figures: ClassVar = {"additions": "links to add", "price": "to pay"}
    honors_turns = True
    summary: ClassVar = {
        "before": "The figure today.",
        "after": "The figure with the new links.",
        "additions": "How many links are added.",
        "price": "What they cost in all.",
        "candidates": "From how many they were chosen.",
    }

    def table_names(self, options: AdditionsOptions) -> list[str]:
        return ["additions"]

    def changes_network(self, options: AdditionsOptions) -> bool:
        return True

    def check(self, study: Study, options: AdditionsOptions) -> None:
        trials = Trials(study)
        trials.check(step := _goal(trials, options)[0], trials.study())
        study.once(new_links, options.candidates, options.within_km, step.options)

    def run(self, study: Study, options: AdditionsOptions) -> Result:
        trials, own = Trials(study), study.network.link_count
        (step, figure), goal, sign = (
            _goal(trials, options),
            options.maximize or options.minimize,
            -1 if options.maximize else 1,
        )
        whole, prices = study.once(new_links, options.candidates, options.within_km, step.options)
        whole = whole.with_weights(np.append(study.network.weights, whole.weights[forward_arc(own) :]))
        exact, units = dict[Chosen, float](), dict[str, str]()

        def with_(chosen: Chosen) -> Network:
            return keeping_links(whole, np.append(np.arange(own), own + np.array(sorted(chosen), dtype=np.int64)))

        def score(sets: list[Chosen]) -> Iterator[Score]:
            for done, chosen in enumerate(sets, 1):
                trial = trials.run(step, trials.study(with_(chosen)), on_record=not chosen)
                found = _score(trial, figure, sign, not chosen)
                units["before"] = units["after"] = trial.units.get(figure, "")
                exact[chosen] = sign * found[0]
                trials.progress(f"Trying {count(len(chosen), 'new link')}", done, len(sets))
                yield found

        def moves(_: Chosen, stalled: bool) -> Iterable[Chosen]:
            """Once no link helps alone: two that meet at a node, and then any two."""
            if not stalled:
                return (Chosen([item]) for item in range(len(prices)))
            ends = [{*pair} for pair in zip(whole.tails[own:].tolist(), whole.heads[own:].tolist(), strict=True)]
            pairs = combinations(range(min(len(ends), 1000)), 2)
            return map(Chosen, nsmallest(_MOST_PAIRS, pairs, key=lambda pair: not ends[pair[0]] & ends[pair[1]]))

        chooser = Chooser(prices, options.budget, score, moves)
        with trials:
            chooser.search()
        chosen = chooser.needed(1)
        items = chooser.in_order(chosen)
        arcs, after = (
            forward_arc(own + np.array(items, dtype=np.int64)),
            [exact[Chosen(items[: at + 1])] for at in range(len(items))],
        )
        columns = {"price": prices[items], "after": np.array(after), "weight": whole.weights[arcs]}
        summary: dict[str, Figure] = {"before": exact[Chosen()], "after": exact[chosen], "additions": len(items)}
        summary |= {"price": chooser.price(chosen), "candidates": len(prices)}

        before, now = (quantity_text(exact[which], units["after"]) for which in (Chosen(), chosen))
        finding = (
            f"None of {count(len(prices), 'candidate')} was found to improve {goal}, which is {before}, "
            f"within a budget of {number(options.budget)}."
        )
        if items:
            named = listing(
                [describe_pair(whole, whole.tails[own + item], whole.heads[own + item]) for item in items[:3]],
                total=len(items),
            )
            finding = (
                f"Adding {count(len(items), 'link')} for {number(chooser.price(chosen))} "
                f"{'raises' if sign < 0 else 'lowers'} {goal} "
                f"from {before} to {now}: {named}."
            )
        result = Result(
            {"additions": pd.DataFrame(link_columns(whole, arcs) | columns)},
            summary,
            [finding],
            network=with_(chosen),
            units=units,
        )
        result.views = [View("additions", label="New link", mark=True)]
        result.chart = Chart(
            "additions",
            f"{goal} as each link is added",
            ["after"],
            order="table",
        )
        return trials.conclude(result)


def _goal(trials: Trials, options: AdditionsOptions) -> tuple[Step, str]:
    name, _, figure = (options.maximize or options.minimize).rpartition(".")
    if not name:
        raise InputError(f"Write the figure as ANALYSIS.FIGURE, such as load.max_utilization, not {figure!r}.")
    try:
        step = trials.step(name, options.with_, options, options._folder)
    except InputError as error:
        raise InputError(f"For {name}, whose options go in --with: {error.cause}") from None
    if figure not in step.analysis.summary:
        raise InputError(unknown(f"figure of {name}", figure, step.analysis.summary))
    return step, figure


def _score(result: Result, figure: str, sign: int, needed: bool) -> Score:
    """A worst case has plateaus. The sum of the column that it is the worst of shows the way across."""
    value = result.summary[figure]
    if isinstance(value, str) or (needed and (value is None or value != value)):
        raise InputError(
            f"{result.analysis}.{figure} is no number here. Choose another figure, or set options with --with."
        )
    names = (figure, re.sub("^(worst_finite|worst|max)_", "", figure))
    columns = (
        table[name]
        for name in names
        for table in result.tables.values()
        if name in table and table[name].dtype.kind in "iuf"
    )
    values = sign * np.asarray(next(columns, []), dtype=np.float64)
    return (
        np.inf if value is None or value != value else sign * float(value),
        (values == np.inf).sum(),
        values[np.isfinite(values)].sum(),
    )
