import numpy as np
import pytest

import resilience
from resilience import InputError, analyze

NETWORK = """from,to,metric,from_address,to_address,srlg,capacity
a,b,1,10.0.0.1,10.0.0.2,duct,1G
a,b,2,10.0.1.1,10.0.1.2,,
b,c,3,10.0.2.1,10.0.2.2,,1G
"""


def joined(write, text, **options):
    return resilience.read(write("n.csv", NETWORK), links=write("more.csv", text), **options)


@pytest.mark.parametrize(
    "text",
    [
        "link,Capacity (Gbps)\n2,40\n3,10\n",
        "address;bandwidth\n10.0.1.2/30;40G\n10.0.2.1;10G\n",
        "id,from,to,ip,speed_mbps\n3,b,a,10.0.1.2,40000\n77,c,b,,10000\n",
        "from,to,link,capacity,unit\nb,a,2,40,Gbps\nb,c,,10000,Mbps\n",
    ],
)
def test_rows_match_by_id_address_or_ends(text, write):
    assert (joined(write, text, strict=True).arc_values("capacity") / 1e9).tolist() == [1, 1, 40, 40, 10, 10]


def test_directions_groups_and_weights(write):
    network = joined(write, "from,to,capacity,km,srlg\nc,b,2G,7,bridge\nb,c,5G,7,\na,b,,4,bridge\n", weight="km")
    assert (network.arc_values("capacity")[4:].tolist(), network.weights.tolist()) == ([5e9, 2e9], [4, 4, 4, 4, 7, 7])
    assert network.link_text("srlg", np.arange(3)).tolist() == ["duct;bridge", "bridge", "bridge"]
    assert "Parallel links were matched" in " ".join(network.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,km\nb,c,1\na,c,2\n", "no matching link: line 3"),
        ("from,to,km\nx,y,1\n", "No row matches"),
        ("link,km\n3,1\n3,2\n", "line 3: An earlier row"),
        ("link,km\n1,1\n2,2\n3,far\n", r"more.csv, line 4"),
        ("link,capacity\n2,100\n", "has no unit"),
    ],
)
def test_what_does_not_fit_is_reported(text, message, write):
    with pytest.raises(InputError, match=message):
        analyze("load", joined(write, text, strict=True), strict=True)


def test_a_scenario_and_a_command_take_the_file(write, cli):
    network, more = write("n.csv", NETWORK), write("more.csv", "link,status\n1,planned\n")
    scenario = write("s.yaml", "network: {file: n.csv, links: more.csv}\nanalyses: [{detours: {from: a, to: c}}]\n")
    assert resilience.run(scenario)[0].summary["distance"] == 5
    assert cli("detours", network, "--links", more, "--from", "a", "--to", "c", "--at-least", "distance=5").code == 0
