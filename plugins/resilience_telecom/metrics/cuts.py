"""Proof that no metric can lower the peak: all that fills the fullest arcs has no way round them."""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array
from resilience.network import Network
from resilience.sweep import Candidates
from resilience_telecom.load.sweep import failures_at, load_sweep
from resilience_telecom.metrics.tuning import Outcome, Tuner, utilizations

_CASES_TRIED = 8


class Cut(NamedTuple):
    failure: int
    """-1 for none."""
    arcs: Array
    volume: float


def deciding_cut(tuner: Tuner, outcome: Outcome) -> Cut | None:
    sweep, network, full = outcome.sweep, tuner.network, outcome.peak * (1 - 1e-9)
    worst = np.flatnonzero(outcome.found["max_utilization"] >= full)[:_CASES_TRIED].tolist()
    for failure in [NONE] * (outcome.normal >= full) + worst if outcome.peak else ():
        loads, during = sweep.loads, network
        if failure != NONE:
            loads = loads + sweep.changes(range(failure, failure + 1))[0][0]
            during = network.without(failures_at(tuner.candidates, np.array([failure])).links)
        hot = network.graph.label[utilizations(loads, sweep.capacities) >= full]
        lost = _unroutable(tuner, during)
        for arcs in [*(hot[tuner.ports[hot] == port] for port in np.unique(tuner.ports[hot])[:_CASES_TRIED]), hot]:
            closed = np.isin(tuner.ports, tuner.ports[arcs])
            forced = _unroutable(tuner, during.with_weights(np.where(closed, np.inf, during.weights))) - lost
            room = tuner.capacities[arcs].sum()
            if forced > 1e-9 * tuner.study.demand.total and (room == 0 or forced >= full * room):
                return Cut(failure, arcs, forced)
    return None


def _unroutable(tuner: Tuner, network: Network) -> float:
    return load_sweep(tuner.study, tuner.options, Candidates(network, "none"), tuner.capacities)[1]
