import resilience
from tests.naive import SAMPLES, arcs


def test_a_pyntm_model_pairs_its_interfaces_and_brings_its_demand(write):
    network = resilience.read(SAMPLES / "model.tsv")
    assert (arcs(network), network.link_ids, network.demand.total) == ([("x", "y", 3), ("y", "x", 4)], ("7",), 25)
    tunnels = (SAMPLES / "model.tsv").read_text() + "\nRSVP_LSP_TABLE\nsource\tdest\tname\nx\ty\tlsp1\n"
    assert "RSVP_LSP_TABLE has 1 row" in resilience.analyze("load", resilience.read(write("m.csv", tunnels))).guesses[0]


def test_a_containerlab_topology_has_both_forms_of_link_and_leaves_the_host_out():
    network = resilience.read(SAMPLES / "lab.clab.yml")
    assert arcs(network) == [("r1", "r2", 5), ("r2", "r1", 5), ("r2", "NO", 7), ("NO", "r2", 7)]
    assert "Left out 1 link to the host or to nothing." in network.notes
