"""Shortest-path trees of a network, from the chosen backend."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from resilience.arrays import NONE, Array, Floats, Index, Ints, ints, where
from resilience.building.snapping import locate
from resilience.errors import InputError
from resilience.jit import kernel, pinned
from resilience.labels import describe_arc
from resilience.network.arcs import link_of
from resilience.network.backend import Backend, NegativeCycleError, Policy, Search, choose_backend
from resilience.network.graph import Graph, Tree, build_graph
from resilience.network.graph_class import GraphClass
from resilience.network.network import Network
from resilience.replacement.trees import climb
from resilience.words import number

WORTH_A_THREAD = 50_000
"""With fewer arcs than this, starting a thread costs about as much as the search that it would take over."""

_prepared: WeakKeyDictionary[Network, dict[tuple[Backend, bool], Search]] = WeakKeyDictionary()
_preparing = threading.Lock()


def has_negative_link(network: Network) -> bool:
    """Whether the network is undirected and has a negative weight, so that no route is shortest."""
    return network.undirected and not network.graph_class.non_negative


def backend_for(network: Network, name: str | None = None, prefer: Policy = "speed") -> Backend:
    """Choose a backend, after refusing an undirected network with a negative weight."""
    if network.turns and network.weights.min() < 0:
        raise InputError(
            "Turn rules and negative weights cannot be combined. Pass --turns none.", network.attributes.file
        )
    if has_negative_link(network):
        arc = int(network.weights.argmin())
        raise InputError(
            f"The two-way {describe_arc(network, arc)} weighs {number(network.weights[arc])}, so going back and forth "
            "on it never stops paying. Correct the weight, read the links as one-way with --directed, "
            "or give detours --allow-negative.",
            network.attributes.file,
        )
    return choose_backend(network.graph_class, name, prefer).backend


class Searcher:
    """Trees over `network.graph` and `network.reverse_graph`. Each is prepared once in the network's life."""

    def __init__(self, network: Network, backend: Backend) -> None:
        self.network, self.backend = network, backend

    def tree_from(self, node: Index) -> Tree:
        return self._tree(int(self.network.starts[node]), reverse=False)

    def tree_to(self, node: Index) -> Tree:
        """Distances to `node`. The arcs are those of `reverse_graph`."""
        return self._tree(int(node), reverse=True)

    def trees_between(self, source: Index, target: Index, workers: int | None = None) -> tuple[Tree, Tree]:
        if workers == 1 or self.network.graph.arc_count < WORTH_A_THREAD:
            return self.tree_from(source), self.tree_to(target)
        with ThreadPoolExecutor(1) as pool:
            backward = pool.submit(self.tree_to, target)
            return self.tree_from(source), backward.result()

    def arcs_to(self, tree: Tree, node: Index) -> Ints:
        """The network's arcs along the route to `node` in a tree from `tree_from`; none if there is no route."""
        graph = self.network.graph
        return graph.labels_of(climb(graph, tree, node, ints(graph.node_count))[::-1])

    def links_to(self, tree: Tree, node: Index) -> Ints:
        return link_of(self.arcs_to(tree, node))

    def potentials(self) -> Floats:
        """By node of the graph: the least distance to it from anywhere. Reduced by these, no weight is negative."""
        graph = self.network.graph
        size = graph.node_count
        tails, heads = np.append(graph.tail, np.full(size, size)), np.append(graph.head, np.arange(size))
        rooted = build_graph(size + 1, tails, heads, np.append(graph.weight, np.zeros(size)))
        try:
            return prepare(self.backend, rooted)(size).distances[:size]
        except NegativeCycleError as cycle:
            raise self._named(graph.label[cycle.arcs]) from None

    def prepared(self, reverse: bool = False) -> Search:
        network = self.network
        if ready := _prepared.get(network, {}).get((self.backend, reverse)):
            return ready
        with _preparing:
            reverse = reverse and network.reverse_graph.head is not network.graph.head
            searches = _prepared.setdefault(network, {})
            if (self.backend, reverse) not in searches:
                graph = network.reverse_graph if reverse else network.graph
                if (
                    network.undirected
                    and network.no_transit.any()
                    and self.backend.cannot_run(GraphClass(graph, False))
                ):
                    searches[self.backend, reverse] = _undirected_search(self.backend, graph, network.starts)
                else:
                    searches[self.backend, reverse] = prepare(self.backend, graph)
            return searches[self.backend, reverse]

    def _tree(self, root: int, reverse: bool) -> Tree:
        try:
            return self.prepared(reverse)(root)
        except NegativeCycleError as cycle:
            graph = self.network.reverse_graph if reverse else self.network.graph
            raise self._named(graph.label[cycle.arcs[::-1] if reverse else cycle.arcs]) from None

    def _named(self, cycle: Ints) -> InputError:
        network = self.network
        route = network.route_along(network.arc_ends(cycle)[0][0], cycle)
        return InputError(
            f"The negative cycle {' > '.join(route.nodes)} (links {', '.join(network.links.take(link_of(cycle)))}) "
            f"weighs {number(network.weights[cycle].sum())}, so no route is shortest. Correct one of its weights.",
            network.attributes.file,
        )


def prepare(backend: Backend, graph: Graph) -> Search:
    """The backend's search, safe on any thread, with trees that kernels can index."""
    search, turn = backend.prepare(graph), threading.Lock()
    shape, size, within = (graph.node_count,), graph.arc_count, pinned(_all_arcs)

    def checked(root: int) -> Tree:
        if backend.thread_safe:
            distances, arcs = search(root)
        else:
            with turn:
                distances, arcs = Tree._make(map(np.array, search(root)))
        tree = Tree(_plain(distances, np.float64), _plain(arcs, np.int32))
        if not tree.distances.shape == tree.predecessor_arc.shape == shape or not within(tree.predecessor_arc, size):
            raise InputError(f"The backend {backend.name!r} returned a malformed tree. Use another, and report it.")
        return tree

    return checked


def _plain(values: Array, kind: type[np.generic]) -> Array:
    own: Array = np.asarray(values, kind)
    return own if own.flags.carray else own.copy()


@kernel
def _all_arcs(arcs: Ints, size: int) -> bool:
    valid = True
    for arc in arcs:
        valid &= (arc >= NONE) & (arc < size)
    return valid


def _undirected_search(backend: Backend, graph: Graph, starts: Ints) -> Search:
    """Splitting no-transit nodes makes a graph directed. For a backend that cannot take that, search without them.

    The graph then depends on the root, so it is prepared again for each search.
    """
    transit = np.zeros(graph.node_count, dtype=bool)
    transit[starts[starts < len(starts)]] = True

    def search(root: int) -> Tree:
        leaving = where((graph.tail == root) & ~transit[graph.tail] & transit[graph.head])
        arcs = np.append(where(transit[graph.tail] & transit[graph.head]), leaving)
        tails, heads = (
            np.append(graph.tail[arcs], graph.head[leaving]),
            np.append(graph.head[arcs], graph.tail[leaving]),
        )
        arcs = np.append(arcs, leaving)
        inner = build_graph(graph.node_count, tails, heads, graph.weight[arcs], arcs)
        distances, predecessor = prepare(backend, inner)(root)
        predecessor[predecessor != NONE] = inner.label[predecessor[predecessor != NONE]]

        last = where(~transit[graph.head] & np.isfinite(distances[graph.tail]))
        arrival = distances[graph.tail[last]] + graph.weight[last]
        np.minimum.at(distances, graph.head[last], arrival)
        last = last[arrival == distances[graph.head[last]]]
        predecessor[graph.head[last]] = last
        return Tree(distances, predecessor)

    return search


class ShortestPathTree(NamedTuple):
    distances: Floats
    """In the order of `network.node_names`; `inf` where there is no route."""
    predecessor_link: Ints
    """The position of the link by which each node is reached, or -1."""
    backend: str


def shortest_path_tree(
    network: Network, source: object, backend: str | None = None, prefer: Policy = "speed"
) -> ShortestPathTree:
    """Distances from `source` to every node, in one search.

    >>> shortest_path_tree(Network.from_edges("ab", "bc", [2, 3]), "c").distances.tolist()
    [5.0, 3.0, 0.0]
    """
    root = locate(network, source)
    searcher = Searcher(network, backend_for(network, backend, prefer))
    tree, ruled = searcher.tree_from(root), network.ruled_nodes
    distances, arcs = Tree._make(part[: network.node_count] for part in tree)
    last = np.flatnonzero(ruled & (arcs != NONE))  # Their last arc is no link.
    arcs[last] = tree.predecessor_arc[network.graph.tail[arcs[last]]]
    distances[root], arcs[root] = 0.0, NONE
    arcs[arcs != NONE] = link_of(network.graph.label[arcs[arcs != NONE]])
    return ShortestPathTree(distances, arcs, searcher.backend.name)
