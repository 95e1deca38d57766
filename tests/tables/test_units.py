import pytest

import resilience
from resilience import InputError, analyze
from resilience.notes import guesses
from resilience.tables.headings import heading
from resilience.tables.units import parse_quantity
from tests.naive import arcs

RATES = {"10G": 1e10, "10 Gb/s": 1e10, "100GbE": 1e11, "400GE": 4e11, "4x25G": 1e11, "10G x 2": 2e10, "100m": 1e8}
RATES |= {"1 MB/s": 8e6, "1 MBps": 8e6, "1 MBPS": 1e6, "1 MiB/s": 8 * 2**20, "5 octets/s": 40, "64 kbit/s": 64e3}
RATES |= {"OC-48": 2488.32e6, "OC192c": 9953.28e6, "STM-1": 155.52e6, "E1": 2.048e6, "GigE": 1e9, "10GBASE-LR": 1e10}
OTHERS = {"2 mi": 3218.688, "1.5km": 1500, "10 ft": 3.048, "2h": 7200, "0:15:00": 900, "36 km/h": 10, "10 mph": 4.4704}


@pytest.mark.parametrize(("text", "value"), (RATES | OTHERS).items())
def test_a_quantity_is_read_in_its_base_unit(text, value):
    assert parse_quantity(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("Traffic [Gbit/s]", 1e9),
        ("capacityMbps", 1e6),
        ("load_bytes_per_sec", 8),
        ("peak_mbps_in", 1e6),
        ("LENGTH_M", 1),
        ("Length (M)", 1),
        ("speed_km_h", 1 / 3.6),
        ("FT_MINUTES", 60),
        ("length_ft", 0.3048),
        ("delay_ms", 1e-3),
        ("year", None),
    ],
)
def test_a_header_gives_its_unit(name, size):
    assert (heading(name).unit and heading(name).unit.size) == pytest.approx(size)


def utilization(write, capacity, demand, **options):
    network = resilience.read(write("l.csv", "from,to,cost," + capacity.replace("=", "\na,b,1,") + "\n"))
    result = analyze("load", network, write("d.csv", "from,to," + demand.replace("=", "\na,b,") + "\n"), **options)
    return result.summary["normal_utilization"], bool(result.guesses)


@pytest.mark.parametrize("capacity", ["capacity=2G", "Speed (Mbps)=2000", "bw_kbps=2x1G", "capacity,unit=2,Gbps"])
@pytest.mark.parametrize(
    "demand", ["demand=500M", "traffic_gbps=0.5", "Volume (MB/s)=62.5", "demand,demand_unit=500,Mbit/s"]
)
def test_capacity_and_demand_meet_in_one_unit(capacity, demand, write):
    assert utilization(write, capacity, demand) == (pytest.approx(0.25), False)


def test_a_unit_that_only_one_side_states_is_a_guess(write):
    assert utilization(write, "Capacity (Gbps)=10", "demand=4") == (0.4, True)
    assert utilization(write, "capacity=10", "demand_mbps=4") == (0.4, True)
    assert utilization(write, "capacity=10", "demand=4") == (0.4, False)
    with pytest.raises(InputError, match="cannot be converted"):
        utilization(write, "capacity=10G", "Traffic (GB)=4")


def test_options_and_limits_are_converted_to_the_unit_of_the_data(write):
    network, demand = (
        resilience.read(write("l.csv", "from,to,Time (min)\na,b,30\n")),
        write("d.csv", "from,to,Mbps\na,b,900\n"),
    )
    assert analyze("load", network, demand, capacity="1G").summary["max_utilization"] == 0.9
    assert [bool(analyze("load", network, demand, at_most={"max_load": most}).broken) for most in ("1G", "0.8G")] == [
        False,
        True,
    ]
    limits = [{"distance": most} for most in ("1h", "1200s")]
    assert [bool(analyze("routes", network, source="a", target="b", at_most=own).broken) for own in limits] == [
        False,
        True,
    ]
    with pytest.raises(InputError, match="cannot be converted to min"):
        analyze("routes", network, source="a", target="b", at_most={"distance": "3km"})
    down = analyze("availability", network, mtbf="99 days", mttr="24h")
    assert (down.summary["availability"], down.options["mttr"]) == (pytest.approx(0.99), "24h")


def test_weights_are_converted_row_by_row_and_between_directions(write):
    network = resilience.read(write("l.csv", "from,to,length,reverse_length_m\na,b,2 km,500\nb,c,800 m,1 mi\n"))
    assert (network.unit, [weight for *_, weight in arcs(network)]) == ("km", [2, 0.5, 0.8, 1.609344])
    with pytest.raises(InputError, match="line 3: length is '5 min'"):
        resilience.read(write("l.csv", "from,to,length\na,b,2 km\nb,c,5 min\n"))
    assert "line 3" in guesses(resilience.read(write("l.csv", "from,to,length\na,b,2 km\nb,c,5\n")).notes)[0]


def test_a_plain_unit_column_belongs_to_the_column_of_its_kind(write):
    path = write("l.csv", "from,to,cost,length,unit\na,b,1,2,km\nb,c,3,500,m\n")
    assert resilience.read(path).weights[::2].tolist() == [1, 3]
    assert resilience.read(path, "length").weights[::2].tolist() == [2, 0.5]
