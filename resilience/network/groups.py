"""Links and nodes that fail together, and the ways to name them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from resilience.arrays import NONE, Array, Floats, Ints, ints, ranges, where
from resilience.errors import InputError
from resilience.network.arcs import link_of
from resilience.network.graph import group_by
from resilience.network.network import Network
from resilience.tables.conditions import cell_values, matching_rows
from resilience.words import count, listing

LINE_ID = "line_id"
"""The column with the id of the line that each link was cut from."""
GROUP_COLUMNS = ("group", "groups", "srlg", "srlgs")


class Pieces(NamedTuple):
    """Parts of links, each from `low` to `high`, as shares of the way from the link's tail to its head."""

    links: Array
    low: Floats
    high: Floats

    @classmethod
    def whole(cls, links: Array) -> "Pieces":
        return cls(links, np.zeros(len(links)), np.ones(len(links)))

    @classmethod
    def joined(cls, parts: Sequence["Pieces"]) -> "Pieces":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Array) -> "Pieces":
        return Pieces(self.links[rows], self.low[rows], self.high[rows])

    def merged(self) -> "Pieces":
        """In order, with those that touch or overlap made one."""
        own = self.take(np.lexsort((self.low, self.links)))
        reach = np.maximum.accumulate(2.0 * own.links + own.high)
        first = np.flatnonzero(2.0 * own.links + own.low > np.append(-1, reach[:-1]) + 1e-8)
        return Pieces(
            own.links[first], own.low[first], np.maximum.reduceat(own.high, first) if len(first) else own.high
        )


class Group(NamedTuple):
    """Positions of links and of nodes, each rising."""

    links: Ints
    nodes: Ints

    @classmethod
    def of(cls, links: Iterable[int] = (), nodes: Iterable[int] = ()) -> "Group":
        return cls(np.unique(np.fromiter(links, np.int32)), np.unique(np.fromiter(nodes, np.int32)))

    @classmethod
    def union(cls, groups: Sequence["Group"]) -> "Group":
        whole = cls.of((link for group in groups for link in group.links), (n for group in groups for n in group.nodes))
        if not any(isinstance(group, _Partial) for group in groups):
            return whole
        return cls.of_pieces(Pieces.joined([group.pieces for group in groups]), whole.nodes)

    @staticmethod
    def of_pieces(pieces: Pieces, nodes: Iterable[int] = ()) -> "Group":
        group = _Partial(*Group.of(np.unique(pieces.links), nodes))
        group.own = pieces
        return group

    @property
    def pieces(self) -> Pieces:
        """The parts of its links that fail. Between nodes it is all the same; to a place along the link it is not."""
        return Pieces.whole(self.links)

    def __str__(self) -> str:
        return listing([count(len(part), noun) for part, noun in zip(self, ("link", "node"), strict=True) if len(part)])


class _Partial(Group):
    own: Pieces

    @property
    def pieces(self) -> Pieces:
        return self.own


class Failures(NamedTuple):
    """Groups as kernels take them. Failure `i` has `links[first_link[i]:first_link[i + 1]]`, and nodes likewise.

    Its links include those of its nodes, and of bundles that it takes down. `tails` and `heads` are the ends of all
    the network's links.
    """

    first_link: Ints
    links: Ints
    first_node: Ints
    nodes: Ints
    tails: Ints
    heads: Ints

    @classmethod
    def of(cls, network: Network, groups: Iterable[Group]) -> "Failures":
        first, ends = group_by(np.column_stack([network.tails, network.heads]).ravel(), network.node_count)
        links, nodes = [], []
        for group in groups:
            touching = (link_of(ends[first[node] : first[node + 1]]) for node in group.nodes)
            links.append(network.taken_down(np.unique(np.concatenate([group.links, *touching]))))
            nodes.append(group.nodes)
        return cls(*_end_to_end(links), *_end_to_end(nodes), network.tails.copy(), network.heads.copy())

    @classmethod
    def of_links(cls, network: Network, links: Array) -> "Failures":
        """Each row of `links` is one failure."""
        if network.bundles and network.bundles.least.max() > 1:
            return cls.of(network, map(Group.of, links))
        first = np.arange(len(links) + 1, dtype=np.int32) * np.int32(links.shape[1])
        ends = network.tails.copy(), network.heads.copy()
        return cls(first, links.astype(np.int32).ravel(), np.zeros_like(first), ints(0), *ends)

    @classmethod
    def of_nodes(cls, network: Network, nodes: Iterable[int]) -> "Failures":
        return cls.of(network, (Group.of(nodes=[node]) for node in nodes))

    @property
    def size(self) -> int:
        return len(self.first_link) - 1

    def take(self, rows: Array) -> "Failures":
        parts = []
        for first, items in ((self.first_link, self.links), (self.first_node, self.nodes)):
            sizes = np.diff(first)[rows]
            parts += [np.append(0, np.cumsum(sizes)).astype(np.int32), items[ranges(first[rows], sizes)]]
        return Failures._make((*parts, self.tails, self.heads))


def _end_to_end(parts: list[Array]) -> tuple[Ints, Ints]:
    return np.cumsum([0, *map(len, parts)]).astype(np.int32), np.concatenate([[], *parts]).astype(np.int32)


def named_links(network: Network, name: str | Sequence[str]) -> Ints:
    """The link with an id, or every link between two nodes, which are a pair of names or the text `a,b`."""
    if isinstance(name, str):
        if (link := network.links.find([name]))[0] != NONE:
            return link
        cuts = [(name[: comma.start()].strip(), name[comma.end() :].strip()) for comma in re.finditer(",", name)]
        if len(parts := _pieces_of_line(network, name)):
            return parts
        if not cuts:
            raise InputError(f"{network.links.why_unknown(name)} A link can also be named by its ends, as a,b.")
        name = next((ends for ends in cuts if NONE not in network.nodes.find(ends)), cuts[0])
    a, b = map(network.nodes.position, name)
    links = where(((network.tails == a) & (network.heads == b)) | ((network.tails == b) & (network.heads == a)))
    if not len(links):
        neighbors = network.nodes.take(np.union1d(network.heads[network.tails == a], network.tails[network.heads == a]))
        others = listing(neighbors.tolist(), 10) or "nothing"
        raise InputError(f"No link joins {name[0]!r} and {name[1]!r}. {name[0]!r} is linked to {others}.")
    return links


def _pieces_of_line(network: Network, name: str) -> Ints:
    if LINE_ID not in network.attributes.columns:
        return ints(0)
    return where(network.link_text(LINE_ID, np.arange(network.link_count)) == name)


def matching_links(network: Network, conditions: Mapping[str, Sequence[str]]) -> Ints:
    """The links with a matching row in either direction."""
    rows = matching_rows(network.attributes, conditions)
    return np.unique(link_of(network.arcs[rows[network.arc_rows(network.arcs)]]))


def column_groups(network: Network, column: str | None = None) -> dict[str, Group]:
    """A group for each value of a link column, by default of any of `GROUP_COLUMNS`. A cell may list several."""
    table, members = network.attributes, defaultdict(list)
    for name in [table.require(column)] if column else filter(None, map(table.find, GROUP_COLUMNS)):
        cells = table.text(name)[network.arc_rows(network.arcs)]
        for link, cell in zip(link_of(network.arcs).tolist(), cells, strict=True):
            for group in cell.split() if not column and re.fullmatch(r"[\d ]+", cell) else cell_values(cell):
                members[group].append(link)
    return {name: Group.of(links) for name, links in members.items()}
