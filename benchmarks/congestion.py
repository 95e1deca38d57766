"""Equilibria and closures, against searches and against a loop of AequilibraE's assignments."""

import os
from importlib.metadata import version

os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

import resilience
from benchmarks.common import data, duration, process, search_seconds, section, timed

CHICAGO = {"toll_weight": 0.02, "distance_weight": 0.04}
SAMPLE, PEER_SAMPLE, PEER_GAP = 120, 4, 1e-4


def without_dead_ends(links, zones):
    """AequilibraE's flows do not balance with them."""
    while True:
        live = links["a_node"].isin({*links["b_node"], *zones}) & links["b_node"].isin({*links["a_node"], *zones})
        if live.all():
            return links
        links = links[live]


def peer_assignment(network, demand, closed, weights):
    """Its seconds without the set-up, and its total cost."""
    arcs = network.arcs[network.arcs >> 1 != closed]
    columns = {name: network.arc_values(name)[arcs] for name in ("free_flow_time", "capacity", "b", "power")}
    priced = sum(
        weights.get(f"{key}_weight", 0) * network.arc_values(name)[arcs]
        for key, name in (("toll", "toll"), ("distance", "length"))
    )
    tails, heads = network.arc_ends(arcs)
    links = pd.DataFrame(
        {"link_id": arcs + 1, "a_node": tails + 1, "b_node": heads + 1, "direction": 1, "priced": priced, **columns}
    )
    zones, graph = np.flatnonzero(network.zones) + 1, Graph()
    graph.network = links = without_dead_ends(links.assign(free_flow_time=links["free_flow_time"].clip(1e-6)), zones)
    graph.prepare_graph(zones)
    graph.set_graph("free_flow_time")
    graph.set_blocked_centroid_flows(bool(network.no_transit.any()))
    matrix, (sources, targets, volumes) = AequilibraeMatrix(), demand.pairs()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrices[:] = zones, 0
    matrix.matrices[sources, targets, 0] = volumes
    matrix.computational_view(["trips"])
    cars, assignment = TrafficClass("cars", graph, matrix), TrafficAssignment()
    cars.set_fixed_cost("priced")
    assignment.set_classes([cars])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_cores(1)
    assignment.set_algorithm("bfw")
    assignment.max_iter, assignment.rgap_target = 1000, PEER_GAP
    seconds = timed(assignment.execute, 1)[0]
    found = assignment.results().loc[links["link_id"]]
    return seconds, found["PCE_tot"].to_numpy() @ (found["Congested_Time_Max"].to_numpy() + links["priced"].to_numpy())


def measure(name, stem, weights):
    network = resilience.read(data(f"tntp/{stem}_net.tntp"))
    demand = resilience.read_demand(data(f"tntp/{stem}_trips.tntp"), network)
    unit = search_seconds(network, demand.origins) * len(demand.origins)

    def solve(repeats=5, **options):
        return timed(
            lambda: resilience.analyze("congestion", network, demand, workers=1, **weights, **options), repeats
        )

    loose, tight = solve(fail="none", gap=1e-8)[0], solve(fail="none")[0]
    if network.link_count > 1000:
        links = network.links.take(np.random.default_rng(0).permutation(network.link_count)[:SAMPLE])
        seconds, result = solve(2, fail="groups", groups={link: {"links": link} for link in links})
    else:
        seconds, result = solve()
    closure = (seconds - tight) / result.summary["failures"]
    theirs = []
    for link, extra in (
        result.table.dropna()
        .sample(PEER_SAMPLE, random_state=0)
        .set_index(result.table.columns[0])["extra_cost"]
        .items()
    ):
        spent, total = peer_assignment(network, demand, network.links.position(link), weights)
        assert np.isclose(total, result.summary["total_cost"] + extra, rtol=2e-3)
        theirs.append(spent)
    solved = closure * len(result.table) / result.table["extra_cost"].count()
    units = (f"{own / unit:.2g}" for own in (loose, tight, closure))
    return [
        name,
        duration(unit),
        *units,
        duration(closure),
        duration(np.mean(theirs)),
        f"{np.mean(theirs) / solved:.0f}",
    ]


section(
    "Congestion",
    "One thread. A *unit* is a search from every zone. A closure is the mean of all of Anaheim's, and of "
    f"{SAMPLE} seeded ones of Chicago-Sketch, each to a gap of 1e-8. AequilibraE {version('aequilibrae')} runs "
    f"bi-conjugate Frank-Wolfe to {PEER_GAP:g}, for {PEER_SAMPLE} seeded closures that cut nothing off, "
    "without its set-up. "
    "The last column counts only such closures for both.",
    ["network", "a unit", "to 1e-8, in units", "to 1e-12", "a closure", "its time", "AequilibraE's", "theirs / ours"],
    [measure("Anaheim", "Anaheim/Anaheim", {}), measure("Chicago-Sketch", "Chicago-Sketch/ChicagoSketch", CHICAGO)],
)
files = [data(f"tntp/Berlin-Center/berlin-center_{kind}.tntp") for kind in ("net", "trips")]
seconds, peak = process(
    "-m",
    "resilience",
    "congestion",
    files[0],
    "--demand",
    files[1],
    "--fail",
    "none",
    "--at-most",
    "gap=1e-12",
    repeats=1,
)
print(f"Berlin-Center's equilibrium takes {duration(seconds)} as a whole process, with a peak of {peak:,.0f} MB.")
