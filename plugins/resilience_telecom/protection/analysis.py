"""Fast-reroute coverage."""

from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import SHARE, Chart, Figure, GroupingOptions, Result, SearchOptions, Study, Trace, View
from resilience.arrays import NONE, Array, Floats
from resilience.errors import InputError
from resilience.network import Network, link_of
from resilience.plugin import Analysis
from resilience.sweep import Cost, Part, route_columns
from resilience.tables import as_text
from resilience.words import count
from resilience_telecom.adjacencies import Adjacencies
from resilience_telecom.protection.sweep import RepairSweep, TreeSweep, costed_out
from resilience_telecom.routing import refuse_free_links

ROUTES_UP_TO, MOST_ROUTERS = 500, 10_000
METHODS = {"lfa": "LFA", "remote_lfa": "remote LFA", "ti_lfa": "TI-LFA"}
STATUSES = ["no route survives", "no repair found", "TI-LFA", "remote LFA", "LFA"]
STATUSES += ["next hop is the destination", "no route to begin with"]


class ProtectionOptions(GroupingOptions, SearchOptions):
    fail: Literal["links", "nodes", "groups"] = Field(
        "links",
        description="What fails: the link to a next hop, that router, or all that shares a group with the link.",
    )
    max_segments: int | None = Field(None, ge=0, description="The longest repair list that routers can push.")
    routes: bool | None = Field(
        None, description=f"Add routes and repair lists; by default up to {ROUTES_UP_TO} routers."
    )


class Protection(Analysis[ProtectionOptions]):
    """Which destinations each router can protect with LFA, remote LFA and TI-LFA."""

    name = "protection"
    options = ProtectionOptions
    question = "Which failures matter most?"
    example = "isis.txt --fail nodes"
    key_figures: ClassVar = {"lfa_coverage": "covered by LFA", "ti_lfa_coverage": "by TI-LFA"}
    summary: ClassVar = {
        "pairs": "The pairs that count: those with a route, and for nodes with a router in between.",
        "lfa_coverage": "The share of them with a loop-free alternate.",
        "remote_lfa_coverage": "The share with that or a remote one.",
        "ti_lfa_coverage": "The share with a TI-LFA repair.",
        "no_lfa_found": "The pairs for which a route survives, but neither LFA nor remote LFA finds one.",
        "no_repair_found": "Those of them whose TI-LFA repair is longer than max_segments.",
        "cut_off": "The pairs for which no route survives.",
        "max_segments": "The longest repair list.",
        "max_stretch": "The largest ratio of a distance after convergence to that before.",
    }

    units: ClassVar = {f"{name}_coverage": SHARE for name in METHODS} | dict.fromkeys(
        ("before", "after", "lfa_distance"), "weight"
    )

    def table_names(self, options: ProtectionOptions) -> list[str]:
        return ["protection", "routers"]

    def check(self, study: Study, options: ProtectionOptions) -> None:
        if study.network.node_count > MOST_ROUTERS:
            raise InputError(f"A row for each pair allows {MOST_ROUTERS:,} routers. Analyze one area at a time.")
        refuse_free_links(study.network)
        study.searcher(options)
        study.candidates(options.fail, options)
        if len(study.network.ends) < 2 and len(study.network.pseudonodes):
            raise InputError("There is no pair of routers. Check the column 'pseudonode'.")
        size, arcs = study.network.node_count, len(study.network.arcs)
        cost = Cost(size**2 * (700 if options.routes else 190), size * arcs)
        study.afford(cost, "Analyze one area at a time.", sweeps_demand=False)

    def run(self, study: Study, options: ProtectionOptions) -> Result:
        network, ends = study.network, study.network.ends
        size, adjacencies = len(ends), Adjacencies.of(network)
        routes = size <= ROUTES_UP_TO if options.routes is None else options.routes
        if options.routes is None and not routes:
            study.note(f"With over {ROUTES_UP_TO} routers, routes and repair lists are left out; --routes adds them.")
        if drained := int(costed_out(network).sum()):
            study.note(f"No alternate leaves by the {count(drained, 'link')} with a maximum metric.")
        trees = study.runner.run(TreeSweep(study.searcher(options, adjacencies.network)))
        if size < network.node_count:
            trees["distances"] = study.runner.run(TreeSweep(study.searcher(options)))["distances"]
        groups = list(study.candidates(options.fail, options).groups.values())
        most = np.inf if options.max_segments is None else options.max_segments
        found = study.runner.run(
            RepairSweep(network, trees["distances"], trees.pop("trees"), options.fail == "nodes", most, routes, groups)
        )
        before = trees.pop("distances")[np.ix_(ends, ends)][~np.eye(size, dtype=bool)]
        survives = found["after"] < np.inf
        cases = [found["hop"] == NONE, ~found["applies"], found["lfa"], found["remote_lfa"], found["ti_lfa"], survives]
        status = np.select(cases, np.arange(6, 0, -1, dtype=np.int8), np.int8(0))
        routers = _routers(network, found, status)
        summary: dict[str, Figure] = {"pairs": int(found["applies"].sum()), "cut_off": int((status == 0).sum())}
        summary |= {"no_repair_found": int((status == 1).sum()), "no_lfa_found": int(np.isin(status, (1, 2)).sum())}
        if found["applies"].any():
            summary |= {f"{name}_coverage": found[name].sum() / found["applies"].sum() for name in METHODS}
        summary["max_segments"] = int(found["segments"].max(initial=0))
        findings = _findings(found, summary, routers, options.fail)
        table = _table(adjacencies, found, before, status)
        summary["max_stretch"] = table["stretch"].max() if survives.any() else None
        headline = np.argsort(status, kind="stable")[:12].tolist()

        def trace(row: int) -> Trace:
            link, route = table.at[row, "link"], table.at[row, "route_links"]
            if not isinstance(route, str):
                return Trace()
            failed, detour = (network.links.find(ids) for ids in ([link], route.split(" > ")))
            return Trace(failed=failed, detour=detour)

        views = [View("protection", pairs=True, worst_first=True, trace=trace if routes else None)]
        views.append(View("routers", "lfa_coverage", "LFA coverage", low_is_worse=True, share=True))
        chart = Chart(
            "routers", "The least covered routers", ["remote_lfa_coverage", "lfa_coverage"], order="lowest", share=True
        )
        tables = {"protection": table, "routers": routers}
        return Result(tables, summary, findings, headline_rows=headline, views=views, chart=chart)


def _table(adjacencies: Adjacencies, found: Part, before: Floats, status: Array) -> pd.DataFrame:
    """Arrays are taken out of `found` as they are used, since a large network has millions of rows."""
    network, arcs = adjacencies.physical, np.arange(len(adjacencies.first))
    names = np.array([*network.node_names, None], dtype=object)
    neighbors = np.append(names[adjacencies.network.arc_ends(arcs)[1]], np.array([None]))
    links = network.links.take(link_of(np.append(adjacencies.first, NONE)))
    survives = found["after"] < np.inf
    columns = {"from": np.repeat(names[network.ends], len(network.ends) - 1), "to": names[found.pop("destination")]}
    columns |= {name: found[name] for name in METHODS} | {"status": np.array(STATUSES, dtype=object)[status]}
    columns |= {
        "next_hop": neighbors[found["hop"]],
        "link": links[found.pop("hop")],
    }
    columns |= {"alternate": neighbors[found.pop("alternate")]}
    columns |= {name: found.pop(name) for name in ("downstream", "node_protecting")}
    columns |= {"pq_node": names[found.pop("pq_node")], "before": before, "lfa_distance": found.pop("lfa_distance")}
    columns |= {"after": found["after"], "stretch": np.where(survives, found["after"], np.nan) / before}
    columns["segments"] = pd.arrays.IntegerArray(found["segments"], ~survives)
    if "route" in found:
        hops = "link " + as_text(links[:-1]) + np.where(adjacencies.second == NONE, "", " to " + neighbors[:-1])
        columns |= route_columns(network, adjacencies.spelled_out(found))
        columns["repair_list"] = _repair_lists(names, hops, found)
    return pd.DataFrame(columns, copy=False)


def _repair_lists(names: Array, hops: Array, found: Part) -> Array:
    words = [hops[~item] if item < 0 else names[item] for item in found["repair_list"]]
    stops = np.cumsum(found["segments"]).tolist()
    lists = (" > ".join(words[stop - size : stop]) or None for stop, size in zip(stops, found["segments"], strict=True))
    return np.array(list(lists), dtype=object)


def _routers(network: Network, found: Part, status: Array) -> pd.DataFrame:
    def by_router(flags: Array) -> Array:
        return np.asarray(flags.reshape(len(network.ends), -1).sum(axis=1))

    pairs = by_router(found["applies"])
    columns = {f"{name}_coverage": by_router(found[name]) / np.where(pairs > 0, pairs, np.nan) for name in METHODS}
    columns |= {"no_repair_found": by_router(status == 1), "cut_off": by_router(status == 0)}
    table = pd.DataFrame({"node": network.nodes.take(network.ends), "destinations": pairs, **columns})
    return table.sort_values(["remote_lfa_coverage", "lfa_coverage"], kind="stable", ignore_index=True)


def _findings(found: Part, summary: dict[str, Figure], routers: pd.DataFrame, fail: str) -> list[str]:
    pairs = int(found["applies"].sum())
    if not pairs:
        return [f"No pair has a {fail.removesuffix('s')} to protect."]
    shares = [f"{words} {found[name].sum():,} ({summary[f'{name}_coverage']:.1%})" for name, words in METHODS.items()]
    findings = [
        f"Of {count(pairs, 'pair')} against {fail.removesuffix('s')} failures, "
        f"{shares[0].replace('LFA', 'LFA protects')}, {shares[1]} and {shares[2]}."
    ]
    if summary["no_lfa_found"]:
        findings.append(f"For {summary['no_lfa_found']:,}, a route survives but neither LFA nor remote LFA finds it.")
    if summary["no_repair_found"]:
        findings.append(f"For {summary['no_repair_found']:,} of those, the TI-LFA repair list is too long.")
    if summary["cut_off"]:
        findings.append(f"For {summary['cut_off']:,}, no route survives, so only a new link would help.")
    worst = routers.loc[routers["lfa_coverage"].idxmin()]
    if worst["lfa_coverage"] < 1:
        findings.append(f"{worst['node']} has the lowest LFA coverage, {worst['lfa_coverage']:.0%}.")
    most = int(found["segments"].max())
    return findings + [f"TI-LFA needs at most {count(most, 'segment')}."] * (most > 0)
