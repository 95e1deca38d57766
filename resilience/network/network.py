"""The network: nodes, links and their arcs, in arrays that never change."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Bools, Floats, Index, Ints, frozen, ints, where
from resilience.errors import InputError
from resilience.moved import MovedMethod
from resilience.network.arcs import (
    BACKWARD,
    FORWARD,
    arc_of,
    by_arc,
    forward_arc,
    is_backward,
    link_of,
    opposite,
    row_of,
)
from resilience.network.bundles import Bundles
from resilience.network.demand import Demand
from resilience.network.graph import Graph, build_graph
from resilience.network.graph_class import GraphClass
from resilience.network.turns import Expansion, Turns
from resilience.tables.names import Names, as_text
from resilience.tables.table import Table
from resilience.tables.units import Unit
from resilience.words import count


class Route(NamedTuple):
    """The names of a route's nodes, and the positions of its links, from 0. Only a turn rule makes it repeat any."""

    nodes: list[str]
    links: list[int]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Build one with `resilience.read` or a `from_` method.

    Link `i` has arc `2 * i`, from `tails[i]` to `heads[i]`, and may have arc `2 * i + 1`, the other way.
    """

    nodes: Names
    links: Names
    tails: Ints
    heads: Ints
    weights: Floats
    """By arc; `inf` if the arc is closed or absent."""
    arc_slots: Ints
    """By arc: twice its row of `attributes`, plus 1 if it runs against that row; -1 if the arc is absent."""
    attributes: Table
    node_attributes: Table
    zones: Bools
    no_transit: Bools
    coordinates: Floats | None = None
    """By node, x then y; NaN where unknown."""
    crs: str | None = None
    geometry: Array | None = None
    """By row of `attributes`: the points of its line, or None."""
    snap_within: float | None = None
    """How many meters a place may be from its node, if not the default."""
    weight_name: str = "weight"
    unit: str = ""
    format: str = "arrays"
    credit: str = ""
    demand: Demand | None = None
    """The demand that came with the file."""
    notes: tuple[str, ...] = ()
    inputs: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read."""
    turns: Turns | None = None
    places_crs: str | None = None
    """The coordinate system of places that are not in degrees, if it is not the network's own."""
    pseudonodes: Ints = field(default_factory=lambda: ints(0))
    """The nodes that stand for a LAN. They are no source or destination."""
    bundles: Bundles | None = None

    def __post_init__(self) -> None:
        for array in (self.tails, self.heads, self.weights, self.arc_slots, self.zones, self.no_transit):
            frozen(array)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickled without what it has cached."""
        return Network, tuple(getattr(self, own.name) for own in fields(self))

    @staticmethod
    def from_edges(
        tails: Iterable[Any],
        heads: Iterable[Any],
        weights: Iterable[float] | None = None,
        directed: bool = False,
        *,
        two_way: bool | None = None,
        attributes: Mapping[str, Iterable[Any]] | None = None,
        zones: Iterable[Any] = (),
        no_transit: Iterable[Any] = (),
    ) -> "Network":
        """One link for each tail and head. Without weights, each link counts 1.

        >>> Network.from_edges([1, "2"], ["2", 3], [1.5, 2]).node_names
        ('1', '2', '3')
        """
        from resilience.building.convert import from_edges

        return from_edges(tails, heads, weights, directed, two_way, attributes or {}, zones, no_transit)

    @staticmethod
    def from_pandas(
        frame: Any, source: str | None = None, target: str | None = None, weight: str | None = None, **options: Any
    ) -> "Network":
        """Read a DataFrame as a table of links. `options` are those of `resilience.read`."""
        from resilience.building.convert import from_pandas

        return from_pandas(frame, source, target, weight, options)

    @staticmethod
    def from_igraph(graph: Any, weight: str | None = None, **options: Any) -> "Network":
        """Links keep the order of the edges. Nodes are named by their `name` attribute, else by their index."""
        from resilience.building.convert import from_igraph

        return from_igraph(graph, weight, options)

    @staticmethod
    def from_networkx(graph: Any, weight: str | None = None, **options: Any) -> "Network":
        """Any of the four NetworkX classes. Links keep the order of `graph.edges`."""
        from resilience.building.convert import from_networkx

        return from_networkx(graph, weight, options)

    @staticmethod
    def from_scipy(matrix: Any, directed: bool = True, **options: Any) -> "Network":
        """Each stored entry of a square sparse matrix is a link, zeros too. Undirected, mirrored entries are one."""
        from resilience.building.convert import from_scipy

        return from_scipy(matrix, directed, options)

    def to_igraph(self) -> Any:
        """An edge for each link if the network is undirected, else for each arc, with `weight` and `link`."""
        from resilience.building.convert import to_igraph

        return to_igraph(self)

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def link_count(self) -> int:
        return len(self.links)

    @property
    def node_names(self) -> tuple[str, ...]:
        return self.nodes.all

    @property
    def link_ids(self) -> tuple[str, ...]:
        return self.links.all

    @cached_property
    def arcs(self) -> Ints:
        """The arcs that exist, closed ones included."""
        return frozen(where(self.arc_slots != NONE))

    def arc_ends(self, arcs: Array) -> tuple[Ints, Ints]:
        links, backward = link_of(arcs), is_backward(arcs)
        tails, heads = self.tails[links], self.heads[links]
        return np.where(backward, heads, tails), np.where(backward, tails, heads)

    @cached_property
    def undirected(self) -> bool:
        """Every link weighs the same both ways, and no turn has a rule."""
        return not self.turns and bool((self.weights[FORWARD] == self.weights[BACKWARD]).all())

    @property
    def expansion(self) -> Expansion | None:
        return self.turns.expansion(self.tails, self.heads, self.arc_slots, self.no_transit) if self.turns else None

    @cached_property
    def owners(self) -> Ints:
        """By node of `graph`: its node here."""
        if self.expansion:
            return self.expansion.owner
        return np.append(np.arange(self.node_count), np.flatnonzero(self.no_transit)).astype(np.int32)

    @property
    def ruled_nodes(self) -> Bools:
        """Those at which a turn has a rule. Such a node, and each of its links, stands for several in `graph`."""
        return self.expansion.ruled if self.expansion else np.zeros(self.node_count, dtype=bool)

    @cached_property
    def starts(self) -> Ints:
        """By node: the node of `graph` where routes out of it start.

        A no-transit node is split. It keeps the arcs into it, and an extra node takes the arcs out of it.
        """
        if self.expansion:
            return self.expansion.starts
        starts = np.arange(self.node_count, dtype=np.int32)
        starts[self.no_transit] = self.node_count + np.arange(self.no_transit.sum())
        return frozen(starts)

    @cached_property
    def graph(self) -> Graph:
        """The open arcs as adjacency arrays. With turn rules an arc can have copies, and a route's last label be -1."""
        if own := self.expansion:
            weights = np.append(self.weights, 0.0)[own.labels] + own.penalties
            kept = np.isfinite(weights)
            return build_graph(len(own.owner), own.tails[kept], own.heads[kept], weights[kept], own.labels[kept])
        arcs = where(np.isfinite(self.weights))
        tails, heads = self.arc_ends(arcs)
        size = self.node_count + int(self.no_transit.sum())
        return build_graph(size, self.starts[tails], heads, self.weights[arcs], arcs)

    @cached_property
    def reverse_graph(self) -> Graph:
        """`graph` with every arc turned round. Labels still name the arcs as they run in the network."""
        if self.undirected and not self.no_transit.any():
            return self.graph._replace(label=frozen(opposite(self.graph.label)))
        return self.graph.reversed()

    @cached_property
    def graph_class(self) -> GraphClass:
        return GraphClass(self.graph, self.undirected)

    def with_weights(self, weights: Iterable[float]) -> "Network":
        """A copy with other weights, one for each link or one for each arc; `inf` closes."""
        values = np.asarray(weights)
        if values.dtype.kind not in "iuf" or values.shape not in (self.tails.shape, self.weights.shape):
            raise InputError(f"Give {self.link_count:,} numbers, one a link, or {len(self.weights):,}, one an arc.")
        values = np.where(self.arc_slots == NONE, np.inf, np.repeat(values, len(self.weights) // len(values)))
        if not (values > -np.inf).all():
            raise InputError("A weight is NaN or -inf. Give numbers, or inf to close a link.")
        return replace(self, weights=values.astype(np.float64))

    def without(self, links: Iterable[Index | str] = (), nodes: Iterable[Index | str] = ()) -> "Network":
        """A copy with these links, and all links of these nodes, closed. Text is an id or name; a number a position.

        A bundle that is left with too few links closes whole.
        """
        failed = np.zeros(self.node_count, dtype=bool)
        failed[self.nodes.positions(nodes)] = True
        closed = failed[self.tails] | failed[self.heads]
        closed[self.links.positions(links)] = True
        if self.bundles:
            closed = ~self.bundles.still_up(self.up & ~closed)
        return self.with_weights(np.where(by_arc(closed), np.inf, self.weights))

    @cached_property
    def up(self) -> Bools:
        """By link: whether it has an open arc."""
        return frozen(np.isfinite(self.weights[FORWARD]) | np.isfinite(self.weights[BACKWARD]))

    @cached_property
    def fragile(self) -> Bools:
        """By link: whether its loss alone takes other links of its bundle down."""
        fragile = np.zeros(self.link_count, dtype=bool)
        if own := self.bundles:
            fragile[own.members] = (own.spare(self.up) == 0) & (own.least[own.numbers] > 1) & self.up[own.members]
        return frozen(fragile)

    def taken_down(self, links: Array) -> Array:
        """These links, and the rest of each bundle that their loss leaves with too few."""
        if not self.bundles or self.bundles.least.max() < 2:
            return links
        up = self.up.copy()
        up[links] = False
        return np.union1d(links, np.flatnonzero(up & ~self.bundles.still_up(up)))

    @cached_property
    def leads(self) -> Ints:
        """By link: the one that stands for its bundle, or itself."""
        return self.bundles.leads(self.up) if self.bundles else np.arange(self.link_count, dtype=np.int32)

    def lead_arcs(self, arcs: Array) -> Array:
        """For each arc, the one that runs the same way on its link's lead."""
        leads = self.leads[link_of(arcs)]
        return arc_of(leads, is_backward(arcs) ^ (self.tails[leads] != self.tails[link_of(arcs)]))

    def merged(self, links: Bools | bool = True) -> "Network":
        """A copy in which the bundles of these links are one link each, as their other members are closed."""
        if not self.bundles:
            return self
        others = (self.leads != np.arange(self.link_count)) & links
        return replace(self, weights=np.where(by_arc(others), np.inf, self.weights), bundles=None)

    @property
    def ends(self) -> Ints:
        """The nodes at which traffic can start and end: all but pseudonodes."""
        return np.delete(np.arange(self.node_count, dtype=np.int32), self.pseudonodes)

    def link_rows(self, links: Array) -> Ints:
        """The first row of `attributes` that describes each link."""
        return self.arc_rows(forward_arc(links))

    def arc_rows(self, arcs: Array) -> Ints:
        """The row of `attributes` that describes each arc."""
        return row_of(self.arc_slots.take(arcs))

    def link_text(self, column: str, links: Array) -> Array:
        return as_text(self.attributes.columns[column][self.link_rows(links)])

    def arc_values(self, column: str) -> Floats:
        """A number column by arc, with NaN where it is empty. Its `reverse_` column holds against a two-way row."""
        return self.arc_quantities(column)[0]

    def arc_quantities(self, column: str, kinds: Sequence[str] = ()) -> tuple[Floats, Unit | None]:
        """`arc_values`, and their unit if the column states one."""
        along, unit = against, own = self.attributes.quantities(column, False, kinds)
        if reverse := self.attributes.reverse_of(column):
            against, own = self.attributes.quantities(reverse, False, kinds)
            against = own.convert(against, unit) if own and unit else against
        by_slot = np.column_stack([along, np.where(np.isnan(against), along, against)]).ravel()
        return np.where(self.arc_slots == NONE, np.nan, by_slot[self.arc_slots]), unit or own

    def length_of(self, arcs: Array) -> float:
        """Of a route, with the penalties of its turns."""
        return float(self.weights[arcs].sum()) + (self.turns.penalty(arcs.tolist()) if self.turns else 0.0)

    def route_along(self, source: Index, arcs: Array) -> Route:
        return Route([self.nodes[source], *self.nodes.take(self.arc_ends(arcs)[1])], link_of(arcs).tolist())

    link_columns, node_columns, describe_arc, describe_node = MovedMethod(), MovedMethod(), MovedMethod(), MovedMethod()
    between, amount, titled = MovedMethod(), MovedMethod(), MovedMethod()

    def __str__(self) -> str:
        one_way = int((self.arc_slots[BACKWARD] == NONE).sum())
        direction = "undirected" if self.undirected else f"directed, {count(one_way, 'one-way link')}"
        direction += f", {count(len(self.turns), 'turn rule')}" if self.turns else ""
        size = f"{count(self.node_count, 'node')}, {count(self.link_count, 'link')}"
        return f"{self.format}, {size}, weight {self.weight_name}, {direction}"

    def __repr__(self) -> str:
        return f"<Network: {self}>"
