import pytest

import resilience
from resilience import InputError
from tests.naive import INF, arcs


def test_a_negative_reverse_cost_means_no_such_direction(write):
    network = resilience.read(write("l.csv", "source,target,cost,reverse_cost\na,b,1,-1\nb,c,2,2\nc,a,2,2\n"))
    assert resilience.replacement_paths(network, "b", "a").distance == 4


def test_a_oneway_column_sets_each_rows_direction(write):
    path = write("l.csv", "u,v,length,oneway\na,b,1,yes\nb,c,2,no\nc,d,3,-1\n")
    assert arcs(resilience.read(path)) == [("a", "b", 1), ("b", "c", 2), ("c", "b", 2), ("d", "c", 3)]
    assert resilience.read(path, directed=False).undirected


def test_the_weight_is_the_known_column_else_the_only_number_else_hops(write):
    assert resilience.read(write("l.csv", "from,to,length,time\na,b,1,2\n")).weight_name == "time"
    only = resilience.read(write("l.csv", "from,to,capacity,toll\na,b,1,2\n"))
    assert (only.weight_name, "only number column" in only.notes[0]) == ("toll", True)
    assert "one hop" in resilience.read(write("l.csv", "from,to,name\na,b,Main\n")).notes[0]
    with pytest.raises(InputError, match=r"Which column is the weight.*foo, bar"):
        resilience.read(write("l.csv", "from,to,foo,bar\na,b,1,2\n"))


def test_a_node_table_adds_coordinates_zones_and_no_transit_nodes(write):
    nodes = write("n.csv", "node,lon,lat,zone,no_transit\na,0,0,yes,no\nb,1,0,no,yes\nc,2,0,yes,no\n")
    network = resilience.read(write("l.csv", "from,to\na,b\nb,c\n"), nodes=nodes, weight="km")
    assert network.zones.tolist() == [True, False, True]
    assert resilience.shortest_path_tree(network, "a").distances.tolist() == pytest.approx([0, 111.195, INF])


def test_repeated_demand_adds_up(write):
    network = resilience.read(write("l.csv", "from,to\na,b\n"))
    demand = resilience.read_demand(write("d.csv", "origin,destination,trips\na,b,1\na,b,2\nb,b,9\n"), network)
    assert (demand.total, demand.within_zone, demand.both_ways().total) == (3, 9, 6)


def test_the_reading_of_direction_codes_is_reported(write):
    for rows, note in (
        ("oneway\na,b,F\n", "F as false"),
        ("oneway\na,b,F\nb,c,B\n", "F as one-way"),
        ("Dir\na,b,1\n", "oneway=Dir"),
    ):
        assert note in resilience.read(write("l.csv", "from,to," + rows)).notes[0]
