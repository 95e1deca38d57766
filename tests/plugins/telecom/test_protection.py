from functools import cache
from math import isclose

import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from resilience import Route, analyze
from tests.naive import INF, METRICS, cases, net


class Tables:
    """Forwarding tables from before the failure. Every check follows packets through them, over all equal-cost hops."""

    def __init__(self, case):
        self.case, self.far = case, {node: case.distances(node) for node in case.nodes}
        self.hops, self.visits = cache(self.hops), cache(self.visits)

    def hops(self, node, target):
        return [
            (link, head)
            for link, tail, head, weight in self.case.arcs()
            if tail == node != target and self.forwards(head, target) and self.far[node][target] < INF
            if isclose(weight + self.far[head][target], self.far[node][target])
        ]

    def forwards(self, node, target):
        return node == target or node not in self.case.no_transit

    def visits(self, node, target):
        """All nodes (text) and links (numbers) that a packet may touch."""
        return {node}.union(*({link} | self.visits(head, target) for link, head in self.hops(node, target)))

    def clear(self, node, target, *avoided):
        return self.far[node][target] < INF and not self.visits(node, target) & {*avoided}

    def repairs(self, source, target, link, neighbor, of_node):
        others = [head for at, tail, head, _ in self.case.arcs() if tail == source and at != link]
        avoided = (source, neighbor) if of_node else (source,)

        def reaches(end):
            return any(self.forwards(other, end) and self.clear(other, end, *avoided) for other in others)

        remote = any(
            reaches(node) and self.clear(node, neighbor, source) and (not of_node or self.clear(node, target, neighbor))
            for node in set(self.case.nodes) - self.case.no_transit
        )
        failed = {"nodes": [neighbor]} if of_node else {"links": [link]}
        return reaches(target), reaches(target) or remote, self.case.distances(source, **failed)[target] < INF


def forwarded_length(tables, row, failed):
    """Send a packet over the first link of the route, then by its repair list, then by the old tables."""
    case, node = tables.case, row["route"].split(" > ")[1]
    weights = {(link, tail): (head, weight) for link, tail, head, weight in case.arcs()}
    first, segments = int(row["route_links"].split(" > ")[0]) - 1, list(filter(None, row["repair_list"].split(" > ")))
    assert failed not in (first, node)
    assert len(segments) == row["segments"]
    length = weights[first, row["from"]][1]
    for segment in [*segments, row["to"]]:
        if segment.startswith("link "):
            link = int(segment[5:]) - 1
            node, weight = weights[link, node]
            assert failed not in (link, node)
        else:
            assert tables.clear(node, segment, failed)
            node, weight = segment, tables.far[node][segment]
        length += weight
    return length


@pytest.mark.kernels
@pytest.mark.parametrize("fail", ["links", "nodes"])
@pytest.mark.parametrize("kind", ["undirected", "mixed"])
@given(data=st.data())
def test_repairs_hold_when_packets_are_forwarded(fail, kind, data):
    case, of_node = data.draw(cases(kind, data.draw(METRICS))), fail == "nodes"
    tables, result = Tables(case), analyze("protection", case.network(), fail=fail)
    assert len(result.table) == len(case.nodes) * (len(case.nodes) - 1)
    for row in result.table.fillna({"repair_list": ""}).to_dict("records"):
        source, target = row["from"], row["to"]
        hops = [hop for hop in tables.hops(source, target) if not (of_node and hop[1] == target)]
        repairs = [tables.repairs(source, target, *hop, of_node) for hop in hops] or [(False,) * 3]
        assert [row["lfa"], row["remote_lfa"], row["ti_lfa"]] == [all(column) for column in zip(*repairs, strict=True)]
        assert (row["status"] == "no route survives") == (bool(hops) and not row["ti_lfa"])
        if row["lfa"]:
            assert row["node_protecting"] == tables.clear(row["alternate"], target, row["next_hop"])
            assert row["downstream"] == (tables.far[row["alternate"]][target] < row["before"] - 1e-9)
        if row["ti_lfa"]:
            link = int(row["link"]) - 1
            failed = {"nodes": [row["next_hop"]]} if of_node else {"links": [link]}
            route = Route(row["route"].split(" > "), [int(at) - 1 for at in row["route_links"].split(" > ")])
            lengths = case.length(route, **failed), forwarded_length(tables, row, row["next_hop"] if of_node else link)
            assert (*lengths, row["stretch"] * row["before"]) == pytest.approx(
                [case.distances(source, **failed)[target]] * 3
            )


def test_a_link_is_protected_where_its_node_is_not():
    link, node = (
        analyze("protection", net("s-e e-d s-n n-e"), fail=fail).table.set_index(["from", "to"])
        for fail in ("links", "nodes")
    )
    assert link.loc[("s", "d"), ["lfa", "alternate", "lfa_distance", "node_protecting"]].tolist() == [
        True,
        "n",
        3,
        False,
    ]
    assert node.loc["s", "status"][["d", "e"]].tolist() == ["no route survives", "next hop is the destination"]


def test_no_repair_found_differs_from_no_route():
    square = net("s-e e-d:1 d-n:9 n-s:1")
    row = analyze("protection", square).table.set_index(["from", "to"]).loc["s", "e"]
    assert row[["status", "repair_list", "stretch"]].tolist() == ["TI-LFA", "link 3", 11]
    short = analyze("protection", square, max_segments=0)
    assert (short.table.loc[0, "status"], short.summary["cut_off"]) == ("no repair found", 0)


@pytest.mark.parametrize(("name", "protected", "pairs"), [("abilene", 74, 132), ("germany50", 1962, 2450)])
def test_lfa_coverage_of_published_networks(data, name, protected, pairs):
    result = analyze("protection", resilience.read(data / f"sndlib/{name}.txt"))
    assert (result.table["lfa"].sum(), result.summary["pairs"]) == (protected, pairs)
    routers = result.tables["routers"]
    assert routers["lfa_coverage"] @ routers["destinations"] == pytest.approx(protected)
