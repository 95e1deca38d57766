"""The best way round each failure on the route between two nodes."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from resilience.arrays import NONE, Array, Floats, Ints
from resilience.errors import InputError
from resilience.network import PAIRS, Network
from resilience.plugin import Analysis
from resilience.replacement import NoRouteError
from resilience.scenario import Figure, File, Name, PipelineOptions, Result, Study
from resilience.sweep import Part
from resilience.words import count, listing
from resilience_impact.pair_sweep import PairSweep


class DetoursOptions(PipelineOptions):
    source: Name | None = Field(None, alias="from", description="Where the route starts.")
    target: Name | None = Field(None, alias="to", description="Where it ends.")
    pairs: File | None = Field(None, description="Table of pairs, instead of --from and --to.")
    fail: Literal["links", "nodes"] = Field("links", description="What fails, one at a time.")
    routes: bool = Field(False, description="Add each detour's route.")

    @model_validator(mode="after")
    def _names_pairs_one_way(self) -> Self:
        if [self.source, self.target].count(None) != (2 if self.pairs else 0):
            raise ValueError("Give both 'from' and 'to', or else 'pairs'.")
        return self


class Detours(Analysis[DetoursOptions]):
    """The best detour for every failure along the shortest route."""

    name = "detours"
    options = DetoursOptions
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

    def check(self, study: Study, options: DetoursOptions) -> None:
        _pairs(study, options)
        study.strategy(options)
        study.searcher(options)

    def run(self, study: Study, options: DetoursOptions) -> Result:
        network, pairs = study.network, _pairs(study, options)
        searcher, strategy = study.searcher(options), study.strategy(options)
        sweep = PairSweep(searcher, strategy, pairs, options.fail, options.routes, study.runner.workers)
        rows = study.runner.run(sweep)
        before = rows.pop("before")[np.argsort(sweep.order)]
        if not options.pairs and before[0] == np.inf:
            raise NoRouteError(network, *pairs[0])
        return _result(network, options, pairs, before, rows)


def _pairs(study: Study, options: DetoursOptions) -> Ints:
    if options.pairs is None:
        return np.array([[study.node(str(options.source)), study.node(str(options.target))]], dtype=np.int32)
    table = study.table(options.pairs, PAIRS)
    if not table.size:
        raise InputError("There are no pairs. Add a row for each.", table.file)
    return np.column_stack(study.end_nodes(table))


def _result(network: Network, options: DetoursOptions, pairs: Ints, before: Floats, rows: Part) -> Result:
    order = np.argsort(rows["pair"], kind="stable")
    pair, arcs, distance = (rows[key][order] for key in ("pair", "arc", "distance"))
    ends = {"source": network.nodes.take(pairs[:, 0]), "target": network.nodes.take(pairs[:, 1])}
    columns: dict[str, Array] = {key: names[pair] for key, names in ends.items()} if options.pairs else {}
    extra = distance - before[pair]
    if options.fail == "nodes":
        columns |= {"node": network.nodes.take(network.arc_ends(arcs)[1]), "distance": distance, "extra": extra}
    else:
        columns |= network.link_columns(arcs) | {"weight": network.weights[arcs], "distance": distance, "extra": extra}
        columns["vickrey_price"] = extra + network.weights[arcs]
    if options.routes:
        columns |= {
            key: texts[order] for key, texts in route_columns(network, rows["route"], rows["route_size"]).items()
        }

    table = pd.DataFrame(columns)
    worst_first = np.argsort(-distance if not options.pairs else -extra, kind="stable")
    result = Result({"detours": table}, _summary(table, options, before, worst_first))
    result.findings = _findings(network, options, pairs, before, pair, arcs, distance)
    result.headline_rows = _headline(distance, worst_first)
    if options.pairs:
        worst, cuts = before.copy(), np.bincount(pair[distance == np.inf], minlength=len(pairs))
        np.maximum.at(worst, pair, distance)
        result.tables["pairs"] = pd.DataFrame(ends | {"distance": before, "worst_distance": worst, "cut_off": cuts})
    return result


def route_columns(network: Network, arcs: Ints, sizes: Ints) -> dict[str, Array]:
    """Routes as text, from their arcs end to end. A size of -1 is no route."""
    (tails, heads), stops = network.arc_ends(arcs), np.cumsum(np.maximum(sizes, 0))
    names, ids = network.nodes.take(heads), network.links.take(arcs >> 1)
    nodes, links = np.full(len(sizes), None), np.full(len(sizes), None)
    for row in np.flatnonzero(sizes > 0):
        span = slice(stops[row] - sizes[row], stops[row])
        nodes[row], links[row] = " > ".join([network.nodes[tails[span.start]], *names[span]]), " > ".join(ids[span])
    return {"route": nodes, "route_links": links}


def _headline(distance: Floats, worst_first: Array) -> list[int]:
    """A few failures that cut the pair off and the costliest others, in path order."""
    cuts = distance[worst_first] == np.inf
    detours = worst_first[~cuts][: 12 - min(4, cuts.sum())]
    return sorted([*worst_first[cuts][: 12 - len(detours)], *detours])


def _summary(table: Any, options: DetoursOptions, before: Floats, worst_first: Array) -> dict[str, Figure]:
    distance, extra = table["distance"].to_numpy(), table["extra"].to_numpy()
    longest = max(before[before < np.inf], default=np.inf)
    failed = table["node" if options.fail == "nodes" else "link"]
    return {
        "distance": longest,
        "failures": len(table),
        "cut_off": int((distance == np.inf).sum()),
        "worst_distance": distance.max(initial=longest),
        "worst_extra": extra.max(initial=0.0),
        "worst_finite_extra": extra[extra != np.inf].max(initial=0.0),
        "worst_failure": failed.iloc[worst_first[0]] if len(table) else None,
        "unreachable_pairs": int((before == np.inf).sum()),
    }


def _findings(
    network: Network, options: DetoursOptions, pairs: Ints, before: Floats, pair: Ints, arcs: Ints, distance: Floats
) -> list[str]:
    noun = "node" if options.fail == "nodes" else "link"

    def failure(row: int) -> str:
        if noun == "link":
            return network.describe_arc(arcs[row])
        return f"node {network.nodes[network.arc_ends(arcs[row : row + 1])[1][0]]}"

    def between(index: int) -> str:
        return f"from {network.nodes[pairs[index, 0]]} to {network.nodes[pairs[index, 1]]}"

    if options.pairs:
        findings = [f"Tried {count(len(arcs), noun + ' failure')} on the routes of {count(len(pairs), 'pair')}."]
        if len(apart := np.flatnonzero(before == np.inf)):
            findings.append(f"No route to begin with: {listing(list(map(between, apart[:3])), total=len(apart))}.")
    else:
        inner = count(len(arcs), "link" if noun == "link" else "inner node")
        findings = [f"The shortest route {between(0)} takes {network.amount(before[0])}, over {inner}."]

    extra = np.where(distance == np.inf, NONE, distance - before[pair])
    if extra.max(initial=NONE) > 0:
        row = int(extra.argmax())
        base, where = before[pair[row]], f" {between(pair[row])}" if options.pairs else ""
        share = f" ({extra[row] / base:.0%})" if base > 0 else ""
        findings.append(
            f"Losing {failure(row)} forces the worst detour{where}: "
            f"{network.amount(distance[row])}, which is {network.amount(extra[row])}{share} more."
        )
    elif (extra == 0).any():
        findings.append("Every detour is as short as the route itself.")
    whom = "a pair" if options.pairs else "the pair"
    if len(cuts := np.flatnonzero(distance == np.inf)):
        named = listing(list(map(failure, cuts[:3])), total=len(cuts))
        findings.append(f"{count(len(cuts), 'failure')} {'cuts' if len(cuts) == 1 else 'cut'} {whom} off: {named}.")
    elif len(arcs):
        findings.append(f"No single {noun} failure cuts {whom} off.")
    return findings
