"""Small networks as plain lists, and slow, obvious answers about them. Nothing here uses the product's algorithms."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from resilience import Demand, Network

INF = math.inf
ROOT = Path(__file__).parent.parent
SCENARIOS = ROOT / "scenarios"
SAMPLES = ROOT / "tests/io/samples"


@dataclass
class Case:
    """Each link is (tail, head, weight, weight back); the last is None on a one-way link."""

    links: list
    no_transit: set = field(default_factory=set)

    @classmethod
    def parse(cls, text):
        """`a>b:3` is a one-way link, and `a-b:3` a two-way one."""
        found = re.findall(r"(\w+)([>-])(\w+)(?::(\S+))?", text)
        return cls([(a, b, float(w or 1), float(w or 1) if kind == "-" else None) for a, kind, b, w in found])

    @property
    def nodes(self):
        return sorted({node for link in self.links for node in link[:2]})

    def arcs(self, links=(), nodes=()):
        """(link, tail, head, weight) for every arc that survives."""
        alive = [(at, *link) for at, link in enumerate(self.links) if at not in links and not {*link[:2]} & {*nodes}]
        return [(at, a, b, w) for at, a, b, w, _ in alive] + [
            (at, b, a, w) for at, a, b, _, w in alive if w is not None
        ]

    def network(self, **attributes):
        tails, heads, weights, backs = zip(*self.links, strict=True)
        if all(back is None for back in backs):
            return Network.from_edges(tails, heads, weights, True, no_transit=self.no_transit, attributes=attributes)
        network = Network.from_edges(tails, heads, weights, no_transit=self.no_transit, attributes=attributes)
        slots = network.arc_slots.copy()
        slots[1::2][[back is None for back in backs]] = -1
        both = np.array([[w, INF if back is None else back] for *_, w, back in self.links], dtype=float).ravel()
        return replace(network, arc_slots=slots, weights=both)

    def distances(self, source, links=(), nodes=()):
        arcs = [arc for arc in self.arcs(links, nodes) if arc[1] == source or arc[1] not in self.no_transit]
        distance = dict.fromkeys(self.nodes, INF) | {source: 0}
        for _ in distance:
            before = dict(distance)
            for _, tail, head, weight in arcs:
                if head != source:
                    distance[head] = min(distance[head], distance[tail] + weight)
            if before == distance:
                break
        return distance

    def length(self, route, links=(), nodes=()):
        """The length of a route, which must be simple, legal, and clear of the failures."""
        assert len(set(route.nodes)) == len(route.nodes) == len(route.links) + 1
        assert not set(route.nodes[1:-1]) & self.no_transit
        weights = {arc[:3]: arc[3] for arc in self.arcs(links, nodes)}
        return sum(weights[step] for step in zip(route.links, route.nodes, route.nodes[1:], strict=False))


def net(text, **attributes):
    return Case.parse(text).network(**attributes)


KINDS = ["undirected", "directed", "mixed", "acyclic", "negative"]
METRICS = st.sampled_from([(1,), (1, 1, 2, 3), (0.1, 0.2, 0.3), (1, 2, 20)])


@st.composite
def cases(draw, kind="mixed", weights=None, most_nodes=9, no_transit=True):
    """Networks with ties, zeros, parallel links, loops and unreachable nodes, around a chain that makes routes long."""
    random = draw(st.randoms(use_true_random=True))
    size = draw(st.integers(2, most_nodes))
    weights = weights or draw(st.sampled_from([(0, 1, 2), (1, 1, 2, 3, 9), (0, 0.1, 0.2, 0.3, 2.5), (1, 40, 900)]))
    pairs = [(at, at + 1) for at in range(size - 1) if random.random() < 0.9] or [(0, 1)]
    for _ in range(draw(st.integers(0, 2 * size))):
        tail = random.randrange(size)
        pairs.append((tail, random.choice([random.randrange(size), (tail + 2) % size, (tail - 1) % size])))
    random.shuffle(pairs)

    potential, links = [random.randint(-3, 3) for _ in range(size)], []
    for tail, head in pairs:
        weight, back = random.choice(weights), None
        if kind == "acyclic":
            if tail == head:
                continue
            tail, head, weight = min(tail, head), max(tail, head), weight - random.choice([0, 2])
        elif kind == "negative":
            weight += potential[tail] - potential[head]
        elif kind == "undirected" or (kind == "mixed" and random.random() < 0.6):
            back = weight if kind == "undirected" or random.random() < 0.6 else random.choice(weights)
        links.append((str(tail), str(head), weight, back))
    case = Case(links)
    if no_transit and random.random() < 0.3:
        case.no_transit = set(random.sample(case.nodes, 2))
    return case


def random_demand(case, data):
    """Volumes by pair, from a few pairs to all."""
    random, share = data.draw(st.randoms(use_true_random=True)), data.draw(st.sampled_from([0.1, 0.4, 1]))
    pairs = [(a, b) for a in case.nodes[:4] for b in case.nodes if a != b and random.random() < share]
    return {pair: random.choice([0.5, 1, 7]) for pair in pairs}


def demand_of(network, volumes):
    sources, targets = (network.nodes.find([pair[end] for pair in volumes]) for end in (0, 1))
    return Demand.of(sources, targets, np.array(list(volumes.values()), dtype=float))


def arcs(network):
    tails, heads = network.arc_ends(network.arcs)
    return list(zip(network.nodes.take(tails), network.nodes.take(heads), network.weights[network.arcs], strict=True))


JUNK = [b"", b"\n", b" ", b"-1", b"nan", b"inf", b"1e999", b"9" * 30, b'"', b",", b";", b"(", b")", b"[", b"]", b"{}"]
JUNK += [b"<", b">", b"&", b"#", b"\0", b"\xff", b"0", b"0.5", b"null", b"true", b"[]", b'""', b":", b"\t", b"\\"]


def mutated(content, random):
    tokens = re.findall(rb'"[\w.]*"|[\w.\x80-\xff]+|\s+|.', content)
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(tokens)), random.randrange(len(tokens))
        choices = [[random.choice(JUNK)], [tokens[other]], [tokens[at], random.choice(JUNK)], tokens[other : other + 9]]
        tokens[at : at + random.choice([1, 1, 1, 1, 6, 999])] = random.choice(choices)
    return b"".join(tokens)
