import re
import shutil
from collections import defaultdict

import pytest

import resilience
from resilience import InputError
from tests.naive import INF

REAL = [
    # The files, the database, its routers, the sum of all distances, and one pair's there and back.
    ("arista-isis.txt", None, 17, 3302, ("Nokia-IXRe2-216", "Arrcus-53", 32, 30)),
    ("iosxr-isis-lans.txt", "level 1", 5, 140, ("R6", "R7", 40, 40)),
    ("iosxr-isis-lans.txt", None, 6, 280, ("R2", "R7", INF, INF)),
    ("iosxr-isis-instances.txt", "100", 4, 6738, ("router-2", "router-3", 1118)),
    ("iosxr-isis-instances.txt", "656", 6, 580, ()),
    ("iosxr-isis-instances.txt", "instance 1000", 2, 200, ()),
    ("iosxr-isis-instances.txt", "2001", 4, 17018, ("router-6", "router-5", 2503)),
    ("iosxe-isis-parallel.txt", None, 5, 280, ("iolPE1", "iolPE2", 20)),
    ("nxos-isis.txt", "vrf default L1", 3, 120, ("R3_nx", "R2_xr", 40, 10)),
    ("nxos-isis.txt", "default level-2", 3, 120, ("R3_nx", "R2_xr", 40, 10)),
    ("frr-isis.json frr-isis-hostnames.txt", None, 8, 1560, ("r8", "r3", 60)),
    ("junos-isis.txt", None, 3, 800, ("PE1", "PE3", 200)),
    ("ios-ospf-areas.txt", None, 11, 32680, ("10.0.0.1", "10.1.1.3", 1020, 30)),
    ("ios-ospf-areas.txt", "1", 4, 140, ("10.1.1.1", "10.1.1.2", 20)),
    ("ios-ospf-areas.txt", "area 0.0.0.2", 2, 20, ()),
    ("iosxe-ospf-router.txt iosxe-ospf-network.txt", None, 6, 855, ("10.151.22.22", "10.36.3.3", 63, 32)),
    ("iosxe-ospf-router.txt iosxe-ospf-network.txt", "process 1 area 0", 4, 14, ("10.4.1.1", "10.36.3.3", 2)),
    ("ios-ospf-router-only.txt", None, 4, 16, ("1.1.1.1", "4.4.4.4", 2)),
    ("junos-ospf.txt", None, 4, 100, ("10.255.255.2", "100.100.100.2", 23, 3)),
]


def distances(network):
    names = network.nodes.take(network.ends)
    rows = {name: resilience.shortest_path_tree(network, name).distances[network.ends] for name in names}
    return {(a, b): far for a in names for b, far in zip(names, rows[a], strict=True)}


@pytest.mark.parametrize(("files", "database", "routers", "total", "pair"), REAL)
def test_real_dumps(files, database, routers, total, pair, data, tmp_path):
    for name in files.split():
        shutil.copy(data / "lsdb" / name, tmp_path)
    network = resilience.read(tmp_path if " " in files else tmp_path / files, database=database)
    far = distances(network)
    assert (len(network.ends), sum(own for own in far.values() if own < INF)) == (routers, total)
    assert [far[pair[:2][::step]] for step in (1, -1)[: len(pair[2:])]] == list(pair[2:])


@pytest.mark.parametrize(
    ("name", "database", "links", "pairs", "lans"),
    [
        ("arista-isis.txt", None, 31, 28, 0),
        ("arista-isis.txt", "ipv6", 13, 13, 0),
        ("iosxe-isis-parallel.txt", None, 11, 6, 0),
        ("iosxr-isis-instances.txt", "656", 5, 5, 0),
        ("nxos-isis.txt", "VRF1", 1, 1, 0),
        ("ios-ospf-router-only.txt", None, 4, 4, 1),
    ],
)
def test_real_dumps_have_each_link_once(name, database, links, pairs, lans, data):
    network = resilience.read(data / "lsdb" / name, database=database)
    ends = set(map(frozenset, zip(network.tails, network.heads, strict=True)))
    assert (network.link_count, len(ends), len(network.pseudonodes)) == (links, pairs, lans)


def test_distances_agree_with_the_routers_own_table(data):
    text, offers = (data / "lsdb/arista-isis.txt").read_text(), defaultdict(list)
    network = resilience.read(data / "lsdb/arista-isis.txt")
    far = resilience.shortest_path_tree(network, "Arista-Spine3-Q2A-30").distances
    for owner, prefix, metric in re.findall(r"(?m)^    (\S+)\.00-0\d |Reachability +: (\S+) Metric: (\d+)", text):
        if owner:
            router = network.nodes.position(owner)
        else:
            offers[prefix].append(far[router] + int(metric))
    routes = re.findall(r"I L2 +(\S+) \[115/(\d+)\]", (data / "lsdb/arista-routes.txt").read_text())
    assert len(routes) == 36
    assert [min(offers[prefix]) for prefix, _ in routes] == [int(metric) for _, metric in routes]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("frr-isis.json", "show isis hostname"),
        ("junos-isis-one-lsp.txt", "1 router"),
        ("frr-isis-one-router.txt", "show isis"),
    ],
)
def test_part_of_a_database_names_the_command_to_run(name, message, data):
    with pytest.raises(InputError, match=message):
        resilience.read(data / "lsdb" / name)
