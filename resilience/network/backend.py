"""The interface of shortest-path backends, and choosing one from what each declares."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple, get_args

from resilience.discovery import Kind, Plugin, hookspec
from resilience.errors import InputError, unknown
from resilience.network.graph import Graph, Tree
from resilience.network.graph_class import GraphClass

Policy = Literal["speed", "bound"]
Search = Callable[[int], Tree]
POLICIES: tuple[Policy, ...] = get_args(Policy)


class NegativeCycleError(InputError):
    """Raised by a search with the cycle's arcs, in order. The core turns them into names."""

    def __init__(self, arcs: Sequence[int]) -> None:
        super().__init__("The graph has a cycle of negative weight.")
        self.arcs = list(arcs)


class Backend(Plugin, ABC):
    """Computes shortest-path trees."""

    thread_safe = False
    """Whether one prepared search may run on several threads at once. If not, the core takes turns."""

    @abstractmethod
    def cannot_run(self, graph_class: GraphClass) -> str | None:
        """Why this backend cannot search such a graph, as in "it needs integer weights", or None if it can.

        A backend that accepts a graph must accept its subgraphs too.
        """

    def priority(self, graph_class: GraphClass, prefer: Policy) -> float | None:
        """The highest wins among those that can run; `dijkstra` has 50. None means chosen by name only."""
        return None

    @abstractmethod
    def prepare(self, graph: Graph) -> Search:
        """Do the work that does not depend on the root, and return a function from a root to a new `Tree`."""


@hookspec
def resilience_backends() -> Iterable[Backend]:
    """Shortest-path backends."""
    return ()


BACKENDS: Kind[Backend] = Kind("backend", Backend, resilience_backends)


class Choice(NamedTuple):
    backend: Backend
    reason: str


def choose_backend(graph_class: GraphClass, name: str | None = None, prefer: Policy = "speed") -> Choice:
    """The named backend, or the one of highest priority that can run. Those further down are never asked."""
    if prefer not in POLICIES:
        raise InputError(unknown("policy", prefer, POLICIES))
    backends = BACKENDS.installed()
    if name is not None:
        if reason := backends[name].cannot_run(graph_class):
            raise InputError(f"The backend {name!r} cannot run on this network: {reason}. Name another, or none.")
        return Choice(backends[name], "chosen by name")

    bids = [(backend.priority(graph_class, prefer), backend) for backend in backends]
    refusals: list[str] = []
    for priority, backend in sorted([(bid, by) for bid, by in bids if bid is not None], key=lambda bid: -bid[0]):
        if not (reason := backend.cannot_run(graph_class)):
            return Choice(backend, "; ".join([f"priority {priority:g}, the highest that can run", *refusals]))
        refusals.append(f"not {backend.name}, as {reason}")
    raise InputError(f"No backend can run on this network: {'; '.join(refusals) or 'none is installed'}.")
