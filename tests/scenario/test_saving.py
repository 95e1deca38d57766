import os
import subprocess
import sys
from xml.dom import minidom

import openpyxl
import pytest

import resilience
from resilience.sweep import Runner
from tests.naive import ROOT

LINKS, NODES = "id,from,to,cost\nab,a,b,1\nbc,b,c,2\n", "node,lon,lat\na,8,50\nb,8.1,50\nc,8.2,50.1\n"


@pytest.fixture(autouse=True)
def town(write, tmp_path, monkeypatch):
    write("l.csv", LINKS)
    write("n.csv", NODES)
    write("d.csv", "from,to,demand\na,c,1\n")
    monkeypatch.chdir(tmp_path)


def scenario(write, *analyses):
    return write("s.yaml", f"network: {{file: l.csv, nodes: n.csv}}\nanalyses: [{', '.join(analyses)}]\n")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--table orgins", "Unknown table"),
        ("--out l.csv/r.csv", "no folder"),
        ("--out r.geojson", "coordinates"),
        ("--demand d.csv --out d.csv", "is an input"),
        ("--out same.csv", "is an input"),
    ],
)
def test_a_bad_destination_is_refused_before_the_work(options, cause, cli, monkeypatch):
    os.link("l.csv", "same.csv")
    monkeypatch.setattr(Runner, "run", lambda *_: pytest.fail("it ran"))
    outcome = cli("rank", "l.csv", *options.split())
    assert (outcome.code, cause in outcome.err) == (2, True)


def test_an_input_that_the_analysis_does_not_use_is_spared_too(cli):
    for command in ("info", "bypass"):
        assert "is an input" in cli(command, "l.csv", "--demand", "d.csv", "--out", "d.csv").err


def test_every_analysis_knows_its_tables_beforehand():
    outlines = []
    run = resilience.run(ROOT / "tests/released/version1/every-analysis.yaml", before=outlines.append)
    assert list(outlines[0].tables()) == list(run.tables())


def test_a_folder_loses_stale_tables_and_keeps_all_that_is_the_users(cli, write, tmp_path):
    cli("run", scenario(write, "outage: {link: ab}", "bypass"), "--out", "out")
    write("out/mine.csv", "mine")
    write("out/outage-links.csv", "annotated")
    assert "outage-links.csv is from an earlier run" in cli("run", scenario(write, "bypass"), "--out", "out").err
    assert sorted(path.name for path in tmp_path.glob("out/*.csv")) == ["bypass.csv", "mine.csv", "outage-links.csv"]
    refused = cli("run", scenario(write, "bypass: {name: mine}"), "--out", "out")
    assert ("is not from an earlier run" in refused.err, (tmp_path / "out/mine.csv").read_text()) == (True, "mine")


def test_a_folder_of_the_first_release_is_known_by_its_saved_results(cli, write, tmp_path):
    cli("run", scenario(write, "rank"), "--out", "out")
    (tmp_path / "out/.resilience.json").unlink()
    assert cli("run", scenario(write, "bypass"), "--out", "out").code == 0
    assert [path.name for path in tmp_path.glob("out/*.csv")] == ["bypass.csv"]


def test_names_that_collide_or_are_reserved_each_get_their_own(write, tmp_path):
    long = "The eastern bridge is closed in "
    names = ["Storm-links", "con", "about", "gpkg_x", long + "May", long + "June"]
    run = resilience.run(
        scenario(write, "outage: {name: storm, link: ab}", *(f"bypass: {{name: {name}}}" for name in names))
    )
    run.save("out")
    files = {path.stem for path in tmp_path.glob("out/*.csv")}
    assert (len(files), {"Storm-links", "storm-links-2", "_con"} <= files) == (9, True)
    run.save("r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    sheets = {row[2]: row[3] for row in book["about"].values if row[1] == "table"}
    assert ([*sheets.values(), "about"], sheets[long + "June"][-4:]) == (book.sheetnames, "June")
    pyogrio = pytest.importorskip("pyogrio")
    run.save("r.gpkg")
    assert len(pyogrio.list_layers("r.gpkg")) == 9


def test_a_users_sheets_and_layers_are_never_replaced(cli):
    pyogrio = pytest.importorskip("pyogrio")
    for name in ("r.xlsx", "r.gpkg") * 2:
        assert cli("bypass", "l.csv", "--nodes", "n.csv", "--out", name).code == 0
    book = openpyxl.load_workbook("r.xlsx")
    book.create_sheet("budget")
    book.save("r.xlsx")
    pyogrio.raw.write("r.gpkg", None, [resilience.read("l.csv").weights], ["cost"], layer="routes")
    for name, part in (("r.xlsx", "sheet 'budget'"), ("r.gpkg", "layer 'routes'")):
        assert f"destroy its {part}" in cli("bypass", "l.csv", "--nodes", "n.csv", "--out", name).err


@pytest.mark.parametrize("suffix", ["graphml", "gpkg", "xlsx", "json"])
def test_a_full_disk_is_one_message_and_leaves_the_earlier_file(suffix, cli, tmp_path):
    resource = pytest.importorskip("resource")
    words = ["bypass", "l.csv", "--nodes", "n.csv", "--out", f"r.{suffix}"]
    assert cli(*words).code == 0
    earlier = (tmp_path / f"r.{suffix}").read_bytes()
    done = subprocess.run(
        [sys.executable, "-m", "resilience", *words],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300)),
    )
    assert (done.returncode, "Cannot write" in done.stderr, "Traceback" in done.stderr) == (2, True, False), done.stderr
    assert (tmp_path / f"r.{suffix}").read_bytes() == earlier


def test_graphml_spells_out_a_control_character_in_a_header(cli, write):
    assert cli("bypass", write("l.csv", "from,to,cost,a\vb\nx,y,1,2\n"), "--out", "r.graphml").code == 0
    assert "a\\x0bb" in [
        key.getAttribute("attr.name") for key in minidom.parse("r.graphml").getElementsByTagName("key")
    ]
