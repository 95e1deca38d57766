"""The best way round each failure on the route between two nodes."""

from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from resilience.analysis import Chart, PipelineOptions, Place, Result, Study, Trace, View
from resilience.arrays import Ints
from resilience.building import PAIRS
from resilience.errors import InputError
from resilience.network import link_of
from resilience.plugin import Analysis
from resilience.replacement import NoRouteError, Searcher, has_negative_link, without_negative_links
from resilience.sweep import route_columns
from resilience.tables import File, Name, OneOrMore
from resilience_impact.detour_rows import DetourRows
from resilience_impact.edge import near_edge
from resilience_impact.pair_sweep import PairSweep, Pipeline, SecondFailureSweep


class DetoursOptions(PipelineOptions):
    source: Place | None = Field(None, alias="from", description="Where the route starts: a node, or lon,lat.")
    target: Place | None = Field(None, alias="to", description="Where it ends.")
    pairs: File | None = Field(None, description="Table of pairs, instead of --from and --to.")
    fail: Literal["links", "nodes", "link-pairs"] = Field(
        "links", description="What fails. With link-pairs: each link of the path, and the worst other link."
    )
    routes: bool = Field(False, description="Add each detour's route.")
    path: Annotated[list[Name], OneOrMore] = Field([], description="The path to take, as 'a > b > c' or node by node.")
    allow_negative: bool = Field(False, description="Accept two-way links of negative weight.")

    @model_validator(mode="after")
    def _names_pairs_one_way(self) -> Self:
        if [self.source, self.target].count(None) != (2 if self.pairs else 0):
            raise ValueError("Give both 'from' and 'to', or else 'pairs'.")
        if self.pairs and self.path:
            raise ValueError("A path belongs to one pair. Give 'from' and 'to' instead of 'pairs'.")
        return self


class Detours(Analysis[DetoursOptions]):
    """The best detour for every failure along the shortest route."""

    name = "detours"
    options = DetoursOptions
    question = "Which way round?"
    example = "town.osm.pbf --from 8.0,50.0 --to 8.01,50.01 --out detours.html"
    key_figures: ClassVar = {
        "worst_finite_extra": "more on the worst detour",
        "cut_off": "with no way round",
        "distance": "the shortest route",
    }
    honors_turns = True
    summary: ClassVar = {
        "distance": "The distance with nothing failed; the longest, if there are several pairs.",
        "failures": "How many failures were tried.",
        "cut_off": "How many of them leave no route.",
        "worst_distance": "The longest distance after a failure; inf if one leaves no route.",
        "worst_extra": "The most that a failure adds; inf if one leaves no route.",
        "worst_finite_extra": "The most that a failure adds, among those that leave a route.",
        "worst_failure": "The link or node whose failure adds the most.",
        "unreachable_pairs": "Pairs with no route to begin with.",
    }
    units: ClassVar = dict.fromkeys(
        ("distance", "worst_distance", "worst_extra", "worst_finite_extra", "vickrey_price"), "weight"
    )

    def table_names(self, options: DetoursOptions) -> list[str]:
        return ["detours", "pairs"] if options.pairs else ["detours"]

    def check(self, study: Study, options: DetoursOptions) -> None:
        _sweep(study, options)

    def run(self, study: Study, options: DetoursOptions) -> Result:
        network, sweep = study.network, _sweep(study, options)
        found = study.runner.run(sweep)
        before = found["before"][np.argsort(sweep.order)]
        if not options.pairs and before[0] == np.inf:
            raise NoRouteError(network, *sweep.pairs[0])

        order = np.argsort(found["pair"], kind="stable")
        rows = DetourRows(
            network, sweep.pairs, before, found["pair"][order], found["arc"][order], found["distance"][order]
        )
        rows.fail, rows.many = options.fail, bool(options.pairs)
        if options.fail == "link-pairs":
            found = study.runner.run(SecondFailureSweep(sweep.pipeline, sweep.pairs[rows.pair], rows.arcs))
            rows.alone, rows.distance, rows.second = rows.distance, found["distance"], found["second"]
            order = np.arange(len(order))
        routes = route_columns(network, found) if options.routes else {}
        result, label = (
            rows.result({key: texts[order] for key, texts in routes.items()}),
            "Its loss adds",
        )
        if (marked := near_edge(study, link_of(rows.arcs))) is not None:
            result.table["near_edge"] = marked
        result.views = [View("detours", "extra", label, alarm_label="Cuts the pair off", trace=_tracer(sweep, rows))]
        result.chart = Chart("detours", "What the worst failures add", ["extra"])
        if not options.pairs:
            result.chart = Chart("detours", "What each failure along the route adds", ["extra"], order="table")
        return result


def _tracer(sweep: PairSweep, rows: DetourRows) -> Callable[[int], Trace]:
    """Routes are found again only when a report asks for them."""
    solved = lru_cache(2)(sweep.solve_again)

    def trace(row: int) -> Trace:
        found, ends = solved(rows.pair[row]), rows.pairs[rows.pair[row]]
        failed = [] if rows.fail == "nodes" else [link_of(rows.arcs[row])]
        if rows.second is None:
            arcs = found.route_arcs(row - int(np.searchsorted(rows.pair, rows.pair[row])))
            return Trace(link_of(found.arcs), failed, [] if arcs is None else link_of(arcs), ends)
        failed += [link_of(rows.second[row])] if rows.second[row] >= 0 else []
        searcher = Searcher(rows.network.without(failed), sweep.pipeline.backend)
        return Trace(link_of(found.arcs), failed, searcher.links_to(searcher.tree_from(ends[0]), ends[1]), ends)

    return trace


def _sweep(study: Study, options: DetoursOptions) -> PairSweep:
    network = study.network
    if options.allow_negative and has_negative_link(network):
        if options.fail == "link-pairs":
            raise InputError("Link pairs need a shortest route, and negative two-way links leave none. Fail links.")
        network = without_negative_links(network)
    backend = study.searcher(options, network).backend
    pipeline = Pipeline(study.network, backend, study.strategy(options), options.routes)
    steps = options.path[0].split(" > ") if len(options.path) == 1 else options.path
    path = [network.nodes[study.node(step)] for step in steps] or None
    fail: Literal["links", "nodes"] = "nodes" if options.fail == "nodes" else "links"
    return PairSweep(pipeline, study.once(_pairs, options), fail, path, study.runner.workers)


def _pairs(study: Study, options: DetoursOptions) -> Ints:
    if options.pairs is None:
        return np.array([[study.node(str(options.source)), study.node(str(options.target))]], dtype=np.int32)
    table = study.table(options.pairs, PAIRS)
    if not table.size:
        raise InputError("There are no pairs. Add a row for each.", table.file)
    return np.column_stack(study.end_nodes(table))
