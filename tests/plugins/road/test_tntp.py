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


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.tntp", TNTP.rsplit("\t5\t2", 1)[0], "line 4: The header declares 5 links, but 4 follow"),
        ("x.tntp", TNTP.replace("\t7;", "\tfast;"), "line 10: free_flow_time is 'fast'"),
        ("x.tntp", TRIPS, "no TNTP network"),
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


def test_a_column_may_lack_its_name_and_a_node_file_may_be_dated(write):
    write("x_nodes_2020.tntp", "1 10 20 ;\n")
    network = resilience.read(
        write("x_network_2020.tntp", TNTP.replace("\tlength\tfree_flow_time", "\tlength").replace("\t\t", "\t1\t"))
    )
    assert (network.weights[::2].tolist(), network.coordinates[0].tolist()) == ([1, 0, 0, 7, 1], [10, 20])
