"""Traffic at equilibrium, and what each closure adds to it."""

import re
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from resilience.analysis import GroupingOptions, OutageOptions, Result, Study
from resilience.errors import InputError
from resilience.network import Demand, Failures, by_arc, link_of
from resilience.plugin import Analysis
from resilience.replacement import Searcher
from resilience.sweep import Candidates, Cost
from resilience.words import count
from resilience_road.congestion.costs import CLOSED
from resilience_road.congestion.equilibrium import MOST_STEPS, ClosureSweep, Equilibrium, Reassignment
from resilience_road.congestion.parameters import CostOptions, Parameters, read_parameters
from resilience_road.congestion.showing import base_result, show_closures, show_outage

BASE_GAP, CLOSURE_GAP = 1e-12, 1e-8


class CongestionOptions(CostOptions, GroupingOptions, OutageOptions):
    fail: Literal["none", "links", "nodes", "groups", "structures"] | None = Field(
        None, description="What closes in turn; by default links, unless you name one outage."
    )
    gap: float | None = Field(
        None,
        ge=1e-15,
        le=0.1,
        description=f"Relative gap to reach; by default {BASE_GAP:g}, and {CLOSURE_GAP:g} for closures.",
    )
    top: int | None = Field(None, ge=1, description="Find only this many of the worst closures, by screening first.")
    connectors: bool = Field(False, description="Also close no-transit zones and their links, which are not roads.")
    factor: float | None = Field(
        None,
        gt=0,
        le=1e9,
        description="Multiply those links' capacities by this instead of closing them, as 0.5 for one lane of two.",
    )

    @model_validator(mode="after")
    def _asks_one_thing(self) -> Self:
        if self.names_an_outage and self.fail not in (None, "none"):
            raise ValueError("'fail' closes each in turn, and takes no outage. 'closed' starts from one.")
        if self.top and not self.scans:
            raise ValueError("'top' needs closures to rank. Give 'fail'.")
        if self.factor and not (self.link or self.node or self.group or self.area):
            raise ValueError("'factor' needs links to narrow. Give 'link', 'group' or 'area'.")
        return self

    @property
    def scans(self) -> bool:
        return self.fail != "none" and not self.names_an_outage


class Congestion(Analysis[CongestionOptions]):
    """Traffic at user equilibrium, and the jam that each closure causes."""

    name = "congestion"
    options = CongestionOptions
    question = "Which failures matter most?"
    example = "city_net.tntp --demand city_trips.tntp --top 20"
    key_figures: ClassVar = {
        "extra_cost": "of delay from a closure, at worst",
        "max_utilization": "of capacity on the fullest road",
        "total_cost": "of travel in all",
    }
    honors_turns = True
    summary: ClassVar = {
        "demand": "The demand that has a route with nothing closed.",
        "unroutable": "The demand with no route to begin with.",
        "total_cost": "Flow times cost over all arcs, with nothing closed.",
        "objective": "Beckmann's objective: the area under each arc's cost up to its flow.",
        "gap": "The relative gap of that solution.",
        "max_utilization": "Its highest volume over capacity.",
        "overloaded": "How many of its arcs are over capacity.",
        "failures": "How many closures were tried.",
        "extra_cost": "What the outage adds to the total cost, or the most that a closure does.",
        "unserved": "The demand that the outage cuts off, or the most that a closure does.",
        "worst_by_extra_cost": "The closure with that extra cost.",
        "worst_by_unserved": "The one that cuts off that demand.",
        "worst_gap": "The largest gap that a closure was left with.",
    }
    units: ClassVar = dict.fromkeys(("demand", "unroutable", "unserved"), "demand") | dict.fromkeys(
        ("cost", "time", "free_time"), "weight"
    )

    def table_names(self, options: CongestionOptions) -> list[str]:
        return ["congestion", "flows"] if options.scans else ["flows", *["links"] * options.names_an_outage]

    def check(self, study: Study, options: CongestionOptions) -> None:
        network = study.network
        if not (study.given_demand or network.demand) or not study.demand.pair_count:
            raise InputError(
                "Congestion needs trips. Pass them with --demand, for the period that the capacities are for."
            )
        _searcher(study, options, read_parameters(study, options))
        closures = len(_candidates(study, options).positions) if options.scans else 0
        if options.names_an_outage:
            study.outage(options)
        size, copies = len(study.demand.origins) * len(network.arcs), study.runner.threads if closures else 1
        cost = Cost(
            12 * size * (1 + copies) + 60 * study.demand.pair_count, size * (5 + closures / (8 if options.top else 2))
        )
        study.afford(cost, "Use fewer zones, or fewer --workers.", sweeps_demand=False)

    def run(self, study: Study, options: CongestionOptions) -> Result:
        parameters, gap = read_parameters(study, options), options.gap or CLOSURE_GAP
        changes = options.scans or options.names_an_outage
        wanted = min(gap, max(gap * BASE_GAP / CLOSURE_GAP, BASE_GAP)) if changes else options.gap or BASE_GAP
        searcher = _searcher(study, options, parameters)
        demand = study.demand if study.demand.first is not None else Demand.of(*study.demand.pairs())
        base = Equilibrium.of(searcher, parameters.curves(study.network), demand, wanted, study.runner)
        if not np.isfinite(base.total) or base.total > CLOSED / 1e6:
            raise InputError("Costs grow beyond all bounds. Check that demand and capacity are in one unit.")
        result = base_result(study, parameters, base)
        if base.gap > wanted:
            result.findings.append(f"The gap of {wanted:g} was not reached in {count(MOST_STEPS, 'step')}.")
        if options.scans:
            _scan(study, options, base, result)
        elif options.names_an_outage:
            _one_outage(study, options, parameters, base, result)
        return result


def _searcher(study: Study, options: CongestionOptions, parameters: Parameters) -> Searcher:
    return study.searcher(options, study.network.with_weights(parameters.curves().fixed))


def _candidates(study: Study, options: CongestionOptions) -> Candidates:
    return study.candidates(options.fail or "links", options, options.connectors)


def _scan(study: Study, options: CongestionOptions, base: Equilibrium, result: Result) -> None:
    candidates, gap = _candidates(study, options), options.gap or CLOSURE_GAP
    failures, chosen = candidates.failures(), candidates.positions
    result.summary["failures"] = len(chosen)
    if screened := options.top is not None and options.top < len(chosen):
        rough = study.runner.run(ClosureSweep(base, failures, chosen, None))
        cuts, kept = rough["unserved"] > 0, max(int(2.5 * (options.top or 0)), (options.top or 0) + 15)
        promising = np.argsort(-rough["extra_cost"], kind="stable")[: min(kept, (~cuts).sum())]
        note = (
            f"Screened {count(len(chosen), 'closure')} by rerouting only their own traffic, and solved the worst "
            f"{len(promising):,}. The screen is no bound, so a worse one may be missed."
        )
        result.findings.append(note)
        chosen = chosen[np.union1d(promising, np.flatnonzero(cuts))]
    found = study.runner.run(ClosureSweep(base, failures, chosen, gap))
    order = np.lexsort((-found["extra_cost"], -found["unserved"]))
    order = order[: (found["unserved"] > 0).sum() + (options.top or 0)] if screened else order
    show_closures(result, candidates, chosen[order], {key: values[order] for key, values in found.items()}, gap)


def _one_outage(
    study: Study, options: CongestionOptions, before: Parameters, base: Equilibrium, result: Result
) -> None:
    network, outage, after = study.network, study.outage(options), before
    for at, (group, factor) in enumerate(outage.slowing):
        factors = np.ones(network.link_count)
        factors[Failures.of(network, [group]).links] = factor
        if at == 0 and options.factor:
            after = after._replace(capacity=after.capacity * by_arc(factors))
            outage = replace(outage, description=re.sub(r"^\w+", "Scaling the capacity of", outage.description))
        else:
            after = after._replace(time=after.time * by_arc(factors))
    closed = np.flatnonzero(np.isin(link_of(network.graph.label), Failures.of(network, [outage.closed]).links))
    own = Reassignment(base)
    outcome = own.settle(*own.close(closed, outage.closed.nodes, after.curves(network)), options.gap or CLOSURE_GAP)
    show_outage(result, network, outage, after, own.own_flows(), outcome)
