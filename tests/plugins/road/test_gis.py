import json
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze
from resilience_road.gis.rasters import crossed_cells
from tests.naive import INF, SAMPLES, arcs, cases

pyogrio, rasterio, shapely = map(pytest.importorskip, ("pyogrio", "rasterio", "shapely"))
EAST, NORTH = 500_000, 5_540_000


def layer(path, shapes, crs="EPSG:32632", **columns):
    """Shapes are well-known text, in meters from a point at about 9 degrees east, 50 north."""
    moved = shapely.transform(shapely.from_wkt(shapes), lambda points: points + np.array([EAST, NORTH]))
    fields = [np.array(values, dtype=object if isinstance(values[0], str) else None) for values in columns.values()]
    pyogrio.raw.write(path, shapely.to_wkb(moved), fields, list(columns), crs=crs, geometry_type=moved[0].geom_type)
    return path


@pytest.fixture
def roads(tmp_path):
    lines = ["LINESTRING (0 0, 100 0)", "LINESTRING (100.2 0, 100 100)", "LINESTRING (0 0, 0 100, 100 100)"]
    return layer(tmp_path / "roads.gpkg", lines, name=["South", "East", "Bend"], bridge=["no", "yes", "no"])


def closed(network, **options):
    return analyze("outage", network, **options).tables["links"]["name"].tolist()


def test_line_ends_join_within_a_tolerance(roads):
    assert [(a, b, round(m)) for a, b, m in arcs(resilience.read(roads))[::2]] == [
        ("1", "2", 100),
        ("2", "3", 100),
        ("1", "3", 200),
    ]
    assert resilience.read(roads, tolerance=0.1).node_count == 4
    assert arcs(resilience.read(SAMPLES / "lines.geojson")) == [("1", "2", 1200.5), ("2", "3", 3), ("3", "2", 3)]


def test_node_columns_win_even_where_a_line_is_drawn_backward_and_a_zip_opens(tmp_path):
    (tmp_path / "in").mkdir()
    layer(tmp_path / "in/r.shp", ["LINESTRING (100 0, 0 0)", "LINESTRING (100 0, 100 50)"], u=["a", "b"], v=["b", "c"])
    network = resilience.read(shutil.make_archive(tmp_path / "r", "zip", tmp_path / "in"))
    assert (network.coordinates - [EAST, NORTH]).tolist() == [[0, 0], [100, 0], [100, 50]]


def test_web_mercator_lengths_are_true(tmp_path):
    network = resilience.read(layer(tmp_path / "r.gpkg", ["LINESTRING (0 0, 1000 0)"], "EPSG:3857"))
    assert network.weights[0] == pytest.approx(1000 / np.cosh(NORTH / 6378137), rel=0.002)


def test_a_coordinate_system_that_cannot_be_right_is_caught(tmp_path, write):
    with pytest.raises(InputError, match="are not degrees"):
        resilience.read(layer(tmp_path / "r.gpkg", ["LINESTRING (0 0, 100 0)"], "EPSG:4326"))
    document = json.loads((SAMPLES / "lines.geojson").read_text("utf-8"))
    path = write("l.geojson", json.dumps(document | {"crs": {"type": "name", "properties": {"name": "EPSG:32632"}}}))
    with pytest.raises(InputError, match="look like degrees"):
        resilience.read(path)
    assert resilience.read(path, "length", crs="EPSG:4326").weights[0] == pytest.approx(714.7, abs=0.1)


def test_places_snap_to_nodes_and_say_how_far(roads, cli, write):
    outcome = cli("detours", roads, "--from", "9.0,50.0123", "--to", "3")
    assert "Snapped 9.0,50.0123 to Bend / South (node 1), 2 m away." in outcome.err
    network, demand = (
        resilience.read(roads),
        write("d.csv", "from_lon,from_lat,to_lon,to_lat,trips\n9,50.0123,9.0014,50.0132,5\n"),
    )
    assert [part.tolist() for part in resilience.read_demand(demand, network).pairs()] == [[0], [2], [5]]
    assert (
        analyze("routes", network, source=(9, 50.0123), target={"lat": 50.0123, "lon": 9.0014}).table.loc[0, "route"]
        == "1 > 2"
    )


@pytest.mark.parametrize(
    ("place", "message"), [("41,-111.9", "swapped"), ("50.0123,9", "swapped"), ("9,51", "109.73 km from")]
)
def test_a_swapped_or_distant_place_is_an_error(roads, place, message):
    with pytest.raises(InputError, match=message):
        resilience.replacement_paths(resilience.read(roads), place, "1")


@pytest.mark.kernels
def test_snapping_finds_the_nearest_node(write):
    points, places = np.random.default_rng(0).random((2, 60, 2)).round(5) * [0.02, 0.01] + [179.97, 60]
    nodes = write("n.csv", pd.DataFrame(points, columns=["lon", "lat"]).to_csv(index_label="node"))
    network = resilience.read(
        write("l.csv", "from,to\n" + "".join(f"{at},{at + 1}\n" for at in range(59))), nodes=nodes
    )
    for place in places:
        nearest = np.hypot(*((points - place) * [np.cos(np.radians(60.005)), 1]).T).argmin()
        assert resilience.shortest_path_tree(network, tuple(place)).distances[nearest] == 0


def test_polygons_are_filtered_and_buffered_and_bridges_exempt(roads, tmp_path, write):
    shapes = ["POLYGON ((90 40, 110 40, 110 60, 90 40))", "POLYGON ((40 5, 60 5, 50 20, 40 5))"]
    network, area = resilience.read(roads), layer(tmp_path / "a.geojson", shapes, grade=["Destroyed", "Damaged"])
    assert (closed(network, area=area), closed(network, area=area, buffer=6)) == (["East"], ["South", "East"])
    assert closed(network, area=area, buffer=6, where={"grade": "damaged"}) == ["South"]
    assert closed(network, area=area, buffer=6, exempt_bridges=True) == ["South"]
    with pytest.raises(InputError, match="touches no link"):
        closed(network, area=area, buffer=4, where={"grade": "Damaged"})
    text = (
        "network: roads.gpkg\ngroups: {quake: {area: {file: a.geojson, buffer: 6}}}\nanalyses: [rank: {fail: groups}]"
    )
    [result] = resilience.run(write("s.yaml", text))
    assert (result.summary["unserved"], str(area) in result.inputs) == (4, True)


def test_a_raster_closes_the_links_that_cross_a_deep_cell(roads, tmp_path):
    depths = np.full((12, 12), 999, dtype=np.float32)
    depths[10, 5], depths[5, 0], depths[5, 5] = 0.2, 0.8, 5
    place = {"crs": "EPSG:32632", "transform": rasterio.Affine(10, 0, EAST - 5, 0, -10, NORTH + 105), "nodata": 999}
    with rasterio.open(tmp_path / "f.tif", "w", "GTiff", 12, 12, 1, dtype="float32", **place) as raster:
        raster.write(depths, 1)
    network, area = resilience.read(roads), tmp_path / "f.tif"
    assert (closed(network, area=area), closed(network, area=area, threshold=0.2)) == (["South", "Bend"], ["Bend"])


def test_crossed_cells_are_those_that_a_segment_intersects():
    starts, ends = np.random.default_rng(0).random((2, 40, 2)) * 6
    owner, cells = crossed_cells(starts, ends)
    for at, line in enumerate(shapely.linestrings(np.stack([starts, ends], axis=1))):
        expected = [[x, y] for x in range(6) for y in range(6) if line.intersects(shapely.box(x, y, x + 1, y + 1))]
        assert sorted(cells[owner == at].tolist()) == expected


@pytest.mark.kernels
@pytest.mark.parametrize("kind", ["undirected", "mixed"])
@given(data=st.data())
def test_access_equals_searching_from_every_node(kind, data):
    case, outbound = data.draw(cases(kind, most_nodes=7)), data.draw(st.booleans())
    facilities, failed = data.draw(st.lists(st.sampled_from(case.nodes), min_size=1, max_size=2)), case.nodes[-1]

    def costs(links=(), nodes=()):
        trips = {
            node: [(at, node) if outbound else (node, at) for at in facilities if at not in nodes]
            for node in case.nodes
        }
        return {node: min((case.distances(a, links, nodes)[b] for a, b in trips[node]), default=INF) for node in trips}

    options, before = {"facilities": facilities, "outbound": outbound}, costs()
    table = analyze("access", case.network(), link=1, node=failed, **options).table.set_index("node")
    assert (dict(table["before"]), dict(table["after"])) == (pytest.approx(before), pytest.approx(costs([0], [failed])))
    for row in analyze("access", case.network(), fail="links", **options).table.itertuples():
        extra = [cost - before[node] for node, cost in costs([int(row.link) - 1]).items() if before[node] < INF]
        assert (row.extra_cost, row.unserved) == pytest.approx(
            (sum(e for e in extra if e < INF), extra.count(INF)), abs=1e-9
        )


def test_access_weighs_people_and_counts_those_past_a_limit(roads, tmp_path, write):
    clinic = layer(
        tmp_path / "c.gpkg", ["POINT (1 1)", "POINT (99 99)"], name=["Clinic", "Bakery"], kind=["health", "food"]
    )
    options = {"facilities": clinic, "facilities_where": {"kind": "health"}, "within": 250, "snap": "node"}
    options["population"] = write("p.csv", "lon,lat,population\n9.0014,50.0123,30\n9.0014,50.0132,12\n")
    late, cut = (analyze("access", resilience.read(roads), link=links, **options) for links in ([1], [1, 2]))
    assert [late.summary[key] for key in ("past_limit", "unserved", "extra_cost")] == pytest.approx(
        [30, 0, 6000], abs=1
    )
    assert (cut.summary["unserved"], cut.table.loc[0, ["status", "facility_before"]].tolist()) == (
        30,
        ["cut off", "Clinic"],
    )


def test_beira_matches_deltares_bypasses(data):
    network = resilience.read(data / "ra2ce/single_link/base_graph_edges.gpkg", "length")
    theirs = pd.read_csv(data / "ra2ce/single_link/tutorial_single_link_redundancy.csv").set_index("rfid")["alt_length"]
    ours = analyze("bypass", network).table["distance"]
    np.testing.assert_allclose(ours, theirs[network.attributes.numbers("rfid")].fillna(INF))
    assert (network.node_count, len(ours), (ours == INF).sum()) == (1506, 2109, 337)


def test_miami_floods_the_links_of_deltares_overlay(data):
    network = resilience.read(data / "ra2ce/miami/base_graph_hazard_edges.gpkg", "length")
    ours = analyze("outage", network, area=data / "ra2ce/miami/RP_100.tif").tables["links"]["link"]
    flooded = network.attributes.numbers("RP100_fr")[network.link_rows(np.arange(network.link_count))] > 0
    assert set(ours) == set(np.array(network.link_ids)[flooded])


def test_turkoglus_damage_runs_as_an_outage(data):
    network, [area] = resilience.read(data / "emsr648/graph_turkoglu.graphml"), data.glob("emsr648/*builtUp*")
    destroyed, all_damage = (
        analyze("outage", network, area=area, where={"damage_gra": grades}, buffer=5).summary
        for grades in (["Destroyed"], ["Destroyed", "Damaged"])
    )
    assert 0 < destroyed["closed_links"] < all_damage["closed_links"]
    assert 0 < destroyed["rerouted"] < all_damage["rerouted"]


def test_a_place_names_the_nearest_link_or_one_facility(roads):
    assert closed(resilience.read(roads), link="9.0007,50.0131") == ["Bend"]
    summary = analyze("access", resilience.read(roads), facilities=(9.0, 50.0123), within=150).summary
    assert (summary["facilities"], summary["beyond_limit"]) == (1, 1)


def test_the_parts_of_a_multi_line_share_its_time(tmp_path):
    path = layer(tmp_path / "r.gpkg", ["MULTILINESTRING ((0 0, 100 0), (0 50, 300 50))"], minutes=[10])
    assert resilience.read(path).weights[::2].tolist() == [2.5, 7.5]
