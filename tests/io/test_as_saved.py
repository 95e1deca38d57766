"""The ways in which people and spreadsheets save files, and the ways in which files get damaged."""

import re
import shutil
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from resilience import InputError
from tests.naive import SAMPLES, arcs, mutated

CLEAN = "from,to,time\nKöln,NA,1200.5\nNA,007,3\n007,São Paulo,2\nSão Paulo,null,4\n"
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252 with CRLF": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal comma": CLEAN.replace(",", ";").replace("1200.5", "1.200,5"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "title and blank rows": "Roads from A to B,,\n\n" + CLEAN.replace("\n", "\n,,\n"),
    "case and spaces": CLEAN.replace("from,to,time", "Source,TARGET,Time (s)").replace(",", " , "),
    "index column": "".join(f"{at - 1 if at else ''},{row}\n" for at, row in enumerate(CLEAN.splitlines())),
    "mixed accents": CLEAN.replace("São", unicodedata.normalize("NFD", "São"), 1),
    "no-break space": CLEAN.replace("São ", "São\u00a0", 1),
}


@pytest.mark.parametrize("way", SAVED)
def test_an_ordinary_table_gives_the_clean_result(way, write):
    assert arcs(resilience.read(write("saved.csv", SAVED[way]))) == arcs(resilience.read(write("clean.csv", CLEAN)))


def test_whole_numbers_with_a_point_are_the_same_nodes(write):
    network = resilience.read(write("l.csv", "from,to\n1,2.0\n2,3.0\n"))
    assert network.node_names == ("1", "2", "3")
    assert resilience.read_demand(write("d.csv", "from,to,demand\n1.0,3.0,5\n"), network).total == 5
    assert resilience.read(write("l.csv", "from,to\n1,1.0\n1.1,1.10\n")).node_count == 4
    spelled = (SAMPLES / "topohub.json").read_text("utf-8").replace('"source": 0', '"source": 0.0')
    assert resilience.read(write("t.json", spelled)).node_count == 3


def test_xml_that_is_not_the_utf8_that_it_declares_is_read_with_a_note(write):
    network = resilience.read(write("g.graphml", (SAMPLES / "net.graphml").read_text("utf-8").encode("cp1252")))
    assert (network.node_names[0], "cp1252" in network.notes[0]) == ("Köln", True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode() + b"x,\xe9,1\n", "line 6: The text is not valid utf-8"),
        ("from;to;time\na;b;1,500\n", "line 2: time is '1,500', which could be"),
        (CLEAN + "a,b\n", "line 6: The row 'a | b' has 2 fields"),
        (CLEAN + "a,b,\n", "line 6: time is missing"),
        (CLEAN + "Total,,1209.5\n", "line 6: to is missing"),
    ],
)
def test_an_ambiguous_or_broken_table_names_the_cause(content, message, write):
    with pytest.raises(InputError, match=re.escape(message)):
        resilience.read(write("l.csv", content))


@pytest.mark.parametrize(("rows", "message"), [("", "no rows of demand"), ("NA,x,1\n", "line 2: Unknown node 'x'")])
def test_bad_demand_names_the_cause(rows, message, write):
    with pytest.raises(InputError, match=message):
        resilience.read_demand(write("d.csv", "from,to,demand\n" + rows), resilience.read(write("l.csv", CLEAN)))


def open_sample(folder, name):
    if name in ("town.osm", "lines.geojson", "roads.kml", "overpass.json"):
        pytest.importorskip("pyogrio")
    if name == "inline.yaml":
        return resilience.run(folder / name)[0].network
    if name == "nodes.csv":
        return resilience.read(folder / "links.csv", nodes=folder / name)
    if name == "turns.csv":
        return resilience.read(folder / "links.csv", turns=folder / name)
    if name == "pairs.csv":
        return resilience.analyze("detours", resilience.read(folder / "links.csv"), pairs=folder / name).network
    owner = {
        "demand.csv": "links.csv",
        "matrix.csv": "links.csv",
        "made_trips.tntp": "made_net.tntp",
        "net.demands": "net.graph",
    }
    network = resilience.read(folder / owner.get(name, name.partition("/")[0]))
    if name in owner:
        resilience.read_demand(folder / name, network)
    return network


@pytest.mark.parametrize("name", sorted(path.relative_to(SAMPLES).as_posix() for path in SAMPLES.rglob("*.*")))
def test_a_damaged_file_is_a_network_or_an_input_error(name, tmp_path):
    folder = shutil.copytree(SAMPLES, tmp_path / "samples")
    assert open_sample(folder, name).link_count

    @given(st.randoms(use_true_random=True))
    def check(random):
        (folder / name).write_bytes(mutated((SAMPLES / name).read_bytes(), random))
        with suppress(InputError):
            network = open_sample(folder, name)
            assert network.link_count
            assert not any(weight != weight for _, _, weight in arcs(network))

    check()
