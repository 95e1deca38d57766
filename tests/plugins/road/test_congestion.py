import math
from collections import Counter
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze
from tests.naive import INF, Case, cases, demand_of, net, random_demand


def check_equilibrium(case, volumes, table, curve, suffix="", links=(), nodes=()):
    """Flows balance, costs follow from flows, and no trip has a cheaper route. Returns the total cost."""
    surplus, priced, total = Counter(), [], 0
    for row in table.to_dict("records"):
        link, flow = int(row["link"]) - 1, row["flow" + suffix]
        assert flow >= 0
        if link in links or {row["from"], row["to"]} & {*nodes}:
            assert flow == 0
            continue
        time = (
            next(w for at, tail, _, w in case.arcs() if (at, tail) == (link, row["from"]))
            if row["from"] != row["to"]
            else row["free_time"]
        )
        capacity, alpha, beta = curve[link]
        cost = time * (1 + alpha * (flow / capacity) ** beta)
        assert row["cost" + suffix] == pytest.approx(cost, abs=1e-6)
        surplus[row["from"]] -= flow
        surplus[row["to"]] += flow
        surplus[row["from"], "out"] += flow * (row["from"] in case.no_transit)
        priced.append((row["from"], row["to"], cost, None))
        total += flow * cost
    loaded, least = Case([*priced, *((node, node, 0, None) for node in case.nodes)], case.no_transit), 0
    for (source, target), volume in volumes.items():
        if (distance := loaded.distances(source)[target]) < INF:
            surplus[source] += volume
            surplus[target] -= volume
            surplus[source, "out"] -= volume * (source in case.no_transit)
            least += volume * distance
    assert max(map(abs, surplus.values()), default=0) < 1e-8
    assert total == pytest.approx(least, rel=1e-9, abs=1e-9)
    return total


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes"])
@settings(max_examples=60)
@given(data=st.data())
def test_flows_balance_and_no_trip_can_do_better(fail, data):
    case = data.draw(cases(data.draw(st.sampled_from(["undirected", "mixed"])), most_nodes=7))
    volumes, random = (
        random_demand(case, data) or {tuple(case.nodes[:2]): 3},
        data.draw(st.randoms(use_true_random=True)),
    )
    curve = [
        (random.choice([2, 5]), random.choice([0, 0.15, 1]), random.choice([0, 0.5, 1, 2.5, 4, 4])) for _ in case.links
    ]
    network = case.network(**dict(zip(("capacity", "alpha", "beta"), zip(*curve, strict=True), strict=True)))
    ask = partial(analyze, "congestion", network, demand_of(network, volumes), gap=1e-11)
    result = ask(fail=fail)
    base = check_equilibrium(case, volumes, result.tables["flows"], curve)
    assert result.summary["total_cost"] == pytest.approx(base)
    for row in result.table.to_dict("records")[::2]:
        failed = {"links": [int(row["link"]) - 1]} if fail == "links" else {"nodes": [row["node"]]}
        one = ask(**{fail[:-1]: row[fail[:-1]]})
        total = check_equilibrium(case, volumes, one.table, curve, "_after", **failed)
        lost = {
            (a, b): v for (a, b), v in volumes.items() if case.distances(a)[b] < case.distances(a, **failed)[b] == INF
        }
        unserved = sum(volume for pair, volume in lost.items() if row.get("node") not in pair)
        assert (row["unserved"], one.summary["unserved"]) == pytest.approx((unserved, unserved))
        assert math.isnan(row["extra_cost"]) == bool(unserved)
        if not lost:
            assert row["extra_cost"] == pytest.approx(total - base, abs=1e-5 * (1 + base))


def test_braess():
    network = net("1>3:1e-8 1>4:50 3>2:50 3>4:10 4>2:1e-8", b=[1e9, 0.02, 0.02, 0.1, 1e9], power=[1] * 5)
    result = analyze("congestion", network, demand_of(network, {("1", "2"): 6}), capacity=1, strict=True)
    assert (result.summary["total_cost"], result.table.set_index("link")["extra_cost"]["4"]) == pytest.approx(
        (552, -54)
    )
    assert "Braess" in " ".join(result.findings)


def test_turns_share_the_arc_that_they_lead_to(write):
    """Both ways into b go on by one road, which must jam with their sum. The turn from y costs 1."""
    links = write("l.csv", "from,to,time,alpha\na,x,1,1\nx,b,0,0\na,y,1,1\ny,b,0,0\nb,c,1,100\na,b,0,0\n")
    network = resilience.read(links, directed=True, turns=write("t.csv", "from,via,to,penalty\ny,b,c,1\na,b,c,\n"))
    result = analyze("congestion", network, demand_of(network, {("a", "c"): 5}), capacity=1, beta=1, link=1)
    assert result.table["flow"].tolist() == pytest.approx([3, 3, 2, 2, 5, 0])
    assert (result.summary["total_cost"], result.summary["extra_cost"]) == pytest.approx((5 * 505, 5 * 3))


def test_a_factor_cuts_capacity_and_tolls_are_priced():
    network = net("a>b:10 a>b:10", toll=[0, 4], capacity=[2, 2])
    ask = partial(analyze, "congestion", network, demand_of(network, {("a", "b"): 6}), alpha=1, beta=1)
    assert ask(link=1, factor=0.5).table["flow_after"].tolist() == pytest.approx([2, 4])
    assert ask(fail="none", toll_weight=2.5).table["flow"].tolist() == pytest.approx([4, 2])


def test_capacities_are_guessed_from_lanes_and_class():
    network = net(
        "a-b b>c c-d d>e", highway=["primary", "primary", "residential", "motorway"], lanes=["4", "3", "", ""]
    )
    result = analyze("congestion", network, "uniform", fail="none")
    assert result.table["capacity"].tolist() == [2400, 2400, 3600, 600, 600, 4000]
    assert any("lanes and road class" in guess for guess in result.guesses)


@pytest.mark.parametrize(
    ("text", "demand", "message"),
    [
        ("from,to,time\na,b,1\n", "uniform", "no capacities"),
        (
            "from,to,time,capacity\na,b,1,5\nb,c,1,\n",
            "uniform",
            r"line 3: The capacity of link 2 \(b to c\) is missing",
        ),
        ("from,to,time,capacity\na,b,1,5\n", None, "--demand"),
    ],
)
def test_what_is_missing_is_named(text, demand, message, write):
    with pytest.raises(InputError, match=message):
        analyze("congestion", resilience.read(write("l.csv", text)), demand)


def published(data, stem, **options):
    return analyze(
        "congestion", resilience.read(data / f"tntp/{stem}_net.tntp"), data / f"tntp/{stem}_trips.tntp", **options
    )


@pytest.mark.parametrize(
    ("stem", "objective", "weights"),
    [
        ("SiouxFalls/SiouxFalls", 4231335.287107440, {}),
        ("Anaheim/Anaheim", None, {}),
        ("Chicago-Sketch/ChicagoSketch", 17313018.7387477, {"toll_weight": 0.02, "distance_weight": 0.04}),
        ("Winnipeg/Winnipeg", 827911.494629963, {}),
    ],
)
def test_published_objectives(stem, objective, weights, data):
    if objective is None:  # Only its flows are published.
        network = resilience.read(data / f"tntp/{stem}_net.tntp", "volume")
        x, c, t, b, p = map(network.attributes.numbers, ("volume", "capacity", "free_flow_time", "b", "power"))
        objective = (t * x * (1 + b * (x / c) ** p / (p + 1))).sum()
    assert published(data, stem, fail="none", **weights).summary["objective"] == pytest.approx(objective, rel=1e-10)


def test_closures_whatever_the_workers_and_screening(data, tmp_path):
    result = published(data, "Anaheim/Anaheim", workers=1)
    for _ in range(2):
        assert result.table.equals(published(data, "Anaheim/Anaheim", workers=2, checkpoint=tmp_path).table)
    screened = published(data, "Anaheim/Anaheim", top=10)
    assert screened.table.equals(result.table[: len(screened.table)])
    assert (screened.table["extra_cost"].count(), "Screened" in " ".join(screened.findings)) == (10, True)


def test_the_worst_closures_of_sioux_falls(data):
    table = published(data, "SiouxFalls/SiouxFalls").table[:3]
    assert list(zip(table["from"], table["to"], strict=True)) == [("10", "15"), ("18", "20"), ("9", "10")]
    assert table["extra_cost"].tolist() == pytest.approx([6072143, 4368294, 4367742], rel=1e-5)
