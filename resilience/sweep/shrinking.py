"""Sweeping a smaller network in place of a large one."""

from dataclasses import replace

import numpy as np

from resilience.arrays import NONE, Array, Bools, ints
from resilience.network.contraction import Contraction, contract
from resilience.network.demand import Demand
from resilience.network.groups import Failures
from resilience.replacement.search import Searcher
from resilience.sweep.chunks import Part
from resilience.sweep.folding import Folding, alike_origins
from resilience.sweep.origins import BY_ORIGIN, ImpactSweep
from resilience.sweep.runner import Runner

WORTH_CONTRACTING = 500_000
"""With fewer arcs than this in all searches together, a sweep takes no longer than preparing a quicker one."""


def contracted(searcher: Searcher, wanted: Bools, searches: float, inner_nodes: bool = False) -> Contraction | None:
    """None if that would not pay, or would lose what the sweep needs."""
    network = searcher.network
    if searches * len(network.weights) < WORTH_CONTRACTING or (
        searches < 4 and wanted.mean() > 0.25 and WORTH_CONTRACTING
    ):
        return None
    if network.fragile.any() or network.weights.min() < 0:
        return None
    small = contract(network, wanted, inner_nodes)
    return None if not small.network.link_count or searcher.backend.cannot_run(small.network.graph_class) else small


def sweep_impacts(
    runner: Runner,
    searcher: Searcher,
    demand: Demand,
    failing: Bools | Failures,
    fail_nodes: bool = False,
    sample: Array | None = None,
) -> Part:
    """What an `ImpactSweep` of these gives, but for how ties break."""
    chosen, wanted = (
        np.arange(len(demand.origins)) if sample is None else sample,
        np.zeros(searcher.network.node_count, dtype=bool),
    )
    wanted[demand.origins] = wanted[demand.targets] = True
    if not (small := contracted(searcher, wanted, len(chosen), fail_nodes)):
        return runner.run(ImpactSweep(searcher, demand, failing, fail_nodes, sample))
    searcher = Searcher(small.network, searcher.backend)
    demand = replace(demand, origins=small.nodes[demand.origins], targets=small.nodes[demand.targets])
    if isinstance(failing, Failures):
        return runner.run(ImpactSweep(searcher, demand, small.failures(failing), False, sample))

    numbers = np.where(failing, small.nodes if fail_nodes else small.links, NONE)
    first = ints((small.network.node_count if fail_nodes else small.network.link_count) + 1)
    first[numbers[::-1]], first[-1] = np.arange(len(numbers))[::-1], NONE
    found = (
        None
        if fail_nodes or demand.first is not None
        else _folded(runner, searcher, demand, first[:-1] != NONE, sample)
    )
    found = found or runner.run(ImpactSweep(searcher, demand, first[:-1] != NONE, fail_nodes, sample))
    for key in ("totals", "squares")[: 1 if sample is None else 2]:
        found[key] = found[key][numbers]
        found[key][numbers == NONE] = 0
    return found | {"worst": first[found["worst"].astype(np.int64)].astype(np.float64)}


def _folded(runner: Runner, searcher: Searcher, demand: Demand, failing: Bools, sample: Array | None) -> Part | None:
    """The few origins that reach other nodes than most do are swept one by one."""
    chosen = np.arange(len(demand.origins)) if sample is None else sample
    if (demand.volumes != 1).any() or not (shared := alike_origins(searcher, demand.origins[chosen])):
        return None
    pivot, alike, reached = shared
    folding = Folding(searcher.network, pivot, reached, demand.origins[chosen[alike]], demand.targets)
    found = folding.impacts(runner, searcher, failing, sample is not None)
    if not alike.all():
        rest = runner.run(ImpactSweep(searcher, demand, failing, False, chosen[~alike]))
        order = np.argsort(np.argsort(~alike, kind="stable"))
        found |= {key: np.append(found[key], rest[key])[order] for key in BY_ORIGIN}
        for key in ("totals", "squares")[: 1 if sample is None else 2]:
            found[key] += rest[key]
    return found
