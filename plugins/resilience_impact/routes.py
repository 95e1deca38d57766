"""The shortest few routes between two nodes."""

from itertools import islice
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import (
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
    titled,
)
from resilience.network import link_of
from resilience.plugin import Analysis
from resilience.replacement import shortest_routes
from resilience.sweep import Cost, packed_routes, route_columns
from resilience.words import count

_TRIAL_ROUTES = 1_000
_BYTES_A_LINK = 150
"""For each link of each route: its text, and the deviation that may wait there."""


class RoutesOptions(SearchOptions, PairOptions):
    count: int = Field(5, ge=1, le=1_000_000, description="How many routes to find.")


class Routes(Analysis[RoutesOptions]):
    """The k shortest simple routes."""

    name = "routes"
    options = RoutesOptions
    honors_turns = True
    summary: ClassVar = {
        "routes": "How many routes were found; fewer than asked for if there are no more.",
        "distance": "The length of the shortest.",
        "worst_distance": "The length of the longest found.",
    }
    units: ClassVar = dict.fromkeys(("distance", "worst_distance"), "weight")

    def table_names(self, options: RoutesOptions) -> list[str]:
        return ["routes"]

    def check(self, study: Study, options: RoutesOptions) -> None:
        study.node(options.source)
        study.node(options.target)
        study.searcher(options)

    def run(self, study: Study, options: RoutesOptions) -> Result:
        network, source, target = study.network, study.node(options.source), study.node(options.target)
        routes = shortest_routes(study.searcher(options, network.merged()), source, target, study.note)
        found = list(islice(routes, min(options.count, _TRIAL_ROUTES)))
        if len(found) == _TRIAL_ROUTES:  # Only now is it known that the pair has many routes, and how long they are.
            links = options.count * np.mean([len(arcs) for _, arcs in found])
            study.afford(Cost(_BYTES_A_LINK * links, 20 * links), "Lower --count.", sweeps_demand=False)
            found += islice(routes, options.count - _TRIAL_ROUTES)
        found.sort(key=lambda route: route[0])
        distance, packed = np.array([length for length, _ in found]), packed_routes([arcs for _, arcs in found])
        columns = {"distance": distance, "extra": distance - distance[0], "links": packed["route_size"]}
        table = pd.DataFrame(columns | route_columns(network, packed)).fillna({"route": network.nodes[source]})

        summary: dict[str, Figure] = {"routes": len(found), "distance": distance[0], "worst_distance": distance[-1]}
        between = describe_pair(network, source, target)
        findings = [f"The shortest route {between} takes {amount_text(network, distance[0])}."]
        if len(found) > 1:
            findings.append(f"The longest of the best {len(found):,} takes {amount_text(network, distance[-1])}.")
        if len(found) < options.count:
            findings.append(f"The pair has only {count(len(found), 'simple route')}.")
        view = View(
            "routes",
            trace=lambda row: Trace(link_of(found[0][1]), detour=link_of(found[row][1]), ends=(source, target)),
        )
        chart = Chart("routes", titled(network, "What each route adds to the shortest"), ["extra"], ["#"], "table")
        return Result({"routes": table}, summary, findings, views=[view], chart=chart)
