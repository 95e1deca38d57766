"""A network that stays open while one question after another is asked of it, each with some links and nodes closed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from resilience.analysis.interface import ANALYSES, Analysis
from resilience.analysis.outages import OutageOptions
from resilience.analysis.result import Result
from resilience.analysis.running import DemandSpec
from resilience.analysis.steps import Step, run_steps
from resilience.analysis.study import Study
from resilience.errors import InputError, unknown
from resilience.io.source import PathLike, Source
from resilience.network.groups import Group
from resilience.scenario.running import open_study, read_scenario, scenario_study
from resilience.scenario.schema import VERSION, NetworkSpec
from resilience.sweep.runner import Progress, Runner
from resilience.tables.units import Quantity
from resilience.validation import alternatives, validated
from resilience.words import told_apart

_GROUP = "what-if"
_NOT_ASKED = ("name", "strict", "closed", "at_most", "at_least", "backend", "prefer", "row_minima")


class Question(NamedTuple):
    name: str
    analysis: Analysis[Any]
    values: dict[str, Any]
    """Its options as a scenario writes them."""

    @property
    def fields(self) -> dict[str, FieldInfo]:
        """The options that may be changed: plain values and lists of them. An outage is what is closed."""
        options = self.analysis.options
        skipped = {*_NOT_ASKED, *(OutageOptions.model_fields if issubclass(options, OutageOptions) else ())}
        return {
            field.alias or name: field
            for name, field in options.model_fields.items()
            if name not in skipped
            and (kinds := list(alternatives(field.annotation))) != [Path]
            and not any(get_origin(kind) is dict for kind in kinds)
        }


@dataclass
class WhatIf:
    name: str
    study: Study
    head: dict[str, Any]
    """The keys of a scenario, other than its analyses."""
    questions: list[Question]
    """A scenario's own, and then each other installed analysis."""

    def __post_init__(self) -> None:
        asked = {question.analysis.name for question in self.questions}
        others = sorted(ANALYSES.installed(), key=lambda analysis: analysis.name != "detours")
        self.questions += [Question(own.name, own, {}) for own in others if own.name not in asked]

    @classmethod
    def of_network(cls, network: NetworkSpec, demand: DemandSpec, workers: int | None = None) -> "WhatIf":
        head = {"network": _written(network)} | ({"demand": _written(demand)} if demand.model_fields_set else {})
        return cls(Path(network.file or "").name, open_study(network, demand, Runner(workers)), head, [])

    @classmethod
    def of_scenario(cls, path: PathLike, workers: int | None = None) -> "WhatIf":
        document, scenario, steps = read_scenario(path, dict.fromkeys(("backend", "row_minima", "prefer")))
        study, head = scenario_study(scenario, document, Runner(workers or scenario.workers)), _written(scenario)
        del head["analyses"]
        questions = [Question(step.name, step.analysis, _written(step.options)) for step in steps]
        for inner in (question.values.get("with", {}) for question in questions):
            beside = {key: Path(path).parent / value for key, value in inner.items() if isinstance(value, str)}
            inner.update({key: _written(own) for key, own in beside.items() if len(str(own)) < 256 and own.is_file()})
        return cls(scenario.name or Path(path).stem, study, head, questions)

    def ask(
        self, question: Question, changes: Mapping[str, Any], closed: Group, progress: Progress | None = None
    ) -> Result:
        """`changes` are to its `fields`, where None unsets one. They cannot name a file."""
        options = validated(question.analysis.options, self._values(question, changes, closed))
        study = replace(self.study.fresh(), runner=replace(self.study.runner, progress=progress), quiet=True)
        study.given_groups = study.given_groups | ({self._group: closed} if str(closed) else {})
        return run_steps([Step(question.analysis, options, question.name)], study)[0]

    def scenario(self, question: Question, changes: Mapping[str, Any], closed: Group) -> str:
        """The same as YAML. Its paths are absolute, so that it runs from wherever it is saved."""
        network, values = self.study.network, self._values(question, changes, closed)
        parts = {"links": network.links.take(closed.links).tolist(), "nodes": network.nodes.take(closed.nodes).tolist()}
        groups = self.head.get("groups", {}) | (
            {self._group: {key: own for key, own in parts.items() if own}} if str(closed) else {}
        )
        document = {"version": VERSION, **self.head, "name": f"{self.name}: what if"} | (
            {"groups": groups} if groups else {}
        )
        document["analyses"] = [{question.analysis.name: values or None}]
        return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None)

    @cached_property
    def _group(self) -> str:
        taken = [*self.study.fresh().groups, *self.study.network.links.take(self.study.network.links.find([_GROUP]))]
        return told_apart([*filter(None, taken), _GROUP])[-1]

    def _values(self, question: Question, changes: Mapping[str, Any], closed: Group) -> dict[str, Any]:
        model = question.analysis.options
        for key in changes.keys() - question.fields.keys():
            raise InputError(unknown("option here", key, question.fields))
        values = {key: value for key, value in {**question.values, **changes}.items() if value is not None}
        outage = issubclass(model, OutageOptions) and values.get("fail") in (None, "none") and "factor" not in values
        if str(closed):
            values["group" if outage else "closed"] = [*values.get("group" if outage else "closed", []), self._group]
        files = [_written(path) for path in _leaves(validated(model, values)) if isinstance(path, Path)]
        if any(file not in list(_leaves(question.values)) for file in files):
            raise InputError("The page opens no file. Name it in a scenario, and explore that.")
        return values


def is_scenario(path: PathLike) -> bool:
    """A lab's topology is YAML too."""
    return Path(path).suffix.lower() in (".yaml", ".yml", ".json") and bool(
        re.search(r"""(?m)(^|[{,])\s*["']?analyses["']?\s*:""", Source(path).text)
    )


def _written(value: Any) -> Any:
    if isinstance(value, BaseModel):
        fields = type(value).model_fields.items()
        return {
            own.alias or name: _written(getattr(value, name))
            for name, own in fields
            if name in value.model_fields_set and getattr(value, name) is not None
        }
    if isinstance(value, Mapping):
        return {str(key): _written(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_written, value))
    if isinstance(value, Path):
        return "uniform" if value == Path("uniform") else str(value.absolute())
    return value.text if isinstance(value, Quantity) else str(value) if isinstance(value, str) else value


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, BaseModel | Mapping | list | tuple):
        for item in dict(value).values() if isinstance(value, BaseModel | Mapping) else value:
            yield from _leaves(item)
    else:
        yield value
