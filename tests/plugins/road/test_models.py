import numpy as np
import pytest

import resilience
from resilience import InputError
from tests.naive import INF, SAMPLES


@pytest.mark.parametrize("name", ["sumo.net.xml", "matsim.xml"])
def test_a_simulators_network_has_its_times_modes_turns_and_place(name):
    def times(**options):
        network = resilience.read(SAMPLES / name, strict=True, **options)
        return resilience.shortest_path_tree(network, "9,45.15348").distances.tolist()

    pytest.importorskip("pyproj")
    assert (times(), times(turns="none"), times(mode="bike")[3]) == ([0, 10, 20, INF], [0, 10, 20, 15], 22)


def test_an_omx_file_gives_the_matrix_that_is_named_by_its_lookup(write, tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "d.omx", "w") as file:
        file["data/am"], file["data/pm"], file["lookup/taz"] = [[0, 4], [1, 2]], np.zeros((2, 2)), [20, 10]
    network = resilience.read(write("l.csv", "from,to\n10,20\n"))
    demand = resilience.read_demand(tmp_path / "d.omx", network, sheet="am")
    assert ([own.tolist() for own in demand.pairs()], demand.within_zone) == ([[0, 1], [1, 0], [1, 4]], 2)
    with pytest.raises(InputError, match=r"--demand-sheet with one of: am, pm"):
        resilience.read_demand(tmp_path / "d.omx", network)
