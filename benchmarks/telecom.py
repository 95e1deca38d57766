"""Worst-case loads against ngraph, and the telecom analyses on a large network."""

import tempfile
from pathlib import Path

import netgraph_core
import ngraph
import numpy as np
import pandas as pd
from ngraph.analysis.functions import build_demand_placement_inputs, place_demands
from scipy.sparse.csgraph import dijkstra

import resilience
from benchmarks.common import data, duration, made_up_routers, process, scipy_matrix, section, timed

FAILURES = 3
AMPLE = 1e12


def ngraph_seconds(network, failures):
    """One failure's placement, with the context built once as its docs advise. Ample capacity keeps loads whole."""
    peer, names = ngraph.Network(), [f"r{node}" for node in range(network.node_count)]
    for name in names:
        peer.add_node(ngraph.Node(name))
    ends = zip(network.tails, network.heads, network.weights[::2], strict=True)
    links = [ngraph.Link(names[tail], names[head], AMPLE, weight) for tail, head, weight in ends]
    for link in links:
        peer.add_link(link)
    config = [
        {
            "source": f"^r{a}$",
            "target": f"^r{b}$",
            "volume": volume,
            "mode": "pairwise",
            "flow_policy": "SHORTEST_PATHS_ECMP",
        }
        for a, b, volume in zip(*network.demand.pairs(), strict=True)
    ]
    context, expansion, ids = build_demand_placement_inputs(peer, config)
    volumes, seconds = [demand.volume for demand in expansion.demands], []
    for row in failures.itertuples():
        flows = netgraph_core.FlowGraph(context.multidigraph)
        masks = context.build_node_mask(set()), context.build_edge_mask({links[network.links.position(row.link)].id})
        place = lambda: place_demands(expansion.demands, volumes, flows, context, *masks, resolved_ids=ids)  # noqa: B023, E731
        seconds.append(timed(place, 1)[0])
        loads, capacities = flows.edge_flow_view(), network.arc_values("capacity")[::2]
        edges = [context.link_id_to_edge_indices[link.id] for link in links]
        peak = max(loads[list(own)].max() / capacity for own, capacity in zip(edges, capacities, strict=True))
        assert np.isclose(peak, row.max_utilization, rtol=1e-4)
    return np.mean(seconds)


network = resilience.read(data("repetita/rf1239_real_hard.graph"))
matrix = scipy_matrix(network)
all_pairs = timed(lambda: dijkstra(matrix), 9)[0]
ours, result = timed(lambda: resilience.analyze("load", network, workers=1), 9)
sample = pd.concat([result.tables["failures"][:1], result.tables["failures"].sample(FAILURES - 1, random_state=0)])
theirs = ngraph_seconds(network, sample) * network.link_count
section(
    "Worst-case loads",
    f"All {network.link_count} link failures of Rocketfuel 1239, on one thread. A scipy all-pairs run takes "
    f"{duration(all_pairs)}. ngraph {ngraph.__version__} is scaled up from the worst failure and "
    f"{FAILURES - 1} seeded ones, without its set-up.",
    ["tool", "time", "all-pairs runs"],
    [[name, duration(time), f"{time / all_pairs:,.1f}"] for name, time in (("`load`", ours), ("ngraph", theirs))],
)
rows = []
with tempfile.TemporaryDirectory() as scratch:
    for routers in (300, 3000):
        made_up_routers(routers).to_csv(path := Path(scratch, "links.csv"), index=False)
        for command in (["load"], ["protection", "--no-routes"], ["availability", "--unavailability", "1e-4"]):
            seconds, peak = process(
                "-m", "resilience", *command, path, "--workers", "1", repeats=2 if routers < 999 else 1
            )
            rows.append([f"`{command[0]}`", f"{routers:,}", duration(seconds), f"{peak:,.0f} MB"])
section(
    "Large telecom networks",
    "Whole processes on one thread, on a made-up network with three links a router and all pairs as its demand.",
    ["analysis", "routers", "time", "peak"],
    sorted(rows, key=lambda row: row[0]),
)
