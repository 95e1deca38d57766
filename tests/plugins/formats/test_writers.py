import json

import networkx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import resilience
from resilience import InputError, Result, analyze
from resilience.analysis.options import Options
from resilience.network import link_lines
from resilience.plugin import Analysis, hookimpl, using
from tests.naive import INF, SAMPLES, SCENARIOS, net

LINKS = 'from,to,time,name\n=1+2,b,1,"<b>\x1b"\nb,c,1,@x\n=1+2,c,5,\nc,007,1,\n'
NODES = "node,lon,lat\n=1+2,8,50\nb,8.1,50\nc,8.1,50.1\n007,8.2,50.1\n"


@pytest.fixture
def network(write):
    return resilience.read(write("l.csv", LINKS), nodes=write("n.csv", NODES))


@pytest.fixture
def detours(network):
    return analyze("detours", network, source="007", target="=1+2")


def test_a_workbook_has_a_sheet_a_table_and_no_formula(network, detours, tmp_path):
    detours.save(tmp_path / "d.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "d.xlsx")["detours"].iter_rows(min_row=2))
    assert [[cell.value for cell in row[1:6]] for row in rows[::2]] == [
        ["007", "c", None, 1, "inf"],
        ["b", "=1+2", "<b>\\x1b", 1, 6],
    ]
    assert rows[2][2].data_type == "s"
    analyze("rank", network).save(tmp_path / "r.xlsx")
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames == ["rank", "rank-origins", "rank-stretches", "about"]


def test_a_table_too_long_for_a_sheet_goes_on(detours, tmp_path, monkeypatch):
    monkeypatch.setattr("resilience_formats.writers.workbook.SHEET_ROWS", 2)
    detours.save(tmp_path / "d.xlsx")
    assert [len(list(sheet.rows)) - 1 for sheet in openpyxl.load_workbook(tmp_path / "d.xlsx")][:2] == [2, 1]


def test_geojson_follows_the_route_and_keeps_columns_numeric(detours, tmp_path):
    detours.save(tmp_path / "d.geojson")
    first, second, _ = json.loads((tmp_path / "d.geojson").read_text(), parse_constant=pytest.fail)["features"]
    assert first["geometry"] == {"type": "LineString", "coordinates": [[8.2, 50.1], [8.1, 50.1]]}
    assert [(row["properties"]["extra"], row["properties"]["extra_is_inf"]) for row in (first, second)] == [
        (None, 1),
        (3, 0),
    ]


def test_gdal_opens_a_scenarios_geopackage_and_geojson(cli, tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    assert cli("run", SCENARIOS / "germany50.yaml", "--out", tmp_path / "g.gpkg").code == 0
    layers = dict(pyogrio.list_layers(tmp_path / "g.gpkg").tolist())
    assert (layers["load"], layers["routers"], layers["routes"]) == ("LineString", "Point", None)
    cli("run", SCENARIOS / "germany50.yaml", "--out", tmp_path / "g.geojson", "--table", "load")
    for name in ("g.gpkg", "g.geojson"):
        about = pyogrio.read_info(tmp_path / name, layer="load")
        assert (about["features"], about["crs"], about["total_bounds"][0]) == (176, "EPSG:4326", 6.04)
        assert dict(zip(about["fields"], about["dtypes"], strict=True))["worst_utilization"] == "float64"


def test_graphml_carries_results_and_opens_again(network, tmp_path):
    analyze("bypass", network).save(tmp_path / "b.graphml")
    assert [extra for *_, extra in networkx.read_graphml(tmp_path / "b.graphml").edges(data="extra")] == [5, -3, 5, INF]
    assert resilience.read(tmp_path / "b.graphml").node_names == network.node_names
    analyze("load", net("a-b b-c c-a c-d")).save(tmp_path / "l.graphml")
    assert networkx.read_graphml(tmp_path / "l.graphml").edges["n0", "n1"]["load_reverse"] == 1
    resilience.run(SCENARIOS / "germany50.yaml").save(tmp_path / "g.graphml")
    assert networkx.read_graphml(tmp_path / "g.graphml").edges["n0", "n1"]["km"] == 61.63


def test_a_failed_export_leaves_the_earlier_file(tmp_path):
    (tmp_path / "r.geojson").write_text("earlier")
    with pytest.raises(InputError, match="needs the nodes' coordinates"):
        analyze("rank", net("a-b")).save(tmp_path / "r.geojson")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_notebook_shows_findings_table_and_map(detours):
    shown = detours._repr_html_()
    assert ("worst detour" in shown, "<table" in shown, "&lt;b&gt;" in shown) == (True, True, True)
    assert sorted(detours.plot().select_one({"name": "map-table-0"}).data["c1"]) == ["1", "2", "4"]
    assert detours.plot()._repr_html_().startswith("<iframe")


def test_a_strangers_analysis_gets_a_map(tmp_path):
    class Degrees(Analysis):
        name, options = "degrees", Options

        def run(self, study, options):
            return Result({"degrees": pd.DataFrame({"node": ["a", "b"], "degree": [1, 2]})})

    class Stranger:
        @hookimpl
        def resilience_analyses(self):
            return [Degrees()]

    with using(Stranger()):
        result = analyze("degrees", net("a-b b-c"))
    assert len(set(result.plot().select_one({"name": "map-table-0"}).data["color"])) == 2


@pytest.mark.parametrize("suffix", ["html", "xlsx", "json", "csv"])
@pytest.mark.parametrize("links", ["a-a", "a>b", "a-b:1 c-d:1"])
def test_every_analysis_of_a_degenerate_network_can_be_written(links, suffix, tmp_path):
    pair = {"source": "a", "target": "a"}
    every = {"detours": pair, "routes": pair, "rank": {}, "bypass": {}, "load": {"capacity": 1}, "protection": {}}
    every |= {
        "outage": {"link": 1},
        "availability": {"unavailability": 0.1, "samples": 9},
        "access": {"facilities": "a"},
    }
    for name, options in every.items():
        analyze(name, net(links), **options).save(tmp_path / f"{name}.{suffix}")
    assert sum(path.stat().st_size > 0 for path in tmp_path.iterdir()) == len(every)


def test_saved_results_still_make_a_report(detours, tmp_path):
    detours.save(tmp_path / "d.json")
    resilience.load_results(tmp_path / "d.json").save(tmp_path / "d.html")
    assert "forces the worst detour" in (tmp_path / "d.html").read_text("utf-8")


@pytest.mark.parametrize(
    "name",
    [
        "town.osm",
        "sumo.net.xml",
        "osmnx.graphml",
        "gmns",
        "net.graph",
        "model.tsv",
        "zoo.gml",
        "made_net.tntp",
        "lines.geojson",
        "sndlib.xml",
    ],
)
def test_graphml_holds_the_whole_network(name, tmp_path):
    network = resilience.read(SAMPLES / name).without([0])
    Result({"none": pd.DataFrame()}, network=network, changed=True).save(tmp_path / "n.graphml")
    again = resilience.read(tmp_path / "n.graphml", strict=True)

    def facts(own):
        arrays = own.tails, own.heads, own.weights, own.zones, own.no_transit, own.coordinates, link_lines(own).points
        rest = own.node_names, own.link_ids, own.weight_name, own.unit, own.crs, own.turns and own.turns.rules
        return [*arrays, *rest, own.demand and own.demand.pairs()]

    np.testing.assert_equal(facts(again), facts(network))
