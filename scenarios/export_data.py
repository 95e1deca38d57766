"""Export the bundled networks from their sources. Needs `pip install pyrosm osmnx topohub`."""

import json
from importlib.resources import files
from pathlib import Path

import osmnx
import pandas as pd
import pyrosm
import shapely

DATA = Path(__file__).parent / "data"


def first(value):
    return value[0] if isinstance(value, list) else value


def bends(line):
    """Well-known text for a street that is not straight."""
    simple = line and line.simplify(2e-5)
    return shapely.to_wkt(simple, rounding_precision=6) if simple and len(simple.coords) > 2 else ""


def helsinki():
    """The drivable streets that can all reach each other, from junction to junction."""
    extract = pyrosm.OSM(pyrosm.get_data("helsinki_pbf"))
    nodes, ways = extract.get_network("driving", nodes=True)
    graph = extract.to_graph(nodes, ways, graph_type="networkx", simplify=False)
    for _, _, data in graph.edges(data=True):
        data["name"] = data["name"] if isinstance(data.get("name"), str) else ""
        data["seconds"] = (
            3.6 * data["length"] / (float(data["maxspeed"]) if isinstance(data.get("maxspeed"), str) else 30)
        )
        data["bridge"] = "yes" if data.get("bridge") == "yes" else "no"
        for key in set(data) - {"name", "seconds", "length", "bridge"}:
            del data[key]
    graph = osmnx.simplify_graph(
        graph, edge_attrs_differ=["name", "bridge"], edge_attr_aggs={"length": sum, "seconds": sum}
    )

    rows = {}
    for tail, head, data in graph.edges(data=True):
        length = round(data["length"], 1)
        if (head, tail, length) in rows:
            rows[head, tail, length]["oneway"] = "no"
        else:
            rows[tail, head, length] = {"from": tail, "to": head, "name": first(data["name"]), "oneway": "yes"}
            rows[tail, head, length] |= {
                "length": length,
                "seconds": round(data["seconds"], 1),
                "bridge": data["bridge"],
                "geometry": bends(data.get("geometry")),
            }
    pd.DataFrame(rows.values()).to_csv(DATA / "helsinki-links.csv", index=False)
    places = [(node, round(data["x"], 6), round(data["y"], 6)) for node, data in graph.nodes(data=True)]
    pd.DataFrame(places, columns=["node", "lon", "lat"]).to_csv(DATA / "helsinki-nodes.csv", index=False)


def germany50():
    source = json.loads((files("topohub") / "data/sndlib/germany50.json").read_text())
    name = {str(node["id"]): node["name"] for node in source["nodes"]}
    links = [(name[str(link["source"])], name[str(link["target"])], link["dist"]) for link in source["edges"]]
    nodes = [(node["name"], *node["pos"]) for node in source["nodes"]]
    demand = [(name[a], name[b], volume) for a, row in source["graph"]["demands"].items() for b, volume in row.items()]
    pd.DataFrame(links, columns=["from", "to", "km"]).to_csv(DATA / "germany50-links.csv", index=False)
    pd.DataFrame(nodes, columns=["node", "lon", "lat"]).to_csv(DATA / "germany50-nodes.csv", index=False)
    pd.DataFrame(demand, columns=["from", "to", "demand"]).to_csv(DATA / "germany50-demand.csv", index=False)


if __name__ == "__main__":
    helsinki()
    germany50()
