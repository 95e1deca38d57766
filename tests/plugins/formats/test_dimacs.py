import pytest

import resilience
from resilience import InputError
from tests.naive import INF

DIMACS = "c made up\np sp 4 3\nc arcs\na 1 2 5\na 2 1 5\na 2 3 1\n"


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
        ("x.gr", DIMACS.replace("2 3 1", "2 9 1"), "line 6: to is '9'"),
        ("x.gr", DIMACS.replace("2 3 1", "2 3"), "line 6: .* 2 fields"),
        ("x.gr", DIMACS.replace("sp 4 3", "sp 4 4"), "line 2: The header declares 4 arcs"),
        ("x.gr", DIMACS.replace("sp 4", "sp 99999999999"), "line 2: The number of nodes"),
        ("x.gr", DIMACS.replace("sp 4", "sp 99999999"), "line 2: The header declares 99,999,999 nodes"),
    ],
)
def test_bad_files_name_the_line(write, name, text, message):
    with pytest.raises(InputError, match=message):
        resilience.read(write(name, text))
