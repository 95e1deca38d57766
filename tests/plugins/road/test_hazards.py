import gzip
import json

import numpy as np
import pytest

import resilience

rasterio = pytest.importorskip("rasterio")


def road(write, *longitudes):
    nodes = write("n.csv", "node,lon,lat\n" + "".join(f"{at},{x},-17.005\n" for at, x in enumerate(longitudes)))
    return resilience.read(
        write("l.csv", "from,to\n" + "".join(f"{at},{at + 1}\n" for at in range(len(longitudes) - 1))), nodes=nodes
    )


def closed(network, **options):
    return resilience.analyze("outage", network, **options).tables["links"]["link"].tolist()


def grid(path, west, cells, dtype="float32", scale=1):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, west, 0, -0.01, -17)}
    with rasterio.open(path, "w", "GTiff", len(cells), 1, 1, dtype=dtype, **place) as raster:
        raster.write(np.array([[cells]], dtype))
        raster.scales = (scale,)
    return path


@pytest.mark.parametrize("longitudes", [(179.975, 179.985, -179.985, -179.975), (179.975, 179.985, 180.015, 180.025)])
def test_a_road_across_longitude_180_goes_the_short_way(longitudes, write, tmp_path):
    network = road(write, *longitudes)
    for west, links in ((179.96, ["1"]), (179.98, ["2"]), (180.01, ["3"]), (-179.99, ["3"])):
        assert closed(network, area=grid(tmp_path / "f.tif", west, [0, 1])) == links
        ring = [
            [west + 0.011, -17.1],
            [west + 0.019, -17.1],
            [west + 0.019, -16.9],
            [west + 0.011, -16.9],
            [west + 0.011, -17.1],
        ]
        assert closed(network, area=write("f.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))) == links


def test_a_raster_may_run_from_0_to_360_be_packed_and_be_scaled(write, tmp_path):
    network, path = road(write, -69.999, -69.991, -69.981), grid(tmp_path / "f.tif", 290, [7, 8], "int16", 0.1)
    assert closed(network, area=write("f.tif.gz", gzip.compress(path.read_bytes())), threshold=0.7) == ["2"]
