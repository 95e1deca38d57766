"""The contract of a backend."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from resilience.network.backend import POLICIES, Backend, NegativeCycleError
from resilience.network.graph import Graph, Tree
from resilience.network.graph_class import GraphClass
from resilience.network.network import Network
from resilience.testing.failure import expect, on_input

_SHAPES = ("undirected", "directed", "acyclic", "grid", "one-way grid", "star")
_WEIGHTS = ([1], [0, 1, 2], [1, 7, 300, 2**40], [0, 0.1, 0.2, 0.3, 5.5], [-2, 0, 1, 4, 9])


def check_backend(backend: Backend, cases: int = 300, seed: int = 0) -> None:
    """Compare with plain relaxation on every graph class that the backend accepts.

    The graphs have ties, zeros, parallel links, loops, hubs, unreachable nodes and negative cycles.
    """
    draw, accepted = random.Random(seed), 0
    for case in range(cases):
        shape, weights = _SHAPES[case % len(_SHAPES)], _WEIGHTS[case // len(_SHAPES) % len(_WEIGHTS)]
        tails, heads = map(list, zip(*_pairs(shape, 2 + case * 30 // cases, draw), strict=True))
        lengths, directed = [draw.choice(weights) for _ in tails], shape in ("directed", "acyclic", "one-way grid")
        network = Network.from_edges(tails, heads, lengths, directed)
        if not directed and min(lengths) < 0:
            continue
        with on_input(backend.name, f"Network.from_edges({tails}, {heads}, {lengths}, {directed})"):
            if _accepts(backend, network.graph_class):
                accepted += 1
                _check_graph(backend, network.graph, [draw.randrange(network.node_count) for _ in range(3)])
    expect(accepted, f"{backend.name}: it accepts none of the test graphs")


def _pairs(shape: str, size: int, draw: random.Random) -> list[tuple[int, int]]:
    if shape == "star":
        return [(0, node) for node in range(size)] + list(pairwise(range(1, size)))
    if "grid" in shape:
        width = math.isqrt(size) + 1
        pairs = [(node, node + width) for node in range(size)]
        pairs += [(node, node + 1) for node in range(size) if (node + 1) % width]
        return [draw.choice([(a, b), (b, a)]) for a, b in pairs if draw.random() < 0.9] or [(0, 1)]
    pairs = [(draw.randrange(size), draw.randrange(size)) for _ in range(draw.randint(1, 3 * size))]
    return [(min(pair), max(pair) + 1) for pair in pairs] if shape == "acyclic" else pairs


def _accepts(backend: Backend, graph_class: GraphClass) -> bool:
    for policy in POLICIES:
        priority = backend.priority(graph_class, policy)
        expect(priority is None or math.isfinite(priority), "a priority must be a number or None")
    reason = backend.cannot_run(graph_class)
    expect(reason is None or (isinstance(reason, str) and reason), "cannot_run must give a reason or None")
    return reason is None


def _check_graph(backend: Backend, graph: Graph, roots: list[int]) -> None:
    search, expected = backend.prepare(graph), {root: _relaxed(graph, root) for root in roots}
    for root in [root for root in roots if expected[root] is None]:
        try:
            search(root)
        except NegativeCycleError as cycle:
            closed = (graph.head[cycle.arcs] == np.roll(graph.tail[cycle.arcs], -1)).all()
            expect(closed and graph.weight[cycle.arcs].sum() < 0, f"the arcs {cycle.arcs} are no negative cycle")
        else:
            expect(False, f"it must raise NegativeCycleError from root {root}")

    roots = [root for root in roots if expected[root] is not None]
    with ThreadPoolExecutor(3 if backend.thread_safe else 1) as pool:
        trees = list(pool.map(search, roots))  # All are checked afterwards, so shared arrays show.
    for root, tree in zip(roots, trees, strict=True):
        _check_tree(graph, root, Tree._make(map(np.asarray, tree)), expected[root] or [])


def _relaxed(graph: Graph, root: int) -> list[float] | None:
    """Distances, or None if the root reaches a negative cycle."""
    distances = [0.0 if node == root else math.inf for node in range(graph.node_count)]
    arcs = list(zip(graph.tail.tolist(), graph.head.tolist(), graph.weight.tolist(), strict=True))
    for _ in range(graph.node_count + 1):
        before = distances.copy()
        for tail, head, weight in arcs:
            distances[head] = min(distances[head], distances[tail] + weight)
        if before == distances:
            return distances
    return None


def _check_tree(graph: Graph, root: int, tree: Tree, expected: list[float]) -> None:
    expect(tree.distances.shape == tree.predecessor_arc.shape == (graph.node_count,), "it must give one entry a node")
    for node, (distance, arc) in enumerate(zip(*tree, strict=True)):
        where = f"node {node} from root {root}"
        expect(math.isclose(distance, expected[node], rel_tol=1e-14), f"{where} is at {expected[node]}, not {distance}")
        if node == root or distance == math.inf:
            expect(arc == -1, f"{where} must have the predecessor arc -1")
            continue
        expect(0 <= arc < graph.arc_count and graph.head[arc] == node, f"the predecessor of {where} is no arc into it")
        tight = math.isclose(expected[graph.tail[arc]] + graph.weight[arc], distance, rel_tol=1e-14)
        expect(tight, f"the predecessor arc of {where} is on no shortest path")
    above = np.append(graph.tail, root)[tree.predecessor_arc]
    for _ in range(graph.node_count.bit_length()):
        above = above[above]
    expect((above == root).all(), f"the predecessor arcs from root {root} form a cycle")
