import json
from itertools import combinations
from random import Random

import numpy as np
import pandas as pd
import pytest

import resilience
from resilience import InputError, analyze
from resilience.plugin import Analysis, Options, Result, hookimpl, using
from resilience_impact.planning.choice import Chooser
from tests.naive import INF, SCENARIOS, Case, net


def affordable(prices, budget):
    sets = (own for size in range(len(prices) + 1) for own in combinations(prices, size))
    return [own for own in sets if sum(prices[item] for item in own) <= budget]


def random_tree(random, size, more=0):
    pairs = [(random.randrange(max(0, at - 2), at), at) for at in range(1, size)]
    pairs += [random.sample(range(size), 2) for _ in range(more)]
    return Case([(str(a), str(b), w := random.randint(1, 9), w) for a, b in pairs])


def harm(case, links):
    """Extra cost and unserved, for 1 between all pairs."""
    changes = [case.distances(a, links)[b] - far for a in case.nodes for b, far in case.distances(a).items()]
    return sum(change for change in changes if change < INF), changes.count(INF)


def read_back(result, tmp_path):
    result.save(tmp_path / "changed.graphml")
    return resilience.read(tmp_path / "changed.graphml", strict=True)


def test_additions_win_nearly_all_that_trying_every_set_does(write, tmp_path):
    shares = []
    for random in map(Random, range(10)):
        case = random_tree(random, 7)
        prices = {pair: random.randint(1, 4) for pair in random.sample(list(combinations(case.nodes, 2)), 6)}

        def unserved(pairs, case=case):
            whole = Case(case.links + [(a, b, 5, 5) for a, b in pairs])
            return sum(harm(whole, [link])[1] for link in range(len(whole.links)))

        rows = "".join(f"{a},{b},5,{price}\n" for (a, b), price in prices.items())
        result = analyze(
            "additions", case.network(), candidates=write("c.csv", "from,to,weight,price\n" + rows), budget=5
        )
        chosen, before = list(zip(result.table["from"], result.table["to"], strict=True)), unserved([])
        assert result.table["after"].tolist() == [unserved(chosen[: at + 1]) for at in range(len(chosen))]
        assert (result.summary["before"], sum(map(prices.get, chosen)) <= 5) == (before, True)
        assert analyze("rank", read_back(result, tmp_path)).summary["total_unserved"] == result.summary["after"]
        shares.append((before - result.summary["after"]) / (before - min(map(unserved, affordable(prices, 5)))))
    assert np.mean(shares) >= 0.95


def test_risk_wins_nearly_all_that_trying_every_set_does(tmp_path):
    shares = []
    for random in map(Random, range(12)):
        case = random_tree(random, 8, 3)
        prices, rare = [random.randint(1, 4) for _ in case.links], random.sample(range(len(case.links)), 7)
        groups = {"small": {"links": [link + 1 for link in rare[:3]]}, "large": {"links": [link + 1 for link in rare]}}

        def annual(safe, case=case, rare=rare):
            small, large = (np.array(harm(case, {*links} - {*safe})) for links in (rare[:3], rare))
            return 2 * ((small + large) / 2 * (1 / 10 - 1 / 100) + large / 100)

        options = {"groups": groups, "event": {"large": 100, "small": 10}, "days": 2}
        result = analyze("risk", case.network(works=prices), budget=6, price="works", **options)
        chosen, figures = [int(link) - 1 for link in result.tables["protect"]["link"]], result.summary
        before, after = (
            [figures[f"annual_{name}{end}"] for name in ("extra_cost", "unserved")] for end in ("", "_after")
        )
        assert (before, after) == (pytest.approx(annual([])), pytest.approx(annual(chosen)))
        assert sum(prices[link] for link in chosen) == figures["price"] <= 6
        again = analyze("risk", read_back(result, tmp_path), **options).summary
        assert [again["annual_extra_cost"], again["annual_unserved"]] == pytest.approx(after)
        best = min(annual(own)[1] for own in affordable({link: prices[link] for link in rare}, 6))
        shares.append((before[1] - after[1]) / (before[1] - best))
    assert np.mean(shares) >= 0.95


def test_a_whole_flooded_road_is_protected_for_access(cli, write):
    rows = "".join(f"{a},{b},1,{'river' * (a in 'bcdex')}\n" for a, b in ["ab", "bc", "cd", "de", "ef", "xa"])
    links, people = write("l.csv", "from,to,minutes,group\n" + rows), write("p.csv", "node,population\nf,900\nx,10\n")
    common = ("risk", links, "--event", "river=50", "--facilities", "a", "--population", people, "--days", "3")
    assert cli(*common, "--format", "csv").rows[0]["unserved"] == "2730.0"
    outcome = cli(*common, "--budget", "4", "--table", "protect", "--format", "csv")
    assert [row["link"] for row in outcome.rows] == ["2", "3", "4", "5"]
    assert "heuristic" in cli(*common, "--budget", "4").out


def test_two_additions_that_help_only_together_for_a_strangers_figure(write):
    class Span(Analysis):
        name, options, summary = "span", Options, {"hops": "From a to c."}

        def run(self, study, options):
            hops = resilience.shortest_path_tree(study.network, "a").distances[study.node("c")]
            return Result({"span": pd.DataFrame()}, {"hops": hops})

    class Stranger:
        @hookimpl
        def resilience_analyses(self):
            return [Span()]

    candidates = write("c.csv", "from,to,weight\na,y,1\na,x,1\nb,y,9\nx,c,1\n")
    with using(Stranger()):
        result = analyze("additions", net("a-b:5 b-c:5 x-z y-w"), candidates=candidates, budget=3, minimize="span.hops")
    assert (sorted(result.table["link"]), result.summary["before"], result.summary["after"]) == (
        ["new-2", "new-4"],
        10,
        2,
    )


def test_nearby_pairs_get_a_guessed_metric_and_capacity_and_the_network_reads_back(cli, tmp_path):
    data, out = SCENARIOS / "data", tmp_path / "more.graphml"
    demand = ["--demand", data / "backbone-traffic.csv", "--both-ways", "--format", "json"]
    network = [
        data / "backbone-isis.txt",
        "--links",
        data / "backbone-links.csv",
        "--nodes",
        data / "backbone-nodes.csv",
    ]
    goal = ["--minimize", "load.max_utilization", "--with", "fail=groups"]
    outcome = cli("additions", *network, *demand, "--within-km", "400", *goal, "--network-out", out)
    figures = json.loads(outcome.out)["summary"]
    assert "Guess: New links that state none get" in outcome.err
    again = json.loads(cli("load", out, *demand, "--fail", "groups", "--strict").out)["summary"]
    assert figures["before"] > figures["after"] == again["max_utilization"]


def test_ctrl_c_keeps_the_best_so_far(write):
    def progress(label, done, total):
        if label and done == 2:
            raise KeyboardInterrupt

    candidates = write("c.csv", "from,to,weight\na,c,1\nb,c,1\na,d,1\n")
    result = analyze("additions", net("a-b b-c c-d"), candidates=candidates, progress=progress)
    assert (result.interrupted, result.table["link"].tolist(), result.summary["after"]) == (True, ["new-1"], 6)


def test_the_dear_item_beats_the_cheap_ones_that_crowd_it_out():
    gains = [3, 3, 20]

    def score(sets):
        return [(-sum(gains[item] for item in chosen),) for chosen in sets]

    chooser = Chooser(np.array([1.0, 1, 10]), 10, score, lambda *_: [frozenset([item]) for item in range(3)])
    chooser.search()
    assert chooser.best == {2}


@pytest.mark.parametrize(
    ("analysis", "options", "message"),
    [
        ("additions", {}, "either 'candidates' or 'within_km'"),
        ("additions", {"within_km": 5}, "needs the nodes' coordinates"),
        ("additions", {"within_km": 5, "minimize": "rank.unserve"}, "Did you mean 'unserved'"),
        ("additions", {"within_km": 5, "minimize": "access.unserved"}, "go in --with: 'facilities' is missing"),
        ("risk", {"event": "flood"}, "no return period"),
        ("risk", {"event": ["a=10", "b=10"]}, "one return period"),
        ("risk", {"event": "flood=0.01"}, "chance of 0.01, give 100"),
        ("routes", {"source": "a", "target": "b", "max_overlap": 60}, "write 60%"),
        ("risk", {"event": "flood=10"}, "Unknown group"),
    ],
)
def test_a_bad_request_is_explained(analysis, options, message):
    with pytest.raises(InputError, match=message):
        analyze(analysis, net("a-b"), **options)


def test_a_length_is_made_up_a_blank_price_is_a_guess_and_a_figure_can_be_raised(write):
    network = resilience.read(write("l.csv", "from,to,metric,km,capacity\na,b,1,10,4\nb,c,1,20,4\n"))
    options = {"candidates": write("c.csv", "from,to,price\na,c,\na,b,2k\n"), "with": {"fail": "none"}}
    result = analyze("additions", network, maximize="load.headroom", budget="1k", **options)
    assert (result.summary["before"], result.summary["after"], result.network.arc_values("km")[-1]) == (2, 4, 10)
    assert any("1 candidate with no price" in guess for guess in result.guesses)


def test_no_place_moves_onto_a_new_links_made_up_line(write):
    nodes = write("n.csv", "node,lon,lat\na,8,50\nb,8.02,50\nc,8.02,50.02\nd,8.03,50.03\n")
    network = resilience.read(write("l.csv", "from,to,minutes\na,b,1\nb,c,9\nc,d,1\n"), nodes=nodes)
    options = {"facilities": "a", "population": write("p.csv", "lon,lat,population\n8.012,50.012,5\n")}
    result = analyze(
        "additions",
        network,
        candidates=write("c.csv", "from,to,minutes\na,c,1\n"),
        minimize="access.mean_before",
        with_=options,
    )
    assert (result.summary["before"], result.summary["after"]) == pytest.approx((1 + 0.6 * 9, 1 + 0.4 * 9), abs=0.01)
