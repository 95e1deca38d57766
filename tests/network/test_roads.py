import resilience
from resilience import analyze
from tests.naive import net


def test_stretches_join_links_with_no_choice_between_them_and_lead_on_roads(cli, write):
    network = net("a-b c-b c-d d-e e-f f-d d-g", name=["Pass"] * 3 + ["Ring"] * 3 + ["Lane"])
    result = analyze("rank", network)
    stretches = result.tables["stretches"]
    assert stretches[["name", "links", "link", "unserved"]].to_numpy().tolist() == [
        ["Pass", 3, "3", 24],
        ["Lane", 1, "7", 12],
        ["Ring", 3, "4", 0],
    ]
    assert ({*stretches.loc[0, ["from", "to"]]}, result.lead[0], result.summary["total_unserved"]) == (
        {"a", "d"},
        "stretches",
        68,
    )
    assert "Losing the stretch of Pass (3 links) at link 3 cuts off" in result.findings[1]


def test_a_structure_has_both_carriageways_and_no_other_bridge(write):
    nodes = "node,lon,lat\na,8,50\nm,8.001,50\nb,8.002,50\nc,8.002,50.0002\nd,8,50.0002\ne,8,50.01\nf,8.002,50.01\n"
    links = "from,to,oneway,bridge,tunnel\na,m,1,yes,\nm,b,1,yes,\nc,d,1,viaduct,\n"
    links += "b,c,0,,\nd,a,0,,\nf,e,1,yes,\na,e,0,,yes\nb,f,0,no,\n"
    table = analyze(
        "rank", resilience.read(write("l.csv", links), nodes=write("n.csv", nodes)), fail="structures"
    ).table
    assert dict(zip(table["group"], table["links"], strict=True)) == {"bridge 1": 3, "bridge 6": 1, "tunnel 7": 1}
