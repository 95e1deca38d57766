"""From an OpenStreetMap extract to a full ranking."""

import tempfile

import pyrosm

import resilience
from benchmarks.common import data, duration, process, section, timed

path = data("osm/andorra.osm.pbf")
reading, network = timed(lambda: resilience.read(path), 9)
ranking = timed(lambda: resilience.analyze("rank", network))[0]
ways = timed(lambda: pyrosm.OSM(str(path)).get_network("driving"), 9)[0]
segments = timed(lambda: pyrosm.OSM(str(path)).get_network("driving", nodes=True), 9)[0]
with tempfile.TemporaryDirectory() as scratch:
    whole, peak = process("-m", "resilience", "rank", path, "--out", f"{scratch}/rank.csv", repeats=2)
stages = {
    "read into a `Network`": reading,
    "pyrosm, the ways alone": ways,
    "pyrosm, with nodes, as a graph needs": segments,
    "`rank`, all pairs, all cores": ranking,
    f"the whole `resilience rank` process ({peak:.0f} MB)": whole,
}
section(
    "From an extract to a ranking",
    f"Andorra's `.osm.pbf`, which gives {network.node_count:,} nodes and {network.link_count:,} links.",
    ["stage", "time", "against reading"],
    [[name, duration(seconds), f"{seconds / reading:.2f}"] for name, seconds in stages.items()],
)
