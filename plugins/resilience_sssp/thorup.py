"""Thorup's algorithm for undirected graphs with integer weights.

A component keeps its children in buckets half as wide as its level's bound. Children in one bucket cannot improve each
other, so nothing is ever sorted. A lowered distance is carried up through the unexpanded ancestors, where Thorup uses
atomic heaps: that costs O(m log C) at worst for weights up to C, instead of O(m).

Distances are floats, which cannot overflow and are exact up to 2^53. Beyond that, bucket numbers are clamped, so the
search still visits every node and errs by no more than rounding.
"""

from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Index, Ints, ints
from resilience.jit import helper, kernel
from resilience.network import Graph, GraphClass, Tree
from resilience.plugin import Backend, Policy, Search
from resilience_sssp.common import new_tree, refuse_negative
from resilience_sssp.hierarchy import Hierarchy, build_hierarchy

_STATE = np.dtype(
    [
        ("key", np.float64),  # The least label inside, until the component is expanded.
        ("base", np.float64),  # The key at which its first bucket starts, in bucket widths.
        ("stop", np.float64),  # The bucket at which the cursor leaves the parent's current bucket.
        ("cursor", np.int32),  # -1 until the component is expanded.
        ("unfinished", np.int32),  # Children still to finish. In a leaf: the node that holds the key.
        ("bucket", np.int32),
        ("next", np.int32),
        ("previous", np.int32),
    ],
    align=True,
)


class _Run(NamedTuple):
    state: Array
    buckets: Ints
    """The first component of each bucket's doubly linked list."""
    queue: Ints


class Thorup(Backend):
    """Undirected graphs with non-negative integer weights, by Thorup's component hierarchy."""

    name = "thorup"
    thread_safe = True

    def cannot_run(self, graph_class: GraphClass) -> str | None:
        if not graph_class.undirected:
            return "it needs an undirected graph"
        return refuse_negative(graph_class) or (None if graph_class.integer else "it needs integer weights up to 2^53")

    def priority(self, graph_class: GraphClass, prefer: Policy) -> float | None:
        return 80 if prefer == "bound" else None

    def prepare(self, graph: Graph) -> Search:
        hierarchy = build_hierarchy(graph)

        def search(root: int) -> Tree:
            tree, state = new_tree(graph, root), np.empty(len(hierarchy.components), dtype=_STATE)
            _visit_all(graph, hierarchy, root, tree, _Run(state, ints(hierarchy.bucket_count), ints(graph.node_count)))
            return tree

        return search


@kernel
def _visit_all(graph: Graph, hierarchy: Hierarchy, root: int, tree: Tree, run: _Run) -> None:
    """Thorup's Visit, with the hierarchy's parents in place of a stack."""
    components, state = hierarchy.components, run.state
    for fresh in state:
        fresh["key"], fresh["cursor"], fresh["bucket"] = np.inf, NONE, NONE
    current = _lower(hierarchy, run, root, 0.0)
    if current < hierarchy.leaf_count:
        _settle(graph, hierarchy, current, tree, run)
        return
    _enter(hierarchy, run, current)
    while current != NONE:
        here, component = state[current], components[current]
        child = run.buckets[component["first_bucket"] + here["cursor"]]
        if child >= hierarchy.leaf_count:
            _enter(hierarchy, run, child)
            current = child
        elif child != NONE:
            _unlink(run, child)
            here["unfinished"] -= 1
            _settle(graph, hierarchy, child, tree, run)
        elif here["unfinished"] == 0:
            if component["parent"] != NONE:
                _unlink(run, current)
                state[component["parent"]]["unfinished"] -= 1
            current = component["parent"]
        else:
            here["cursor"] += 1
            if here["cursor"] >= here["stop"]:
                _move(hierarchy, run, current, state[component["parent"]]["cursor"] + 1.0)
                current = component["parent"]


@helper
def _enter(hierarchy: Hierarchy, run: _Run, current: Index) -> None:
    """Start a visit that lasts for the parent's current bucket. The first one puts the children in buckets."""
    here, component = run.state[current], hierarchy.components[current]
    parent = component["parent"]
    per_parent_bucket = np.inf if parent == NONE else component["scale"] / hierarchy.components[parent]["scale"]
    if here["cursor"] == NONE:
        here["base"], here["cursor"] = np.floor(here["key"] * component["scale"]), 0
        here["stop"] = (
            0.0 if parent == NONE else np.floor(here["base"] / per_parent_bucket) * per_parent_bucket - here["base"]
        )
        here["unfinished"] = hierarchy.first_child[current + 1] - hierarchy.first_child[current]
        for at in range(hierarchy.first_child[current], hierarchy.first_child[current + 1]):
            child = hierarchy.children[at]
            if run.state[child]["key"] < np.inf:
                _move(hierarchy, run, child, np.floor(run.state[child]["key"] * component["scale"]) - here["base"])
    here["stop"] += per_parent_bucket


@helper
def _settle(graph: Graph, hierarchy: Hierarchy, leaf: Index, tree: Tree, run: _Run) -> None:
    """Spread the leaf's key over its zero-weight links, and relax all others."""
    distance = run.state[leaf]["key"]
    run.queue[0], taken, added = run.state[leaf]["unfinished"], 0, 1
    run.state[leaf]["key"] = -np.inf
    while taken < added:
        node, taken = run.queue[taken], taken + 1
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head, reached = graph.head[arc], distance + graph.weight[arc]
            if reached >= tree.distances[head]:
                continue
            # A label is kept only if it lowers its leaf's key, so no other node of this leaf has `distance` yet.
            if graph.weight[arc] == 0:
                tree.distances[head], tree.predecessor_arc[head] = reached, arc
                run.queue[added], added = head, added + 1
            elif reached < run.state[hierarchy.leaf[head]]["key"]:
                tree.distances[head], tree.predecessor_arc[head] = reached, arc
                _lower(hierarchy, run, head, reached)


@helper
def _lower(hierarchy: Hierarchy, run: _Run, node: Index, key: float) -> int:
    """Carry a lowered label up to the first expanded ancestor. Returns the last component that it reached."""
    current = hierarchy.leaf[node]
    run.state[current]["unfinished"] = node
    while key < run.state[current]["key"]:
        run.state[current]["key"] = key
        parent = hierarchy.components[current]["parent"]
        if parent == NONE:
            break
        if run.state[parent]["cursor"] != NONE:
            _move(
                hierarchy,
                run,
                current,
                np.floor(key * hierarchy.components[parent]["scale"]) - run.state[parent]["base"],
            )
            break
        current = parent
    return int(current)


@helper
def _move(hierarchy: Hierarchy, run: _Run, child: Index, number: float) -> None:
    """Put a child in its parent's bucket `number`. The last bucket takes whatever lies beyond."""
    at = hierarchy.components[child]["parent"]
    parent = hierarchy.components[at]
    bucket = parent["first_bucket"] + int(min(max(number, run.state[at]["cursor"]), parent["bucket_count"] - 1))
    if run.state[child]["bucket"] != NONE:
        _unlink(run, child)
    first = run.buckets[bucket]
    run.state[child]["bucket"], run.state[child]["previous"], run.state[child]["next"] = bucket, NONE, first
    run.buckets[bucket] = child
    if first != NONE:
        run.state[first]["previous"] = child


@helper
def _unlink(run: _Run, child: Index) -> None:
    here = run.state[child]
    if here["previous"] == NONE:
        run.buckets[here["bucket"]] = here["next"]
    else:
        run.state[here["previous"]]["next"] = here["next"]
    if here["next"] != NONE:
        run.state[here["next"]]["previous"] = here["previous"]
    here["bucket"] = NONE
