"""Rounds of local search on a working set of failures, each checked against them all."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from resilience.analysis import Study
from resilience.arrays import Array, Floats, ints
from resilience.network import ROUNDING, group_by, link_of
from resilience.sweep import Candidates, Part, Sweep
from resilience_telecom.adjacencies import Adjacencies
from resilience_telecom.load.analysis import LoadingOptions
from resilience_telecom.load.sweep import SAME_LOAD, LoadSweep, failures_at, load_sweep
from resilience_telecom.metrics.cases import Model, new_routes
from resilience_telecom.metrics.moves import Limits, Walk, search

ROUNDS, WALKS = 40, 2
WORK_A_ROUND, MOVES_A_PORT = 30_000_000, 50
"""Effort is counted in arcs looked at and in moves, never in seconds."""
_WARMTH = 30.0
_CASE_BYTES, _CASE_WORK = 200e6, 60_000
_DRAINED = (2**16 - 1, 2**24 - 2)
"""Metrics by which operators make a link the last resort. They are left alone."""


@dataclass
class Outcome:
    """Metrics by arc, and what a full run of `load` makes of them."""

    weights: Floats
    sweep: LoadSweep
    found: Part
    unroutable: float

    @cached_property
    def normal(self) -> float:
        return float(utilizations(self.sweep.loads, self.sweep.capacities).max(initial=0))

    @cached_property
    def peak(self) -> float:
        return float(self.found["max_utilization"].max(initial=self.normal))


def utilizations(loads: Floats, capacities: Floats) -> Floats:
    """0 where no capacity is known."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.nan_to_num(loads / capacities, posinf=np.inf))


@dataclass
class WalkSweep(Sweep):
    """A walk from each row of `starts`."""

    model: Model
    limits: Limits
    starts: Floats
    seeds: list[int]
    label = "Walks"
    step = 1

    def __post_init__(self) -> None:
        self.size = len(self.seeds)

    def compute(self, items: range) -> Part:
        start, cases = self.starts[items.start], np.arange(len(self.model.scale), dtype=np.int64)
        seed = np.array([self.seeds[items.start]], dtype=np.int64)
        walk = Walk(start.copy(), start.copy(), start.copy(), ints(len(start) + 1), ints(3), cases, seed)
        routes, scratch = new_routes(self.model)
        score = search(self.model, self.limits, routes, walk, scratch)
        return {"best": walk.best[None], "last": walk.metrics[None], "score": np.array([score])}


class Tuner:
    def __init__(self, study: Study, options: LoadingOptions, candidates: Candidates, capacities: Floats) -> None:
        self.study, self.options, self.candidates, self.capacities = study, options, candidates, capacities
        self.network, self.routed = candidates.network, Adjacencies.of(candidates.network)
        self.ports = self.network.lead_arcs(np.arange(len(self.network.weights)))
        """By arc: the one whose metric it shares."""
        self.start = self.best = self.outcome(self.network.weights)

    def outcome(self, weights: Floats) -> Outcome:
        candidates = replace(self.candidates, network=self.network.with_weights(weights))
        sweep, unroutable = load_sweep(self.study, self.options, candidates, self.capacities)
        return Outcome(weights, sweep, self.study.runner.run(sweep), unroutable)

    def changed_ports(self, outcome: Outcome) -> Array:
        return np.unique(self.ports[outcome.weights != self.network.weights])

    def rounds(self, most_changes: int, effort: float, seed: int) -> Iterator[tuple[int, int]]:
        """Keeps `best` up to date, and yields the rounds done and in all."""
        total = max(1, round(ROUNDS * effort))
        for done, outcome in enumerate(self._outcomes(most_changes, total, Random(seed)), 1):
            self.best = outcome if outcome.peak < self.best.peak * (1 - SAME_LOAD) else self.best
            yield done, total

    def economize(self, seed: int) -> None:
        """Look briefly for the same peak with fewer changes."""
        self.prune()
        while (fewer := len(self.changed_ports(self.best)) - 1) > 0:
            equals = (
                own for own in self._outcomes(fewer, 3, Random(seed)) if own.peak <= self.best.peak * (1 + SAME_LOAD)
            )
            if (found := next(equals, None)) is None:
                return
            self.best = found
            self.prune()

    def _outcomes(self, most_changes: int, total: int, random: Random) -> Iterator[Outcome]:
        """The best of each round."""
        graph = self.routed.network.graph
        step, limits = self._limits(most_changes)
        pairs = len(self.start.sweep.routes.destinations) * (graph.arc_count + 4 * graph.node_count)
        most = max(4, int(_CASE_BYTES / 12 / (self.start.sweep.routes.volumes.size + 3 * graph.arc_count)))
        cases = _worst_cases(self.start)[: int(np.clip(_CASE_WORK // pairs, 4, min(most, 200)))]
        walks = WALKS if pairs < _CASE_WORK else 1
        limits = limits._replace(most_moves=limits.most_moves // walks, most_work=limits.most_work // walks)
        starts = np.tile(limits.original, (walks, 1))
        for done in range(1, total + 1):
            warmth = 1 + (_WARMTH - 1) * (1 - done / total) / (1 if walks > 1 else 10)
            seeds = [1 + int(random.random() * (2**31 - 2)) for _ in range(walks)]
            found = self.study.runner.run(
                WalkSweep(self._model(cases, step), limits._replace(warmth=warmth), starts, seeds)
            )
            order = np.lexsort(found["score"].round(9).T[::-1])
            metrics = found["best"][order[0]]
            kept = (metrics == limits.original)[self.ports] | ~np.isfinite(self.network.weights)
            outcome = self.outcome(np.where(kept, self.network.weights, metrics[self.ports] / step))
            starts = found["best"]
            starts[order[-1]] = metrics if done % 4 == 0 else starts[order[-1]]
            seen = outcome.found["max_utilization"][cases].max(initial=outcome.normal)
            missed = [case for case in _worst_cases(outcome)[:5] if outcome.found["max_utilization"][case] > seen]
            cases = [*missed, *sorted(cases, key=lambda case: -outcome.found["max_utilization"][case])][:most]
            yield outcome

    def prune(self) -> None:
        """Undo each change without which the peak is no higher, until all that are left are needed."""
        ports, needed = deque(self.changed_ports(self.best).tolist()), 0
        while needed < len(ports):
            port = ports.popleft()
            without = self.outcome(np.where(self.ports == port, self.network.weights, self.best.weights))
            if without.peak <= self.best.peak * (1 + SAME_LOAD):
                self.best, needed = without, 0
            else:
                ports.append(port)
                needed += 1

    def _limits(self, most_changes: int) -> tuple[float, Limits]:
        """Also gives the steps in a unit of weight: new metrics are whole numbers, unless old ones are below 1."""
        weights, labels = self.network.weights, self.routed.network.graph.label
        free = np.isin(np.arange(len(weights) + 1), self.routed.first[labels]) & ~np.isin(
            np.append(weights, 0), _DRAINED
        )
        usual = weights[free[:-1] & (weights > 0)]
        step = 10.0 ** max(0, -math.floor(math.log10(usual.min(initial=1))))
        largest = usual.max(initial=1) * step
        highest = min([max(4 * math.ceil(largest), 20), *(limit - 1 for limit in _DRAINED if limit > largest)])
        original = np.append(np.where(np.isfinite(weights), weights * step, 0), 0)
        return step, Limits(original, free, float(highest), most_changes, MOVES_A_PORT * len(labels), WORK_A_ROUND, 1.0)

    def _model(self, cases: list[int], step: float) -> Model:
        """The first case is that of no failure."""
        routed, graph, routes = self.routed, self.routed.network.graph, self.start.sweep.routes
        ports, arcs = len(self.network.weights) + 1, self.network.graph.label
        failures = failures_at(self.candidates, np.array(cases, dtype=np.int64))
        port, second = routed.first[graph.label], (routed.second[graph.label] % ports).astype(np.int32)
        rest = np.tile(np.append(self.network.weights, 0)[second] * step, (len(cases) + 1, 1))
        lost = routed.lost(failures)
        for case, links in enumerate(np.split(lost.links, lost.first_link[1:-1])[: len(cases)], 1):
            rest[case, np.isin(link_of(graph.label), links)] = np.inf
        capacities, scale = self.capacities[arcs], np.zeros((len(cases) + 1, ports))
        shares = routed.shares(np.vstack([self.network.up, routed.links_up(failures)]), capacities)
        least = capacities[capacities > 0].min(initial=np.inf) / 100  # A link of no capacity is merely very small.
        np.maximum.at(scale.T, self.ports[arcs], utilizations(shares, np.maximum(capacities, least)).T)
        top = utilizations(self.start.found["worst_load"], np.maximum(capacities, least)).max() or 1.0
        incoming, leaving = group_by(graph.head, graph.node_count), group_by(port, ports)
        return Model(
            graph, *incoming, port, second, *leaving, rest, scale / top, routes.destinations, routes.volumes, ROUNDING
        )


def _worst_cases(outcome: Outcome) -> list[int]:
    return list(np.argsort(-outcome.found["max_utilization"].round(9), kind="stable").tolist())
