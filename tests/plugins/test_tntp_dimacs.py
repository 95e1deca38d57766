import pytest

import resilience
from resilience import InputError
from tests.naive import INF

TNTP = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 9
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 5
<END OF METADATA> stray text
~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t4\t1.5e+003\t1\t1\t;
\t4\t3\t9\t1\t0 ;
\t3\t5\t9\t\t0\t;
\t4\t5\t9\t1\t7;
\t5\t2\t9\t1\t1
"""
TRIPS = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 9.5\n<END OF METADATA>\nOrigin 1\n1 : 2; 2 : 7.5; 3 : 0;\nOrigin 2\n"
DIMACS = "c made up\np sp 4 3\nc arcs\na 1 2 5\na 2 1 5\na 2 3 1\n"


def test_tntp_zones_cannot_be_passed_through(write):
    found = resilience.replacement_paths(resilience.read(write("x_net.tntp", TNTP)), 1, 2)
    assert (found.distance, found.distances.tolist()) == (9, [INF] * 3)


def test_tntp_trips_nodes_and_flows_come_from_beside_the_network(write):
    write("x_Node.tntp", "1 10 20 ;\n2 30 40 ;\n")
    write("x_flow.tntp", "From To Volume Cost\n4 5 0 70\n1 4 0 10\n4 3 0 0\n3 5 0 0\n5 2 0 10\n")
    network = resilience.read(write("x_Net.tntp", TNTP), weight="cost")
    demand = resilience.read_demand(write("x_trips.tntp", TRIPS), network)
    assert resilience.replacement_paths(network, 1, 2).distance == 90
    assert (network.coordinates[1].tolist(), demand.total, demand.within_zone) == ([30, 40], 7.5, 2)


def test_dimacs_pairs_arcs_keeps_unlinked_nodes_and_finds_coordinates(write):
    write("x.co", "p aux sp co 4\nv 1 -73530767 41085396\n")
    network = resilience.read(write("x.gr", DIMACS))
    assert (network.node_count, network.link_ids, network.weights.tolist()) == (4, ("1", "3"), [5, 5, 1, INF])
    assert network.coordinates[0].tolist() == [-73.530767, 41.085396]
    assert resilience.read(write("x.gr", DIMACS), two_way=False).link_count == 3


def test_pace_is_undirected_and_counts_hops(write):
    network = resilience.read(write("x.txt", "p tw 3 2\n1 2\nc note\n2 3\n"))
    assert (network.undirected, network.weight_name, network.link_count) == (True, "hops", 2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.tntp", TNTP.rsplit("\t5\t2", 1)[0], "line 4: The header declares 5 links, but 4 follow"),
        ("x.tntp", TNTP.replace("\t7;", "\tfast;"), "line 10: free_flow_time is 'fast'"),
        ("x.tntp", TRIPS, "no TNTP network"),
        ("x.gr", DIMACS.replace("2 3 1", "2 9 1"), "line 6: to is '9'"),
        ("x.gr", DIMACS.replace("2 3 1", "2 3"), "line 6: .* 2 fields"),
        ("x.gr", DIMACS.replace("sp 4 3", "sp 4 4"), "line 2: The header declares 4 arcs"),
        ("x.gr", DIMACS.replace("sp 4", "sp 99999999999"), "line 2: The number of nodes"),
        ("x.gr", DIMACS.replace("sp 4", "sp 99999999"), "line 2: The header declares 99,999,999 nodes"),
        *(
            (name, "<!DOCTYPE html>\n<html><body>404, sorry</body></html>", name)
            for name in ("x.gr", "x.tntp", "x.csv")
        ),
    ],
)
def test_bad_files_name_the_line(write, name, text, message):
    with pytest.raises(InputError, match=message):
        resilience.read(write(name, text))


def test_anaheims_zones_lengthen_901_trips(data):
    from dataclasses import replace

    network = resilience.read(data / "tntp/Anaheim/Anaheim_net.tntp")
    opened = replace(network, no_transit=network.no_transit & False)
    before, after = (
        [resilience.shortest_path_tree(n, zone).distances for zone in range(1, 39)] for n in (network, opened)
    )
    sources, targets, _ = resilience.read_demand(data / "tntp/Anaheim/Anaheim_trips.tntp", network).pairs()
    shorter = sum(after[a][b] < before[a][b] - 1e-9 for a, b in zip(sources, targets, strict=True))
    assert (len(sources), shorter) == (1406, 901)
