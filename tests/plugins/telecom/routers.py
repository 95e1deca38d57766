"""Made-up networks with LANs and bundles, and routers that forward on them hop by hop."""

import tempfile
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise
from math import isclose
from pathlib import Path

import pandas as pd
from hypothesis import strategies as st

import resilience
from tests.naive import INF, METRICS, Case


@dataclass
class Site:
    """`bundles` has each one's links, and how many it needs."""

    case: Case
    lans: set
    bundles: list

    @property
    def routers(self):
        return [node for node in self.case.nodes if node not in self.lans]

    def network(self, **more):
        links = range(len(self.case.links))
        own = {link: (f"lag{at}", least) for at, (members, least) in enumerate(self.bundles) for link in members}
        table = pd.DataFrame(self.case.links, columns=["from", "to", "metric", "reverse_metric"]).assign(
            bundle=[own.get(link, [""])[0] for link in links],
            min_links=[own.get(link, [1])[-1] for link in links],
            **more,
        )
        nodes = pd.DataFrame({"node": self.case.nodes})
        nodes = nodes.assign(
            pseudonode=nodes["node"].isin(self.lans), overload=nodes["node"].isin(self.case.no_transit)
        )
        with tempfile.TemporaryDirectory() as folder:
            table.to_csv(Path(folder, "links.csv"), index=False)
            nodes.to_csv(Path(folder, "nodes.csv"), index=False)
            return resilience.read(Path(folder, "links.csv"), two_way=False, nodes=Path(folder, "nodes.csv"))

    def down(self, links=(), nodes=()):
        down = {*links, *(at for at, link in enumerate(self.case.links) if {*link[:2]} & {*nodes})}
        return down.union(*(members for members, least in self.bundles if len({*members} - down) < least))

    def members(self, link):
        return next((tuple(members) for members, _ in self.bundles if link in members), (link,))

    def adjacencies(self, router, down):
        """Each as its neighbor, its metric, and its steps: a node, with the links that leave it."""

        def steps(node):
            leaving = [arc for arc in self.case.arcs(down) if arc[1] == node]
            return sorted(
                {
                    (head, w, (node, tuple(at for at in self.members(link) if at not in down)))
                    for link, _, head, w in leaving
                }
            )

        found = []
        for head, weight, step in steps(router):
            onward = [(far, weight + more, (step, second)) for far, more, second in steps(head)]
            found += onward if head in self.lans else [(head, weight, (step,))]
        return [own for own in found if own[0] != router]


class Forwarding:
    def __init__(self, site, links=(), nodes=()):
        self.site, self.down = site, site.down(links, nodes)
        self.far = {node: site.case.distances(node, self.down) for node in site.case.nodes}
        self.hops, self.visits = cache(self.hops), cache(self.visits)

    def forwards(self, node, target):
        return node == target or node not in self.site.case.no_transit

    def hops(self, node, target):
        return [
            (head, weight, steps)
            for head, weight, steps in self.site.adjacencies(node, self.down)
            if node != target and self.forwards(head, target) and self.far[node][target] < INF
            if isclose(weight + self.far[head][target], self.far[node][target])
        ]

    def visits(self, node, target):
        """All nodes (text) and adjacencies (tuples of links) that a packet may touch."""
        hops = self.hops(node, target)
        return {node}.union(*({*chain(*steps)} | self.visits(head, target) for head, _, steps in hops))

    def clear(self, node, target, avoided):
        return self.far[node][target] < INF and not self.visits(node, target) & avoided

    def loads(self, volumes, capacity):
        loads = Counter()

        def forward(node, target, amount):
            for head, _, steps in (hops := self.hops(node, target)):
                for tail, links in steps:
                    for link in links:
                        loads[link, tail] += amount / len(hops) * capacity[link] / sum(capacity[at] for at in links)
                forward(head, target, amount / len(hops))

        for (source, target), volume in volumes.items():
            forward(source, target, volume)
        return loads


@st.composite
def sites(draw, most=7):
    random, metrics = draw(st.randoms(use_true_random=True)), draw(METRICS)
    routers = [f"r{at}" for at in range(draw(st.integers(3, most)))]
    pairs = [pair for pair in pairwise(routers) if random.random() < 0.8] or [routers[:2]]
    pairs += [random.choices(routers, k=2) for _ in range(random.randint(0, len(routers)))]
    links = [(a, b, w := random.choice(metrics), random.choice([w, w, *metrics])) for a, b in pairs]
    lans, bundles = {f"lan{at}" for at in range(random.randint(0, 2))}, []
    for lan in sorted(lans):
        links += [(router, lan, random.choice(metrics), 0) for router in random.sample(routers, random.randint(1, 3))]
    for at, (a, b, there, back) in enumerate(list(links)):
        if a != b and random.random() < 0.25:
            more = [random.choice([(a, b, there, back), (b, a, back, there)]) for _ in range(random.randint(1, 2))]
            bundles.append(([at, *range(len(links), len(links) + len(more))], random.randint(1, 2)))
            links += more
    case = Case(links)
    case.no_transit = {node for node in case.nodes if node not in lans and random.random() < 0.08}
    return Site(case, lans, bundles)
