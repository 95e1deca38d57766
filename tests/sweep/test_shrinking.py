"""Large jobs run on a contracted network. Here all do."""

from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resilience import Demand, analyze
from tests.naive import INF, Case, demand_of
from tests.plugins.impact.test_rank import closed_and_searched

pytestmark = pytest.mark.usefixtures("contracting")


@st.composite
def stringy(draw):
    """Chains of every direction, parallel chains, rings, and dead ends that hang on dead ends."""
    random = draw(st.randoms(use_true_random=True))
    weights, one_way = random.choice([(0, 1, 2), (1, 5, 30), (0.1, 0.2, 0.3)]), random.choice([0, 0.15, 0.4])
    links, size = [], 1
    for _ in range(random.randint(1, 7)):
        inner = list(range(size, size + random.randint(0, 3)))
        start, along = random.randrange(size), random.random() < one_way
        nodes = [start, *inner, *random.choice([[], [start], [random.randrange(size)], [random.randrange(size)]])]
        for a, b in pairwise(nodes):
            weight = random.choice(weights)
            back = None if along or random.random() < one_way / 4 else random.choice([weight, weight, *weights])
            links.append(
                (str(b), str(a), back, weight)
                if back is not None and random.random() < 0.5
                else (str(a), str(b), weight, back)
            )
        size += len(inner)
    random.shuffle(links)
    case = Case(links or [("0", "1", 1, 1)])
    case.no_transit = {node for node in case.nodes if random.random() < 0.07}
    return case


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes", "groups"])
@given(stringy(), st.randoms(use_true_random=True))
def test_rank_equals_closing_and_searching(fail, case, random):
    network, ends = (
        case.network(),
        random.sample(case.nodes, random.choice([len(case.nodes), random.randint(1, len(case.nodes))])),
    )
    volumes, zones = dict.fromkeys(permutations(ends, 2), 1), np.sort(network.nodes.find(ends))
    demand = Demand(zones, None, zones, np.ones(len(zones)))
    if random.random() < 0.3:
        demand = demand_of(
            network, volumes := {pair: random.choice([0.5, 7]) for pair in volumes if random.random() < 0.4}
        )
    links = range(len(case.links))
    failures = {
        "links": {str(link + 1): ([link], []) for link in links},
        "nodes": {node: ([], [node]) for node in case.nodes},
        "groups": {node: (random.choices(links, k=2), [node][: random.randint(0, 1)]) for node in case.nodes[:4]},
    }[fail]
    groups = {name: {"links": [link + 1 for link in own[0]], "nodes": own[1]} for name, own in failures.items()}
    result = analyze("rank", network, demand, fail=fail, groups=groups)
    case.distances = cache(case.distances)
    impacts = {name: closed_and_searched(case, volumes, *map(tuple, failed)) for name, failed in failures.items()}
    for row in result.table.to_dict("records"):
        expected = sum(impacts[row[fail[:-1]]].values(), np.zeros(3))
        assert [row["extra_cost"], row["unserved"], row.get("own_demand", 0)] == pytest.approx(expected, abs=1e-9)
    for row in result.tables["origins"].fillna({"worst_failure": ""}).itertuples():
        harms = {name: (own[row.node][1], own[row.node][0]) for name, own in impacts.items()} | {"": (0, 0)}
        assert (
            (row.unserved, row.extra_cost) == pytest.approx(max(harms.values()), abs=1e-9) == harms[row.worst_failure]
        )
        trips = [(volume, case.distances(a)[b]) for (a, b), volume in volumes.items() if a == row.node]
        routed = np.array([(volume, volume * far) for volume, far in trips if far < INF] + [(0, 0)])
        assert (row.demand, row.cost) == pytest.approx(routed.sum(axis=0))
    assert result.summary["unroutable"] == pytest.approx(sum(volumes.values()) - result.summary["demand"])


@given(stringy())
def test_flows_follow_one_set_of_routes_and_a_sample_keeps_its_error(case):
    case = Case([(a, b, w, None if back is None else w) for a, b, w, back in case.links], case.no_transit)
    result = analyze("rank", case.network(), sample=3)
    weights = [case.links[int(link) - 1][2] for link in result.table["link"]]
    assert result.table["flow"] @ weights == pytest.approx(result.summary["total_cost"])
    drawn, size = result.tables["origins"]["node"].tolist(), len(case.nodes)
    row = result.table.iloc[0]
    impact = closed_and_searched(case, {(a, b): 1 for a in drawn for b in case.nodes if a != b}, [int(row["link"]) - 1])
    lost = [impact[origin][1] for origin in drawn]
    error = size * (np.var(lost, ddof=1) * (1 / 3 - 1 / size)) ** 0.5 if size > 3 else 0
    assert (row["unserved"], row["unserved_error"]) == pytest.approx((size * np.mean(lost), error), abs=1e-6)


@given(stringy(), st.booleans())
def test_bypasses_equal_closing_and_searching(case, closes):
    network = case.network().without([0] * closes)
    for link, tail, head, distance in analyze("bypass", network).table[["link", "from", "to", "distance"]].to_numpy():
        assert distance == pytest.approx(case.distances(tail, [int(link) - 1, *[0] * closes])[head])
