import pytest

import resilience
from resilience import InputError, analyze
from tests.naive import Case

CASE = Case.parse("a-b:1 b-c:1 a-c:3 c-d:1 b-d:4 a-d:9")
ASKED = {
    "detours": {"source": "a", "target": "d"},
    "routes": {"source": "a", "target": "d"},
    "outage": {"link": 3},
    "access": {"facilities": "d"},
    "availability": {"unavailability": 0.01, "samples": 50},
    **{name: {} for name in ("rank", "bypass", "load", "protection")},
}


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.parametrize("closed", [2, "c,b", ["b", "c"], "duct", "srlg=duct", "link:2"])
def test_every_analysis_starts_from_the_outage(name, closed):
    network = CASE.network(srlg=["", "duct", "", "", "", ""])
    result = analyze(name, network, closed=[closed], **ASKED[name])
    assert result.table.equals(analyze(name, network.without([1]), **ASKED[name]).table)
    assert not result.table.equals(analyze(name, network, **ASKED[name]).table)


def test_it_holds_for_one_analysis_of_a_scenario(write):
    write("l.csv", "from,to,cost\na,b,1\na,b,5\n")
    steps = "[{routes: {from: a, to: b, closed: 1}}, {routes: {from: a, to: b}}]"
    run = resilience.run(write("s.yaml", f"network: l.csv\nanalyses: {steps}\n"))
    assert [result.summary["distance"] for result in run] == [5, 1]


@pytest.mark.parametrize(
    ("closed", "message"), [("1", "both a link and a group"), ("dcut", "The groups are duct and 1")]
)
def test_a_doubtful_name_is_refused(closed, message):
    with pytest.raises(InputError, match=message):
        analyze("rank", CASE.network(srlg=["", "duct", "1", "", "", ""]), closed=closed)
