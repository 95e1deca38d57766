"""Links and nodes that fail together, and the ways to name them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array, Bools, Ints, ints, where
from resilience.errors import InputError
from resilience.network.graph import group_by
from resilience.network.network import Network
from resilience.network.numbers import MISSING, parse_number
from resilience.network.table import NO, Table
from resilience.words import count, listing

GROUP_COLUMNS = ("group", "groups", "srlg", "srlgs")


class Group(NamedTuple):
    """Positions of links and of nodes, each rising."""

    links: Ints
    nodes: Ints

    @classmethod
    def of(cls, links: Iterable[int] = (), nodes: Iterable[int] = ()) -> "Group":
        return cls(np.unique(np.fromiter(links, np.int32)), np.unique(np.fromiter(nodes, np.int32)))

    @classmethod
    def union(cls, groups: Sequence["Group"]) -> "Group":
        return cls.of((link for group in groups for link in group.links), (n for group in groups for n in group.nodes))

    def __str__(self) -> str:
        return listing([count(len(part), noun) for part, noun in zip(self, ("link", "node"), strict=True) if len(part)])


class Failures(NamedTuple):
    """Groups as kernels take them. Failure `i` has `links[first_link[i]:first_link[i + 1]]`, and nodes likewise.

    Its links include those of its nodes. `tails` and `heads` are the ends of all the network's links.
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
            touching = (ends[first[node] : first[node + 1]] >> 1 for node in group.nodes)
            links.append(np.unique(np.concatenate([group.links, *touching])))
            nodes.append(group.nodes)
        return cls(*_end_to_end(links), *_end_to_end(nodes), network.tails.copy(), network.heads.copy())

    @classmethod
    def of_links(cls, network: Network, links: Array) -> "Failures":
        """Each row of `links` is one failure."""
        first = np.arange(len(links) + 1, dtype=np.int32) * np.int32(links.shape[1])
        ends = network.tails.copy(), network.heads.copy()
        return cls(first, links.astype(np.int32).ravel(), np.zeros_like(first), ints(0), *ends)

    @property
    def size(self) -> int:
        return len(self.first_link) - 1


def _end_to_end(parts: list[Array]) -> tuple[Ints, Ints]:
    return np.cumsum([0, *map(len, parts)]).astype(np.int32), np.concatenate([[], *parts]).astype(np.int32)


def named_links(network: Network, name: str | Sequence[str]) -> Ints:
    """The link with an id, or every link between two nodes, which are a pair of names or the text `a,b`."""
    if isinstance(name, str):
        if (link := network.links.find([name]))[0] != NONE:
            return link
        cuts = [(name[: comma.start()].strip(), name[comma.end() :].strip()) for comma in re.finditer(",", name)]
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


def _parts(text: str) -> list[str]:
    """The values of a cell such as `a;b` or `['a', 'b']`."""
    parts = (part.strip(" '\"") for part in re.split(r"[;,|]", text.removeprefix("[").removesuffix("]")))
    return [part for part in parts if part.lower() not in ("", "-", "nan")]


def matching_rows(table: Table, conditions: Mapping[str, Sequence[str]]) -> Bools:
    """The rows that have one of the wanted values in each column, whatever the letter case.

    `yes` matches all that is neither empty nor a no, so that `bridge: yes` includes viaducts. A value may
    start with `!=`, `<`, `<=`, `>` or `>=`.
    """
    rows = np.ones(table.size, dtype=bool)
    for name, wanted in conditions.items():
        codes, cells = pd.factorize(table.text(table.require(name)))
        rows &= np.array([_satisfies(cell, wanted) for cell in cells], dtype=bool)[codes]
    return rows


def split_condition(text: str) -> tuple[str, str] | None:
    """The column and the wanted value.

    >>> split_condition("bridge=yes"), split_condition("depth >= 0.3")
    (('bridge', 'yes'), ('depth', '>=0.3'))
    """
    found = re.fullmatch(r"(?s)(.+?)\s*(==?|!=|[<>]=?)\s*(.*)", text)
    return (found[1], found[3] if found[2].startswith("=") else found[2] + found[3]) if found else None


def _satisfies(cell: str, wanted: Sequence[str]) -> bool:
    """Any of the plain values, and all of the comparisons."""
    tests = [re.fullmatch(r"(?s)\s*(!=|[<>]=?|)(.*)", value).groups() for value in wanted]  # type: ignore[union-attr]
    plain = [value for sign, value in tests if not sign]
    compared = all(_compares(cell, sign, value) for sign, value in tests if sign)
    return compared and (not plain or any(_matches(cell, value) for value in plain))


def _compares(cell: str, sign: str, wanted: str) -> bool:
    if sign == "!=":
        return not _matches(cell, wanted)
    own, bound = parse_number(cell), parse_number(wanted)
    if bound is None:
        raise InputError(f"{sign} needs a number, not {wanted!r}.")
    return own is not None and {"<": own < bound, "<=": own <= bound, ">": own > bound, ">=": own >= bound}[sign]


def _matches(cell: str, wanted: str) -> bool:
    cell, wanted = cell.casefold(), wanted.strip().casefold()
    if wanted in ("yes", "true", "no", "false"):
        return any(part not in NO | MISSING for part in _parts(cell)) == (wanted in ("yes", "true"))
    value = parse_number(wanted)
    return wanted in (cell, *_parts(cell)) or (value is not None and value == parse_number(cell))


def matching_links(network: Network, conditions: Mapping[str, Sequence[str]]) -> Ints:
    """The links with a matching row in either direction."""
    rows = matching_rows(network.attributes, conditions)
    return np.unique(network.arcs[rows[network.arc_slots[network.arcs] >> 1]] >> 1)


def why_no_match(table: Table, conditions: Mapping[str, Sequence[str]], noun: str) -> str:
    wanted = listing([f"{name} = {listing(values, joint='or')}" for name, values in conditions.items()])
    seen = {name: [value or "(empty)" for value in pd.unique(table.text(table.require(name)))] for name in conditions}
    return f"No {noun} has {wanted}. " + " ".join(f"{name} has {listing(values, 10)}." for name, values in seen.items())


def column_groups(network: Network, column: str | None = None) -> dict[str, Group]:
    """A group for each value of a link column, by default of any of `GROUP_COLUMNS`. A cell may list several."""
    table, members = network.attributes, defaultdict(list)
    for name in [table.require(column)] if column else filter(None, map(table.find, GROUP_COLUMNS)):
        cells = table.text(name)[network.arc_slots[network.arcs] >> 1]
        for link, cell in zip((network.arcs >> 1).tolist(), cells, strict=True):
            for group in cell.split() if not column and re.fullmatch(r"[\d ]+", cell) else _parts(cell):
                members[group].append(link)
    return {name: Group.of(links) for name, links in members.items()}
