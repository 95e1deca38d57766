"""Running one analysis on a network that is already read."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from resilience.analysis.interface import ANALYSES
from resilience.analysis.options import Model
from resilience.analysis.outages import GroupSpec, resolve_group
from resilience.analysis.result import Result
from resilience.analysis.steps import Step, run_steps
from resilience.analysis.study import Study
from resilience.building.options import ReadOptions
from resilience.errors import InputError
from resilience.io.read import read_demand
from resilience.io.source import PathLike
from resilience.network.demand import Demand
from resilience.network.network import Network
from resilience.sweep.runner import Progress, running
from resilience.tables.fields import File
from resilience.validation import validated


class DemandSpec(Model):
    file: File | None = Field(None, description="Table or matrix of demand, or 'uniform'.")
    pairs: list[Any] | None = Field(None, description="Instead of a file: rows such as [a, b, 10].")
    both_ways: bool = Field(False, description="Also send each listed volume back.")
    sheet: str | None = Field(None, description="Sheet that holds the demand.")

    @field_validator("file", mode="wrap")
    @classmethod
    def _keep_uniform(cls, value: Any, handler: Any) -> Any:
        return Path(value) if value == "uniform" else handler(value)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file and self.pairs:
            raise ValueError("Give either 'file' or 'pairs'.")
        return self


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
    plugin = ANALYSES.installed()[analysis]
    checked = validated(plugin.options, options)
    if demand is not None and hasattr(demand, "columns"):
        demand = read_demand(demand, network)  # type: ignore[arg-type]
    if not isinstance(demand, Demand):
        demand = load_demand(validated(DemandSpec, {"file": demand, "both_ways": both_ways}), network, ReadOptions())
    elif both_ways:
        demand = demand.both_ways()
    with running(workers, progress, scheduler, checkpoint) as runner:
        study = Study(network, demand, runner)
        add_groups(study, {name: validated(GroupSpec, spec) for name, spec in (groups or {}).items()})
        return run_steps([Step(plugin, checked, checked.name or analysis)], study)[0]


def add_groups(
    study: Study,
    specs: Mapping[str, GroupSpec],
    place_of: Callable[[str], tuple[str | None, int | None]] = lambda _: (None, None),
) -> None:
    for name, spec in specs.items():
        try:
            study.given_groups[str(name)] = resolve_group(study, spec)
            study.group_specs[str(name)] = spec
        except InputError as error:
            place = (error.file, error.line) if error.file else place_of(name)
            raise InputError(f"In the group {name!r}: {error.cause}", *place) from None


def load_demand(spec: DemandSpec, network: Network, reading: ReadOptions) -> Demand | None:
    demand = network.demand
    if spec.file:
        shared = reading.model_dump(include={"encoding", "decimal", "columns", "ignore"})
        path = "uniform" if spec.file == Path("uniform") else spec.file
        demand = read_demand(path, network, sheet=spec.sheet, **shared)
    return demand.both_ways() if demand and spec.both_ways else demand
