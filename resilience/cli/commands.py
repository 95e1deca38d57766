"""The commands: `run`, `info`, `plugins`, `schema`, and one for each analysis."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from resilience.analysis.interface import Analysis
from resilience.analysis.result import Result, Run
from resilience.analysis.running import DemandSpec
from resilience.analysis.steps import Step, run_steps
from resilience.cli.console import working
from resilience.cli.describe import describe_network, describe_plugins
from resilience.cli.flags import flags_for, given
from resilience.cli.output import Output
from resilience.network.backend import POLICIES
from resilience.notes import refuse_guesses
from resilience.scenario.running import open_study, run
from resilience.scenario.schema import NetworkSpec, json_schema
from resilience.sweep.runner import Runner, running
from resilience.validation import validated


def _network_flags() -> list[click.Parameter]:
    about = "Table of further columns for links, matched by id, address or ends."
    own = flags_for(NetworkSpec, skip=("file", "credit", "links"))
    return [click.Argument(["file"], metavar="NETWORK"), *own, click.Option(["--links"], metavar="FILE", help=about)]


def _demand_flags() -> list[click.Parameter]:
    about = "Table or matrix of demand. By default the network file's own, else uniform: 1 for each pair."
    return [
        click.Option(["--demand"], metavar="FILE|uniform", help=about),
        click.Option(["--demand-sheet"], metavar="NAME", help="Sheet that holds the demand."),
        *flags_for(DemandSpec, ("file", "sheet", "pairs")),
    ]


def _running_flags() -> list[click.Parameter]:
    return [
        click.Option(["--workers"], type=click.IntRange(1, 1024), help="Threads to use; by default all cores."),
        click.Option(["--scheduler"], metavar="ADDRESS", help="Dask scheduler whose workers run the sweeps."),
        click.Option(["--checkpoint"], metavar="FOLDER", help="Save progress here, and resume from it."),
    ]


def _strict_flag() -> click.Parameter:
    return click.Option(["--strict"], is_flag=True, help="Make every guess an error.")


def _output_flags(out: str = "File to write, in the format of its extension.") -> list[click.Parameter]:
    return [
        click.Option(["--format"], metavar="table|csv|json", help="Format of the output; by default table."),
        click.Option(["--table"], metavar="NAME", help="The one table to write."),
        click.Option(["--out"], type=click.Path(path_type=Path), help=out),
    ]


def analysis_command(analysis: Analysis[Any]) -> click.Command:
    def callback(**values: Any) -> int:
        options = validated(analysis.options, given(analysis.options, values))
        output = Output(values)
        for name in analysis.options.model_fields:
            values.pop(name, None)
        network = validated(NetworkSpec, given(NetworkSpec, values))
        demand = _demand(values)
        with working() as progress, running(**_running(values), progress=progress) as runner:
            study = open_study(network, demand, runner)
            results = run_steps([Step(analysis, options, analysis.name)], study, lambda own: output.check(Run(own)))
        return output.write(Run(results))

    shared = ("closed", "at_most", "at_least", "strict", "backend", "prefer", "row_minima")
    own = sorted(flags_for(analysis.options, skip=("name",)), key=lambda flag: flag.name in shared)
    others = [*_network_flags(), *_demand_flags(), *_running_flags(), *_output_flags()]
    if type(analysis).changes_network is not Analysis.changes_network:
        about = "GraphML file for the changed network."
        others.append(click.Option(["--network-out"], type=click.Path(path_type=Path), help=about))
    flags = own + [flag for flag in others if flag.name not in analysis.options.model_fields]
    summary = "\n".join(f"  {key}: {meaning}" for key, meaning in analysis.summary.items())
    epilog = f"\b\nFigures of the summary:\n{summary}" if summary else None
    about = analysis.description
    return click.Command(analysis.name, callback=callback, params=flags, help=about, short_help=about, epilog=epilog)


def _demand(values: dict[str, Any]) -> DemandSpec:
    flags = {"file": "demand", "sheet": "demand_sheet", "both_ways": "both_ways"}
    return validated(DemandSpec, {key: values.get(flag) for key, flag in flags.items()})


def _running(values: dict[str, Any]) -> dict[str, Any]:
    return {str(flag.name): values.get(str(flag.name)) for flag in _running_flags()}


def _run_command() -> click.Command:
    def callback(scenario: str, **values: Any) -> int:
        output = Output({key: values.pop(key) for key in ("out", "format", "table")}, folders=True)
        with working() as progress:
            results = run(scenario, progress=progress, before=output.check, **values)
        return output.write(results)

    flags = [
        click.Argument(["scenario"]),
        click.Option(["--backend"], metavar="NAME", help="Backend for every analysis, whatever the scenario says."),
        click.Option(["--row-minima"], metavar="NAME", help="Likewise, the row-minima strategy."),
        click.Option(["--prefer"], type=click.Choice(POLICIES), help="Likewise, the policy that chooses a backend."),
        _strict_flag(),
        *_running_flags(),
        *_output_flags(out="Folder for the report, every table and the saved results; or one file."),
    ]
    return click.Command("run", callback=callback, params=flags, help="Run every analysis of a scenario file.")


def _describing(name: str, about: str, flags: list[click.Parameter], describe: Callable[..., Result]) -> click.Command:
    def callback(**values: Any) -> int:
        output = Output(values)
        with working():
            result = describe(values)
        result.analysis = result.name = name
        return output.write(Run([result]))

    return click.Command(name, callback=callback, params=[*flags, *_output_flags()], help=about, short_help=about)


def _info_command() -> click.Command:
    def describe(values: dict[str, Any]) -> Result:
        demand = _demand(values)
        result = describe_network(open_study(validated(NetworkSpec, given(NetworkSpec, values)), demand, Runner()))
        refuse_guesses(result.notes if values["strict"] else ())
        return result

    about = "Show what was read: a network's size, columns, components and bridges, and its backends."
    return _describing("info", about, [*_network_flags(), *_demand_flags(), _strict_flag()], describe)


def _schema_command() -> click.Command:
    about = "Print the JSON Schema of scenario files, for editors."
    return click.Command("schema", callback=lambda: click.echo(json.dumps(json_schema(), indent=2)), help=about)


FIXED: dict[str, Callable[[], click.Command]] = {
    "run": _run_command,
    "info": _info_command,
    "plugins": lambda: _describing("plugins", "List the installed plugins.", [], lambda _: describe_plugins()),
    "schema": _schema_command,
}
