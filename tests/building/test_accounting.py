import json

import pytest

import resilience
from resilience import InputError
from resilience.notes import guesses
from tests.naive import INF, arcs


def read(write, text, **options):
    return resilience.read(write("l.csv", text.replace(" / ", "\n") + "\n"), **options)


def test_info_shows_what_became_of_each_column(cli, write):
    links = write("l.csv", "A Node,Z Node,cid,metric,bw_gbps,srlg,status,owner\na,b,c1,1,10,duct,up,us\n")
    demand = write("d.csv", "src,dst,traffic_mbps,customer\na,b,5,them\n")
    rows = cli("info", links, "--demand", demand, "--table", "columns", "--format", "csv").rows
    assert {row["column"]: row["use"] for row in rows} == {
        "A Node": "from",
        "Z Node": "to",
        "cid": "id",
        "metric": "weight",
        "bw_gbps": "capacity",
        "srlg": "group",
        "status": "status",
        "owner": "attribute",
        "src": "from",
        "dst": "to",
        "traffic_mbps": "demand",
        "customer": "attribute",
    }


@pytest.mark.parametrize(
    ("column", "values", "option"),
    [
        ("ONEWAY_CODE", "1 0", "--column oneway=ONEWAY_CODE"),
        ("flow", "FT TF", "--column oneway=flow"),
        ("phase", "planned active", "--column status=phase"),
        ("build_status", "x y", "--column status=build_status"),
        ("measure", "km mi", "--column unit=measure"),
        ("rev_penalty", "1 2", "--column reverse=rev_penalty"),
        ("te_metric", "5 6", "--weight"),
    ],
)
def test_an_unused_column_that_looks_as_if_it_matters_names_its_option(column, values, option, write):
    text = "from,to,cost,{} / a,b,1,{} / b,c,1,{}".format(column, *values.split())
    [guess] = guesses(read(write, text).notes)
    assert column in guess
    assert option in guess
    assert not guesses(read(write, text, ignore=column).notes)


def test_harmless_columns_get_no_note(write):
    assert not guesses(read(write, "from,to,cost,state,owner,year,oneway_note / a,b,1,Ohio,us,1990,").notes)


def test_the_options_that_notes_name_use_the_column(write):
    text = "from,to,cost,phase,code,rev_penalty / a,b,1,planned,0,5 / b,c,2,built,1,-1"
    network = read(write, text, columns={"status": "phase", "oneway": "code", "reverse": "rev_penalty"}, strict=True)
    assert arcs(network) == [("a", "b", INF), ("b", "a", INF), ("b", "c", 2)]


def test_strict_makes_a_guess_an_error_everywhere_and_a_saved_result_keeps_the_kinds(cli, write, tmp_path):
    links = write("l.csv", "from,to,toll\na,b,1\n")
    scenario = write("s.yaml", "network: l.csv\nanalyses: [bypass]\n")
    for command in (("bypass", links), ("info", links), ("run", scenario)):
        lenient, strict = cli(*command), cli(*command, "--strict")
        assert (lenient.code, "Guess: Took 'toll'" in lenient.err, strict.code, strict.out) == (0, True, 2, "")
    assert cli("bypass", links, "--weight", "toll", "--strict").code == 0
    assert cli("run", write("t.yaml", "network: l.csv\nstrict: true\nanalyses: [bypass]\n")).code == 2
    cli("run", scenario, "--out", tmp_path / "out")
    [saved] = resilience.load_results(tmp_path / "out/results.json")
    assert 0 < len(saved.guesses) < len(saved.notes)
    assert "Guesses to check" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "column", ["circuit_id", "VLAN", "bandwidth_mbps", "Speed (Gbps)", "asn", "port", "year_built"]
)
def test_a_label_or_a_size_is_never_the_metric(column, write):
    assert read(write, f"from,to,{column} / a,b,7 / b,c,9").weight_name == "hops"


def test_a_status_closes_links_and_nodes(write):
    text = "from,to,cost,Admin Status,enabled / a,b,1,Up,yes / b,c,1,Planned,yes / c,d,1,N/A,no / d,e,1,odd,"
    network = read(write, text)
    assert (network.weights[::2].tolist(), "odd" in guesses(network.notes)[0]) == ([1, INF, INF, 1], True)
    assert read(write, text, in_service=["up", "planned"], strict=True).weights[::2].tolist() == [1, 1, INF, INF]
    nodes = write("n.csv", "node,status\na,active\nb,active\nc,decommissioned\n")
    assert read(write, "from,to,cost / a,b,1 / b,c,1", nodes=nodes).weights[::2].tolist() == [1, INF]


def test_placeholders_are_empty(write):
    network = read(write, "from,to,cost,srlg,oneway / a,b,1,N/A,n/a / b,c,1,duct;none,- / c,a,1,--,yes")
    assert resilience.analyze("rank", network, fail="groups").table["group"].tolist() == ["duct"]
    assert len(network.arcs) == 5


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("circuit / a,b,1,X / b,a,2,X / a,b,1,Y", 2),
        ("circuit / a,b,1,X / b,a,2,Y", 2),
        ("circuit / a,b,1,N/A / b,a,2,N/A", 2),
        ("id / a,b,1,4 / b,a,2,4", 1),
        ("a_port,z_port / a,b,1,GigabitEthernet0/1,Gi0/2 / b,a,2,GigabitEthernet0/2,Gi 0/1", 1),
        ("a_port,z_port / a,b,1,1,2 / b,a,2,1,2", 2),
        ("local_ip,remote_ip / a,b,1,192.0.2.0,192.0.2.1 / b,a,2,192.0.2.1,192.0.2.0", 1),
    ],
)
def test_rows_pair_on_evidence_only(text, links, write):
    assert read(write, "from,to,cost," + text).link_count == links


def test_two_way_works_alone_and_says_what_it_did_with_a_lone_row(write):
    network = read(write, "from,to,cost / a,b,1 / b,a,5 / b,c,2", two_way=True)
    assert arcs(network) == [("a", "b", 1), ("b", "a", 5), ("b", "c", 2), ("c", "b", 2)]
    assert "--directed" in guesses(network.notes)[0]


def test_a_circuit_that_is_down_at_one_end_is_down(write):
    assert read(write, "from,to,cost,cid,status / a,b,1,X,up / b,a,1,X,down").weights.tolist() == [INF, INF]


def test_a_link_answers_to_the_ids_of_both_its_rows(write):
    network = read(write, "id,from,to,cost / 7,a,b,1 / 1,b,a,1 / 2,b,c,1", two_way=True, directed=True)
    assert resilience.analyze("outage", network, link="1").tables["links"]["link"].tolist() == ["7"]


def test_edges_and_features_keep_their_own_ids(write):
    edges = '<edge id="9" source="a" target="b"/><edge id="1" source="b" target="a"/>'
    graph = f'<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/>{edges}</graph></graphml>'
    assert resilience.read(write("g.graphml", graph)).link_ids == ("9", "1")
    pytest.importorskip("pyogrio")
    lines = [{"type": "LineString", "coordinates": [[8, 50], [8.01, y]]} for y in (50, 50.01)]
    features = [
        {"type": "Feature", "id": own, "properties": {}, "geometry": line}
        for own, line in zip((5, 1), lines, strict=True)
    ]
    assert resilience.read(
        write("l.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    ).link_ids == ("5", "1")


def test_zones_are_found_by_their_own_ids(write):
    nodes = write("n.csv", "node,zone_id,is_zone\n1,2,no\n2,1,no\n3,1,yes\n4,7,no\n5,7,no\n")
    network = read(write, "from,to,cost / 1,2,1 / 2,3,2 / 3,4,1 / 4,5,1", nodes=nodes)

    def cost(header, row):
        return resilience.analyze("rank", network, write("d.csv", f"{header},trips\n{row},1\n"))

    assert cost("o_zone_id,d_zone_id", "1,2").summary["total_cost"] == 3
    assert cost("o_zone_id,d_zone_id", "1,2").tables["origins"]["zone"].tolist() == ["1"]
    assert (cost("from,to", "1,2").summary["total_cost"], len(cost("from,to", "1,2").guesses)) == (1, 1)
    assert resilience.analyze("routes", network, source="zone 1", target="zone 2").summary["distance"] == 3
    with pytest.raises(InputError, match="line 2: The zone '7' has several nodes"):
        cost("o_zone_id,d_zone_id", "7,2")
