"""Each arc's load with nothing failed, and under its worst failure."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from resilience.analysis import Amount, Chart, GroupingOptions, Result, SearchOptions, Study, View, quantity_text
from resilience.errors import InputError
from resilience.labels import describe_arc, describe_link
from resilience.plugin import Analysis
from resilience.sweep import Cost
from resilience.tables import AsGiven, a_share, with_unit
from resilience.words import count, listing, percent
from resilience_telecom.load.capacities import Capacities, module_size, plan_upgrades, read_capacities, with_capacities
from resilience_telecom.load.rows import LoadRows
from resilience_telecom.load.sweep import load_sweep
from resilience_telecom.routing import refuse_free_links


class LoadingOptions(GroupingOptions, SearchOptions):
    capacity: Amount | None = Field(None, description="Capacity of each direction: a column, or a number such as 10G.")
    fail: Literal["none", "links", "nodes", "groups", "link-pairs"] = Field("links", description="What fails in turn.")


class LoadOptions(LoadingOptions):
    target: Annotated[float, Field(gt=0, le=10), a_share(5)] | None = Field(
        None, description="List what each link needs to stay within this utilization, such as 80%."
    )
    module: Annotated[float, Field(gt=0, le=1e100), with_unit(rates=True), AsGiven] | None = Field(
        None, description="Add capacity in steps of this size, such as 100G."
    )


class Load(Analysis[LoadOptions]):
    """Link loads under equal-cost routing, with nothing failed and in the worst case."""

    name = "load"
    options = LoadOptions
    question = "Which failures matter most?"
    example = "isis.txt --links links.csv --demand traffic.csv --target 80% --module 100G"
    key_figures: ClassVar = {
        "max_utilization": "utilization at worst",
        "upgrades": "links to upgrade",
        "overloaded": "arcs overloaded",
        "max_load": "load at worst",
    }
    summary: ClassVar = {
        "demand": "The demand that has a route with nothing failed.",
        "unroutable": "The demand with no route to begin with.",
        "failures": "How many failures were tried.",
        "normal_utilization": "The highest utilization with nothing failed; 1 is full.",
        "max_utilization": "The highest utilization in any case.",
        "max_load": "The highest load in any case.",
        "overloaded": "How many arcs are over their capacity in some case.",
        "worst_failure": "The failure behind max_utilization, or behind max_load if there are no capacities.",
        "unserved": "The most demand that one failure cuts off, without that of failed nodes.",
        "headroom": "The factor by which all traffic can grow before max_utilization reaches the target, or 1.",
        "upgrades": "With a target: how many links need more capacity.",
        "modules": "How many modules they need in all.",
        "utilization_after": "The highest utilization in any case, once they have it.",
    }
    units: ClassVar = dict.fromkeys(("demand", "unroutable", "max_load", "unserved"), "demand")

    def table_names(self, options: LoadOptions) -> list[str]:
        return ["load", "failures", *["upgrades"] * self.changes_network(options)]

    def changes_network(self, options: LoadOptions) -> bool:
        return bool(options.target or options.module)

    def check(self, study: Study, options: LoadOptions) -> None:
        capacities = check_loading(study, options)
        module_size(study, options.module, capacities)
        if self.changes_network(options) and np.isnan(capacities.values).all():
            raise InputError(
                "Upgrades need capacities. Pass --capacity with a column or a number; 0 plans from nothing."
            )

    def run(self, study: Study, options: LoadOptions) -> Result:
        network, capacities = study.network, read_capacities(study, options.capacity)
        candidates = study.candidates(options.fail, options)
        sweep, unroutable = load_sweep(study, options, candidates, capacities.values)
        result = LoadRows(
            candidates, capacities.values, sweep.loads, study.runner.run(sweep), capacities.unit_name
        ).result()
        result.units = capacities.units
        result.summary["unroutable"] = unroutable
        result.summary["demand"] = study.demand.total - unroutable
        if unroutable:
            result.findings.append(
                f"A demand of {quantity_text(unroutable, capacities.unit_name)} has no route to begin with, and "
                "is left out."
            )
        peak = result.summary["max_utilization"]
        blind = network.arcs[(result.table["capacity"].isna() & (result.table["worst_load"] > 0)).to_numpy()]
        if peak is not None and len(blind):
            named = listing([describe_arc(network, arc) for arc in blind[:3]], total=len(blind))
            result.findings.append(f"Traffic also runs where no capacity is known: {named}.")
            if options.at_most.keys() & {"max_utilization", "normal_utilization", "overloaded"}:
                result.broken.append(f"Utilization cannot be held to a limit, as no capacity is known for {named}.")
        if isinstance(peak, float) and peak and (peak < 1e-4 or 1e3 < peak < np.inf):
            study.note("Utilization is far from 1. Check the units of demand and capacity.")
        if isinstance(peak, float):
            result.summary["headroom"] = (options.target or 1) / peak if peak else np.inf
            if 0 < peak * 1.005 < (options.target or 1):
                growth, level = (
                    (options.target or 1) / peak - 1,
                    f"at {percent(options.target)}" if options.target else "full",
                )
                result.findings.append(f"All traffic can grow by {percent(growth)} before a link is {level}.")
        if self.changes_network(options):
            _add_upgrades(study, options, capacities, result)
        return result


def check_loading(study: Study, options: LoadingOptions) -> Capacities:
    refuse_free_links(study.network)
    study.searcher(options)
    capacities = read_capacities(study, options.capacity)
    network, destinations = study.network, len(np.unique(study.demand.targets))
    failures = (
        network.link_count**2 / 2
        if options.fail == "link-pairs"
        else len(study.candidates(options.fail, options).wanted)
    )
    # The routes to every destination are kept, and most failures are no more than looked up in each.
    memory = destinations * (36 * network.node_count + 4 * len(network.arcs)) + 350 * failures
    remedy = "Fail single links, not pairs." if options.fail == "link-pairs" else ""
    study.afford(Cost(memory, destinations * (len(network.arcs) + failures)), remedy)
    return capacities


def _add_upgrades(study: Study, options: LoadOptions, capacities: Capacities, result: Result) -> None:
    network, target, module = study.network, options.target or 1.0, module_size(study, options.module, capacities)
    worst = np.zeros(len(network.weights))
    worst[network.arcs] = result.table["worst_load"]
    table, after = plan_upgrades(network, capacities, worst, target, module)
    result.network, result.tables["upgrades"] = with_capacities(network, after), table
    sweep = load_sweep(study, options, study.candidates(options.fail, options), after.values)[0]
    loads = study.runner.run(sweep)["worst_load"]
    peak = np.fmax.reduce(loads[loads > 0] / sweep.capacities[loads > 0], initial=0.0)
    result.summary |= {"upgrades": len(table), "utilization_after": peak}
    result.summary["modules"] = modules = int(table["modules"].sum()) if module else None
    if not len(table):
        result.findings.insert(0, f"No link needs an upgrade to stay within {percent(target)}.")
        return
    named = listing([describe_link(network, link) for link in network.links.find(table["link"][:3])], total=len(table))
    amount = (
        f" by {count(modules, 'module')} of {quantity_text(module, capacities.unit_name)} in all"
        if modules and module
        else ""
    )
    result.findings.insert(
        0,
        f"To stay within {percent(target)}, upgrade {count(len(table), 'link')}{amount}: {named}. The worst case is "
        f"then {percent(peak)}.",
    )
    result.findings.append(
        "Upgrading without rerouting is a heuristic, as other metrics may need less. Its figures are exact."
    )
    result.lead = "upgrades", range(min(12, len(table)))
    result.views.append(View("upgrades", label="Upgrade", mark=True))
    result.chart = Chart("upgrades", "Capacity beside what is needed", ["capacity", "needed"])
