"""The facts about a graph that decide which algorithms apply."""

from functools import cached_property

import numpy as np

from resilience.network.graph import Graph
from resilience.network.structure import is_planar, topological_order

EXACT_INTEGERS = 2.0**53
"""float64 holds every integer up to here."""

ROUNDING = 1e-12
"""Sums of fractional weights that differ by less than this share are equal, so that 0.1 + 0.2 ties with 0.3."""


class GraphClass:
    """Each fact is computed when first asked for, and only once."""

    FACTS = ("undirected", "acyclic", "planar", "integer", "non_negative")

    def __init__(self, graph: Graph, undirected: bool) -> None:
        self._graph = graph
        self.undirected = undirected
        """Every link has two arcs of equal weight."""

    @cached_property
    def acyclic(self) -> bool:
        """Directed, with no cycle and no loop."""
        return not self.undirected and topological_order(self._graph) is not None

    @cached_property
    def planar(self) -> bool:
        """It can be drawn without crossings. This is the one costly fact: ask for it last."""
        return is_planar(self._graph)

    @cached_property
    def integer(self) -> bool:
        """Every weight is a whole number of size at most 2^53."""
        weight = self._graph.weight
        return bool((weight == np.rint(weight)).all() and np.abs(weight).max(initial=0) <= EXACT_INTEGERS)

    @cached_property
    def non_negative(self) -> bool:
        return bool(self._graph.weight.min(initial=0) >= 0)

    @property
    def rounding(self) -> float:
        """The relative difference below which two distances tie. Whole numbers add up exactly."""
        return 0.0 if self.integer else ROUNDING
