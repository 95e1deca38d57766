"""Searches that try many changes to a network."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self, get_origin

from resilience.analysis.interface import ANALYSES
from resilience.analysis.options import Options
from resilience.analysis.outages import resolve_group
from resilience.analysis.result import Result
from resilience.analysis.steps import Step
from resilience.analysis.study import Study
from resilience.network.network import Network
from resilience.notes import tell
from resilience.tables.conditions import assignments
from resilience.validation import validated


class Trials:
    """Inside `with`, Ctrl-C ends the block and not the run, so that the best so far can still be reported."""

    def __init__(self, study: Study) -> None:
        self.outer, self.interrupted = study, False
        if study.runner.checkpoints:
            study.note("A search keeps no checkpoint. Ctrl-C ends it with the best so far.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self.interrupted |= kind is KeyboardInterrupt
        if kind is KeyboardInterrupt:
            self.progress("", 1, 1)
            tell("Finishing with the best so far. Ctrl-C again stops at once.")
        return kind is KeyboardInterrupt

    def progress(self, label: str, done: int, total: int) -> None:
        if self.outer.runner.progress:
            self.outer.runner.progress(label, done, total)

    def study(self, network: Network | None = None) -> Study:
        """One that says nothing. With a `network`, all is looked up anew, as if that had been read from a file."""
        runner = replace(self.outer.runner, progress=None, checkpoints=None)
        own = replace(self.outer, runner=runner, quiet=True, strict=False)
        if network is not None:
            own = replace(own, network=network, intact=None, resolved={})
            own.given_groups = own.given_groups | {
                name: resolve_group(own, spec) for name, spec in own.group_specs.items()
            }
        return own

    def step(self, name: str, values: Mapping[str, Any], options: Options, folder: Path | None = None) -> Step:
        """Any installed analysis, with `values` and the backend of `options`. Its files are in `folder`."""
        analysis = ANALYSES.installed()[name]
        shared = options.model_dump(include={"backend", "prefer", "row_minima"} & analysis.options.model_fields.keys())
        given = shared | {key.replace("-", "_"): value for key, value in values.items()}
        for key, field in analysis.options.model_fields.items():  # A command line gives `where=grade=destroyed`.
            if get_origin(field.annotation) is dict and isinstance(texts := given.get(key), str | list):
                given[key] = assignments([texts] if isinstance(texts, str) else texts, key, "KEY=VALUE")
        checked = validated(analysis.options, given, context={"folder": folder or ""})
        return Step(analysis, checked, name)

    def check(self, step: Step, study: Study) -> None:
        step.check(own := step.study(study))
        self.adopt(own)

    def run(self, step: Step, study: Study, on_record: bool = False) -> Result:
        result = step.run(own := step.study(study))
        if on_record:
            self.adopt(own)
        return result

    def adopt(self, trial: Study) -> None:
        """Put what a trial read and assumed on the record."""
        self.outer.inputs.update(trial.inputs)
        self.outer.plugins.update(trial.plugins)
        self.outer.note(*trial.notes)

    def conclude(self, result: Result) -> Result:
        result.interrupted = self.interrupted
        ended = "The search was interrupted, so this is the best so far. " * self.interrupted
        result.findings.append(f"{ended}The choice is a heuristic, and a better one may exist. Its figures are exact.")
        return result
