"""Running a scenario."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from resilience.analysis.interface import ANALYSES
from resilience.analysis.options import Null
from resilience.analysis.result import Run
from resilience.analysis.running import DemandSpec, add_groups, load_demand
from resilience.analysis.steps import Step, run_steps
from resilience.analysis.study import Study
from resilience.building.columns.layouts import DEMAND, LINKS
from resilience.building.columns.roles import link_rows
from resilience.building.demand_table import build_demand, demand_rows
from resilience.errors import InputError, located
from resilience.io.read import finish_network, read_network
from resilience.io.source import PathLike, Source
from resilience.network.backend import BACKENDS, Policy
from resilience.notes import Guess, tell
from resilience.replacement.strategy import STRATEGIES
from resilience.scenario.document import Document
from resilience.scenario.inline import inline_table
from resilience.scenario.schema import NetworkSpec, Scenario
from resilience.sweep.runner import Progress, Runner, running
from resilience.tables.units import parse_unit
from resilience.validation import validated


def run(
    path: PathLike,
    *,
    backend: str | None = None,
    row_minima: str | None = None,
    prefer: Policy | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    scheduler: Any = None,
    checkpoint: PathLike | None = None,
    strict: bool = False,
    before: Callable[[Run], None] | None = None,
) -> Run:
    """Check all of a scenario file, then run it. The arguments win over what the file says.

    `before` is called between the two with a run of empty tables, and may raise `InputError`.
    """
    document, scenario, steps = read_scenario(path, {"backend": backend, "row_minima": row_minima, "prefer": prefer})
    with running(workers or scenario.workers, progress, scheduler, checkpoint) as runner:
        study = scenario_study(scenario, document, runner, strict)
        named = partial(Run, name=scenario.name or Path(path).stem, description=scenario.description)
        return named(run_steps(steps, study, before and (lambda outlines: before(named(outlines)))))


def read_scenario(path: PathLike, overrides: dict[str, Any]) -> tuple[Document, Scenario, list[Step]]:
    document = Document(Source(path))
    if not isinstance(document.values, dict):
        raise InputError("A scenario needs the keys 'network' and 'analyses'. Check that this is the right file.", path)
    context = {"folder": Path(path).parent}
    scenario = validated(Scenario, document.values, document.place, context)
    for key, catalog in (("backend", BACKENDS.installed()), ("row_minima", STRATEGIES.installed())):
        for name, place in ((overrides[key], (None, None)), (getattr(scenario, key), document.place((key,)))):
            with located(*place):
                _ = name and catalog[name]

    steps: list[Step] = []
    for position in range(len(scenario.analyses)):
        steps.append(_step(scenario, position, overrides, document, steps))
    return document, scenario, steps


def scenario_study(scenario: Scenario, document: Document, runner: Runner, strict: bool = False) -> Study:
    study = open_study(scenario.network, scenario.demand, runner, document)
    study.strict = strict or scenario.strict
    add_groups(study, scenario.groups, lambda name: document.place(("groups", name)))
    return study


def _step(scenario: Scenario, position: int, overrides: dict[str, Any], document: Document, before: list[Step]) -> Step:
    entry, place = scenario.analyses[position], document.place(("analyses", position))
    entry = {entry: None} if isinstance(entry, str) else entry
    if not isinstance(entry, dict) or len(entry) != 1:
        raise InputError("Write each analysis as '- name: {options}', with the options indented under it.", *place)
    [(key, values)] = entry.items()
    with located(*place):
        analysis = ANALYSES.installed()[key]
    if values is None or isinstance(values, Null):
        values = {}
    if isinstance(values, dict):
        values = {option.replace("row-minima", "row_minima"): value for option, value in values.items()}
        for shared in overrides.keys() & analysis.options.model_fields.keys():
            values[shared] = overrides[shared] or values.get(shared) or getattr(scenario, shared)
    options = validated(
        analysis.options,
        values,
        lambda location: document.place(("analyses", position, key, *location)),
        {"folder": Path(document.file).parent},
    )
    taken = {step.name.casefold() for step in before}
    if options.name and options.name.casefold() in taken:
        raise InputError(f"Two analyses are named {options.name!r}. Rename one.", *place)
    numbered = (key if use == 1 else f"{key}-{use}" for use in range(1, len(taken) + 2))
    return Step(analysis, options, options.name or next(name for name in numbered if name not in taken), place)


def open_study(spec: NetworkSpec, demand: DemandSpec, runner: Runner, document: Document | None = None) -> Study:
    if spec.file:
        network = read_network(spec.file, spec, spec.nodes, spec.links if isinstance(spec.links, Path) else None)
    else:
        assert document is not None
        assert isinstance(spec.links, list)
        rows = link_rows(inline_table(spec.links, LINKS, document, "network", "links"), spec)
        network = finish_network(rows, document.source, "inline", spec, spec.nodes)
    if (
        spec.unit
        and (stated := parse_unit(network.unit))
        and (given := parse_unit(spec.unit))
        and given[:2] != stated[:2]
    ):
        note = Guess(
            f"The file gives the weight in {stated.name}. It is called {spec.unit}, as asked, and not converted."
        )
        network = replace(network, notes=(*network.notes, note))
        tell(note)
    network = replace(network, unit=spec.unit or network.unit, credit=spec.credit or network.credit)
    if demand.pairs and document:
        volumes = demand_rows(inline_table(demand.pairs, DEMAND, document, "demand", "pairs"), {})
        network = replace(network, demand=build_demand(volumes, network, spec))
    study = Study(network, load_demand(demand, network, spec), runner, spec)
    study.inputs.update(document.source.inputs if document else {})
    study.inputs.update(study.given_demand.inputs if study.given_demand else {})
    return study
