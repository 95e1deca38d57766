"""Reading a link-state dump, at two sizes."""

import ipaddress
import tempfile
from pathlib import Path

import resilience
from benchmarks.common import duration, made_up_routers, section, timed

LSP = "r{0}.00-00  0x00000012  0x4c1d  1100 /1200  0/0/0\n  Hostname: r{0}\n"
NEIGHBOR = """  Metric: {metric}  IS-Extended r{other}.00
    Interface IP Address: {near}
    Neighbor IP Address: {far}
    Physical BW: 100000000 kbits/sec
    Admin. Weight: 10
  Metric: {metric}  IP-Extended {near}/31
"""


def measure(folder, routers):
    texts = [LSP.format(router) for router in range(routers)]
    for link, (a, b, metric) in enumerate(made_up_routers(routers).itertuples(index=False)):
        ends = [ipaddress.ip_address("10.0.0.0") + 2 * link + end for end in (0, 1)]
        texts[a] += NEIGHBOR.format(metric=metric, other=b, near=ends[0], far=ends[1])
        texts[b] += NEIGHBOR.format(metric=metric, other=a, near=ends[1], far=ends[0])
    path = Path(folder, "dump.txt")
    lines = path.write_text("IS-IS core (Level-2) Link State Database\n" + "".join(texts)) and path.read_text().count(
        "\n"
    )
    ours, network = timed(lambda: resilience.read(path))
    assert (network.node_count, network.link_count) == (routers, link + 1)
    split = timed(lambda: [line.split() for line in path.read_text().splitlines()])[0]
    return [f"{routers:,}", f"{lines:,}", duration(ours), f"{ours / lines * 1e6:.1f}", f"{ours / split:.0f}"]


with tempfile.TemporaryDirectory() as scratch:
    section(
        "Link-state dumps",
        "From a made-up IS-IS database in the layout of IOS-XR, with three links a router, to a `Network`.",
        ["routers", "lines", "time", "µs per line", "against splitting the lines into words"],
        [measure(scratch, routers) for routers in (300, 3000, 10_000)],
    )
