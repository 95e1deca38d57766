import json
import zipfile
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import resilience
from resilience import analyze
from resilience.network.components import component_numbers
from resilience.notes import guesses
from tests.naive import INF, SAMPLES, arcs
from tests.plugins.road.test_gis import EAST, NORTH, layer, pyogrio, shapely


def line(*points):
    return shapely.LineString(points).wkt


def between(network, start, end):
    source, target = (np.abs(network.coordinates - [EAST, NORTH] - own).sum(axis=1).argmin() for own in (start, end))
    return resilience.shortest_path_tree(network, network.nodes[source]).distances[target]


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_splitting_equals_a_graph_of_all_vertices(tmp_path, random):
    """Lines wander on a grid, on two levels. They meet on their level, and the ends of bridges meet the ground."""
    lines, levels = [], [random.choice([0, 0, 0, 1]) for _ in range(random.randint(1, 7))]
    for _ in levels:
        steps = [
            random.choice([(0, 100), (100, 0), (-100, 0), (0, -100), (100, 100)]) for _ in range(random.randint(1, 5))
        ]
        lines.append(
            list(
                map(tuple, np.cumsum([(100 * random.randrange(4), 100 * random.randrange(4)), *steps], axis=0).tolist())
            )
        )
    tips = [(own[at], level) for own, level in zip(lines, levels, strict=True) for at in (0, -1)]
    graph = nx.MultiGraph()
    for own, level in zip(lines, levels, strict=True):

        def node(at, own=own, level=level):
            here = [height for point, height in tips if point == own[at]]
            joins = at in (0, len(own) - 1) or (here and (level == 0 or level in here or len(here) == 1))
            return own[at] if joins else (own[at], level)

        graph.add_weighted_edges_from(
            (node(a), node(b), np.hypot(*np.subtract(own[a], own[b]))) for a, b in pairwise(range(len(own)))
        )
    (tmp_path / "r.gpkg").unlink(missing_ok=True)
    network = resilience.read(layer(tmp_path / "r.gpkg", [line(*own) for own in lines], layer=levels))
    assert component_numbers(network).max() + 1 == nx.number_connected_components(graph)
    assert network.weights[::2].sum() == pytest.approx(graph.size("weight"))
    right = nx.single_source_dijkstra_path_length(graph, tips[0][0])
    assert [between(network, tips[0][0], tip) for tip, _ in tips] == pytest.approx(
        [right.get(tip, INF) for tip, _ in tips]
    )


def test_an_end_on_a_line_splits_it_and_the_pieces_share_its_times_and_id(tmp_path):
    lines = [line((0, 0), (1000, 0)), line((300, 0.3), (300, 500)), line((700, -50), (700, 50))]
    network = resilience.read(
        layer(tmp_path / "r.gpkg", lines, id=[7, 8, 9], FT_MINUTES=[10, 2, 1], TF_MINUTES=[20, -1, 1])
    )
    assert (network.link_ids, network.unit) == (("7#1", "7#2", "8", "9"), "min")
    assert network.weights.tolist() == pytest.approx([3, 6, 7, 14, 2, INF, 1, 1])
    assert analyze("outage", network, link="7").summary["closed_links"] == 2


def test_the_levels_of_ends_keep_an_overpass_apart_and_an_unread_one_is_a_guess(tmp_path):
    lines = [line((-100, 0), (0, 0)), line((0, 0), (100, 0)), line((0, -100), (0, 0)), line((0, 0), (0, 100))]
    network = resilience.read(layer(tmp_path / "a.gpkg", lines, F_ZLEV=[0, 0, 0, 1], T_ZLEV=[0, 0, 1, 0]))
    assert (between(network, (0, -100), (0, 100)), between(network, (0, -100), (100, 0))) == (200, INF)
    assert (
        "--column level=deck_level"
        in guesses(resilience.read(layer(tmp_path / "b.gpkg", lines, deck_level=[0, 0, 1, 1])).notes)[0]
    )


def test_cross_streets_lose_to_geometry(tmp_path):
    lines = [line((0, 0), (400, 0)), line((0, 300), (400, 300)), line((0, 0), (0, 300))]
    network = resilience.read(layer(tmp_path / "r.gpkg", lines, FROM=["1st", "1st", "Oak"], TO=["2nd", "2nd", "Elm"]))
    assert between(network, (400, 0), (400, 300)) == 1100


DENIED = [
    {"access_type": "denied", "when": {"heading": "forward"}},
    {"access_type": "denied", "when": {"mode": ["hgv"]}},
]
OVERTURE = {"subtype": "road", "class": "primary", "connectors": "[]"}


@pytest.mark.parametrize(
    ("columns", "weights"),
    [
        ({"highway": "primary", "other_tags": '"maxspeed"=>"36","oneway"=>"-1"'}, [(2, 1, 10)]),
        ({"highway": "primary", "junction": "roundabout", "maxspeed": "36"}, [(1, 2, 10)]),
        ({"DIR": 0, "AB_SPEED_KPH": 36, "BA_SPEED_KPH": 18}, [(1, 2, 10), (2, 1, 20)]),
        ({"SPEED_MPH": 10, "LENGTH": 0.06}, [(1, 2, 22.37), (2, 1, 22.37)]),
        (
            OVERTURE
            | {
                "access_restrictions": json.dumps(DENIED),
                "speed_limits": '[{"max_speed": {"value": 36, "unit": "km/h"}}]',
            },
            [(2, 1, 10)],
        ),
    ],
)
def test_times_speeds_and_one_ways_are_read_as_tools_write_them(columns, weights, tmp_path):
    path = layer(tmp_path / "r.gpkg", [line((0, 0), (100, 0))], **{name: [value] for name, value in columns.items()})
    assert [(int(a), int(b), round(w, 2)) for a, b, w in arcs(resilience.read(path, "travel_time"))] == weights


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a_node,b_node,direction,distance,modes\n1,2,-1,5,cb\n2,3,1,5,w\n", [("2", "1", 5), ("2", "3", INF)]),
        ("source,target,cost,reverse_cost\n1,2,0.1,1000000\n", [("1", "2", 0.1)]),
        (
            "source,target,cost,reverse_cost,one_way\n1,2,-3,3,-1\n2,3,1,1,2\n",
            [("2", "1", 3), ("2", "3", 1), ("3", "2", 1)],
        ),
        (
            "a_node,b_node,direction,time_ab,time_ba\n1,2,0,2,9\n2,3,1,4,\n",
            [("1", "2", 2), ("2", "1", 9), ("2", "3", 4)],
        ),
    ],
)
def test_routing_tables_are_read_as_tools_write_them(text, weights, write):
    assert arcs(resilience.read(write("l.csv", text))) == weights


def test_a_feature_without_geometry_is_left_out_and_the_others_keep_their_numbers(write):
    document = json.loads((SAMPLES / "lines.geojson").read_text("utf-8"))
    document["features"].insert(0, {"type": "Feature", "properties": {}, "geometry": None})
    network = resilience.read(write("l.geojson", json.dumps(document)))
    assert (network.link_ids, "no geometry" in network.notes[0]) == (("2", "3"), True)


def test_flatgeobuf_geoparquet_and_kml_open(tmp_path):
    geopandas, _ = map(pytest.importorskip, ("geopandas", "pyarrow"))
    frame = geopandas.read_file(layer(tmp_path / "r.fgb", [line((0, 0), (100, 0))], oneway=["yes"], cost=[7]))
    frame.to_parquet(tmp_path / "r.parquet")
    with zipfile.ZipFile(tmp_path / "r.kmz", "w") as archive:
        archive.write(SAMPLES / "roads.kml", "doc.kml")
    for name in ("r.fgb", "r.parquet"):
        assert arcs(resilience.read(tmp_path / name)) == [("1", "2", 7)]
    for path in (tmp_path / "r.kmz", SAMPLES / "roads.kml"):
        assert [(a, b, round(m)) for a, b, m in arcs(resilience.read(path))] == [
            ("1", "2", 715),
            ("2", "3", 1112),
            ("3", "2", 1112),
        ]


def test_andorras_ways_as_plain_lines_give_what_its_extract_does(data, tmp_path):
    osmium = pytest.importorskip("osmium")
    extract = resilience.read(data / "osm/andorra.osm.pbf", "length", turns="none")
    roads, keys = (
        set(extract.attributes.columns["way_id"].tolist()),
        ["highway", "oneway", "junction", "layer", "bridge", "tunnel"],
    )
    ways = [
        (shapely.LineString([(node.lon, node.lat) for node in way.nodes]), [way.tags.get(key, "") for key in keys])
        for way in osmium.FileProcessor(data / "osm/andorra.osm.pbf").with_locations()
        if way.is_way() and way.id in roads
    ]
    fields = list(np.array([tags for _, tags in ways], dtype=object).T.copy())
    pyogrio.raw.write(
        tmp_path / "r.gpkg",
        shapely.to_wkb([own for own, _ in ways]),
        fields,
        keys,
        crs="EPSG:4326",
        geometry_type="LineString",
    )
    lines = resilience.read(tmp_path / "r.gpkg")
    assert component_numbers(lines).max() == component_numbers(extract).max()
    node_at = {tuple(point): node for node, point in enumerate(lines.coordinates.tolist())}
    shared = np.flatnonzero(~extract.no_transit)
    same = [node_at[tuple(point)] for point in extract.coordinates[shared].tolist()]
    for at in range(0, len(shared), 40):
        ours = resilience.shortest_path_tree(lines, lines.nodes[same[at]]).distances[same]
        assert ours == pytest.approx(
            resilience.shortest_path_tree(extract, extract.nodes[shared[at]]).distances[shared], abs=1e-3
        )
