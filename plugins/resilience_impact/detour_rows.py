"""The tables, figures and sentences of `detours`."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from resilience.analysis import Figure, Result, amount_text, describe_pair, headline_rows
from resilience.arrays import NONE, Array, Floats, Ints
from resilience.labels import describe_arc, describe_node, link_columns, node_columns
from resilience.network import Network
from resilience.replacement import has_negative_link
from resilience.words import count, listing


@dataclass
class DetourRows:
    """`pairs` and `before` have an entry for each pair; the other arrays have one for each failure."""

    network: Network
    pairs: Ints
    before: Floats
    pair: Array
    arcs: Ints
    """The failed link's arc, or the arc into the failed node."""
    distance: Floats
    fail: str = "links"
    many: bool = False
    second: Ints | None = None
    alone: Floats | None = None
    """With link pairs: the distance when only the first link fails."""

    @cached_property
    def extra(self) -> Floats:
        if has_negative_link(self.network):
            return np.full(len(self.distance), np.nan)
        return self.distance - self.before.take(self.pair)

    @cached_property
    def worst_first(self) -> Array:
        return np.lexsort((-self.distance, -np.nan_to_num(self.extra)))

    def result(self, routes: dict[str, Array]) -> Result:
        network, pairs = self.network, self.pairs
        ends = {"source": network.nodes.take(pairs[:, 0]), "target": network.nodes.take(pairs[:, 1])}
        columns = {key: names[self.pair] for key, names in ends.items() if self.many} | self._columns() | routes
        tables = {"detours": pd.DataFrame(columns)}
        if self.many:
            worst, cuts = self.before.copy(), np.bincount(self.pair[self.distance == np.inf], minlength=len(pairs))
            np.maximum.at(worst, self.pair, self.distance)
            tables["pairs"] = pd.DataFrame(ends | {"distance": self.before, "worst_distance": worst, "cut_off": cuts})
        summary = self._summary(columns["node" if self.fail == "nodes" else "link"])
        headline = headline_rows(np.where(np.isnan(self.extra), self.distance, self.extra))
        return Result(tables, summary, self._findings(), headline_rows=headline)

    def _columns(self) -> dict[str, Array]:
        network, costs = self.network, {"distance": self.distance, "extra": self.extra}
        if self.fail == "nodes":
            return node_columns(network, network.arc_ends(self.arcs)[1]) | costs
        first, weights = link_columns(network, self.arcs), network.weights[self.arcs]
        if self.second is None or self.alone is None:
            return {**first, "weight": weights, **costs, "vickrey_price": self.extra + weights}
        none: Array = np.array(None)
        second = {
            f"second_{key}": np.where(self.second == NONE, none, names)
            for key, names in link_columns(network, np.maximum(self.second, 0)).items()
        }
        return {**first, **second, "single_distance": self.alone, **costs}

    def _summary(self, failed: Array) -> dict[str, Figure]:
        longest, known = max(self.before[self.before < np.inf], default=np.inf), not has_negative_link(self.network)
        return {
            "distance": longest,
            "failures": len(failed),
            "cut_off": int((self.distance == np.inf).sum()),
            "worst_distance": self.distance.max(initial=longest),
            "worst_extra": self.extra.max(initial=0.0) if known else None,
            "worst_finite_extra": self.extra[self.extra < np.inf].max(initial=0.0) if known else None,
            "worst_failure": failed[self.worst_first[0]] if len(failed) else None,
            "unreachable_pairs": int((self.before == np.inf).sum()),
        }

    def _failure(self, row: int) -> str:
        network = self.network
        if self.fail == "nodes":
            return describe_node(network, network.arc_ends(self.arcs[row : row + 1])[1][0])
        if self.second is None or self.second[row] == NONE:
            return describe_arc(network, self.arcs[row])
        return f"{describe_arc(network, self.arcs[row])} with {describe_arc(network, self.second[row])}"

    def _between(self, pair: int) -> str:
        return describe_pair(self.network, *self.pairs[pair])

    def _findings(self) -> list[str]:
        findings, amount = self._opening(), partial(amount_text, self.network)
        extra = np.where(self.extra < np.inf, self.extra, NONE)
        if extra.max(initial=NONE) > 0:
            row = int(extra.argmax())
            base, where = self.before[self.pair[row]], f" {self._between(self.pair[row])}" if self.many else ""
            share = f" ({extra[row] / base:.0%})" if base > 0 else ""
            findings.append(
                f"Losing {self._failure(row)} forces the worst detour{where}: "
                f"{amount(self.distance[row])}, which is {amount(extra[row])}{share} more."
            )
        elif (extra == 0).any():
            findings.append("Every detour is as short as the route itself.")
        whom = "a pair" if self.many else "the pair"
        if len(cuts := np.flatnonzero(self.distance == np.inf)):
            named = listing(list(map(self._failure, cuts[:3])), total=len(cuts))
            findings.append(f"{count(len(cuts), 'failure')} {'cuts' if len(cuts) == 1 else 'cut'} {whom} off: {named}.")
        elif len(self.arcs):
            what = {"links": "single link failure", "nodes": "single node failure"}.get(self.fail, "loss of two links")
            findings.append(f"No {what} cuts {whom} off.")
        return findings

    def _opening(self) -> list[str]:
        if self.many:
            findings = [f"Tried {count(len(self.arcs), 'failure')} on the routes of {count(len(self.pairs), 'pair')}."]
            if len(apart := np.flatnonzero(self.before == np.inf)):
                findings.append(
                    f"No route to begin with: {listing(list(map(self._between, apart[:3])), total=len(apart))}."
                )
            return findings
        if self.before[0] == -np.inf:
            finite = count(np.isfinite(self.distance).sum(), "failure")
            return [f"A negative link makes the distance {self._between(0)} -inf. It is finite after {finite}."]
        inner = count(len(self.arcs), "inner node" if self.fail == "nodes" else "link")
        return [
            f"The shortest route {self._between(0)} takes {amount_text(self.network, self.before[0])}, over {inner}."
        ]
