"""One analysis with its options: checking it, running it, and holding it to its limits."""

import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from resilience.analysis.interface import Analysis
from resilience.analysis.options import Options
from resilience.analysis.result import Figure, Result
from resilience.analysis.study import Study
from resilience.errors import InputError, located, unknown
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
            for key in (*self.options.at_most, *self.options.at_least):
                if key not in self.analysis.summary:
                    raise InputError(unknown(f"figure of {self.analysis.name}", key, self.analysis.summary))
            self.analysis.check(study, self.options)

    def run(self, study: Study) -> Result:
        with located(*self.place):
            result = self.analysis.run(study, self.options)
            figures = dict.fromkeys(self.analysis.summary) | result.summary
            result.summary = {
                key: value.item() if isinstance(value, np.generic) else value for key, value in figures.items()
            }
            result.broken += self._broken_limits(result.summary)
        network = study.network
        result.analysis, result.name, result.network = self.analysis.name, self.name, result.network or network
        result.options = self.options.model_dump(mode="json", by_alias=True)
        result.inputs = {**network.inputs, **study.inputs}
        result.plugins = {"reader": network.format, **study.plugins, **result.plugins}
        result.notes = [f"Network: {network}.", *network.notes, *study.notes, *result.notes]
        return result

    def _broken_limits(self, summary: dict[str, Figure]) -> list[str]:
        broken = []
        sides = (self.options.at_most, operator.le, "at most"), (self.options.at_least, operator.ge, "at least")
        for limits, holds, words in sides:
            for key, limit in limits.items():
                value = summary[key]
                if isinstance(value, str):
                    raise InputError(f"{key} is a name, not a number, so it can have no limit.")
                if value is None:
                    broken.append(f"{key} has no value here, but must be {words} {number(limit)}.")
                elif not holds(value, limit) and not math.isclose(value, limit, rel_tol=_ROUNDING):
                    shown = number(value) if number(value) != number(limit) else repr(value)
                    broken.append(f"{key} is {shown}, but must be {words} {number(limit)}.")
        return broken


def run_steps(steps: list[Step], study: Study) -> list[Result]:
    for step in steps:
        step.check(study.fresh())
    return [step.run(study.fresh()) for step in steps]
