"""Every failure of one kind against a demand, origin by origin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from resilience.arrays import NONE, Array, Bools, ints, where
from resilience.errors import InputError
from resilience.jit import pinned
from resilience.network.demand import Demand
from resilience.network.graph import Tree
from resilience.network.groups import Failures
from resilience.network.network import Network
from resilience.replacement.search import Searcher
from resilience.sweep.chunks import Part, Sweep
from resilience.sweep.grouped import Routed, fail_groups, new_group_scratch
from resilience.sweep.impacts import MEASURES, Impacts, add_up, new_impacts
from resilience.sweep.preorder import Preorder, new_preorder, number_places, place_demand
from resilience.sweep.side_arcs import find_side_arcs, new_side_arcs
from resilience.sweep.single import fail_each, name_failures, new_scratch

_ARCS_PER_CHUNK, LEAST_STEP = 1_000_000, 12
BY_ORIGIN = ("routed", "cost", "unroutable", "unroutable_pairs", "worst", "worst_unserved", "worst_extra")
Failer = Callable[[int, Tree, int], int]
"""From an origin, its tree and that tree's size to the rows of impacts that it filled."""


def searches_per_chunk(network: Network) -> int:
    return int(np.clip(_ARCS_PER_CHUNK // (2 * network.link_count or 1), 1, 128))


@dataclass
class ImpactSweep(Sweep):
    """Gives `totals`, with a row for each failure and a column for each of `MEASURES`, and figures by origin.

    `failing` is a mask of the links to fail, or of the nodes if `fail_nodes` is set; or it is groups. With a `sample`
    of positions in `demand.origins`, only those are searched, and `squares` holds the sums of squares. Each origin
    counts so many `times`.
    """

    searcher: Searcher
    demand: Demand
    failing: Bools | Failures
    fail_nodes: bool = False
    sample: Array | None = None
    times: Array | None = None
    label = "Origins"
    folded = ("totals", "squares")

    def __post_init__(self) -> None:
        self.chosen = np.arange(len(self.demand.origins)) if self.sample is None else self.sample
        self.size = len(self.chosen)  # A large network's scratch costs as much as a search, so a chunk has several.
        self.step = max(searches_per_chunk(self.searcher.network), min(self.size // 4, LEAST_STEP))
        network = self.searcher.network
        self.groups = self.failing if isinstance(self.failing, Failures) else None
        if (network.turns or network.fragile.any()) and not isinstance(self.failing, Failures):
            # Near a turn rule, or in a bundle with no link to spare, one failure takes several arcs: it is a group.
            ruled = network.ruled_nodes
            several = ruled if self.fail_nodes else ruled[network.tails] | ruled[network.heads] | network.fragile
            self.ruled = where(self.failing & several)
            self.groups = (
                Failures.of_nodes(network, self.ruled)
                if self.fail_nodes
                else Failures.of_links(network, self.ruled[:, None])
            )
        self.link_arcs = network.graph.by_link(network.link_count) if self.groups else None

    def compute(self, items: range) -> Part:
        network = self.searcher.network
        graph, count = network.graph, self.failing.size
        (order, peeling), impacts = new_preorder(graph.node_count), new_impacts(count + graph.node_count)
        fail = self._groups(order, impacts) if isinstance(self.failing, Failures) else self._singles(order, impacts)
        totals, squares = (
            np.zeros((count, len(MEASURES))),
            np.zeros((0 if self.sample is None else count, len(MEASURES))),
        )
        rows = np.empty((len(items), len(BY_ORIGIN)))
        number, place, add = pinned(number_places), pinned(place_demand), pinned(add_up)
        for slot, index in enumerate(self.chosen[items.start : items.stop]):
            origin = int(self.demand.origins[index])
            tree = self.searcher.tree_from(origin)
            size = number(graph, tree, int(network.starts[origin]), order, peeling)
            if not size:
                raise InputError(f"The backend {self.searcher.backend.name!r} returned no tree. Use another.")
            routing = place(tree, order, size, *self.demand.row(index))
            times = 1.0 if self.times is None else float(self.times[index])
            rows[slot] = order.passing[0], *routing, *add(impacts, fail(origin, tree, size), totals, squares, times)
        return {"totals": totals, "squares": squares, **dict(zip(BY_ORIGIN, rows.T, strict=True))}

    def _singles(self, order: Preorder, impacts: Impacts) -> Failer:
        network, wanted = self.searcher.network, np.array(self.failing, dtype=bool)
        graph, rounding = network.graph, network.graph_class.rounding
        fail_ruled = self._groups(order, own := new_impacts(len(self.ruled))) if self.groups else None
        if fail_ruled:
            wanted[self.ruled] = False
        side, scratch, failures = new_side_arcs(graph), new_scratch(graph), ints(graph.node_count)
        numbered, name, find, each = (
            ints(graph.node_count),
            pinned(name_failures),
            pinned(find_side_arcs),
            pinned(fail_each),
        )
        if self.fail_nodes:
            numbered[: network.node_count] = numbered[network.starts] = np.where(wanted, np.arange(len(wanted)), NONE)

        def fail(origin: int, tree: Tree, size: int) -> int:
            if self.fail_nodes:
                numbered.take(order.node[:size], out=failures[:size], mode="clip")
            else:
                name(graph, tree, order, size, wanted, failures)
            find(graph, tree, order, size, rounding, side)
            rows = each(order, size, side, failures, self.fail_nodes, scratch, impacts)
            if fail_ruled and (more := fail_ruled(origin, tree, size)):
                impacts.failure[rows : rows + more] = self.ruled[own.failure[:more]]
                impacts.measures[rows : rows + more], rows = own.measures[:more], rows + more
            return rows

        return fail

    def _groups(self, order: Preorder, impacts: Impacts) -> Failer:
        network, groups = self.searcher.network, self.groups
        assert groups
        assert self.link_arcs
        first_arc, arcs = self.link_arcs
        scratch, each = new_group_scratch(network.graph, network.link_count), pinned(fail_groups)

        def fail(origin: int, tree: Tree, size: int) -> int:
            routed = Routed(
                network.graph, network.reverse_graph, tree, order, network.graph_class.rounding, first_arc, arcs
            )
            return each(routed, origin, groups, scratch, impacts)

        return fail
