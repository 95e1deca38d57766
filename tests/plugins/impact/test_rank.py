from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import resilience
from resilience import InputError, analyze
from tests.naive import INF, KINDS, SCENARIOS, Case, cases, demand_of, net, random_demand


def closed_and_searched(case, volumes, links=(), nodes=()):
    """By origin: extra cost, unserved and own demand."""
    impact = defaultdict(lambda: np.zeros(3))
    for (source, target), volume in volumes.items():
        before, after = case.distances(source)[target], case.distances(source, links, nodes)[target]
        if before < INF:
            column = 2 if {source, target} & {*nodes} else 1 if after == INF else 0
            impact[source][column] += volume * (1 if column else after - before)
    return impact


def total(impact):
    return pytest.approx(sum(impact.values(), np.zeros(3)), abs=1e-9)


@pytest.mark.kernels
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fail", ["links", "nodes"])
@given(data=st.data())
def test_rank_equals_closing_and_searching(kind, fail, data):
    case = data.draw(cases(kind, most_nodes=12))
    network, volumes = case.network(), random_demand(case, data)
    result = analyze("rank", network, demand_of(network, volumes), fail=fail)
    worst = defaultdict(list)
    for row in result.table.to_dict("records"):
        failed = {"links": [int(row["link"]) - 1]} if fail == "links" else {"nodes": [row["node"]]}
        impact = closed_and_searched(case, volumes, **failed)
        assert [row["extra_cost"], row["unserved"], row.get("own_demand", 0)] == total(impact)
        assert row["flow"] >= row["unserved"]
        for origin, (extra, unserved, _) in impact.items():
            worst[origin].append((unserved, extra))
    for row in result.tables["origins"].itertuples():
        assert (row.unserved, row.extra_cost) == pytest.approx(max(worst[row.node], default=(0, 0)), abs=1e-9)
    keys = list(zip(result.table["unserved"], result.table["extra_cost"], strict=True))
    assert keys == sorted(keys, reverse=True)


@pytest.mark.kernels
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_groups_and_outages_equal_closing_and_searching(kind, data):
    case = data.draw(cases(kind))
    network, volumes = case.network(), random_demand(case, data)
    links, nodes = st.lists(st.integers(0, len(case.links) - 1), min_size=1, max_size=3), st.sampled_from(case.nodes)
    members = data.draw(st.lists(st.tuples(links, st.lists(nodes, max_size=1)), min_size=1, max_size=3))
    groups = {
        str(at): {"links": [link + 1 for link in group[0]], "nodes": group[1]} for at, group in enumerate(members)
    }
    demand = demand_of(network, volumes)
    for row in analyze("rank", network, demand, fail="groups", groups=groups).table.to_dict("records"):
        expected = total(closed_and_searched(case, volumes, *members[int(row["group"])]))
        assert [row["extra_cost"], row["unserved"], row.get("own_demand", 0)] == expected
        outage = analyze("outage", network, demand, group=row["group"], groups=groups)
        assert [outage.summary[key] for key in ("extra_cost", "unserved", "own_demand")] == expected
    for source, target, after in outage.table[["from", "to", "after"]].itertuples(index=False):
        assert after == pytest.approx(case.distances(source, *members[int(row["group"])])[target], abs=1e-9)


@given(cases("undirected", no_transit=False))
def test_flow_times_weight_is_the_total_cost(case):
    result = analyze("rank", case.network())
    weights = [case.links[int(link) - 1][2] for link in result.table["link"]]
    assert result.table["flow"] @ weights == pytest.approx(result.summary["total_cost"])


def test_rank_is_the_pair_pipeline_summed_over_the_demand():
    network = resilience.read(SCENARIOS / "data/helsinki-links.csv", "seconds")
    pairs = np.random.default_rng(0).choice(network.node_names, (300, 2))
    volumes = {(a, b): at + 1.0 for at, (a, b) in enumerate(pairs) if a != b}
    expected = np.zeros((network.link_count, 2))
    for pair, volume in volumes.items():
        found = resilience.replacement_paths(network, *pair)
        for link, distance in zip(found.path.links, found.distances, strict=True):
            expected[link] += (0, volume) if distance == INF else (volume * (distance - found.distance), 0)
    table = analyze("rank", network, demand_of(network, volumes)).table.set_index("link").loc[list(network.link_ids)]
    np.testing.assert_allclose(table[["extra_cost", "unserved"]], expected, atol=1e-7)


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes"])
def test_a_batch_that_runs_out_of_room_is_split(fail):
    """Each rung is a better way for some failures than for others, so the chain below it is offered many times."""
    chain, rungs = [f"{at}-{at + 1}:1" for at in range(70)], [f"{at}>{69 - at % 3}:{300 - 3 * at}" for at in range(67)]
    case = Case.parse(" ".join(chain + rungs))
    volumes = {("0", str(at)): 1 for at in range(5, 71, 5)}
    for row in (
        analyze("rank", case.network(), demand_of(case.network(), volumes), fail=fail).table[::9].to_dict("records")
    ):
        failed = {"links": [int(row["link"]) - 1]} if fail == "links" else {"nodes": [row["node"]]}
        assert [row["extra_cost"], row["unserved"], row.get("own_demand", 0)] == total(
            closed_and_searched(case, volumes, **failed)
        )


def test_demand_without_a_route_is_reported_once():
    network = net("a>b c>b")
    result = analyze("rank", network, demand_of(network, {("a", "b"): 10, ("a", "c"): 5, ("b", "b"): 2}))
    assert result.table[["link", "unserved"]].to_numpy().tolist() == [["1", 10], ["2", 0]]
    assert (result.summary["unroutable"], result.summary["within_zone"]) == (5, 2)
    assert sum("no route to begin with" in sentence for sentence in result.findings) == 1


def test_an_empty_demand_ranks_everything_at_zero():
    network = net("a-b b-c")
    result = analyze("rank", network, demand_of(network, {("a", "b"): 0}), sample=5)
    assert (result.table["flow"].tolist(), result.summary["worst_by_flow"]) == ([0, 0], None)


def test_workers_do_not_change_a_bit():
    network = resilience.read(SCENARIOS / "data/helsinki-links.csv", "seconds")
    assert analyze("rank", network, workers=1).table.equals(analyze("rank", network, workers=3).table)


def test_a_sample_is_seeded_unbiased_and_knows_its_error():
    network = resilience.read(SCENARIOS / "data/germany50-links.csv")
    exact = analyze("rank", network).table.iloc[0]
    samples = [analyze("rank", network, sample=15, seed=seed).table.set_index("link") for seed in range(150)]
    estimates, errors = np.array([table.loc[exact["link"], ["extra_cost", "extra_cost_error"]] for table in samples]).T
    assert estimates.mean() == pytest.approx(exact["extra_cost"], abs=3 * estimates.std() / 150**0.5)
    assert np.mean(errors**2) ** 0.5 == pytest.approx(estimates.std(), rel=0.2)
    assert samples[0].equals(analyze("rank", network, sample=15).table.set_index("link"))
    whole = analyze("rank", network, sample=999).table.iloc[0]
    assert (whole["extra_cost"], whole["extra_cost_error"]) == (exact["extra_cost"], 0)


@pytest.mark.parametrize(
    ("name", "cost", "worst"),
    [("SiouxFalls", 3_176_000, ["10", "9", 116_700]), ("Anaheim", 1_248_129.43, ["200", "199", 27_851.80])],
)
def test_published_networks_give_a_plain_loops_figures(data, name, cost, worst):
    network = resilience.read(data / f"tntp/{name}/{name}_net.tntp", two_way=False)
    result = analyze("rank", network, data / f"tntp/{name}/{name}_trips.tntp")
    row = result.table.loc[result.table["extra_cost"].idxmax()]
    assert result.summary["total_cost"] == pytest.approx(cost, abs=0.01)
    assert [row["from"], row["to"], round(row["extra_cost"], 2)] == worst


def test_anaheim_equals_closing_and_searching_and_leaves_connectors_out(data):
    network = resilience.read(data / "tntp/Anaheim/Anaheim_net.tntp")
    demand = resilience.read_demand(data / "tntp/Anaheim/Anaheim_trips.tntp", network)
    (sources, targets, volumes), size = demand.pairs(), network.node_count

    def distances(closed):
        arcs = network.arcs[network.arcs >> 1 != closed]
        tails, heads = network.arc_ends(arcs)
        matrix = csr_array((network.weights[arcs], (tails + size * network.no_transit[tails], heads)), (2 * size,) * 2)
        return dijkstra(matrix, indices=size + np.arange(38))[sources, targets]

    before, table = distances(-1), analyze("rank", network, demand, connectors=True).table
    for row in table.itertuples():
        extra = distances(network.link_ids.index(row.link)) - before
        expected = volumes[extra < INF] @ extra[extra < INF], volumes[extra == INF].sum()
        assert (row.extra_cost, row.unserved) == pytest.approx(expected, abs=1e-6)
    roads = (table["from"].astype(int) > 38) & (table["to"].astype(int) > 38)
    without = analyze("rank", network, demand).table
    assert dict(zip(without["link"], without["extra_cost"], strict=True)) == pytest.approx(
        dict(table[roads][["link", "extra_cost"]].to_numpy())
    )


@pytest.mark.parametrize(
    "text",
    [",1,2\n1,0,5\n2,7,\n", "zone;1;2\n1;-;5,0\n2;7;0\n", "OD matrix\n\nfrom/to,2,1\n1,5,0\n2,0,7\n", "1,2,5\n2,1,7\n"],
)
def test_demand_may_be_a_square_matrix(text, write):
    demand = resilience.read_demand(write("d.csv", text), net("1-2"))
    assert [part.tolist() for part in demand.pairs()] == [[0, 1], [1, 0], [5, 7]]


def test_a_matrix_may_have_nodes_named_like_columns_and_names_a_bad_cell(write):
    assert resilience.read_demand(write("d.csv", ",a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0\n"), net("a-b b-c")).total == 21
    with pytest.raises(InputError, match="line 3: The demand is -3"):
        resilience.read_demand(write("d.csv", ",a,b\na,0,1\nb,-3,0\n"), net("a-b"))


@pytest.mark.parametrize("fail", ["links", "nodes"])
def test_batches_on_a_large_tree_equal_groups_of_one(fail):
    """Groups have a kernel of their own, which searches for one failure at a time."""
    random, side = np.random.default_rng(0), 22
    pairs = [(at, at + step) for at in range(side * side - side) for step in (1, side) if random.random() < 0.85]
    links = [(str(a), str(b), random.integers(4), random.choice([None, 0, 1, 2, 3])) for a, b in pairs]
    network = Case(links).network()
    names = network.link_ids if fail == "links" else network.node_names
    groups, key = {name: {fail: name} for name in names}, fail.removesuffix("s")
    single = analyze("rank", network, fail=fail, sample=40).table.set_index(key)
    grouped = analyze("rank", network, fail="groups", groups=groups, sample=40).table.set_index("group")
    for column in {"flow", "extra_cost", "unserved", "own_demand"} & {*single}:
        np.testing.assert_allclose(single[column], grouped.loc[single.index, column])
