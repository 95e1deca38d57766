"""Running a scenario, or one analysis."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from resilience.errors import InputError, located
from resilience.io.read import finish_network, read_demand, read_network
from resilience.io.source import PathLike, Source
from resilience.network import DEMAND, LINKS, Demand, Network, ReadOptions, demand_rows, link_rows
from resilience.plugin import Policy, registry
from resilience.scenario.document import Document
from resilience.scenario.inline import inline_table
from resilience.scenario.options import Null
from resilience.scenario.outages import GroupSpec, resolve_group
from resilience.scenario.result import Result, Run
from resilience.scenario.schema import DemandSpec, NetworkSpec, Scenario
from resilience.scenario.steps import Step
from resilience.scenario.study import Study
from resilience.sweep import Progress, Runner, running
from resilience.validation import validated


def analyze(
    analysis: str,
    network: Network,
    demand: Demand | PathLike | None = None,
    workers: int | None = None,
    *,
    both_ways: bool = False,
    groups: Mapping[str, Mapping[str, Any]] | None = None,
    progress: Progress | None = None,
    scheduler: Any = None,
    checkpoint: PathLike | None = None,
    **options: Any,
) -> Result:
    """Run any installed analysis, with its options. `from` and `to` are `source` and `target` here.

    `demand` is a `Demand`, a DataFrame, a path or "uniform". `groups` are written as in a scenario. `scheduler` is the
    address of a Dask scheduler, or a client. With a `checkpoint` folder, an interrupted sweep resumes.

    >>> network = Network.from_edges("aba", "bcc", [1, 1, 5])
    >>> analyze("detours", network, source="a", target="c").table["extra"].tolist()
    [3.0, 3.0]
    """
    if not isinstance(network, Network):
        raise InputError("The second argument must be a Network, as resilience.read(path) returns.")
    plugin = registry().analyses[analysis]
    checked = validated(plugin.options, options)
    if demand is not None and hasattr(demand, "columns"):
        demand = read_demand(demand, network)  # type: ignore[arg-type]
    if not isinstance(demand, Demand):
        demand = load_demand(validated(DemandSpec, {"file": demand, "both_ways": both_ways}), network, ReadOptions())
    elif both_ways:
        demand = demand.both_ways()
    with running(workers, progress, scheduler, checkpoint) as runner:
        study = Study(network, demand, runner)
        _add_groups(study, {name: validated(GroupSpec, spec) for name, spec in (groups or {}).items()})
        return run_steps([Step(plugin, checked, checked.name or analysis)], study)[0]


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
) -> Run:
    """Check all of a scenario file, then run it. The arguments win over what the file says."""
    document = Document(Source(path))
    if not isinstance(document.values, dict):
        raise InputError("A scenario needs the keys 'network' and 'analyses'. Check that this is the right file.", path)
    context = {"folder": Path(path).parent}
    scenario = validated(Scenario, document.values, document.place, context)
    overrides = {"backend": backend, "row_minima": row_minima, "prefer": prefer}
    for key, catalog in (("backend", "backends"), ("row_minima", "strategies")):
        for name, place in ((overrides[key], (None, None)), (getattr(scenario, key), document.place((key,)))):
            with located(*place):
                _ = name and getattr(registry(), catalog)[name]

    steps: list[Step] = []
    for position in range(len(scenario.analyses)):
        steps.append(_step(scenario, position, overrides, document, steps))
    with running(workers or scenario.workers, progress, scheduler, checkpoint) as runner:
        study = open_study(scenario.network, scenario.demand, runner, document)
        _add_groups(study, scenario.groups, document)
        return Run(run_steps(steps, study), scenario.name or Path(path).stem, scenario.description)


def _step(scenario: Scenario, position: int, overrides: dict[str, Any], document: Document, before: list[Step]) -> Step:
    entry, place = scenario.analyses[position], document.place(("analyses", position))
    entry = {entry: None} if isinstance(entry, str) else entry
    if not isinstance(entry, dict) or len(entry) != 1:
        raise InputError("Write each analysis as '- name: {options}', with the options indented under it.", *place)
    [(key, values)] = entry.items()
    with located(*place):
        analysis = registry().analyses[key]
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
        network = read_network(spec.file, spec, spec.nodes)
    else:
        assert document is not None
        rows = link_rows(inline_table(spec.links or [], LINKS, document, "network", "links"), spec)
        network = finish_network(rows, document.source, "inline", spec, spec.nodes)
    network = replace(network, unit=spec.unit or network.unit, credit=spec.credit or network.credit)
    if demand.pairs and document:
        volumes = demand_rows(inline_table(demand.pairs, DEMAND, document, "demand", "pairs"), {})
        network = replace(network, demand=Demand.from_rows(volumes, network))
    study = Study(network, load_demand(demand, network, spec), runner, spec)
    study.inputs.update(document.source.inputs if document else {})
    return study


def _add_groups(study: Study, specs: Mapping[str, GroupSpec], document: Document | None = None) -> None:
    for name, spec in specs.items():
        try:
            study.given_groups[str(name)] = resolve_group(study, spec)
        except InputError as error:
            place = document.place(("groups", name)) if document and not error.file else (error.file, error.line)
            raise InputError(f"In the group {name!r}: {error.cause}", *place) from None


def load_demand(spec: DemandSpec, network: Network, reading: ReadOptions) -> Demand | None:
    demand = network.demand
    if spec.file:
        shared = reading.model_dump(include={"encoding", "decimal", "columns"})
        path = "uniform" if spec.file == Path("uniform") else spec.file
        demand = read_demand(path, network, sheet=spec.sheet, **shared)
    return demand.both_ways() if demand and spec.both_ways else demand


def run_steps(steps: list[Step], study: Study) -> list[Result]:
    for step in steps:
        step.check(study.fresh())
    return [step.run(study.fresh()) for step in steps]
