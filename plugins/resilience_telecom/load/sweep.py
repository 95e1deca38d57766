"""Loads under each failure, a block of failures at a time, so that no failures-by-arcs array is ever whole."""

from dataclasses import dataclass

import numpy as np

from resilience.analysis import SearchOptions, Study
from resilience.arrays import NONE, Array, Floats, Ints, Longs
from resilience.jit import kernel
from resilience.network import Failures
from resilience.sweep import Candidates, Part, Sweep
from resilience_telecom.adjacencies import Adjacencies
from resilience_telecom.load.rerouting import new_scratch, reroute, topology_of
from resilience_telecom.routing import Forwarding, RoutingSweep

SAME_LOAD = 1e-10
"""Loads that differ by less than this share are equal: they were summed in different orders."""
_BLOCK_VALUES = 4_000_000


def link_pairs(links: int, positions: Array) -> Array:
    """The pairs at these positions of the list (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    second = np.searchsorted(np.cumsum(np.arange(links)), positions, side="right")
    return np.column_stack([positions - second * (second - 1) // 2, second])


def failures_at(candidates: Candidates, positions: Array) -> Failures:
    network, kind = candidates.network, candidates.kind
    if kind == "nodes":
        return Failures.of_nodes(network, positions)
    if kind == "groups":
        return Failures.of(network, map(list(candidates.groups.values()).__getitem__, positions))
    links = link_pairs(network.link_count, positions) if kind == "link-pairs" else positions[:, None]
    return Failures.of_links(network, links)


@dataclass
class LoadSweep(Sweep):
    """Arrays by arc are in the order of the network's graph. `capacities` has NaN where none is known."""

    candidates: Candidates
    routes: Forwarding
    loads: Floats
    capacities: Floats
    adjacencies: Adjacencies | None = None
    """With `routed`, their loads, if `routes` run on them and not on the links themselves."""
    routed: Floats | None = None
    label = "Failures"
    folded = ("worst_load", "worst_failure")

    def __post_init__(self) -> None:
        links, kind = self.candidates.network.link_count, self.candidates.kind
        self.size = {"none": 0, "link-pairs": links * (links - 1) // 2}.get(kind, len(self.candidates.wanted))
        arcs = len(self.adjacencies.network.weights) if self.adjacencies else 2 * links
        self.step = int(np.clip(_BLOCK_VALUES // arcs, 1, 512 if kind == "link-pairs" else 64))

    def compute(self, items: range) -> Part:
        changes, lost = self.changes(items)
        worst, cause = self.loads.copy(), np.full(len(self.loads), NONE)
        peaks, counts = np.zeros((len(items), 2)), np.zeros((len(items), 2), dtype=np.int32)
        _find_peaks(self.loads, self.capacities, changes, items.start, worst, cause, peaks, counts)
        by_failure: Part = {"max_load": peaks[:, 0], "max_utilization": peaks[:, 1], "peak": counts[:, 0]}
        by_failure |= {"overloaded": counts[:, 1], "unserved": lost[:, 0], "own_demand": lost[:, 1]}
        return {"worst_load": worst, "worst_failure": cause, **by_failure}

    def changes(self, items: range) -> tuple[Floats, Floats]:
        """A row for each failure: by how much each arc's load changes; and the through demand and own that is lost."""
        own, lost = self.adjacencies or Adjacencies.of(self.candidates.network), np.zeros((len(items), 2))
        if not items:
            return np.zeros((0, len(self.loads))), lost
        failures = failures_at(self.candidates, np.arange(items.start, items.stop))
        changes = np.zeros((len(items), own.network.graph.arc_count))
        reroute(topology_of(own.network), self.routes, own.lost(failures), new_scratch(own.network), changes, lost)
        if self.routed is not None and not own.plain:
            changes = own.carried(changes + self.routed, own.links_up(failures), self.capacities) - self.loads
        return changes, lost

    def fold(self, total: Part, part: Part) -> None:
        worse = part["worst_load"] > total["worst_load"] * (1 + SAME_LOAD)
        for key in self.folded:
            total[key][worse] = part[key][worse]


@kernel
def _find_peaks(
    loads: Floats,
    capacities: Floats,
    changes: Floats,
    first: int,
    worst: Floats,
    cause: Longs,
    peaks: Floats,
    counts: Ints,
) -> None:
    """By failure: the largest load and utilization; the arc with that utilization, else that load; the arcs over 1."""
    for failure in range(len(changes)):
        most, fullest, busiest_arc, fullest_arc, overloaded = 0.0, 0.0, NONE, NONE, 0
        for arc in range(len(loads)):
            load = loads[arc] + changes[failure, arc]
            if load <= SAME_LOAD * loads[arc]:
                continue
            if load > worst[arc] * (1 + SAME_LOAD):
                worst[arc], cause[arc] = load, first + failure
            if load > most * (1 + SAME_LOAD):
                most, busiest_arc = load, arc
            utilization = np.inf if capacities[arc] == 0 else load / capacities[arc]
            if utilization > fullest * (1 + SAME_LOAD):
                fullest, fullest_arc = utilization, arc
            overloaded += 1 if utilization > 1 + SAME_LOAD else 0
        peaks[failure, 0], peaks[failure, 1] = most, fullest
        counts[failure, 0], counts[failure, 1] = (busiest_arc if fullest_arc == NONE else fullest_arc), overloaded


def load_sweep(
    study: Study, options: SearchOptions, candidates: Candidates, capacities: Floats
) -> tuple[LoadSweep, float]:
    """Route the demand on the candidates' network. `capacities` are by arc. Also gives the demand that has no route."""
    network = candidates.network
    own, capacities = Adjacencies.of(network), capacities[network.graph.label]
    routing = RoutingSweep(study.searcher(options, own.network), study.demand.reversed())
    found = study.runner.run(routing)
    loads = found["loads"] if own.plain else own.carried(found["loads"][None], network.up[None], capacities)[0]
    sweep = LoadSweep(candidates, routing.forwarding(found), loads, capacities, own, found["loads"])
    return sweep, found["unroutable"].sum()
