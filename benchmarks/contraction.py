"""What an origin costs in a ranking, on networks of every shape."""

import numpy as np

import resilience
from benchmarks.common import data, duration, nearest_part, road, search_seconds, section, timed
from resilience import Demand

RING, FLA_ZONES, FLA_SAMPLE = 1_000, 2_000, 200


def among(nodes):
    return Demand(own := np.sort(nodes).astype(np.int32), None, own, np.ones(len(own)))


def measure(name, network, demand, repeats, sample=None):
    """Searches are timed between the rankings, as a machine's speed drifts."""
    roots = demand.origins[:: max(1, len(demand.origins) * network.node_count // 3_000_000)]
    searches, rankings = [search_seconds(network, roots)], []
    for _ in range(repeats):
        rankings.append(
            timed(lambda: resilience.analyze("rank", network, demand, workers=1, sample=sample), repeats // 3 + 1)[0]
        )
        searches.append(search_seconds(network, roots))
    seconds = min(rankings) / (sample or len(demand.origins))
    return [
        name,
        f"{network.node_count:,}",
        f"{len(demand.origins):,}",
        duration(seconds),
        f"{seconds / min(searches):.2f}",
    ]


andorra, sydney = map(resilience.read, map(data, ("osm/andorra.osm.pbf", "tntp/Sydney/Sydney_net.tntp")))
chicago = resilience.read(data("tntp/Chicago-Sketch/ChicagoSketch_net.tntp"))
ring = resilience.Network.from_edges(np.arange(RING), (np.arange(RING) + 1) % RING)
rows = [
    measure("Andorra, all nodes", andorra, Demand.uniform(andorra), 7),
    measure(
        "Chicago-Sketch, its trips",
        chicago,
        resilience.read_demand(data("tntp/Chicago-Sketch/ChicagoSketch_trips.tntp"), chicago),
        7,
    ),
    measure("a ring, the worst case", ring, Demand.uniform(ring), 3),
    measure("Sydney, all zones", sydney, Demand.uniform(sydney), 1),
]
florida = road("FLA")
tenth = resilience.Network.from_pandas(nearest_part(florida, florida.node_count // 10))
for name, network in (("a tenth of FLA", tenth), ("FLA", florida)):
    zones = among(np.random.default_rng(0).permutation(network.node_count)[:FLA_ZONES])
    rows.append(measure(name, network, zones, 1, FLA_SAMPLE))
section(
    "The cost of an origin",
    "All of `rank` on one thread, with contracting and tables, against a search of the whole graph. FLA and its "
    f"tenth have seeded zones, and a `--sample` of {FLA_SAMPLE}.",
    ["network", "nodes", "origins", "per origin", "in searches"],
    rows,
)
