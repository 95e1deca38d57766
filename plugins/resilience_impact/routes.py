"""The shortest few routes between two nodes."""

from itertools import islice
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import (
    SHARE,
    Chart,
    Figure,
    PairOptions,
    Result,
    SearchOptions,
    Study,
    Trace,
    View,
    amount_text,
    describe_pair,
)
from resilience.network import link_of
from resilience.plugin import Analysis
from resilience.replacement import shortest_routes
from resilience.sweep import Cost, packed_routes, route_columns
from resilience.tables import a_share
from resilience.words import count, percent
from resilience_impact.alternatives import differing_routes, shared

_TRIAL_ROUTES = 1_000
_BYTES_A_LINK = 150
"""For each link of each route: its text, and the deviation that may wait there."""


class RoutesOptions(SearchOptions, PairOptions):
    count: int = Field(5, ge=1, le=1_000_000, description="How many routes to find.")
    max_overlap: Annotated[float, Field(ge=0, lt=1), a_share(1)] | None = Field(
        None, description="Only routes that really differ: each shares at most this much of any before it, such as 60%."
    )


class Routes(Analysis[RoutesOptions]):
    """The shortest few routes, or alternatives that really differ."""

    name = "routes"
    options = RoutesOptions
    question = "Which way round?"
    example = "town.osm.pbf --from 8.0,50.0 --to 8.01,50.01 --count 3 --max-overlap 60%"
    key_figures: ClassVar = {"distance": "the shortest route", "worst_distance": "the longest alternative"}
    honors_turns = True
    summary: ClassVar = {
        "routes": "How many routes were found; fewer than asked for if there are no more.",
        "distance": "The length of the shortest.",
        "worst_distance": "The length of the longest found.",
    }
    units: ClassVar = dict.fromkeys(("distance", "worst_distance"), "weight") | {"overlap": SHARE}

    def table_names(self, options: RoutesOptions) -> list[str]:
        return ["routes"]

    def check(self, study: Study, options: RoutesOptions) -> None:
        study.node(options.source)
        study.node(options.target)
        study.searcher(options)

    def run(self, study: Study, options: RoutesOptions) -> Result:
        network, source, target = study.network, study.node(options.source), study.node(options.target)
        routes = shortest_routes(study.searcher(options, network.merged()), source, target, study.note)
        if options.max_overlap is not None:
            routes = differing_routes(study, options, (source, target), options.max_overlap)
        found = list(islice(routes, min(options.count, _TRIAL_ROUTES)))
        if len(found) == _TRIAL_ROUTES:  # Only now is it known that the pair has many routes, and how long they are.
            links = options.count * np.mean([len(arcs) for _, arcs in found])
            study.afford(Cost(_BYTES_A_LINK * links, 20 * links), "Lower --count.", sweeps_demand=False)
            found += islice(routes, options.count - _TRIAL_ROUTES)
        found.sort(key=lambda route: route[0])
        distance, packed = np.array([length for length, _ in found]), packed_routes([arcs for _, arcs in found])
        columns = {"distance": distance, "extra": distance - distance[0], "links": packed["route_size"]}
        if options.max_overlap is not None and source != target:
            columns["overlap"] = np.array([shared(network, arcs, found[0][1]) for _, arcs in found])
        table = pd.DataFrame(columns | route_columns(network, packed)).fillna({"route": network.nodes[source]})

        summary: dict[str, Figure] = {"routes": len(found), "distance": distance[0], "worst_distance": distance[-1]}
        between = describe_pair(network, source, target)
        findings = [f"The shortest route {between} takes {amount_text(network, distance[0])}."]
        if len(found) > 1:
            findings.append(f"The longest of the best {len(found):,} takes {amount_text(network, distance[-1])}.")
        if options.max_overlap is not None:
            fewer = f"Found only {len(found)}. " * (len(found) < options.count)
            findings.append(
                f"{fewer}None shares over {percent(options.max_overlap)} of one found before it. The search is a "
                "heuristic, so shorter ones may exist."
            )
        elif len(found) < options.count:
            findings.append(f"The pair has only {count(len(found), 'simple route')}.")
        view = View(
            "routes",
            trace=lambda row: Trace(link_of(found[0][1]), detour=link_of(found[row][1]), ends=(source, target)),
        )
        chart = Chart("routes", "What each route adds to the shortest", ["extra"], ["#"], "table")
        return Result({"routes": table}, summary, findings, views=[view], chart=chart)
