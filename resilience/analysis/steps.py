"""One analysis with its options: checking it, running it, and holding it to its limits."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from resilience.analysis.interface import Analysis
from resilience.analysis.options import Options
from resilience.analysis.reading import kind_of
from resilience.analysis.result import Result
from resilience.analysis.study import Study
from resilience.analysis.wording import EXACT, SHARE, quantity_text
from resilience.errors import InputError, located, unknown
from resilience.notes import Guess, refuse_guesses
from resilience.tables.units import Quantity
from resilience.words import number

_ROUNDING = 1e-12


@dataclass
class Step:
    analysis: Analysis[Any]
    options: Options
    name: str
    place: tuple[str | None, int | None] = (None, None)

    def check(self, study: Study) -> None:
        with located(*self.place):
            refuse_guesses([*study.network.notes, *study.notes] if study.strict else ())
            for limits in (self.options.at_most, self.options.at_least):
                self._converted(limits, study)
            self.analysis.check(study, self.options)

    def study(self, shared: Study) -> Study:
        study = shared.fresh()
        study.strict |= bool(self.options.common("strict"))
        if closed := self.options.common("closed"):
            with located(*self.place):
                study.close(closed)
        if study.network.turns and not self.analysis.honors_turns:
            study.network = replace(study.network, turns=None)
            study.note(
                Guess(
                    f"{self.analysis.name} cannot honor turn rules, and allows every turn. --turns none accepts that."
                )
            )
        return study

    def outline(self, study: Study) -> Result | None:
        """A result with empty tables, if the analysis tells their names."""
        names = self.analysis.table_names(self.options)
        if names is None:
            return None
        tables, inputs = {name: pd.DataFrame() for name in names}, {**study.network.inputs, **study.inputs}
        return Result(
            tables,
            analysis=self.analysis.name,
            name=self.name,
            inputs=inputs,
            network=study.network,
            changed=self.analysis.changes_network(self.options),
        )

    def _converted(self, limits: Mapping[str, float], study: Study) -> dict[str, float]:
        """The limits in the units of their figures."""
        converted = {}
        for key, limit in limits.items():
            if key not in self.analysis.summary:
                raise InputError(unknown(f"figure of {self.analysis.name}", key, self.analysis.summary))
            kind = self.analysis.units.get(key, "") if isinstance(limit, Quantity) else ""
            unit = "" if kind in (SHARE, EXACT, "total") else study.unit_of(kind)
            converted[key] = study.converted(limit, unit, key)
        return converted

    def run(self, study: Study) -> Result:
        with located(*self.place):
            result = self.analysis.run(study, self.options)
            figures = dict.fromkeys(self.analysis.summary) | result.summary
            result.summary = {
                key: value.item() if isinstance(value, np.generic) else value for key, value in figures.items()
            }
            names = dict.fromkeys([*figures, *(str(name) for table in result.tables.values() for name in table)])
            kinds = {**self.analysis.units, **result.units}
            result.units = {name: unit for name in names if (unit := study.unit_of(kind_of(name, kinds)))}
            self._hold_to_limits(result, study)
            refuse_guesses(result.notes if study.strict else ())
        network = study.network
        result.analysis, result.name, result.network = self.analysis.name, self.name, result.network or network
        result.changed = self.analysis.changes_network(self.options)
        result.options = self.options.model_dump(mode="json", by_alias=True)
        result.inputs = {**network.inputs, **study.inputs}
        result.plugins = {"reader": network.format, **study.plugins, **result.plugins}
        result.notes = [f"Network: {network}.", *network.notes, *study.notes, *result.notes]
        return result

    def _hold_to_limits(self, result: Result, study: Study) -> None:
        sides = (self.options.at_most, operator.le, "at most"), (self.options.at_least, operator.ge, "at least")
        for limits, holds, words in sides:
            for key, limit in self._converted(limits, study).items():
                value = result.summary[key]
                if isinstance(value, str):
                    raise InputError(f"{key} is a name, not a number, so it can have no limit.")
                text = partial(quantity_text, unit=result.units.get(key, ""))
                bound = text(limit)
                if value is None:
                    result.broken.append(f"{key} has no value here, but must be {words} {bound}.")
                elif holds(value, limit) or math.isclose(value, limit, rel_tol=_ROUNDING):
                    result.met.append(f"{key} is {text(value)}, and must be {words} {bound}.")
                else:
                    shown = text(value)
                    if shown == bound:  # Rounding must not hide why.
                        shown, bound = number(value) if number(value) != number(limit) else repr(value), number(limit)
                    result.broken.append(f"{key} is {shown}, but must be {words} {bound}.")


def run_steps(steps: list[Step], study: Study, before: Callable[[list[Result]], None] | None = None) -> list[Result]:
    """Check every step, and then run them. In between, `before` gets their outlines, if all have one."""
    outlines = []
    for step in steps:
        step.check(own := step.study(study))
        outlines.append(step.outline(own))
    if before and None not in outlines:
        before([outline for outline in outlines if outline])
    return [step.run(step.study(study)) for step in steps]
