"""The commands: a few fixed ones, and one for each analysis."""

import json
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from resilience.analysis.interface import Analysis
from resilience.analysis.result import Result, Run
from resilience.analysis.running import DemandSpec
from resilience.analysis.steps import Step, run_steps
from resilience.analysis.writer import WRITERS
from resilience.cli.console import say, working
from resilience.cli.describe import describe_network, describe_plugins
from resilience.cli.flags import flags_for, given
from resilience.cli.help import TOOLS, Sectioned
from resilience.cli.output import Output
from resilience.errors import InputError
from resilience.network.backend import POLICIES
from resilience.notes import refuse_guesses
from resilience.scenario.bundled import bundled_names, copy_bundled
from resilience.scenario.running import open_study, run
from resilience.scenario.schema import NetworkSpec, json_schema
from resilience.scenario.what_if import WhatIf, is_scenario
from resilience.sweep.runner import Runner, running
from resilience.validation import validated
from resilience.words import listing

_TABLES = ("sheet", "columns", "ignore", "in_service", "encoding", "decimal", "input_format")
_ROADS = ("speeds", "turns", "tracks", "mode", "tolerance", "crs", "places_crs", "snap_within")


def _network_sections(argument: str = "NETWORK") -> dict[str, list[click.Parameter]]:
    about = "Table of further columns for links, matched by id, address or ends."
    own = flags_for(NetworkSpec, skip=("file", "credit", "links"))
    general = [flag for flag in own if flag.name not in _TABLES + _ROADS]
    return {
        "The network": [
            click.Argument(["file"], metavar=argument),
            *general,
            click.Option(["--links"], metavar="FILE", help=about),
        ],
        "Reading tables": [flag for flag in own if flag.name in _TABLES],
        "Reading roads": [flag for flag in own if flag.name in _ROADS],
    }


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

    own, output = flags_for(analysis.options, skip=("name",)), _output_flags()
    if type(analysis).changes_network is not Analysis.changes_network:
        about = "GraphML file for the changed network."
        output.append(click.Option(["--network-out"], type=click.Path(path_type=Path), help=about))
    theirs = {"Demand": _demand_flags(), "Output": output, **_network_sections(), "Running": _running_flags()}
    theirs = {
        title: [flag for flag in flags if flag.name not in analysis.options.model_fields]
        for title, flags in theirs.items()
    }
    limits, methods = ("at_most", "at_least", "strict"), ("backend", "prefer", "row_minima")
    theirs["Running"] += [flag for flag in own if flag.name in methods]
    theirs["Limits, for CI"] = [flag for flag in own if flag.name in limits]
    asked = sorted((flag for flag in own if flag.name not in limits + methods), key=lambda flag: flag.name == "closed")
    needed = [f"{flag.opts[0]} {flag.metavar or 'VALUE'}" for flag in own if flag.required]
    example = analysis.example or " ".join(["links.csv", *needed])
    sections = {"What to ask": asked} | theirs
    return Sectioned(
        analysis.name, callback, analysis.description, sections, example, analysis.summary, analysis.question
    )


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

    methods = [
        click.Option(["--backend"], metavar="NAME", help="Backend for every analysis, whatever the scenario says."),
        click.Option(["--row-minima"], metavar="NAME", help="Likewise, the row-minima strategy."),
        click.Option(["--prefer"], type=click.Choice(POLICIES), help="Likewise, the policy that chooses a backend."),
    ]
    output = _output_flags(out="Folder for the report, every table and the saved results; or one file.")
    sections = {
        "Output": [click.Argument(["scenario"]), *output],
        "Running": [*_running_flags(), *methods],
        "Limits, for CI": [_strict_flag()],
    }
    return Sectioned("run", callback, "Run every analysis of a scenario file.", sections, "flood.yaml --out flood")


def _demo_command() -> click.Command:
    def callback(name: str, out: Path) -> int:
        scenario = copy_bundled(name, out)
        say(f"Copied {scenario} and its data. After this, try: resilience explore {shlex.quote(str(scenario))}")
        output = Output({"out": out, "format": None, "table": None}, folders=True)
        with working() as progress:
            return output.write(run(scenario, progress=progress, before=output.check))

    out = click.Option(
        ["--out"],
        type=click.Path(path_type=Path),
        default="resilience-demo",
        metavar="DIR",
        help="Folder for the scenario, its data and its report; by default resilience-demo.",
    )
    demo = Sectioned(
        "demo",
        callback,
        "Copy a bundled scenario to a folder, and run it.",
        {"Output": [click.Argument(["name"], default="helsinki"), out]},
        "backbone",
    )
    demo.help = f"{demo.help} NAME is {listing(bundled_names(), 20, 'or')}; by default helsinki."
    return demo


def _explore_command() -> click.Command:
    def callback(port: int, browser: bool, workers: int | None, **values: Any) -> None:
        network, demand = given(NetworkSpec, values), _demand(values)
        if not is_scenario(values["file"]):
            what_if = WhatIf.of_network(validated(NetworkSpec, network), demand, workers)
        elif len(network) > 1 or demand.model_fields_set:
            raise InputError("A scenario names its own network and demand. Leave out those options.", values["file"])
        else:
            what_if = WhatIf.of_scenario(values["file"], workers)

        def announce(address: str) -> None:
            click.echo(address)
            say("Open that address, which works only on this machine. Ctrl-C stops the page.")
            if browser:
                import webbrowser

                webbrowser.open(address)

        if not any(writer.explore(what_if, port, announce) for writer in WRITERS.installed()):
            raise InputError("No installed plugin has a page to explore in. Install Resilience again.")

    page = [
        click.Option(
            ["--port"], type=click.IntRange(0, 65535), default=0, help="Port on 127.0.0.1; by default any free one."
        ),
        click.Option(["--browser/--no-browser"], default=True, help="Whether to open the page in a browser."),
        _running_flags()[0],
    ]
    sections = {"The page": page, "Demand": _demand_flags(), **_network_sections("NETWORK|SCENARIO")}
    return Sectioned(
        "explore", callback, "Ask what if, by closing links on a map in a local page.", sections, "town.osm.pbf"
    )


def _describing(
    name: str, about: str, sections: dict[str, list[click.Parameter]], describe: Callable[..., Result], **help: Any
) -> click.Command:
    def callback(**values: Any) -> int:
        output = Output(values)
        with working():
            result = describe(values)
        result.analysis = result.name = name
        return output.write(Run([result]))

    return Sectioned(name, callback, about, sections | {"Output": _output_flags()}, **help)


def _info_command() -> click.Command:
    def describe(values: dict[str, Any]) -> Result:
        demand = _demand(values)
        result = describe_network(open_study(validated(NetworkSpec, given(NetworkSpec, values)), demand, Runner()))
        refuse_guesses(result.notes if values["strict"] else ())
        return result

    about = "Show what was read from a network's file, and what became of each column."
    return _describing(
        "info",
        about,
        _network_sections() | {"Demand": _demand_flags(), "Limits, for CI": [_strict_flag()]},
        describe,
        example="links.csv --table columns",
    )


def _schema_command() -> click.Command:
    about = "Print the JSON Schema of scenario files, for editors."
    return Sectioned(
        "schema", lambda: click.echo(json.dumps(json_schema(), indent=2)), about, {}, "> schema.json", question=TOOLS
    )


FIXED: dict[str, Callable[[], click.Command]] = {
    "demo": _demo_command,
    "info": _info_command,
    "explore": _explore_command,
    "run": _run_command,
    "plugins": lambda: _describing(
        "plugins", "List the installed plugins.", {}, lambda _: describe_plugins(), question=TOOLS
    ),
    "schema": _schema_command,
}
