import logging

import numpy as np
import pytest

from resilience import InputError, Network, analyze
from resilience.sweep import Runner
from resilience.sweep.budget import Cost, afford, free_memory
from tests.naive import net


def ladder(size):
    return Network.from_edges(np.tile(np.arange(size), 2), np.append(np.arange(size) + 1, np.arange(size) + 2))


@pytest.mark.parametrize(("analysis", "options"), [("rank", {}), ("load", {}), ("outage", {"link": "1"})])
def test_all_pairs_of_a_large_network_must_be_asked_for(analysis, options, monkeypatch):
    monkeypatch.setattr(Runner, "run", lambda *_: pytest.fail("it ran"))
    with pytest.raises(InputError, match=r"No demand is given.*--demand uniform"):
        analyze(analysis, ladder(50_000), **options)


@pytest.mark.parametrize(
    ("analysis", "options", "remedy"),
    [
        ("load", {}, "--demand"),
        ("protection", {}, "one area"),
        ("routes", {"source": 0, "target": 300, "count": 10**5}, "--count"),
    ],
)
def test_a_job_that_cannot_fit_is_refused_first(analysis, options, remedy, monkeypatch):
    monkeypatch.setattr("resilience.sweep.budget.free_memory", lambda: 1e6)
    with pytest.raises(InputError, match=f"GB of memory.*{remedy}"):
        analyze(analysis, ladder(300), "uniform", **options)


def test_a_long_job_says_roughly_how_long(caplog):
    with caplog.at_level(logging.INFO, "resilience"):
        afford(Cost(0, 6e9), 2, "")
    assert (caplog.messages, free_memory() > 0) == (["This will take roughly 5 minutes, on 2 threads."], True)


def test_an_outage_with_too_many_changes_lists_the_worst_and_counts_all(monkeypatch):
    network = net("a-b:1 b-c:1 a-c:5 c-d:1 d-e:1 b-f:1")
    whole = analyze("outage", network, link=["2", "5"])
    for name, value in (("ALL_PAIRS_UP_TO", 0), ("MOST_ROWS", 12), ("searches_per_chunk", lambda _: 1)):
        monkeypatch.setattr(f"resilience_impact.outage_sweep.{name}", value)
    capped = analyze("outage", network, link=["2", "5"])
    assert (capped.summary, capped.findings) == (whole.summary, whole.findings)
    assert capped.table["extra"].tolist() == whole.table["extra"].tolist()[:12]
