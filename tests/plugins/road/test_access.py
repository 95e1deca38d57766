import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze
from tests.naive import INF

pyproj, rasterio, shapely = map(pytest.importorskip, ("pyproj", "rasterio", "shapely"))
ORIGIN, UTM = np.array([500_000, 5_000_000]), "EPSG:32632"
STEPS = 10
"""The twin cuts each link into this many pieces."""


def table(write, file, **columns):
    return write(file, pd.DataFrame(columns).to_csv(index=False))


def spots(write, file, points, **columns):
    x, y = (np.array(points) + ORIGIN).T
    return table(write, file, x=x, y=y, **columns)


def boxes(write, *bounds):
    shape = shapely.union_all([shapely.box(*(np.array(own) + np.tile(ORIGIN, 2))) for own in bounds])
    crs = {"type": "name", "properties": {"name": UTM}}
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(shape)}
    return write("flood.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}))


def roads(write, points, links, **options):
    nodes = spots(write, "n.csv", points, node=range(len(points)))
    return resilience.read(write("l.csv", pd.DataFrame(links).to_csv(index=False)), nodes=nodes, crs=UTM, **options)


@pytest.mark.kernels
@settings(max_examples=40)
@pytest.mark.usefixtures("either_way")
@given(st.randoms(use_true_random=True), st.booleans(), st.booleans())
def test_places_along_links_equal_a_twin_that_cuts_every_link_short(write, random, outbound, ruled):
    points = [(1000 * (node % 3), 1000 * (node // 3)) for node in range(6)]
    ends, one_way = [(0, 1), (1, 2), (2, 5), (5, 4), (4, 3), (3, 0), (1, 4)], [random.random() < 0.4 for _ in range(7)]
    links = [
        {"from": a, "to": b, "cost": random.choice([0, 10, 20, 70]), "oneway": int(own)}
        for (a, b), own in zip(ends, one_way, strict=True)
    ]
    banned = (0, 1, random.choice([2, 4])) if ruled else None
    network = roads(
        write, points, links, turns=write("t.csv", "from,via,to\n{},{},{}\n".format(*banned)) if ruled else None
    )

    def spot(link, step):
        return ends[link][step // STEPS] if step % STEPS == 0 else (link, step)

    def point(link, step):
        return np.array(points[ends[link][0]]) * (1 - step / STEPS) + np.array(points[ends[link][1]]) * step / STEPS

    clinics, homes = (
        [(random.randrange(7), random.randint(0, STEPS)) for _ in range(size)] for size in (random.randint(1, 2), 6)
    )
    people = np.array([random.randint(1, 9) for _ in homes])

    def costs(gone=(), node=None):
        """On the graph of pieces, where one may turn round only at a junction."""
        pieces = [
            (link, *pair)
            for link in range(7)
            for step in range(STEPS)
            if (link, step) not in gone
            for pair in [(spot(link, step), spot(link, step + 1)), (spot(link, step + 1), spot(link, step))][
                : 2 - one_way[link]
            ]
            if node not in pair
        ]
        graph = nx.DiGraph()
        graph.add_nodes_from(spot(*own) for own in homes + clinics)
        for link, tail, head in pieces:
            graph.add_edge(tail, (link, tail, head), weight=links[link]["cost"] / STEPS)
            graph.add_edge((link, tail, head), ("end", head), weight=0)
            for other, start, stop in pieces:
                forbidden = banned and (link, head) == (0, 1) and ends[other] == banned[1:]
                if start == head and not forbidden and (stop != tail or isinstance(head, int)):
                    graph.add_edge((link, tail, head), (other, start, stop), weight=links[other]["cost"] / STEPS)

        def trip(source, target):
            return (
                0
                if source == target != node
                else nx.single_source_dijkstra_path_length(graph, source).get(("end", target), INF)
            )

        return np.array(
            [min(trip(*(spot(*clinic), spot(*home))[:: 1 if outbound else -1]) for clinic in clinics) for home in homes]
        )

    options = {"facilities": spots(write, "c.csv", [point(*own) for own in clinics]), "outbound": outbound}
    options["population"] = spots(
        write, "p.csv", [point(*own) for own in homes], population=people, name=[f"p{at}" for at in range(6)]
    )
    link, step = random.randrange(7), random.randrange(STEPS)
    low, high = np.sort([point(link, step + 0.3), point(link, step + 0.7)], axis=0)
    places = (
        analyze("access", network, area=boxes(write, (*(low - 5), *(high + 5))), **options)
        .tables["places"]
        .sort_values("place")
    )
    before = costs()
    assert places["before"].tolist() == pytest.approx(before, abs=0.02)
    assert places["after"].tolist() == pytest.approx(costs([(link, step)]), abs=0.02)
    for fail in ("links", "nodes"):
        for row in analyze("access", network, fail=fail, **options).table.to_dict("records"):
            if fail == "links":
                after = costs([(int(row["link"]) - 1, step) for step in range(STEPS)])
                own = np.array([link == int(row["link"]) - 1 and 0 < step < STEPS for link, step in homes])
                lost = [clinic for clinic in clinics if clinic[0] == int(row["link"]) - 1 and 0 < clinic[1] < STEPS]
                if {*lost} & {*homes}:
                    continue
            else:
                after, own = costs(node=int(row["node"])), np.array([spot(*home) == int(row["node"]) for home in homes])
            served, kept = before < INF, (after < INF) & ~own
            right = [
                people[kept] @ (after[kept] - before[kept]),
                people[served & ~kept & ~own].sum(),
                people[served & own].sum(),
            ]
            assert [row["extra_cost"], row["unserved"], row.get("own_demand", 0)] == pytest.approx(right, abs=1)


@pytest.fixture
def valley(write):
    """A street, with a motorway and a tunnel beside it and a lane that only leads onto it."""
    points = [(0, 0), (4000, 0), (0, 100), (4000, 100), (0, -100), (4000, -100), (2000, 30)]
    ends = [(0, 1), (2, 3), (4, 5), (0, 2), (0, 4), (6, 1)]
    links = {"from": [a for a, _ in ends], "to": [b for _, b in ends], "Time (s)": [400, 40, 40, 1, 1, 1]}
    links |= {
        "highway": ["residential", "motorway", "primary", "road", "road", "service"],
        "tunnel": [0, 0, 1, 0, 0, 0],
    }
    return roads(write, points, links | {"oneway": [0, 0, 0, 0, 0, 1]})


def test_a_place_joins_a_road_that_serves_it_and_a_far_one_stops_nothing(valley, write, tmp_path):
    points, names = [(1000, 90), (3000, -99), (2100, 29), (2000, 60_000)], ["Estate", "Hilltop", "Lane", "Island"]
    people = spots(write, "p.csv", points, name=names, population=[1, 2, 4, 8])
    result = analyze(
        "access", valley, facilities="0", population=people, area=boxes(write, (2500, -20, 2600, 10)), within="3min"
    )
    places = result.tables["places"].set_index("place").loc[names]
    assert places["before"].tolist() == pytest.approx([100, 300, 210, INF], abs=0.1)
    assert [result.summary[key] for key in ("unserved", "unroutable", "beyond_limit")] == [2, 8, 4]
    assert "cuts off 2 people, in Hilltop" in " ".join(result.findings)
    result.save(tmp_path / "places.geojson", "places")
    assert json.loads((tmp_path / "places.geojson").read_text())["features"][0]["geometry"]["type"] == "Point"
    result.save(tmp_path / "report.html")
    assert "Hilltop" in (tmp_path / "report.html").read_text("utf-8")


def test_snapping_to_nodes_closes_whole_links(valley, write):
    options = {
        "facilities": "0",
        "population": spots(write, "p.csv", [(3990, 1)], population=[5]),
        "area": boxes(write, (3995, -9, 3999, 0)),
    }
    assert [analyze("access", valley, snap=snap, **options).summary["unserved"] for snap in ("road", "node")] == [0, 5]


def test_an_area_slows_only_what_lies_in_it_also_as_a_group(valley, write):
    groups = {"wet": {"area": boxes(write, (0, -9, 1000, 9))}}
    people = spots(write, "p.csv", [(2000, -5)], population=[1])
    result = analyze("access", valley, facilities="0", population=people, groups=groups, group="wet", factor=3)
    assert result.summary["mean_after"] == pytest.approx(400, abs=0.1)


def test_population_may_be_a_raster_or_in_another_system(valley, write, tmp_path):
    place = rasterio.Affine(1000, 0, ORIGIN[0], 0, -40, ORIGIN[1] + 20)
    with rasterio.open(tmp_path / "p.tif", "w", "GTiff", 4, 1, 1, UTM, place, "float32", -99999) as raster:
        raster.write(np.array([[[10, -99999, 0, 30]]], "float32"))
    summary = analyze("access", valley, facilities="0", population=tmp_path / "p.tif").summary
    assert (summary["population"], summary["mean_before"]) == pytest.approx((40, 275), abs=0.1)
    x, y = pyproj.Transformer.from_crs(UTM, "EPSG:3857").transform(ORIGIN[0] + 1000, ORIGIN[1])
    people = table(write, "p.csv", x=[x], y=[y], population=[1])
    with pytest.raises(InputError, match="--places-crs"):
        analyze("access", valley, facilities="0", population=people)
    network = resilience.read(tmp_path / "l.csv", nodes=tmp_path / "n.csv", crs=UTM, places_crs="EPSG:3857")
    assert analyze("access", network, facilities="0", population=people).summary["mean_before"] == pytest.approx(
        100, abs=0.1
    )


def test_andorra_in_a_flood_equals_a_twin_that_cuts_every_road_short(data, write):
    network = resilience.read(data / "osm/andorra.osm.pbf", turns="none")
    flood = shapely.box(1.50, 42.49, 1.512, 42.5).union(shapely.box(1.575, 42.545, 1.61, 42.556))
    graph, dry, spots_along = nx.DiGraph(), nx.DiGraph(), []
    blocked = set(np.flatnonzero(network.no_transit).tolist())
    for link, shape in enumerate(network.geometry):
        points = shapely.get_coordinates(shapely.segmentize(shapely.LineString(shape), 2e-4))
        meters = np.array(pyproj.Geod(a=6371008.8, f=0).line_lengths(*points.T))
        names = [int(network.tails[link]), *((link, at) for at in range(1, len(points) - 1)), int(network.heads[link])]
        wet = shapely.intersects(shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)), flood)
        for (tail, head), share, closed in zip(pairwise(names), meters / meters.sum(), wet, strict=True):
            for pair, weight in (
                ((head, tail), network.weights[2 * link]),
                ((tail, head), network.weights[2 * link + 1]),
            ):
                for own in [graph, dry][: 2 - int(closed)] if weight < INF and pair[0] not in blocked else ():
                    own.add_edge(*pair, weight=min(weight * share, own.get_edge_data(*pair, {"weight": INF})["weight"]))
        road = (
            network.attributes.columns["highway"][link] in ("residential", "secondary")
            and not network.attributes.columns["tunnel"][link]
        )
        spots_along += (
            [(name, *point) for name, point in zip(names[2:-2:7], points[2:-2:7], strict=True)] if road else []
        )
    core = max(nx.strongly_connected_components(graph), key=len)
    spots_along = [own for own in spots_along if own[0] in core and own[0] in dry]
    clinics, homes = spots_along[::1500], spots_along[3::5]
    files = [
        write(
            f"{at}.csv",
            "name,lon,lat,population\n" + "".join(f"p{row:05},{x},{y},1\n" for row, (_, x, y) in enumerate(own)),
        )
        for at, own in enumerate((clinics, homes))
    ]
    area = write("flood.geojson", shapely.to_geojson(flood))
    places = (
        analyze("access", network, facilities=files[0], population=files[1], area=area)
        .tables["places"]
        .sort_values("place")
    )
    for column, own in (("before", graph), ("after", dry)):
        right = nx.multi_source_dijkstra_path_length(own, {name for name, *_ in clinics})
        assert places[column].tolist() == pytest.approx([right.get(name, INF) for name, *_ in homes], abs=0.01)
    assert 50 < (places["status"] == "cut off").sum() < len(homes) / 2
