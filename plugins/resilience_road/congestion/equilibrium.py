"""Solving for the equilibrium: from nothing, and from the base solution after a change."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Bools, Floats, Ints, places, ranges
from resilience.heap import new_heap
from resilience.network import Demand, Failures, Network
from resilience.replacement import Searcher
from resilience.sweep import Part, Runner, Sweep, searches_per_chunk
from resilience_road.congestion.bushes import Bushes, Trips, add_up, least_costs, new_labels, new_sorting, plant
from resilience_road.congestion.costs import CLOSED, Curves, new_roads, price_all
from resilience_road.congestion.repair import Packed, find_lost, repair, restore
from resilience_road.congestion.shifting import new_forks, step

MOST_STEPS, MOST_CLOSURE_STEPS = 1_000, 200


@dataclass
class TreeSweep(Sweep):
    searcher: Searcher
    origins: Ints
    label = "First routes"

    def __post_init__(self) -> None:
        self.size, self.step = len(self.origins), searches_per_chunk(self.searcher.network)

    def compute(self, items: range) -> Part:
        return {"trees": np.array([self.searcher.tree_from(self.origins[at]).predecessor_arc for at in items])}


class Assignment:
    """Flows that are being brought to equilibrium, with all the scratch that takes."""

    def __init__(self, network: Network, curves: Curves, origins: Ints, trips: Trips) -> None:
        graph = network.graph
        n, m = graph.node_count, graph.arc_count
        self.network, self.trips, self.roads = network, trips, new_roads(graph, curves, np.zeros(m))
        shape = len(origins), m + 1
        roots = network.starts[origins].astype(np.uint32)
        self.bushes = Bushes(roots, places(len(origins)), np.empty(shape, np.uint32), np.empty(shape))
        self.labels, self.sorting, self.forks = new_labels(n), new_sorting(n, m), new_forks(len(origins), n, m)
        self.heap, self.costs = new_heap(2 * m), np.zeros(len(trips.volumes))

    def own_flows(self) -> Floats:
        """By arc of the graph. Summing them anew also clears the rounding that shifts leave in the totals."""
        roads, flows = self.roads, np.zeros(len(self.roads.flow))
        add_up(self.bushes, flows)
        roads.flow[:] = np.bincount(roads.lead, flows)[roads.lead] if roads.has_copies else flows
        price_all(roads)
        return flows

    def total_cost(self) -> float:
        return float((self.own_flows() * self.roads.cost).sum())

    def gap(self, total: float) -> float:
        """The share of the `total` cost that trips would save on their shortest routes."""
        least_costs(self.roads, self.bushes, self.trips, self.labels, self.heap, self.costs)
        used = self.trips.volumes > 0
        return max(0.0, 1 - (self.trips.volumes[used] * self.costs[used]).sum() / total) if total else 0.0

    def solve(
        self, wanted: float, most_steps: int, progress: Callable[[float], None] | None = None
    ) -> tuple[float, float]:
        """Returns the total cost, and the gap that was reached."""
        total, volume = self.total_cost(), self.trips.volumes.sum()
        for _ in range(most_steps):
            excess = step(self.roads, self.bushes, self.labels, self.sorting, self.forks, volume)
            if progress:
                progress(excess / total if total else 0.0)
            if excess <= wanted * total and (gap := self.gap(total := self.total_cost())) <= wanted:
                return total, gap
        return (total := self.total_cost()), self.gap(total)


@dataclass
class Equilibrium:
    """The base solution. Arrays by arc are in the order of the network's graph."""

    network: Network
    curves: Curves
    origins: Ints
    trips: Trips
    bushes: Packed
    flows: Floats
    """Without those of an arc's copies."""
    costs: Floats
    """By pair."""
    total: float
    gap: float

    @classmethod
    def of(cls, searcher: Searcher, curves: Curves, demand: Demand, wanted: float, runner: Runner) -> "Equilibrium":
        """The searcher's network has the costs at no flow."""
        assert demand.first is not None
        network, trees = searcher.network, runner.run(TreeSweep(searcher, demand.origins))["trees"]
        routed = trees[np.repeat(np.arange(len(trees)), np.diff(demand.first)), demand.targets] != NONE
        trips = Trips(demand.first.copy(), demand.targets.copy(), demand.volumes * routed)
        own = Assignment(network, curves, demand.origins, trips)
        plant(own.roads, own.bushes, trees, trips, own.labels, own.sorting)
        del trees

        def tell_progress(gap: float) -> None:
            if runner.progress:
                runner.progress("Equilibrium", int(99 * np.clip(np.log(max(gap, wanted)) / np.log(wanted), 0, 1)), 100)

        total, gap = own.solve(wanted, MOST_STEPS, tell_progress)
        if runner.progress:
            runner.progress("Equilibrium", 100, 100)
        sizes = own.bushes.size
        arcs, flows = (
            np.concatenate([row[:size] for row, size in zip(rows, sizes, strict=True)]) for rows in own.bushes[2:]
        )
        packed = Packed(np.append(0, np.cumsum(sizes, dtype=np.int64)), arcs, flows)
        return cls(network, curves, demand.origins, trips, packed, own.own_flows(), own.costs, total, gap)


class Outcome(NamedTuple):
    extra_cost: float
    """For the trips that remain. NaN if some through trips are cut off."""
    unserved: float
    own_demand: float
    gap: float


class Reassignment(Assignment):
    """One change after another, each from the base solution."""

    def __init__(self, base: Equilibrium) -> None:
        curves, trips = deepcopy(base.curves), deepcopy(base.trips)
        super().__init__(base.network, curves, base.origins, trips)
        self.base, self.hit = base, np.zeros(len(base.origins), dtype=bool)
        self.together = np.bincount(self.roads.lead, base.flows)[self.roads.lead]
        self.sources = np.repeat(base.origins, np.diff(trips.first))

    def close(self, closed: Array, nodes: Array, curves: Curves | None = None) -> tuple[Bools, Outcome]:
        """Close arcs of the graph. Returns the pairs that are lost, and the outcome so far."""
        base, roads, lost = self.base, self.roads, np.zeros(len(self.sources), dtype=bool)
        for part, given in zip(roads.curves, curves or base.curves, strict=True):
            part[:] = given
        roads.curves.fixed[closed], roads.flow[:], self.trips.volumes[:] = CLOSED, self.together, base.trips.volumes
        price_all(roads)
        restore(roads, base.bushes, self.bushes, self.hit)
        find_lost(roads, self.bushes, self.trips, self.hit, self.sorting, lost)
        pairs = np.flatnonzero(lost)
        own = (
            np.isin(self.sources[pairs], nodes) | np.isin(self.trips.targets[pairs], nodes) if len(pairs) else lost[:0]
        )
        volumes = self.trips.volumes[pairs]
        return lost, Outcome(np.nan, volumes[~own].sum(), volumes[own].sum(), np.nan)

    def settle(self, lost: Bools, so_far: Outcome, wanted: float | None) -> Outcome:
        """With no gap `wanted`, only the origins that used the closed arcs react, which gives an estimate."""
        base = self.base
        repair(self.roads, self.bushes, self.trips, self.hit, lost, self.labels, self.sorting, self.forks)
        before = base.total - (base.trips.volumes[lost] * base.costs[lost]).sum()
        self.trips.volumes[lost] = 0
        total, gap = (self.total_cost(), np.nan) if wanted is None else self.solve(wanted, MOST_CLOSURE_STEPS)
        return so_far._replace(extra_cost=np.nan if so_far.unserved else total - before, gap=gap)


@dataclass
class ClosureSweep(Sweep):
    """An `Outcome` for each of the `chosen` failures."""

    base: Equilibrium
    failures: Failures
    chosen: Array
    gap: float | None

    def __post_init__(self) -> None:
        self.label, self.size = "Closures" if self.gap else "Screening", len(self.chosen)
        self.step = int(np.clip(3_000_000 // len(self.base.bushes.arcs), 1, 64))

    def compute(self, items: range) -> Part:
        base, failures, rows = self.base, self.failures, np.zeros((len(items), len(Outcome._fields)))
        own, (first, arcs) = Reassignment(base), base.network.graph.by_link(base.network.link_count)
        for slot, at in enumerate(self.chosen[items.start : items.stop]):
            links = failures.links[failures.first_link[at] : failures.first_link[at + 1]]
            closed = arcs[ranges(first[links], first[links + 1] - first[links])]
            rows[slot, -1] = base.gap
            if base.flows[closed].any():
                lost, outcome = own.close(closed, failures.nodes[failures.first_node[at] : failures.first_node[at + 1]])
                rows[slot] = outcome if outcome.unserved else own.settle(lost, outcome, self.gap)
        return dict(zip(Outcome._fields, rows.T, strict=True))
