"""One random network, written in many ways, gives one answer."""

import csv
import io
import json
from xml.sax.saxutils import quoteattr

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resilience
from tests.naive import Case

NAMES = ["Pr\u00e9val", "Old Mill", "NA", "007", "A", "B", "x,y"]
LOOK_ALIKES = {"Pr\u00e9val": "Pre\u0301val", "Old Mill": "Old\u00a0Mill", "NA": "NA\u200b"}
ENDS = [("from", "to"), ("Source", "Target"), ("a_device", "z_device"), ("Node A", "Node Z")]
LENGTHS = {"km": 1, "m": 1000, "meters": 1000}
RATES = {"Gbps": 1, "Mbit/s": 1000, "kbps": 10**6, "MB/s": 125}


def with_unit(random, name, units):
    """A function from an amount to the cells that spell it: with the unit in the header, the cell or a column."""
    place, usual = random.choice(["header", "cell", "column"]), random.choice(list(units))

    def cells(amount):
        unit = usual if place == "header" else random.choice(list(units))
        if place == "column":
            return {name: amount * units[unit], f"{name}_unit": unit}
        return (
            {f"{name} ({unit})": amount * units[unit]}
            if place == "header"
            else {name: f"{amount * units[unit]} {unit}"}
        )

    return cells


def link_records(random, links):
    """With a row for each link, or for each direction; and with links that are not built."""
    (tail, head), layout = random.choice(ENDS), random.choice(["one row", "circuit", "ports", "flag"])
    length, capacity = with_unit(random, "length", LENGTHS), with_unit(random, "capacity", RATES)
    rows = []
    for at, (a, b, km, gbps, status) in enumerate(
        [*((*link, "active") for link in links), (*links[0][:2], 1, 7, "planned")]
    ):
        for near, far in [(a, b), (b, a)] if layout != "one row" else [random.choice([(a, b), (b, a)])]:
            row = {end: random.choice([node, LOOK_ALIKES.get(node, node)]) for end, node in ((tail, near), (head, far))}
            row |= length(km) | capacity(gbps) | {"Status": status}
            row |= {"circuit_id": f"C{at}"} if layout in ("circuit", "flag") else {}
            row |= {"port": f"{at}/{near == a}", "remote_port": f"{at}/{far == a}"} if layout == "ports" else {}
            rows.append(row)
    random.shuffle(rows)
    return rows, {"two_way": {"flag": True, "one row": False}.get(layout)}


def saved(random, rows, path, graph=False):
    form = random.choice(["csv", "json", "xlsx", *["graphml"] * graph])
    names, path = list(rows[0]), path.with_suffix(f".{form}")
    if form == "json":
        path.write_text(json.dumps(rows))
    elif form == "graphml":
        keys = "".join(f'<key id="k{at}" for="edge" attr.name={quoteattr(name)}/>' for at, name in enumerate(names[2:]))
        usual, edges = {other: name for name, other in LOOK_ALIKES.items()}, ""
        for a, b, *cells in (row.values() for row in rows):
            data = "".join(f'<data key="k{at}">{cell}</data>' for at, cell in enumerate(cells))
            edges += f'<edge source="{usual.get(a, a)}" target="{usual.get(b, b)}">{data}</edge>'
        nodes, kind = (
            "".join(f'<node id="{name}"/>' for name in NAMES),
            "directed" if len(names) > 5 and {"circuit_id", "port"} & {*names} else "undirected",
        )
        path.write_text(f'<graphml>{keys}<graph edgedefault="{kind}">{nodes}{edges}</graph></graphml>', "utf-8")
    else:
        random.shuffle(names)
        grid = [names, *([row[name] for name in names] for row in rows)]
        grid.insert(random.randrange(2, len(grid) + 1), random.choice([names, []]))
        if form == "csv":
            csv.writer(text := io.StringIO(), delimiter=random.choice(",;\t")).writerows(grid)
            path.write_bytes(text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])))
        else:
            book = openpyxl.Workbook()
            for row in grid:
                book.active.append(row)
            book.save(path)
    return path


@given(st.randoms(use_true_random=True))
def test_every_spelling_gives_one_answer(tmp_path, random):
    ends = [random.sample(NAMES, 2) for _ in range(random.randint(1, 9))]
    links = [(a, b, random.randint(1, 4), random.choice([10, 40, 100])) for a, b in ends]
    source, target, gbps = *links[0][:2], random.randint(1, 50)
    plain = resilience.Network.from_edges(
        *list(zip(*links, strict=True))[:3], attributes={"capacity": [link[3] for link in links]}
    )
    demand = resilience.Demand.of(*plain.nodes.find([source, target])[:, None], plain.weights[:1] * 0 + gbps)
    right = resilience.analyze("load", plain, demand).summary
    distance = Case([(a, b, km, km) for a, b, km, _ in links]).distances(source)[target]
    for _ in range(3):
        rows, options = link_records(random, links)
        network = resilience.read(saved(random, rows, tmp_path / "links", graph=True), strict=True, **options)
        traffic = [{"src": source, "dst": target} | with_unit(random, "traffic", RATES)(gbps)]
        found = resilience.analyze("load", network, saved(random, traffic, tmp_path / "traffic"), strict=True).summary
        assert network.link_count == len(links) + 1
        assert resilience.replacement_paths(network, source, target).distance == pytest.approx(
            distance * LENGTHS[network.unit]
        )
        for figure in ("normal_utilization", "max_utilization", "overloaded"):
            assert found[figure] == pytest.approx(right[figure])
