import pytest

import resilience
from resilience import InputError
from tests.naive import INF

LINKS = "link_id,from_node_id,to_node_id,directed,length,free_speed,allowed_uses\n"


def town(write, config, links, **others):
    write("town/node.csv", "node_id\n1\n2\n")
    write("town/config.csv", f"long_length,speed\n{config}\n")
    for name, text in others.items():
        write(f"town/{name}.csv", text)
    return resilience.read(write("town/link.csv", LINKS + links).parent)


@pytest.mark.parametrize(
    ("config", "seconds"),
    [("kilometer,kmph", 720), ("meter,m/s", 0.2), ("mile,miles per hour", 720), ("km,mph", 447.387)],
)
def test_units_come_from_the_config(config, seconds, write):
    assert town(write, config, "1,1,2,1,2,10,\n").weights[0] == pytest.approx(seconds, rel=1e-5)


def test_an_unknown_unit_is_refused(write):
    with pytest.raises(InputError, match="speed as 'fast'"):
        town(write, "km,fast", "1,1,2,1,2,10,\n")


def test_use_groups_may_hold_groups(write):
    groups = 'use_group,uses\ntraffic,"motor, bike"\nmotor,"sov, truck"\nslow,walk\n'
    network = town(write, "km,kph", "1,1,2,0,1,60,traffic\n2,1,2,0,1,60,slow\n", use_group=groups)
    assert network.weights[::2].tolist() == [60, INF]


def test_a_node_with_movements_allows_only_those_with_their_delays(write):
    write("town/node.csv", "node_id\n1\n2\n3\n4\n")
    write("town/config.csv", "long_length,speed\nkm,kph\n")
    write("town/movement.csv", "node_id,ib_link_id,ob_link_id,penalty\n2,a,b,15\n2,c,a,\n")
    network = resilience.read(write("town/link.csv", LINKS + "a,2,1,0,1,60,\nb,2,3,1,1,60,\nc,4,2,0,1,60,\n").parent)
    times = [resilience.shortest_path_tree(network, node).distances.tolist() for node in (1, 4)]
    assert times == [[0, 60, 135, INF], [120, 60, 255, 0]]
