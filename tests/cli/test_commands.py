import json
import os
import re
import subprocess
import sys

import pytest

from tests.naive import ROOT, SCENARIOS


@pytest.fixture
def links(write):
    return write("links.csv", "from,to,time\na,b,1\nb,c,1\na,c,5\nc,d,1\ny,z,1\n")


def test_detours_as_csv(cli, links):
    outcome = cli("detours", links, "--from", "a", "--to", "d", "--routes", "--format", "csv")
    assert outcome.out.splitlines() == [
        "link,from,to,weight,distance,extra,vickrey_price,route,route_links",
        "1,a,b,1.0,6.0,3.0,4.0,a > c > d,3 > 4",
        "2,b,c,1.0,6.0,3.0,4.0,a > c > d,3 > 4",
        "4,c,d,1.0,inf,inf,inf,,",
    ]
    assert "Read links.csv: csv, 6 nodes, 5 links, weight time, undirected." in outcome.err


def test_detours_in_words(cli, links):
    out = cli("detours", links, "--from", "a", "--to", "d").out
    assert "Losing link 1 (a to b) forces the worst detour: 6, which is 3 (100%) more." in out
    assert "1 failure cuts the pair off: link 4 (c to d)." in out


def test_json_is_strict_and_records_what_ran(cli, links):
    out = cli("detours", links, "--from", "a", "--to", "d", "--routes", "--format", "json").out
    saved = json.loads(out, parse_constant=pytest.fail)
    assert (saved["tables"]["detours"][2]["distance"], saved["tables"]["detours"][2]["route"]) == ("inf", None)
    assert saved["plugins"] == {"reader": "csv", "backend": "dijkstra", "row_minima": "lemma3"}
    assert (saved["format_version"], list(saved["inputs"])) == (1, [str(links)])


def test_pairs_keep_their_order_share_trees_and_report_the_unreachable(cli, links, write, monkeypatch):
    from resilience.replacement import Searcher

    roots, tree_from = [], Searcher.tree_from
    monkeypatch.setattr(Searcher, "tree_from", lambda self, node: roots.append(node) or tree_from(self, node))
    pairs = write("pairs.csv", "from,to\nc,d\na,c\na,z\na,b\n")
    rows = cli("detours", links, "--pairs", pairs, "--format", "csv").rows
    assert [(row["source"], row["target"], row["distance"]) for row in rows] == [
        ("c", "d", "inf"),
        ("a", "c", "5.0"),
        ("a", "c", "5.0"),
        ("a", "b", "6.0"),
    ]
    assert len(roots) == 2
    assert "No route to begin with: from a to z." in cli("detours", links, "--pairs", pairs).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--weight", "tiem"], "Did you mean 'time'? Choose from: from, to, time, hops"),
        (["--to", "z"], "unreachable"),
        (["--table", "detour"], "Did you mean 'detours'"),
        (["--format", "cvs"], "Did you mean 'csv'"),
        (["--out", "x.doc"], "Unknown extension"),
        (["--at-most", "cut_off"], "KEY=VALUE"),
        (["--workers", "0"], "--workers"),
        (["--encoding", "klingon"], "Unknown encoding"),
    ],
)
def test_bad_options_exit_with_two(cli, links, arguments, message):
    outcome = cli("detours", links, "--from", "a", "--to", "c", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_an_input_is_never_overwritten(cli, links):
    assert cli("detours", links, "--from", "a", "--to", "c", "--out", links).code == 2
    assert links.read_text().startswith("from,to,time")


def test_names_stay_text_in_terminals_and_spreadsheets(cli, write, tmp_path):
    arguments = [
        "detours",
        write("l.csv", "from,to\n=1+2,[red]\n[red],\x1b[2J\n\x1b[2J,-5\n"),
        "--from",
        "=1+2",
        "--to=-5",
    ]
    shown = cli(*arguments).out
    assert ("[red]" in shown, "\\x1b[2J" in shown, "\x1b" in shown) == (True, True, False)
    assert cli(*arguments, "--format", "csv").rows[0]["from"] == "=1+2"
    cli(*arguments, "--out", tmp_path / "out.csv")
    assert "1,'=1+2,[red]" in (tmp_path / "out.csv").read_text()
    assert ",-5," in (tmp_path / "out.csv").read_text()


def test_info_gives_class_components_bridges_and_reasons(cli, links):
    saved = json.loads(cli("info", links, "--format", "json").out)
    assert {"components": 2, "bridges": 2, "undirected": True, "planar": True}.items() <= saved["summary"].items()
    assert saved["tables"]["backends"][0]["backend"] == "dijkstra"
    assert "not dag, as" in saved["tables"]["backends"][0]["reason"]


def test_every_command_has_help_and_every_plugin_is_listed(cli):
    plugins = cli("plugins", "--format", "csv").rows
    assert {"dag", "lemma3", "tntp", "json", "detours"} <= {row["name"] for row in plugins}
    for name in ["run", "info", *(row["name"] for row in plugins if row["kind"] == "analysis")]:
        assert name in cli("--help").out
        assert "--out" in cli(name, "--help").out
    assert "Did you mean 'detours'" in cli("detour").err


def test_a_wheel_holds_only_the_packages_and_the_demo_and_runs_elsewhere_saying_that_it_compiles(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    [wheel], site = tmp_path.glob("*.whl"), tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "-t", site, wheel], check=True
    )
    assert all(path.name.startswith(("resilience", "graph_resilience", "bin")) for path in site.iterdir())

    links = SCENARIOS / "data/germany50-links.csv"
    command = [sys.executable, "-m", "resilience", "detours", links, "--from", "Kiel", "--to", "Ulm"]
    environment = os.environ | {"PYTHONPATH": str(site)}
    cold, warm = (subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True) for _ in "12")
    assert "worst detour" in cold.stdout
    assert ("Compiling" in cold.stderr, "Compiling" in warm.stderr) == (True, False)
    demo = [*command[:3], "demo", "haulage"]
    subprocess.run(demo, cwd=tmp_path, env=environment | {"RESILIENCE_PLAIN_VALUES": "30000"}, check=True)
    assert (tmp_path / "resilience-demo/report.html").is_file()
    assert not list(site.glob("resilience_sssp/__pycache__/bellman_ford*.nbi"))


def test_help_is_in_sections_and_each_example_uses_real_flags(cli):
    assert re.search(r"What should we do about it\?\n  additions .*\n  metrics ", cli("--help").out)
    for name in re.findall(r"(?m)^  ([a-z]+)  ", cli("--help").out):
        text = cli(name, "--help").out
        example = re.search(f"Example:\n  resilience {name}(.*)", text)[1]
        assert all(f"\n  {flag}" in text for flag in re.findall(r"--[\w-]+", example))
    asked = cli("load", "--help").out.partition("What to ask:")[2].partition("\n\n")[0]
    assert len(re.findall("(?m)^  --", asked)) == 6


def test_the_demo_keeps_a_scenario_that_was_edited(cli, tmp_path):
    assert cli("demo", "haulage", "--out", tmp_path).code == cli("demo", "haulage", "--out", tmp_path).code == 0
    (tmp_path / "haulage.yaml").write_text("mine")
    assert (cli("demo", "haulage", "--out", tmp_path).code, (tmp_path / "haulage.yaml").read_text()) == (2, "mine")
    assert "Did you mean 'helsinki'" in cli("demo", "helsinky").err


def test_people_get_names_and_fitting_units_and_data_stays_exact(cli, write):
    links = write("l.csv", "from,to,seconds,name\n1001,1002,4000.5,High Street\n1002,1003,5000,Mill Lane\n")
    pair = ("routes", links, "--from", "1001", "--to", "1003")
    out = cli(*pair).out
    assert ("from High Street to Mill Lane takes 2.5 h" in out, "High Street > Mill Lane" in out) == (True, True)
    [row] = cli(*pair, "--format", "csv").rows
    assert (row["distance"], row["route"]) == ("9000.5", "1001 > 1002 > 1003")
    assert "total 10 vehicle-hours" in cli("rank", links).out
