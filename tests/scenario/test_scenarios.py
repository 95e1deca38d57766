import json

import jsonschema
import pandas as pd
import pytest
import yaml

import resilience
from resilience import InputError
from tests.naive import SCENARIOS

BUNDLED = sorted(SCENARIOS.glob("*.yaml"))
DETOURS = "network: links.csv\nanalyses:\n  - detours: {from: a, to: c}\n"


@pytest.fixture
def scenario(write):
    write("links.csv", "from,to,weight\na,b,1\nb,c,1\na,c,5\nc,d,1\n")
    return lambda text: write("scenario.yaml", text)


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_bundled_scenarios_run_fit_the_schema_and_open_again(path, cli, tmp_path):
    jsonschema.validate(yaml.safe_load(path.read_text()), json.loads(cli("schema").out))
    assert cli("run", path, "--out", tmp_path).code == 0
    for saved, fresh in zip(resilience.load_results(tmp_path / "results.json"), resilience.run(path), strict=True):
        assert (saved.options, saved.inputs, saved.plugins) == (fresh.options, fresh.inputs, fresh.plugins)
        assert (tmp_path / f"{saved.name}.csv").is_file()
        if saved.analysis != "compare":
            assert (saved.summary, saved.findings) == (fresh.summary, fresh.findings)
            for name, table in fresh.tables.items():
                assert saved.tables[name].to_csv() == table.to_csv()


@pytest.mark.parametrize("name", ["NO", "OFF", "010", "12:30", "1.10", "null", "NA", "1e3"])
def test_yaml_names_stay_as_spelled(name, write):
    write("links.csv", f"from,to\na,{name}\n")
    [result] = resilience.run(
        write("s.yaml", f"network: links.csv\nanalyses:\n- detours:\n    from: a\n    to: {name}")
    )
    assert result.table["to"].tolist() == [name]


def test_yaml_numbers_nulls_and_merges(scenario):
    text = "network: {file: links.csv, weight: null}\nanalyses:\n"
    text += "- detours: &pair {from: a, to: c, at_most: {worst_extra: 1e3}}\n"
    run = resilience.run(scenario(text + "- detours: {<<: *pair, fail: nodes}\n"))
    assert run["detours"].options["at_most"] == {"worst_extra": 1000}
    assert run["detours-2"].table["node"].tolist() == ["b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DETOURS + "network: other.csv\n", r"line 4: The key 'network' is also on line 1"),
        (DETOURS + "demnad: x\n", r"line 4: Unknown key 'demnad'. Did you mean 'demand'"),
        (DETOURS + "  - detuors: {}\n", r"line 4: Unknown analysis 'detuors'. Did you mean 'detours'"),
        (DETOURS + "  - detours:\n      from: a\n      too: c\n", r"line 6: Unknown key 'too'. Did you mean 'to'"),
        (DETOURS + "  - detours: {from: a, to: cc}\n", r"line 4: Unknown node 'cc'"),
        (DETOURS + "  - detours: {from: a, to: c, fail: link}\n", r"line 4: fail is 'link'"),
        (DETOURS + "  - detours: {from: a, to: c, at_most: {extra: 1}}\n", r"line 4: Unknown figure"),
        (DETOURS + "  - detours: {from: a, to: c, name: ../up}\n", r"line 4: name is"),
        (DETOURS + "backend: nope\n", r"line 4: Unknown backend"),
        (DETOURS + "version: 2\n", r"line 4: .*upgrade"),
        (DETOURS + "name: !!python/object/apply:os.getcwd []\n", r"line 4: The tag"),
        (DETOURS + "\tname: x\n", r"line 4: .*tabs"),
        (DETOURS + "---\nname: x\n", r"second document"),
        (DETOURS.replace("links.csv", "{file: links.csv, wieght: x}"), r"line 1: .*Did you mean 'weight'"),
        (DETOURS.replace("links.csv", "link.csv"), r"No such file.*links.csv"),
        ("network: " + "[" * 500, "nest"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)), "Aliases"),
        ("just words", "needs the keys"),
    ],
)
def test_bad_scenarios_are_explained(scenario, text, message):
    with pytest.raises(InputError, match=message):
        resilience.run(scenario(text))


def test_all_is_checked_before_anything_runs(scenario, monkeypatch):
    monkeypatch.setattr("resilience_impact.detours.Detours.run", lambda *_: pytest.fail("it ran"))
    with pytest.raises(InputError, match="cannot run"):
        resilience.run(scenario(DETOURS + "  - detours: {from: a, to: c, backend: dag}\n"))


def test_the_command_line_beats_the_analysis_which_beats_the_top(scenario):
    path = scenario(DETOURS + "  - detours: {from: a, to: c, backend: igraph}\nbackend: bellman-ford\n")
    assert [result.plugins["backend"] for result in resilience.run(path)] == ["bellman-ford", "igraph"]
    assert [result.plugins["backend"] for result in resilience.run(path, backend="dijkstra")] == ["dijkstra"] * 2


def test_broken_limits_exit_with_one_and_a_line_each(scenario, cli):
    limits = "at_most: {worst_extra: 2, cut_off: 0}, at_least: {distance: 3}"
    outcome = cli("run", scenario(DETOURS.replace("to: c", f"to: c, {limits}")))
    assert outcome.code == 1
    assert [line for line in outcome.err.splitlines() if line.startswith("Broken")] == [
        "Broken: detours: worst_extra is 3, but must be at most 2.",
        "Broken: detours: distance is 2, but must be at least 3.",
    ]


def test_a_failed_write_leaves_earlier_results_whole(scenario, cli, tmp_path, monkeypatch):
    cli("run", scenario(DETOURS), "--out", tmp_path / "out")
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    def fail(self, run, stream, table):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("resilience_formats.writers.data.SpreadsheetCsvWriter.write", fail)
    outcome = cli("run", scenario(DETOURS.replace("to: c", "to: d")), "--out", tmp_path / "out")
    assert (outcome.code, "No space left" in outcome.err) == (2, True)
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_a_node_named_inf_is_not_infinity_when_saved(write, cli, tmp_path):
    cli("detours", write("l.csv", "from,to\na,inf\n"), "--from", "a", "--to", "inf", "--out", tmp_path / "r.json")
    [result] = resilience.load_results(tmp_path / "r.json")
    expected = pd.DataFrame({"to": ["inf"], "distance": [float("inf")]})
    pd.testing.assert_frame_equal(result.table[["to", "distance"]], expected)
