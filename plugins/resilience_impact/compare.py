"""Every backend with every strategy, on the user's own network."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from resilience.analysis import Chart, Figure, PairOptions, Result, Study
from resilience.arrays import Floats
from resilience.network import Network, Route
from resilience.plugin import Analysis, Backend, Strategy, registry
from resilience.replacement import Searcher, backend_for, paths_between, replacement_paths
from resilience.words import count, listing, number

_REPEATS = 3


class CompareOptions(PairOptions):
    fail: Literal["links", "nodes"] = Field("links", description="What fails, one at a time.")


class Compare(Analysis[CompareOptions]):
    """Run every backend that can run with every strategy, check that they agree, and time them."""

    name = "compare"
    options = CompareOptions
    question = "Do the algorithms agree?"
    example = "links.csv --from Kiel --to Ulm"
    key_figures: ClassVar = {"disagreements": "disagreements", "combinations": "methods compared"}
    honors_turns = True
    summary: ClassVar = {
        "combinations": "How many pairs of a backend and a strategy ran.",
        "disagreements": "How many of them differ from the most common answer.",
        "fastest": "The fastest pair once prepared, among those that agree.",
    }

    def table_names(self, options: CompareOptions) -> list[str]:
        return ["compare", "skipped"]

    def check(self, study: Study, options: CompareOptions) -> None:
        study.node(options.source)
        study.node(options.target)
        backend_for(study.network)

    def run(self, study: Study, options: CompareOptions) -> Result:
        network, ends = study.network, (study.node(options.source), study.node(options.target))
        # With ties, backends find different paths. All get the same one, so that their rows are comparable.
        path = replacement_paths(network, network.nodes[ends[0]], network.nodes[ends[1]]).path
        reasons = {backend: backend.cannot_run(network.graph_class) for backend in registry().backends}
        rows, answers = [], []
        for backend in (backend for backend, reason in reasons.items() if not reason):
            for strategy, (answer, times) in _trials(network, backend, ends, path, options.fail).items():
                rows.append({"backend": backend.name, "row_minima": strategy.name, **times})
                answers.append(answer)

        same = np.array([[_agree(one, other, network) for other in answers] for one in answers])
        table = pd.DataFrame(rows).assign(agrees=same[same.sum(axis=1).argmax()])
        table = table[["backend", "row_minima", "prepare_seconds", "seconds", "agrees", "error"]]
        table = table.sort_values(["agrees", "seconds"], ignore_index=True)
        skipped = [(backend.name, reason) for backend, reason in reasons.items() if reason]
        study.plugins.update(backend=", ".join(sorted(set(table["backend"]))))
        study.plugins.update(row_minima=", ".join(sorted(set(table["row_minima"]))))
        result = _result(table, skipped)
        result.chart = Chart("compare", "Seconds, once prepared", ["seconds"], ["backend", "row_minima"], "lowest")
        return result


def _trials(
    network: Network, backend: Backend, ends: tuple[int, int], path: Route, fail: Literal["links", "nodes"]
) -> dict[Strategy, tuple[Floats | None, dict[str, Any]]]:
    def solve(searcher: Searcher, strategy: Strategy) -> Floats:
        found = paths_between(searcher, strategy, ends, searcher.trees_between(*ends, workers=1), fail, path)
        return np.append(found.distance, found.distances)

    trials: dict[Strategy, tuple[Floats | None, dict[str, Any]]] = {}
    searcher, preparing = Searcher(network, backend), None
    for strategy in registry().strategies:
        try:
            answer = solve(searcher, strategy)  # Untimed: this one compiles.
            preparing = preparing or _preparation_seconds(network, backend)
            seconds = min(_seconds(partial(solve, searcher, strategy)) for _ in range(_REPEATS))
            trials[strategy] = answer, {"prepare_seconds": preparing, "seconds": seconds, "error": None}
        except Exception as error:  # A plugin that crashes disagrees; the others are still compared.
            trials[strategy] = None, {"prepare_seconds": np.nan, "seconds": np.nan, "error": repr(error)}
    return trials


def _preparation_seconds(network: Network, backend: Backend) -> float:
    fresh = Searcher(replace(network), backend)
    _ = fresh.network.reverse_graph  # Building adjacency arrays is the core's work, not the backend's.
    return _seconds(lambda: (fresh.prepared(), fresh.prepared(reverse=True)))


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _agree(one: Floats | None, other: Floats | None, network: Network) -> bool:
    if one is None or other is None or one.shape != other.shape:
        return False
    rounding = network.graph_class.rounding
    return np.allclose(one, other, rtol=rounding, atol=rounding * np.abs(network.graph.weight).max(initial=0))


def _result(table: Any, skipped: list[tuple[str, str]]) -> Result:
    names = table["backend"] + " with " + table["row_minima"]
    wrong, agreeing = names[~table["agrees"]].tolist(), table[table["agrees"]]
    fastest = names[agreeing.index[0]] if len(agreeing) else None
    findings = [f"{len(agreeing)} of {count(len(table), 'combination')} of a backend and a strategy agree."]
    if fastest:
        findings.append(f"Once prepared, the fastest is {fastest}, at {number(agreeing['seconds'].iloc[0] * 1e3)} ms.")
    findings += [f"{name} cannot run: {reason}." for name, reason in skipped]
    summary: dict[str, Figure] = {"combinations": len(table), "disagreements": len(wrong), "fastest": fastest}
    tables = {"compare": table, "skipped": pd.DataFrame(skipped, columns=["backend", "reason"])}
    broken = [f"These differ from the most common answer: {listing(wrong)}."] if wrong else []
    return Result(tables, summary, findings, broken, headline_rows=range(len(table)))
