from collections import Counter
from itertools import product
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze
from resilience_impact.availability.chances import Chances
from tests.naive import INF, Case, cases, net


def enumerated(case, elements):
    """By pair, the chance of being cut off. Each element is (chance, links, nodes)."""
    down = Counter()
    for state in product([False, True], repeat=len(elements)):
        chance = prod(element[0] if failed else 1 - element[0] for element, failed in zip(elements, state, strict=True))
        failed = [element for element, is_down in zip(elements, state, strict=True) if is_down]
        links, nodes = ([member for element in failed for member in element[part]] for part in (1, 2))
        for source in case.nodes if chance else ():
            for target, distance in case.distances(source, links, nodes).items():
                down[source, target] += chance * (distance == INF)
    return down


@pytest.mark.kernels
@pytest.mark.parametrize("kind", ["undirected", "mixed"])
@settings(max_examples=25)
@given(data=st.data())
def test_availability_matches_full_enumeration(kind, data):
    case = data.draw(cases(kind, most_nodes=5))
    shares = [data.draw(st.sampled_from([1e-4, 0.02, 0.3, 0.3, 1])) if at < 6 else 0 for at in range(len(case.links))]
    elements = [(share, [at], []) for at, share in enumerate(shares) if share] + [(0.1, [0], case.nodes[-1:])]
    options = {"groups": {"g": {"links": [1], "nodes": case.nodes[-1]}}, "group_unavailability": {"g": 0.1}}
    result = analyze("availability", case.network(unavailability=shares), samples=1500, **options)
    down, margin = enumerated(case, elements), 4.5 * 0.5 * result.summary["sampled"] / 1500**0.5
    for source, target, found in result.table[["from", "to", "availability"]].itertuples(index=False):
        assert 1 - found == pytest.approx(down[source, target], abs=margin + 1e-12)


def test_rare_failures_are_resolved_and_intervals_cover():
    case = Case.parse("a-b b-c c-d d-a a-c d-e")
    down = enumerated(case, [(1e-4, [link], []) for link in range(6)])
    results = [
        analyze("availability", case.network(), unavailability=1e-4, samples=300, seed=seed) for seed in range(100)
    ]
    rows = [result.table.set_index(["from", "to"]).loc["a", "b"] for result in results]
    assert np.mean([row["minutes_down"] for row in rows]) == pytest.approx(down["a", "b"] * 525_960, rel=0.07)
    assert 90 <= sum(row["low"] <= 1 - down["a", "b"] <= row["high"] for row in rows) < 100
    unserved = sum(down.values())
    assert sum(r.summary["unserved_low"] <= unserved <= r.summary["unserved_high"] for r in results) >= 88


def test_states_are_drawn_with_their_conditional_chances():
    down = np.array([0.5, 0.01, 0.2, 0.9])
    first, elements = Chances(down).draw(40_000, np.random.default_rng(0))
    drawn = Counter(tuple(part) for part in np.split(elements, first[1:-1]))
    states = [np.array(state) for state in product([False, True], repeat=4) if sum(state) > 1]
    exact = {tuple(np.flatnonzero(state)): np.where(state, down, 1 - down).prod() for state in states}
    assert Chances(down).several == pytest.approx(sum(exact.values()))
    assert {state: drawn[state] / 40_000 for state in drawn.keys() | exact.keys()} == pytest.approx(
        {state: chance / sum(exact.values()) for state, chance in exact.items()}, abs=0.008
    )


def test_a_seed_fixes_the_table_whatever_the_workers():
    tables = [analyze("availability", net("a-b b-c c-a"), workers=n, unavailability=0.1).table for n in (1, 3)]
    assert tables[0].equals(tables[1])


@pytest.mark.parametrize(
    ("options", "down"),
    [
        ({}, 0.01),
        ({"mtbf": 999, "mttr": 1}, 0.001),
        ({"cuts_per_km": 0.01, "mttr": 8766}, 0.5),
        ({"unavailability": "1e-4"}, 1e-4),
    ],
)
def test_each_way_to_give_rates(options, down, write):
    network = resilience.read(write("l.csv", "from,to,km,MTBF,MTTR\na,b,100,99,1\n"))
    row = analyze("availability", network, **options).table.iloc[0]
    assert [row["availability"], row["low"], row["high"]] == pytest.approx([1 - down] * 3, abs=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say how often"),
        ({"unavailability": 2}, "from 0 to 1"),
        ({"unavailability": "q"}, "line 3: q is missing"),
        ({"cuts_per_km": 1, "mttr": 1}, "need lengths"),
        ({"unavailability": 0.1, "mtbf": 5}, "Give one of"),
        ({"unavailability": 0.1, "group_unavailability": {"duct": 0.1}}, "Unknown group"),
    ],
)
def test_bad_rates_are_explained(options, message, write):
    with pytest.raises(InputError, match=message):
        analyze("availability", resilience.read(write("l.csv", "from,to,cost,q\na,b,1,0.1\nb,c,1,\n")), **options)


@pytest.mark.parametrize("columns", ["MTBF (days),MTTR (h)\na,b,41.625,1", "Unavailability (%)\na,b,0.1"])
def test_a_header_may_name_its_unit(columns, write):
    network = resilience.read(write("l.csv", "from,to," + columns))
    assert analyze("availability", network).summary["availability"] == pytest.approx(0.999)


@pytest.mark.parametrize(
    "nodes", ["node,unavailability\na,0.001\nb,1%\n", "node,MTBF (days),mttr\na,41.625,1\nb,33,8\nc,,\n"]
)
def test_routers_fail_too(nodes, write):
    network = resilience.read(write("l.csv", "from,to,unavailability\na,b,0.002\nb,c,0\n"), nodes=write("n.csv", nodes))
    table = analyze("availability", network).table.set_index(["from", "to"])["availability"]
    assert [table["a", "c"], table["c", "b"]] == pytest.approx([0.999 * 0.998 * 0.99, 0.99], abs=1e-6)


def test_the_interval_of_the_worst_pair_covers():
    """In a ring of 8, several pairs tie for the worst, and others come close."""
    network = net(" ".join(f"{at}-{(at + 1) % 8}" for at in range(8)))
    worst, held = (1 - 0.99**4) ** 2, 0
    for seed in range(200):
        figures = analyze("availability", network, unavailability=0.01, samples=200, seed=seed).summary
        held += figures["low"] <= 1 - worst <= figures["high"]
        assert figures["high"] - figures["low"] < worst / 2
    assert held >= 190
