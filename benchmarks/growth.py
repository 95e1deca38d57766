"""Whole processes at ten times the size, and what that means for a country."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import resilience
from benchmarks.common import duration, nearest_part, process, road, section, timed
from resilience.replacement import Searcher, backend_for
from resilience.sweep import Runner, sweep_impacts

ORIGINS, NODES_PER_ZONE = 6, 500
COUNTRY_NODES = 10_000_000


def measure(folder, links):
    """The nodes; seconds and MB of `detours` and of `rank`; and the sweep's seconds per origin."""
    links.to_csv(path := Path(folder, "links.csv"), index=False)
    network = resilience.read(path)
    zones = network.nodes.take(np.random.default_rng(0).permutation(network.node_count)[::NODES_PER_ZONE])
    trips = pd.DataFrame({"from": np.repeat(zones[:ORIGINS], len(zones)), "to": np.tile(zones, ORIGINS), "demand": 1})
    trips.to_csv(demand := Path(folder, "trips.csv"), index=False)
    rest = [path, "--workers", "1", "--out", Path(folder, "out.csv")]
    pair = process("-m", "resilience", "detours", "--from", zones[0], "--to", zones[1], *rest, repeats=2)
    rank = process("-m", "resilience", "rank", "--demand", demand, *rest, repeats=2)
    searcher, links = Searcher(network, backend_for(network)), np.ones(network.link_count, dtype=bool)
    trips = resilience.read_demand(demand, network)
    return (
        network.node_count,
        *pair,
        *rank,
        timed(lambda: sweep_impacts(Runner(1), searcher, trips, links), 2)[0] / ORIGINS,
    )


florida = road("FLA")
with tempfile.TemporaryDirectory() as scratch:
    small, large = (measure(scratch, nearest_part(florida, florida.node_count // share)) for share in (10, 1))
section(
    "Growth",
    f"Whole processes from CSV to CSV on one thread, on FLA and on a tenth of it. `rank` has {ORIGINS} origins and "
    f"a zone for every {NODES_PER_ZONE} nodes; its last column is the sweep alone, with contracting.",
    ["nodes", "`detours`", "its peak", "`rank`", "its peak", "per origin"],
    [
        [f"{nodes:,}", duration(pair), f"{pair_peak:,.0f} MB", duration(rank), f"{rank_peak:,.0f} MB", duration(origin)]
        for nodes, pair, pair_peak, rank, rank_peak, origin in (small, large)
    ],
)
power = np.log(large[5] / small[5]) / np.log(large[0] / small[0])
origin = large[5] * (COUNTRY_NODES / large[0]) ** power
gigabytes = (large[4] + (large[4] - small[4]) / (large[0] - small[0]) * (COUNTRY_NODES - large[0])) / 1024
hours = origin * COUNTRY_NODES / NODES_PER_ZONE / 3600
section(
    "A country, estimated",
    f"**An estimate, not a measurement**, for `rank` on {COUNTRY_NODES:,} nodes and "
    f"{COUNTRY_NODES // NODES_PER_ZONE:,} zones. It carries on the growth above: time per origin as nodes to the power "
    f"{power:.2f}, and memory in a straight line.",
    ["per origin", "all origins", "on 64 cores", "`--sample 500` on 8 cores", "memory, one thread"],
    [
        [
            duration(origin),
            f"{hours:.0f} core-hours",
            duration(3600 * hours / 64),
            duration(origin * 500 / 8),
            f"{gigabytes:.0f} GB",
        ]
    ],
)
