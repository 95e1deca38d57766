"""The tables, figures and sentences of `congestion`."""

from typing import cast

import numpy as np
import pandas as pd

from resilience.analysis import Chart, Figure, Outage, Result, Study, View, amount_text, show_ranking, total_text
from resilience.arrays import Array, Floats
from resilience.labels import describe_arc, link_columns
from resilience.network import Failures, Network, link_of
from resilience.notes import Guess
from resilience.sweep import Candidates, Part
from resilience.words import count, percent, rounded
from resilience_road.congestion.equilibrium import Equilibrium, Outcome
from resilience_road.congestion.parameters import Parameters


def _by_arc(network: Network, parameters: Parameters, flows: Floats) -> dict[str, Floats]:
    """From flows by arc of the graph, for the arcs that exist."""
    flows = np.bincount(network.graph.label + 1, flows, len(network.weights) + 1)[1:].astype(np.float64)
    costs, shares = parameters.curves().at(flows), flows / parameters.capacity
    columns = {"flow": flows, "cost": costs, "time": costs - parameters.priced, "utilization": shares}
    return {name: values[network.arcs] for name, values in columns.items()}


def base_result(study: Study, parameters: Parameters, base: Equilibrium) -> Result:
    network, curves = study.network, base.curves
    table = pd.DataFrame(link_columns(network, network.arcs) | _by_arc(network, parameters, base.flows))
    table["free_time"], table["capacity"] = parameters.time[network.arcs], parameters.capacity[network.arcs]
    own, flows = parameters.curves(), table["flow"].to_numpy()
    scale, capacity, power = (part[network.arcs] for part in own[1:])
    objective = (base.flows * curves.fixed).sum() + (flows * scale * (flows / capacity) ** power / (power + 1)).sum()
    shares, demand = np.nan_to_num(table["utilization"].to_numpy()) * (scale > 0), base.trips.volumes.sum()
    summary: dict[str, Figure] = {"demand": demand, "unroutable": max(study.demand.total - demand, 0.0)}
    summary |= {"total_cost": base.total, "objective": objective, "gap": base.gap}
    summary |= {"max_utilization": shares.max(), "overloaded": int((shares > 1).sum())}
    findings = [
        f"At equilibrium, {rounded(demand)} trips take {total_text(network, base.total, 'vehicle')} in all, "
        f"or {amount_text(network, base.total / demand if demand else 0)} each. The gap is {base.gap:.0e}.",
        f"Of {count(len(shares), 'arc')}, {(shares > 1).sum():,} "
        f"{'carries' if (shares > 1).sum() == 1 else 'carry'} more than capacity; the fullest is "
        f"{describe_arc(network, network.arcs[shares.argmax()])}, at {shares.max():.0%}.",
    ]
    if (base.trips.volumes == 0).any():
        findings.append(
            f"A demand of {rounded(study.demand.total - demand)} has no route to begin with, and is left out."
        )
    if base.total > 50 * (base.flows * curves.fixed).sum() > 0:
        study.note(
            Guess(
                "Trips take over 50 times as long as on empty roads. Check that demand and capacity are for one period."
            )
        )
    view = View(
        "flows",
        "utilization",
        "Volume over capacity",
        share=True,
        worst_first=True,
        alarm="utilization",
        alarm_above=1,
        alarm_label="Over capacity",
    )
    chart = Chart("flows", "The fullest roads", ["utilization"], share=True)
    fullest = np.argsort(-shares, kind="stable")[:12].tolist()
    return Result({"flows": table}, summary, findings, headline_rows=fullest, views=[view], chart=chart)


def _adds(network: Network, extra: float, total: float) -> str:
    share = f" ({percent(abs(extra) / total)})" if total else ""
    return f"{'adds' if extra >= 0 else 'saves'} {total_text(network, abs(extra), 'vehicle')}{share}"


def show_closures(result: Result, candidates: Candidates, order: Array, found: Part, gap: float) -> None:
    network, total, extra = candidates.network, cast(float, result.summary["total_cost"]), found["extra_cost"]
    columns = {key: values for key, values in found.items() if key != "own_demand" or values.any()}
    flows = result.tables["flows"]
    result.tables = {"congestion": pd.DataFrame(candidates.columns(order) | columns), "flows": flows}
    result.summary |= {
        "unserved": found["unserved"].max(initial=0.0),
        "worst_gap": np.fmax.reduce(found["gap"], initial=0),
    }
    if not np.isnan(extra).all():
        worst, best = np.nanargmax(extra), np.nanargmin(extra)
        result.summary |= {"extra_cost": extra[worst], "worst_by_extra_cost": candidates.names(order)[worst]}
        result.findings[:0] = [
            f"The costliest closure is {candidates.describe(order[worst])}: it {_adds(network, extra[worst], total)}."
        ]
        if best != worst and extra[best] < -1e3 * gap * total:
            closure = candidates.describe(order[best])
            result.findings.append(
                f"Some closures help, as in Braess's paradox: {closure} {_adds(network, extra[best], total)}."
            )
    if cuts := int((found["unserved"] > 0).sum()):
        result.summary["worst_by_unserved"] = candidates.names(order)[0]
        result.findings.insert(
            1,
            (
                f"{count(cuts, 'closure')} can cut trips off, most of all {candidates.describe(order[0])}: "
                f"{rounded(found['unserved'][0])}."
            ),
        )
    if slow := int((found["gap"] > gap).sum()):
        result.findings.append(f"{count(slow, 'closure')} stopped short of a gap of {gap:g}; the column gap has each.")
    show_ranking(result, candidates, order)


def show_outage(
    result: Result, network: Network, outage: Outage, after: Parameters, flows: Floats, outcome: Outcome
) -> None:
    table = result.table
    for name, values in _by_arc(network, after, flows).items():
        closed = name in ("cost", "time") and np.isin(
            link_of(network.arcs), Failures.of(network, [outage.closed]).links
        )
        table[f"{name}_after"] = np.where(closed, np.inf, values)
    change = table["flow_after"] - table["flow"]
    table.insert(table.columns.get_loc("flow") + 1, "flow_after", table.pop("flow_after"))
    table.insert(
        table.columns.get_loc("flow") + 2, "change", change.where(change.abs() > 1e-9 * table["flow"].max(), 0.0)
    )
    result.tables["links"] = outage.table()
    result.summary |= {"failures": 1, "unserved": outcome.unserved, "worst_gap": outcome.gap}
    if outcome.unserved:
        said = f"cuts off {rounded(outcome.unserved)} trips, so its total cost does not compare"
    else:
        result.summary["extra_cost"] = outcome.extra_cost
        said = _adds(network, outcome.extra_cost, cast(float, result.summary["total_cost"]))
    said += f", apart from the {rounded(outcome.own_demand)} trips of the closed nodes" if outcome.own_demand else ""
    findings, top = [f"{outage.description} {said}."], table.iloc[row := int(change.argmax())]
    if top["change"] > 0:
        findings.append(
            f"The most traffic moves to {describe_arc(network, network.arcs[row])}: "
            f"from {rounded(top['flow'])} to {rounded(top['flow_after'])}."
        )
    result.findings[:0] = findings
    result.headline_rows = np.argsort(-change.abs().to_numpy(), kind="stable")[:12].tolist()
    result.views = [
        View("flows", "change", "Change in flow", worst_first=True, signed=True),
        View("links", label="Closed or narrowed"),
    ]
    result.chart = Chart("flows", "Where the traffic goes", ["change"])
