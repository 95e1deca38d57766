import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

from resilience.plugin import hookimpl, registry, using
from resilience.testing import ConformanceError, check_backend, check_strategy
from resilience_minima.strategies import Brute
from resilience_sssp.dijkstra import Dijkstra
from tests.naive import ROOT, SCENARIOS


@pytest.mark.kernels
@pytest.mark.parametrize("backend", list(registry().backends), ids=lambda backend: backend.name)
def test_built_in_backends_conform(backend):
    assert check_backend(backend) is None


@pytest.mark.parametrize("strategy", list(registry().strategies), ids=lambda strategy: strategy.name)
def test_built_in_strategies_conform(strategy):
    assert check_strategy(strategy) is None


class DropsZeros(Dijkstra):
    name = "drops-zeros"

    def prepare(self, graph):
        weight = graph.weight + 1e9 * (graph.weight == 0)
        weight.flags.writeable = False
        return super().prepare(graph._replace(weight=weight))


class GivesNodes(Dijkstra):
    def prepare(self, graph):
        def search(root):
            distances, arcs = inner(root)
            arcs[arcs >= 0] = graph.tail[arcs[arcs >= 0]]
            return distances, arcs

        inner = super().prepare(graph)
        return search


class TakesAnything(Dijkstra):
    def cannot_run(self, graph_class):
        return None if graph_class.acyclic or graph_class.non_negative else "cycles"

    def prepare(self, graph):
        weight = abs(graph.weight)
        weight.flags.writeable = False
        return super().prepare(graph._replace(weight=weight))


class TakesNothing(Dijkstra):
    def cannot_run(self, graph_class):
        return "never"


@pytest.mark.parametrize(
    ("wrong", "message"),
    [(DropsZeros, "is at"), (GivesNodes, "no arc into it"), (TakesAnything, "is at -"), (TakesNothing, "accepts none")],
)
def test_a_wrong_backend_fails(wrong, message):
    with pytest.raises(ConformanceError, match=message):
        check_backend(wrong())


def test_a_wrong_strategy_fails():
    class Unnamed(Brute):
        def row_minima(self, matrix):
            values, columns = super().row_minima(matrix)
            return values, columns.clip(max=0)

    with pytest.raises(ConformanceError, match="does not hold the minimum"):
        check_strategy(Unnamed())


def test_compare_exits_with_one_and_blames_the_wrong_backend(cli, write):
    arguments = [
        "compare",
        write("l.csv", "from,to,weight\na,b,1\nb,c,1\na,d,3\nd,e,0\ne,f,0\nf,c,3\n"),
        "--from",
        "a",
        "--to",
        "c",
    ]
    assert cli(*arguments).code == 0
    with using(SimpleNamespace(resilience_backends=hookimpl(lambda: [DropsZeros()]))):
        outcome = cli(*arguments, "--format", "csv")
    assert outcome.code == 1
    assert {row["backend"] for row in outcome.rows if row["agrees"] == "False"} == {"drops-zeros"}
    assert len(outcome.rows) == 7 * 3


def test_the_package_of_the_plugin_guide_installs_and_works(write, tmp_path):
    page = (ROOT / "docs/plugins.md").read_text()
    for name, code in re.findall(r"`(resilience-hops/[\w./]+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        write(name, code)
    package, site = tmp_path / "resilience-hops", tmp_path / "site"
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", *offline, "-t", site, package], check=True)

    def run(*arguments):
        return subprocess.check_output(
            [sys.executable, "-m", *arguments], env=os.environ | {"PYTHONPATH": str(site)}, text=True
        )

    links = SCENARIOS / "data/germany50-links.csv"
    text = f"network: {{file: '{links}', weight: hops}}\nanalyses:\n- detours: {{from: Kiel, to: Ulm}}\n"
    text += "- reach: {from: Kiel, within: 1}"
    detours, reach = json.loads(run("resilience", "run", write("s.yaml", text), "--format", "json"))["results"]
    assert (detours["plugins"]["backend"], reach["summary"]) == ("buckets", {"nodes": 4})
    assert "backend,buckets,resilience_hops" in run("resilience", "plugins", "--format", "csv")
    assert "4 nodes" in run("resilience", "reach", links, "--weight", "hops", "--from", "Kiel", "--within", "1")
    assert "1 passed" in run("pytest", "-q", package)
