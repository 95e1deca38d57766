import gzip
import math
import xml.etree.ElementTree as ET

import networkx
import numpy as np
import pytest

import resilience
from resilience import InputError, analyze
from tests.naive import INF, SAMPLES, arcs

osmium = pytest.importorskip("osmium")
KM = 180 / math.pi / 6371.0088


def extract(*ways, nodes=None):
    """Each way is its nodes and tags. Node n lies n km east of the origin."""
    nodes = nodes or {node for refs, _ in ways for node in refs}
    text = "".join(f'<node id="{node}" lat="0" lon="{abs(node) * KM:.7f}"/>' for node in sorted(nodes))
    for at, (refs, tags) in enumerate(ways, 1):
        text += f'<way id="{at}">' + "".join(f'<nd ref="{node}"/>' for node in refs)
        text += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in ({"highway": "residential"} | tags).items()) + "</way>"
    return f'<osm version="0.6">{text}</osm>'


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 120, 120),
        ({"oneway": "-1"}, INF, 120),
        ({"oneway": "yes"}, 120, INF),
        ({"junction": "roundabout"}, 120, INF),
        ({"highway": "motorway", "maxspeed": "none"}, 3600 / 110, INF),
        ({"highway": "motorway", "oneway": "no", "maxspeed": "100"}, 36, 36),
        ({"maxspeed": "25 mph"}, 89.48, 89.48),
        ({"maxspeed": "30;50"}, 90, 90),
        ({"maxspeed": "RO:urban"}, 72, 72),
        ({"maxspeed": "50", "maxspeed:backward": "10"}, 72, 360),
        ({"access": "private", "motorcar": "yes"}, 120, 120),
        ({"vehicle:forward": "no"}, INF, 120),
        ({"access:backward": "no", "motorcar": "yes"}, 120, 120),
        ({"oneway": "no", "oneway:motorcar": "-1"}, INF, 120),
        ({"oneway:bicycle": "yes"}, 120, 120),
        ({"maxspeed": "GB:nsl_single"}, 37.28, 37.28),
        ({"maxspeed:type": "GB:zone20"}, 111.85, 111.85),
    ],
)
def test_tags_set_direction_and_speed(tags, there, back, write):
    network = resilience.read(write("r.osm", extract(([1, 2], tags))))
    times = [resilience.shortest_path_tree(network, a).distances[b] for a, b in ((1, 1), (2, 0))]
    assert times == pytest.approx([there, back], abs=0.006)


def test_a_way_against_its_direction_forces_the_long_way(write):
    network = resilience.read(write("r.osm", extract(([1, 2], {"oneway": "-1"}), ([1, 3, 2], {}))), "length")
    assert [round(resilience.replacement_paths(network, *ends).distance) for ends in ((1, 2), (2, 1))] == [3000, 1000]


@pytest.mark.parametrize(
    "tags", [{"access": "private"}, {"motor_vehicle": "no"}, {"highway": "footway"}, {"area": "yes"}]
)
def test_what_cars_cannot_use_is_left_out(tags, write):
    network = resilience.read(write("r.osm", extract(([1, 2, 3], {}), ([2, 4], tags))))
    assert network.node_names == ("1", "3")


@pytest.mark.parametrize("sign", [1, -1])
def test_links_run_between_junctions_and_end_at_the_extracts_edge(sign, write):
    ways = [([1, 2, 3, 4, 5, 6, 7], {"name": "Rue d, é=%", "bridge": "yes"}), ([3, 8], {"tunnel": "yes"})]
    ways = [([sign * node for node in refs], tags) for refs, tags in ways]
    network = resilience.read(
        write("r.osm", extract(*ways, nodes=[sign * node for node in (1, 2, 3, 4, 6, 7, 8)])), "length"
    )
    found = [(abs(int(a)), abs(int(b)), round(length)) for a, b, length in arcs(network)[::2]]
    assert found == [(1, 3, 2000), (3, 4, 1000), (6, 7, 1000), (3, 8, 5000)]
    kept = [network.attributes.columns[key][0] for key in ("name", "way_id", "bridge")]
    assert (kept, len(network.geometry[0])) == (["Rue d, é=%", 1, "yes"], 3)
    assert "Ended 1 way at the extract's edge." in network.notes


def test_pbf_gives_the_same_network_and_a_cut_off_one_an_error(tmp_path, write):
    with osmium.SimpleWriter(tmp_path / "r.osm.pbf") as writer:
        osmium.apply(str(SAMPLES / "town.osm"), writer)
    assert arcs(resilience.read(tmp_path / "r.osm.pbf")) == arcs(resilience.read(SAMPLES / "town.osm"))
    with pytest.raises(InputError, match="not a whole OpenStreetMap file"):
        resilience.read(write("cut.pbf", (tmp_path / "r.osm.pbf").read_bytes()[:-9]))


def test_facilities_come_from_the_extracts_own_tags():
    table = analyze("access", resilience.read(SAMPLES / "town.osm"), facilities="amenity=hospital").table
    assert (set(table["facility_before"]), table.loc[0, "streets"]) == ({"Clinic"}, "Mühlweg")


def test_monaco_agrees_with_osmnx(data, tmp_path):
    """OSMnx does not filter a file, so it gets the ways that we keep. It sets directions and lengths itself."""
    osmnx, network = pytest.importorskip("osmnx"), resilience.read(data / "osm/monaco.osm.gz", "length")
    root, kept = (
        ET.fromstring(gzip.decompress((data / "osm/monaco.osm.gz").read_bytes())),
        {*network.attributes.text("way_id")},
    )
    present = {node.get("id") for node in root.iter("node")}
    root[:] = [item for item in root if item.tag == "node" or (item.tag == "way" and item.get("id") in kept)]
    assert all(ref.get("ref") in present for ref in root.iter("nd"))
    ET.ElementTree(root).write(tmp_path / "monaco.osm", encoding="utf-8", xml_declaration=True)
    graph = osmnx.graph_from_xml(tmp_path / "monaco.osm", simplify=False, retain_all=True)
    for source in network.node_names[::10]:
        theirs = networkx.single_source_dijkstra_path_length(graph, int(source), weight="length")
        expected = [theirs.get(int(node), INF) for node in network.node_names]
        np.testing.assert_allclose(resilience.shortest_path_tree(network, source).distances, expected, rtol=1e-6)


def test_what_josm_marks_as_deleted_is_gone(write):
    text = extract(([1, 2], {}), ([2, 3], {})).replace('<way id="2">', "<way id='2' action='delete'>")
    assert resilience.read(write("r.osm", text)).node_names == ("1", "2")


def test_a_hospital_may_be_a_multipolygon_and_is_not_snapped_to_a_fragment(write):
    ways = [([at, at + 1], {}) for at in range(1, 250)] + [([251, 252], {})]
    ring = "".join(f'<node id="{900 + at}" lat="{at % 2 / 1e3}" lon="{251 * KM + at / 1e3:.7f}"/>' for at in range(3))
    text = extract(*ways).replace("<way", ring + "<way", 1).removesuffix("</osm>")
    text += '<way id="900"><nd ref="900"/><nd ref="901"/><nd ref="902"/><nd ref="900"/></way><relation id="1">'
    text += '<member type="way" ref="900" role="outer"/><tag k="type" v="multipolygon"/><tag k="amenity" v="hospital"/>'
    result = analyze(
        "access", resilience.read(write("r.osm", text + "</relation></osm>")), facilities="amenity=hospital"
    )
    assert result.tables["facilities"]["node"].tolist() == ["250"]


def test_an_answer_that_overpass_gave_up_on_is_refused(write):
    text = extract(([1, 2], {})).replace("</osm>", "<remark>runtime error: Query timed out</remark></osm>")
    with pytest.raises(InputError, match=r"cut short.*timed out"):
        resilience.read(write("r.osm", text))


@pytest.mark.parametrize("sign", [1, -1])
def test_roads_and_places_may_come_before_their_nodes(sign, write):
    text = extract(([1, 2], {}), ([2, 3], {}), ([sign * 4, sign * 5], {"highway": "no", "amenity": "clinic"}))
    nodes, ways = text.removeprefix('<osm version="0.6">').removesuffix("</osm>").split("<way", 1)
    network = resilience.read(write("r.osm", f'<osm version="0.6"><way{ways}{nodes}</osm>'))
    assert analyze("access", network, facilities="amenity=clinic").tables["facilities"]["node"].tolist() == ["3"]


def restriction(first, via, last, **tags):
    members = (
        [("way", first, "from"), *(("way", own, "via") for own in via), ("way", last, "to")]
        if isinstance(via, list)
        else [("way", first, "from"), ("node", via, "via"), ("way", last, "to")]
    )
    inside = "".join(f'<member type="{kind}" ref="{own}" role="{role}"/>' for kind, own, role in members)
    inside += "".join(
        f'<tag k="{key.replace("_", ":")}" v="{value}"/>' for key, value in ({"type": "restriction"} | tags).items()
    )
    return f'<relation id="1">{inside}</relation></osm>'


@pytest.mark.parametrize(
    ("relation", "reached"),
    [
        (restriction(1, 2, 2, restriction="no_left_turn"), "125"),
        (restriction(1, 2, 2, restriction="only_straight_on"), "1234"),
        (restriction(1, [2], 3, restriction="no_u_turn"), "1235"),
        (restriction(1, 2, 2, restriction="no_left_turn", **{"except": "psv;motorcar"}), "12345"),
        (restriction(1, 2, 2, restriction_hgv="no_left_turn"), "12345"),
        (restriction(1, 2, 2, restriction_motorcar="no_left_turn"), "125"),
        (restriction(1, 2, 9, restriction="only_left_turn"), "12345"),
    ],
)
def test_turn_restrictions_bind_cars(relation, reached, write):
    text = extract(*((nodes, {"oneway": "yes"}) for nodes in ([1, 2], [2, 3], [3, 4], [2, 5])))
    network = resilience.read(write("r.osm", text.replace("</osm>", relation)))
    distances = resilience.shortest_path_tree(network, 1).distances
    assert (
        "".join(node for node, distance in zip(network.node_names, distances, strict=True) if distance < INF) == reached
    )


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ("bollard", False),
        ("gate", True),
        ("gate access=private", False),
        ("lift_gate locked=yes", False),
        ("block motorcar=yes", True),
    ],
)
def test_a_barrier_stops_cars_or_lets_them_pass(tags, passes, write):
    inside = "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in f"barrier={tags}".split())
    text = extract(([1, 2, 3], {})).replace('/><node id="3"', f'>{inside}</node><node id="3"')
    assert (resilience.shortest_path_tree(resilience.read(write("r.osm", text)), 1).distances[-1] < INF) == passes


def test_car_ferries_run_and_tracks_are_admitted_on_request(write):
    ferry = {"highway": "", "route": "ferry", "duration": "0:20"}
    path = write(
        "r.osm",
        extract(
            ([1, 2], ferry | {"motorcar": "yes"}), ([2, 3], ferry | {"foot": "yes"}), ([2, 4], {"highway": "track"})
        ),
    )
    assert [weight for *_, weight in arcs(resilience.read(path))] == pytest.approx([1200, 1200])
    assert resilience.shortest_path_tree(resilience.read(path, tracks=True), 1).distances[-1] == pytest.approx(
        1680, abs=0.01
    )


def test_overpass_json_gives_roads_with_their_own_points_and_places_by_their_center():
    result = analyze("access", resilience.read(SAMPLES / "overpass.json", "hops"), facilities="amenity=clinic")
    assert result.table.set_index("node").loc["1", ["before", "facility_before"]].tolist() == [2, "A & E"]


def test_results_near_the_edge_of_an_extract_are_marked(write):
    """The road from 1 to 4 is cut at both ends. The lane to 5 is a dead end wherever the extract stops."""
    network = resilience.read(write("r.osm", extract(([8, 1, 2, 4, 9], {}), ([2, 5], {}), nodes=[1, 2, 4, 5])))
    for analysis in ("rank", "bypass"):
        table = analyze(analysis, network).table
        assert dict(zip(table["link"], table["near_edge"], strict=True)) == {"1": True, "2": True, "3": False}
    assert analyze("detours", network, source=1, target=5).table["near_edge"].tolist() == [True, False]
