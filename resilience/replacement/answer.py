"""What `replacement_paths` returns."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Literal

from resilience.arrays import Floats, Ints
from resilience.errors import InputError
from resilience.network.network import Network, Route

Failing = Literal["links", "nodes"]


class NoRouteError(InputError):
    """The target cannot be reached even with nothing failed."""

    def __init__(self, network: Network, source: int, target: int) -> None:
        hint = "They are not connected." if network.undirected else "Check the one-way and closed links."
        ends = f"{network.nodes[target]!r} is unreachable from {network.nodes[source]!r}"
        super().__init__(f"{ends}: there is no route even with nothing failed. {hint}")

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


class ReplacementPaths(ABC):
    """A path, and the best route for each failure along it."""

    network: Network
    source: int
    fail: Failing
    backend: str
    row_minima: str
    distance: float
    """With nothing failed."""
    arcs: Ints
    """The network's arcs along the path."""
    distances: Floats
    """One for each link, or inner node, of the path; `inf` where the failure cuts the pair off."""

    @cached_property
    def path(self) -> Route:
        return self.network.route_along(self.source, self.arcs)

    def route(self, index: int) -> Route | None:
        """The best route without link (or inner node) `index` of the path; None if there is none."""
        arcs = self.route_arcs(range(len(self.distances))[index])
        return None if arcs is None else self.network.route_along(self.source, arcs)

    @abstractmethod
    def route_arcs(self, row: int) -> Ints | None:
        """`route`, as the network's arcs."""

    def __repr__(self) -> str:
        return f"<ReplacementPaths: distance {self.distance:g}, {len(self.distances)} {self.fail} failed in turn>"
