import bz2
import gzip
import json
import lzma
import re
import shutil
import zipfile
from collections import Counter
from pathlib import Path

import networkx
import openpyxl
import pytest

import resilience
from resilience import InputError
from tests.naive import INF, SAMPLES, arcs

EXPECTED = {
    "net.graphml": ("graphml", [("Köln", "NA", 1200.5), ("007", "NA", 3), ("NA", "007", 3)]),
    "net.json": ("json", [("Köln", "NA", 1200.5), ("NA", "007", 3)]),
    "net.graph": ("repetita", [("2", "Köln", 2.5), ("Köln", "2", 3), ("Köln", "0", 1)]),
    "net.gr": ("dimacs", [("1", "2", 5), ("2", "1", 5), ("2", "3", 1200)]),
    "sndlib.txt": ("sndlib", [("Köln", "NA", 1), ("NA", "Köln", 1)]),
    "sndlib.xml": ("sndlib", [("Köln", "NA", 1), ("NA", "Köln", 1)]),
    "topohub.json": ("topohub", [("Köln", "NA", 61.63), ("NA", "Köln", 61.63), ("007", "NA", 3), ("NA", "007", 3)]),
    "osmnx.graphml": (
        "osmnx",
        [("9007199254740993", "2", pytest.approx(89.48, abs=0.005)), ("2", "3", 90), ("3", "2", 120)],
    ),
}


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_content_decides_the_format_through_any_archive(name, pack, write):
    network = resilience.read(write("download.dat", pack((SAMPLES / name).read_bytes())))
    assert (network.format, arcs(network)) == EXPECTED[name]


@pytest.mark.parametrize(
    ("name", "total"), [("sndlib.txt", 36.5), ("sndlib.xml", 36.5), ("topohub.json", 43.5), ("net.graph", 177)]
)
def test_demand_and_coordinates_come_along(name, total):
    network = resilience.read(SAMPLES / name)
    assert (network.demand.total, network.coordinates[0].tolist(), network.crs) == (total, [6.96, 50.94], "EPSG:4326")
    assert resilience.read_demand(SAMPLES / name.replace(".graph", ".demands"), network).total == total


def test_repeated_labels_get_stable_names_and_an_ambiguous_one_lists_them():
    network = resilience.read(SAMPLES / "zoo.gml")
    assert (network.format, network.node_names) == ("zoo", ("Köln", "None#1", "None#2"))
    assert (network.link_ids, network.nodes.position("2")) == (("1", "2", "3"), 2)
    assert resilience.read(SAMPLES / "zoo.gml", columns={"node": "id"}).node_names == ("0", "1", "2")
    with pytest.raises(InputError, match="None#1 or None#2"):
        resilience.replacement_paths(network, "Köln", "None")
    with pytest.raises(InputError, match="these nodes have none: None#1 and None#2"):
        resilience.read(SAMPLES / "zoo.gml", weight="km")


@pytest.mark.parametrize("kind", ["graphml", "gml", "json"])
@pytest.mark.parametrize("weights", [("9.5", "10", "100"), (9.5, 10, 100)])
def test_what_networkx_writes_opens(kind, weights, tmp_path):
    graph, path = networkx.DiGraph(), tmp_path / f"g.{kind}"
    graph.add_weighted_edges_from(zip(["a", "b&ü", "a"], ["b&ü", "c", "c"], weights, strict=True))
    if kind == "json":
        path.write_text(json.dumps(networkx.node_link_data(graph, edges="edges")))
    else:
        getattr(networkx, f"write_{kind}")(graph, path)
    found = resilience.replacement_paths(resilience.read(path), "a", "c")
    assert (found.distance, found.distances[0], found.path.nodes) == (19.5, 100, ["a", "b&ü", "c"])


@pytest.mark.parametrize("kind", ["graphml", "gml"])
def test_what_igraph_writes_opens(kind, tmp_path):
    network = resilience.read(SAMPLES / "links.csv")
    network.to_igraph().write(str(tmp_path / f"g.{kind}"))
    again = resilience.read(tmp_path / f"g.{kind}")
    assert (arcs(again), again.link_ids) == (arcs(network), network.link_ids)


def test_gmns_uses_its_units_and_closes_footways():
    network = resilience.read(SAMPLES / "gmns")
    assert arcs(network) == [("1", "2", 180), ("2", "1", 180), ("2", "3", INF), ("3", "2", INF)]
    assert (network.link_ids, network.attributes.columns["capacity"][0]) == (("1 a", "3"), 1800)
    assert arcs(resilience.read(SAMPLES / "gmns/link.csv", mode="walk"))[2] == ("2", "3", 360)


def test_class_speeds_can_be_set():
    assert arcs(resilience.read(SAMPLES / "osmnx.graphml", speeds={"residential": 10}))[2] == ("3", "2", 360)
    with pytest.raises(InputError, match="Did you mean 'residential'"):
        resilience.read(SAMPLES / "osmnx.graphml", speeds={"residental": 10})


def test_a_network_and_its_demand_may_be_inline(write):
    [result] = resilience.run(SAMPLES / "inline.yaml")
    assert (arcs(result.network), result.summary["unserved"]) == ([("Köln", "NO", 1200.5), ("NO", "007", 3)], 12)
    with pytest.raises(InputError, match=r"s\.yaml, line 3: weight is 'far'"):
        resilience.run(write("s.yaml", "network:\n- [a, b, 1]\n- [b, c, far]\nanalyses: [rank]"))


def test_a_workbook_brings_its_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Made-up figures"])
    sheets = {
        "Roads": [["Title"], [], ["From", "To", "Time"], ["NA", 7, 1.5], [7, 8.0, "2"]],
        "Demand": [["from", "to", "trips"], ["NA", 8, 3]],
    }
    for name, rows in sheets.items():
        book.create_sheet(name)
        for row in rows:
            book[name].append(row)
    book["Roads"]["B4"].number_format = book["Roads"]["A5"].number_format = "000"
    book.save(tmp_path / "n.xlsx")
    network = resilience.read(tmp_path / "n.xlsx")
    assert (arcs(network)[::2], network.demand.total) == ([("NA", "007", 1.5), ("007", "8", 2)], 3)
    book["Roads"]["C5"] = None
    book.save(tmp_path / "n.xlsx")
    with pytest.raises(InputError, match="sheet Roads, line 5: Time is missing"):
        resilience.read(tmp_path / "n.xlsx")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("net.graphml", "1200.5", "NaN", "line 9: weight is 'NaN'"),
        ("net.graphml", 'source="007"', 'source="x"', "line 10: The edge ends at 'x'"),
        ("net.graphml", '<node id="007"/>', '<node id="007"/><node id="NA"/>', "line 8: .*declared twice"),
        ("net.graphml", "</graphml>", "", "line 13: This is not well-formed"),
        ("net.graphml", "<graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml', "line 2: .*entity"),
        ("sndlib.xml", "<network ", '<!DOCTYPE x [<!ENTITY a "b">]><network ', "line 2: .*entity"),
        ("sndlib.xml", "<links>", "<a>" * 99, "nest"),
        ("sndlib.xml", "36.5", "-1", "line 13: The demand is -1"),
        ("sndlib.txt", "L1 ( Köln", "L1 ( Ulm", "line 8: The link ends at 'Ulm'"),
        ("sndlib.txt", "  )\n)\n", "", "never closes"),
        ("zoo.gml", "id 2", "id 1", "line 6: .*declared twice"),
        ("zoo.gml", "target 2 ]", "target", r"zoo\.gml, line"),
        ("zoo.gml", "graphics [", "a [ " * 99, "nest"),
        ("net.json", ', "weight": 3', "", "link 2: weight is missing"),
        ("net.json", '"target": "007"', '"target": "x"', "link 2: target is 'x'. No node"),
        ("net.json", "false", "[" * 99, "nest"),
        ("net.json", "false", 'false, "directed": false', "given twice"),
        ("net.graph", "EDGES 3", "EDGES 4", "line 7: It declares 4 edges, but 3"),
        ("net.graph", "e2 1 2", "e2 1 3", "line 11: dest is '3'"),
        ("weights.intra", " 4\n", "\n", "line 3: .*2 fields"),
    ],
)
def test_bad_files_are_explained(name, old, new, message, write):
    with pytest.raises(InputError, match=message):
        resilience.read(write(name, (SAMPLES / name).read_text("utf-8").replace(old, new)))


@pytest.mark.parametrize("suffix", ["csv", "gml", "graphml", "json", "xlsx", "tntp", "gr", "xml", "graph", "intra"])
def test_an_error_page_is_never_a_network(suffix, write):
    with pytest.raises(InputError, match=rf"net\.{suffix}"):
        resilience.read(write(f"net.{suffix}", "<!DOCTYPE html>\n<html><body>404 Not Found</body></html>\n"))


def test_archives_that_are_cut_off_or_swell_are_refused(write, tmp_path):
    with pytest.raises(InputError, match="cut off"):
        resilience.read(write("l.csv.gz", gzip.compress((SAMPLES / "links.csv").read_bytes())[:-9]))
    with pytest.raises(InputError, match="unpacks to over"):
        resilience.read(write("l.csv.gz", gzip.compress(b"a,b,1\n" * 12_000_000, 6)))
    with zipfile.ZipFile(tmp_path / "l.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 70_000_000)
    with pytest.raises(InputError, match="unpacks to over"):
        resilience.read(tmp_path / "l.xlsx")


def test_the_whole_zoo_opens(data):
    files = sorted(data.glob("zoo/g*ml/*"))
    for path in files:
        network, text = resilience.read(path), path.read_text("utf-8")
        counts = [len(re.findall(rf"<{kind} |\n  {kind} \[", text)) for kind in ("node", "edge")]
        assert [network.format, network.node_count, network.link_count] == ["zoo", *counts]
    assert len(files) == 276 + 6


@pytest.mark.parametrize(
    ("name", "nodes", "rows", "links"),
    [
        ("sndlib/germany50.*", 50, 88, 88),
        ("sndlib/abilene.*", 12, 15, 15),
        ("sndlib/geant.*", 22, 36, 36),
        ("sndlib/janos-us.*", 26, 84, 42),
        ("sndlib/brain.*", 161, 332, 166),
        ("sndlib/ta2.*", 65, 108, 108),
        ("repetita/rf1221*.graph", 104, 302, 151),
        ("repetita/rf1239*.graph", 315, 1944, 972),
        ("repetita/Colt.graph", 153, 382, 191),
        ("repetita/Geant2012.graph", 40, 122, 61),
        ("rocketfuel/*", 108, 306, 153),
        ("gmns/Lima", 2232, 6095, 3224),
        ("gmns/Arlington_Signals", 20, 27, 20),
        ("gmns/Cambridge*", 1693, 2963, 1975),
    ],
)
def test_published_networks_open(data, name, nodes, rows, links):
    found = {(net.node_count, net.attributes.size, net.link_count) for net in map(resilience.read, data.glob(name))}
    assert found == {(nodes, rows, links)}


@pytest.mark.parametrize("name", ["osmnx/piedmont.graphml", "osmnx/campinas.graphml", "emsr648/graph_turkoglu.graphml"])
def test_osmnx_graphs_match_networkx(data, name):
    network, graph = resilience.read(data / name, "length"), networkx.read_graphml(data / name)
    assert sorted(arcs(network)) == sorted((a, b, float(length)) for a, b, length in graph.edges(data="length"))
    ends = Counter(graph.edges())
    paired = sum(times // 2 if a == b else min(times, ends[b, a]) for (a, b), times in ends.items() if a <= b)
    assert (network.node_count, network.link_count) == (len(graph), graph.size() - paired)


def test_rocketfuel_offers_latencies(tmp_path):
    shutil.copy(SAMPLES / "weights.intra", tmp_path)
    Path(tmp_path, "latencies.intra").write_text(
        (SAMPLES / "weights.intra").read_text("utf-8").replace(" 4", " 9"), "utf-8"
    )
    assert resilience.read(tmp_path / "weights.intra", "latency").weights.tolist() == [2.5, 2.5, 9, INF]


def test_a_repeated_gml_key_is_a_list(tmp_path):
    networkx.write_gml(
        networkx.Graph([("a", "b", {"srlg": ["x", "y"]}), ("b", "c", {"srlg": ["x"]})]), tmp_path / "g.gml"
    )
    assert resilience.read(tmp_path / "g.gml").attributes.text("srlg").tolist() == ["x;y", "x"]


def test_merged_cells_are_filled_and_a_formula_needs_its_value(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "srlg"], ["a", "b", "duct"], ["b", "c"], ["c", "d"]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "n.xlsx")
    assert resilience.read(tmp_path / "n.xlsx").attributes.text("srlg").tolist() == ["duct", "duct", ""]
    book.active["C4"] = "=1+1"
    book.save(tmp_path / "n.xlsx")
    with pytest.raises(InputError, match="line 4: A formula here has no value"):
        resilience.read(tmp_path / "n.xlsx")


@pytest.mark.parametrize(
    ("rows", "note"),
    [("from,to\nBergen,bergen\n", "letter case"), ("from,to,OSPF cost,km\na,b,1,2\n", "not 'OSPF cost'")],
)
def test_likely_slips_get_a_note(rows, note, write):
    assert any(note in text for text in resilience.read(write("l.csv", rows)).notes)
