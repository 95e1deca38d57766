import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from resilience import InputError, analyze
from tests.naive import INF, KINDS, cases, net

LINKS = "from,to,time,bridge,srlg\na,b,1,viaduct,duct;river\na,b,2,no,duct\nb,c,1,,\na,c,9,,\nc,d,1,yes,river\n"


@pytest.fixture
def links(write):
    return write("links.csv", LINKS)


@pytest.mark.kernels
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_bypass_equals_closing_and_searching(kind, data):
    case = data.draw(cases(kind))
    found = set()
    for link, tail, head, weight, distance, _, both in analyze("bypass", case.network()).table.itertuples(index=False):
        for a, b in [(tail, head), (head, tail)][: 1 + both]:
            assert distance == pytest.approx(case.distances(a, [int(link) - 1])[b], abs=1e-9)
            found.add((int(link) - 1, a, b, weight))
    assert found == set(case.arcs())


def test_bypass_of_unpaired_arcs_and_of_a_negative_cycle():
    assert analyze("bypass", net("0>1:1 1>0:1 0>2:2 2>1:2")).table["distance"].tolist()[:2] == [4, INF]
    assert len(analyze("bypass", net("a-b b-c c-a")).table) == 3
    with pytest.raises(InputError, match=r"negative cycle (a > b > a|b > a > b)"):
        analyze("bypass", net("x>y a>b:1 b>a:-2"))


@pytest.mark.parametrize(
    ("arguments", "closed"),
    [
        (["--link", "b, a"], "12"),
        (["--link", "3", "--link", "5"], "35"),
        (["--group", "river"], "15"),
        (["--group", "bridge=yes"], "15"),
        (["--group", "Bridge=no"], "234"),
        (["--group", "time=9.0"], "4"),
    ],
)
def test_what_fails_can_be_named_in_many_ways(cli, links, arguments, closed):
    assert [row["link"] for row in cli("outage", links, *arguments, "--table", "links", "--format", "csv").rows] == [
        *closed
    ]


def test_an_outage_names_the_places_that_it_cuts_off(cli, links):
    assert "It parts 1 node from the rest: d." in cli("outage", links, "--node", "c").out
    result = analyze("outage", net("a-b b-c c-a c>d d>e e>a"), link="d,e")
    assert result.tables["cut_off"].to_numpy().tolist() == [["d", 4], ["e", 4]]


def test_a_scenario_defines_groups_slows_links_and_guards_limits(cli, links, write):
    text = """network: links.csv
groups:
  bridges: {where: {bridge: yes}}
  west: {links: [[a, b], 4]}
analyses:
- rank: {fail: groups, at_most: {unserved: 0}}
- outage: {group: duct, factor: 3}
- outage: {name: both, link: 4, slow: {bridges: 1.5}}
"""
    rank, slowed, both = resilience.run(write("s.yaml", text))
    assert dict(zip(rank.table["group"], rank.table["unserved"], strict=True)) == {
        "bridges": 6,
        "river": 6,
        "west": 6,
        "duct": 0,
    }
    assert (slowed.summary["extra_cost"], both.summary["extra_cost"]) == (12, 6)
    assert cli("run", write("s.yaml", text)).code == 1


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ("{where: {bridge: tunnel}}", "matches nothing. No link has bridge = tunnel. bridge has viaduct"),
        ("{where: {brige: yes}}", "Did you mean 'bridge'"),
        ("{}", "matches nothing"),
        ("{links: [[a, d]]}", "No link joins 'a' and 'd'. 'a' is linked to b and c"),
        ("{links: [[a, b, c]]}", "is no link"),
        ("{links: [a, b]}", "named by its ends"),
    ],
)
def test_bad_groups_are_explained_at_their_line(group, message, links, write):
    with pytest.raises(InputError, match=f"s.yaml, line 4: .*{message}"):
        resilience.run(write("s.yaml", f"network: links.csv\nanalyses: [bypass]\ngroups:\n  g: {group}\n"))


def test_a_huge_demand_lists_only_changes_with_the_same_summary(links, monkeypatch):
    whole = analyze("outage", resilience.read(links), link=1)
    monkeypatch.setattr("resilience_impact.outage_sweep.ALL_PAIRS_UP_TO", 0)
    short = analyze("outage", resilience.read(links), link=1)
    assert (short.summary, len(short.table), len(whole.table)) == (whole.summary, 6, 12)


@pytest.mark.parametrize(
    ("group", "closed"), [("bridge!=yes", "234"), ("time>1", "24"), ("time >= 9", "4"), ("time<2", "135")]
)
def test_groups_can_compare(links, group, closed):
    assert analyze("outage", resilience.read(links), group=group).tables["links"]["link"].tolist() == [*closed]


def test_python_takes_columns_frames_and_names():
    network = net("1-2 2-3 3-1 3-4")
    assert analyze("outage", network, link=pd.Series(["1", "2"])).summary["closed_links"] == 2
    assert analyze("rank", network, pd.DataFrame({"from": [1], "to": [4], "trips": [7]})).summary["unserved"] == 7
    assert (
        network.without(nodes=["4"]).weights.tolist()
        == network.without(nodes=[3]).weights.tolist()
        == [1] * 6 + [INF] * 2
    )
    for mistake in (
        lambda: network.without(nodes=[4]),
        lambda: network.with_weights([5]),
        lambda: resilience.read(network),
    ):
        with pytest.raises(InputError, match="Give"):
            mistake()
