"""All detours of a pair beside other tools, and the cases that they win."""

from importlib.metadata import version

import gravel
import numpy as np
from scipy.sparse.csgraph import dijkstra

import resilience
from benchmarks.common import data, duration, nearest_part, process, road, scipy_matrix, section, timed

LOOP_SAMPLE = 5
NETWORKX_SCRIPT = """import csv, networkx
graph = networkx.Graph()
rows = csv.DictReader(open("scenarios/data/germany50-links.csv"))
graph.add_weighted_edges_from((row["from"], row["to"], float(row["km"])) for row in rows)
path = networkx.dijkstra_path(graph, "Kiel", "Ulm")
for link in zip(path, path[1:]):
    print(networkx.dijkstra_path_length(networkx.restricted_view(graph, [], [link]), "Kiel", "Ulm"))"""


def scipy_loop(network, found, source, target):
    graph, matrix, seconds = network.graph, scipy_matrix(network), []
    for row in np.linspace(0, len(found.distances) - 1, LOOP_SAMPLE).astype(int):
        matrix.data[:] = np.where(graph.label >> 1 == found.path.links[row], np.inf, graph.weight)
        spent, distances = timed(lambda: dijkstra(matrix, indices=source), 1)
        assert distances[target] == found.distances[row]
        seconds.append(spent)
    return np.mean(seconds) * len(found.distances)


def agreement(network, found, theirs):
    tails, heads = network.arc_ends(found.arcs)
    ours = dict(zip(zip(tails.tolist(), heads.tolist(), strict=True), found.distances, strict=True))
    answers = {(edge.source, edge.target): min(edge.replacement_distance, 1e300) for edge in theirs.edge_fragilities}
    same = sum(np.isclose(min(ours[link], 1e300), answers.get(link, np.nan), rtol=1e-6) for link in ours)
    return f"{same} of {len(ours)}"


def as_gravel(graph):
    return gravel.Graph(graph.first_out.astype(np.uint32), graph.head.astype(np.uint32), graph.weight.copy())


def measure(name, network, source, target, contract=True):
    peer, ends = as_gravel(network.graph), network.nodes.take(np.array([source, target]))
    ours, found = timed(lambda: resilience.replacement_paths(network, *ends))
    by_trees, theirs = timed(lambda: gravel.hershberger_suri(peer, source, target))
    tools = [
        ("`replacement_paths`", "", ours, ""),
        ("scipy loop", "", scipy_loop(network, found, source, target), f"{LOOP_SAMPLE} of {LOOP_SAMPLE}"),
        ("gravel `hershberger_suri`", "", by_trees, agreement(network, found, theirs)),
    ]
    if contract:
        contracting, hierarchy = timed(lambda: gravel.build_ch(peer), 1)
        indexing, index = timed(lambda: gravel.ShortcutIndex(hierarchy), 1)
        spent, theirs = timed(lambda: gravel.route_fragility(hierarchy, index, peer, source, target), 1)
        tools.append(
            ("gravel `route_fragility`", duration(contracting + indexing), spent, agreement(network, found, theirs))
        )
    return [[name, tool, ahead, duration(time), f"{time / ours:,.1f}", same] for tool, ahead, time, same in tools]


def plain_distance(network, source, target):
    query = gravel.CHQuery(gravel.build_ch(as_gravel(network.graph)))
    ours, tree = timed(lambda: resilience.shortest_path_tree(network, network.nodes[source]))
    theirs, distance = timed(lambda: query.distance(source, target))
    assert np.isclose(tree.distances[target], distance)
    return ours, theirs


new_york = road("NY")
part = resilience.Network.from_pandas(nearest_part(new_york, new_york.node_count // 10))
rows = measure("Rome (directed)", resilience.read(data("dimacs/rome99.gr"), two_way=False), 5, 3000)
rows += measure("a tenth of NY", part, 1000, 20_000) + measure("NY", new_york, 1000, 120_000, contract=False)
tree, query = plain_distance(part, 1000, 20_000)
section(
    "Beside other tools",
    f"All link detours of one pair, with all cores. gravel is gravel-fragility {version('gravel-fragility')}. "
    f"The scipy loop is scaled up from {LOOP_SAMPLE} failures. "
    "`route_fragility` is left out on NY for its running time.",
    ["network", "tool", "preparing", "time", "against ours", "equal answers"],
    rows,
)
small = process("-m", "resilience", "detours", "scenarios/data/germany50-links.csv", "--from", "Kiel", "--to", "Ulm")[0]
script = process("-c", NETWORKX_SCRIPT)[0]
section(
    "Where others win",
    "A very small job is mostly imports, and a prepared index beats any search.",
    ["case", "ours", "theirs", "ours / theirs"],
    [
        [case, duration(ours), duration(theirs), f"{ours / theirs:,.1f}"]
        for case, ours, theirs in (
            ("Detours on germany50 as a whole process, against a NetworkX script", small, script),
            ("One plain distance on a tenth of NY, against gravel once it is prepared", tree, query),
        )
    ],
)
