"""Each page's files are written, its commands and Python are run, and the output that it quotes must appear."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.naive import ROOT, SAMPLES, SCENARIOS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?ms)(?:^`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```")


def make_up_a_town():
    """What the road guide asks its reader to bring."""
    osmium, rasterio = map(pytest.importorskip, ("osmium", "rasterio"))
    with osmium.SimpleWriter("town.osm.pbf") as writer:
        osmium.apply(str(SAMPLES / "town.osm"), writer)
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.001, 0, 8.004, 0, -0.001, 50.0005)}
    with rasterio.open("flood.tif", "w", "GTiff", 1, 1, 1, dtype="float32", **place) as raster:
        raster.write(np.ones((1, 1, 1), dtype="float32"))
    shutil.copy("flood.tif", "rare-flood.tif")
    shape = {"type": "Polygon", "coordinates": [[[8.004, 49.999], [8.006, 49.999], [8.005, 50.001], [8.004, 49.999]]]}
    Path("damage.geojson").write_text(
        json.dumps({"type": "Feature", "properties": {"grade": "Destroyed"}, "geometry": shape})
    )
    Path("trips.csv").write_text("from_lon,from_lat,to_lon,to_lat,demand\n8.0,50.0,8.01,50.01,900\n")
    Path("people.csv").write_text("lon,lat,population\n8.0,50.0,120\n")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(sh|pycon)", page.read_text("utf-8"))], ids=lambda page: page.stem
)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    text, output = page.read_text("utf-8"), ""
    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    if page.stem == "roads":
        make_up_a_town()
    for name, language, body in BLOCK.findall(text):
        if name:
            Path(name).write_text(body, "utf-8")
        elif language == "text":
            assert body in output
        elif language == "sh":
            for line in re.findall("(?m)^(?:resilience|cd) .*", body):
                if line.startswith("cd "):
                    monkeypatch.chdir(line[3:])
                    continue
                if line.startswith("resilience explore"):  # It runs until Ctrl-C, and has tests of its own.
                    assert Path(shlex.split(line)[2]).is_file()
                    continue
                outcome = cli(*shlex.split(line, comments=True)[1:])
                assert outcome.code == line.endswith("# exits with 1"), outcome.err
                output += outcome.out
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.is_file()
        if anchor:
            titles = re.findall("(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_map_from_lemma_to_function_is_true():
    rows = re.findall(r"(?m)^\|.*\| (`.*`) \| `(\S+\.py)` \|$", (ROOT / "docs/algorithms.md").read_text("utf-8"))
    assert len(rows) == 8
    for names, path in rows:
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(def|class) {name}\(", (ROOT / path).read_text("utf-8"))
