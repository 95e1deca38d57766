import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from resilience import InputError, replacement_paths, shortest_path_tree
from resilience.plugin import PluginWarning, hookimpl, registry, using
from resilience_sssp.dijkstra import Dijkstra
from tests.naive import net


def plugin(name, *backends):
    return SimpleNamespace(__name__=name, resilience_backends=hookimpl(lambda: backends))


class Stranger(Dijkstra):
    name = "stranger"
    prepared = 0

    def priority(self, graph_class, prefer):
        return 99 if graph_class.integer else None

    def prepare(self, graph):
        self.prepared += 1
        return super().prepare(graph)


@pytest.mark.parametrize(
    ("text", "backend"), [("a>b:-1 b>c", "dag"), ("a>b:-1 b>c c>a", "bellman-ford"), ("a-b b-c", "dijkstra")]
)
def test_the_graph_class_chooses_the_backend(text, backend):
    assert replacement_paths(net(text), "a", "c").backend == backend


def test_a_strangers_backend_can_win_and_is_prepared_once():
    stranger, network = Stranger(), net("a-b b-c")
    with using(plugin("theirs", stranger)):
        assert [replacement_paths(network, "a", end).backend for end in "bc"] == ["stranger"] * 2
        assert replacement_paths(net("a-b:0.5"), "a", "b").backend == "dijkstra"
    assert stranger.prepared == 1
    assert "stranger" not in registry().backends


def test_equal_priorities_go_by_name():
    first = type("First", (Stranger,), {"name": "a-stranger"})
    with using(plugin("theirs", Stranger(), first())):
        assert shortest_path_tree(net("a-b"), "a").backend == "a-stranger"


def test_two_plugins_with_one_name_are_both_named():
    with using(plugin("theirs", Dijkstra())), pytest.raises(InputError, match="resilience_sssp and theirs"):
        shortest_path_tree(net("a-b"), "a")


def test_a_plugin_that_fails_is_named_once_and_the_rest_work():
    broken = SimpleNamespace(__name__="broken", resilience_backends=hookimpl(lambda: 1 / 0))
    with using(broken), pytest.warns(PluginWarning, match="broken.*ZeroDivisionError") as warned:
        assert replacement_paths(net("a-b"), "a", "b").backend == "dijkstra"
    assert len(warned) == 1


def test_a_backend_that_is_not_thread_safe_takes_turns():
    running, most = [], []

    class Fragile(Stranger):
        thread_safe = False

        def prepare(self, graph):
            def search(root):
                running.append(root)
                time.sleep(0.01)
                most.append(len(running))
                running.pop()
                return inner(root)

            inner = super().prepare(graph)
            return search

    from resilience.replacement import Searcher

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(Searcher(net("a-b"), Fragile()).tree_from, [0, 1] * 4))
    assert most == [1] * 8
