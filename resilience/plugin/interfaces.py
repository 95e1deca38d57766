"""The five kinds of plugin. Subclass one, and return an instance from the matching hook."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, ClassVar, Generic, Literal, TypeVar

from resilience.errors import InputError

if TYPE_CHECKING:
    from resilience.arrays import Ints
    from resilience.io import Source
    from resilience.matrix import ConciseMatrix, RowMinima
    from resilience.network import (
        Area,
        DemandRows,
        Graph,
        GraphClass,
        Layout,
        LinkRows,
        Network,
        NodeRows,
        ReadOptions,
        Table,
        Tree,
    )
    from resilience.scenario import Options, Result, Run, Study

Policy = Literal["speed", "bound"]
Content = Literal["network", "nodes", "demand", "table", "area"]
Search = Callable[[int], "Tree"]
OptionsT = TypeVar("OptionsT", bound="Options")


class Plugin:
    name: str
    """What users call it. No two plugins of one kind may share it."""

    @property
    def description(self) -> str:
        """The first line of the class's docstring."""
        return (type(self).__doc__ or "").strip().partition("\n")[0]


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
    def cannot_run(self, graph_class: "GraphClass") -> str | None:
        """Why this backend cannot search such a graph, as in "it needs integer weights", or None if it can.

        A backend that accepts a graph must accept its subgraphs too.
        """

    def priority(self, graph_class: "GraphClass", prefer: Policy) -> float | None:
        """The highest wins among those that can run; `dijkstra` has 50. None means chosen by name only."""
        return None

    @abstractmethod
    def prepare(self, graph: "Graph") -> Search:
        """Do the work that does not depend on the root, and return a function from a root to a new `Tree`."""


class Strategy(Plugin, ABC):
    """Computes the row minima of a concise matrix."""

    @abstractmethod
    def row_minima(self, matrix: "ConciseMatrix") -> "RowMinima":
        """Costs may be negative or infinite. The winning columns are values of `matrix.column`."""


class Reader(Plugin, ABC):
    """Reads a file format. Override the method for each content that `match` claims."""

    GENERAL = 10
    """A match for a reader that takes almost anything, such as a table."""
    CONTAINER = 50
    """A match for a format that others build on, such as GraphML."""
    SPECIFIC = 90

    @abstractmethod
    def match(self, source: "Source", content: Content) -> int | None:
        """How specifically this reader knows the file, if it can read `content` from it. The highest wins."""

    def network(self, source: "Source", options: "ReadOptions") -> "LinkRows":
        raise self._cannot(source, "a network")

    def nodes(self, source: "Source", options: "ReadOptions") -> "NodeRows":
        raise self._cannot(source, "nodes")

    def demand(self, source: "Source", options: "ReadOptions") -> "DemandRows":
        raise self._cannot(source, "demand")

    def table(self, source: "Source", layout: "Layout", options: "ReadOptions") -> "Table":
        raise self._cannot(source, f"a table of {layout.noun}")

    def area(self, source: "Source", area: "Area", network: "Network") -> "Ints":
        """The positions of the links that a hazard map touches. Add what was assumed to `source.notes`."""
        raise self._cannot(source, "a hazard map")

    def _cannot(self, source: "Source", what: str) -> InputError:
        return InputError(f"The {self.name} reader cannot read {what}. Use another format.", source.path)


class Writer(Plugin, ABC):
    """Writes results. The core opens the stream, and replaces a file only once it is whole."""

    suffixes: tuple[str, ...] = ()
    """The file extensions that choose this writer, such as `.csv`."""
    binary = False
    """Whether its output is unfit for a terminal."""
    opens_first = False
    """Whether its file is the one that people should open in a folder of results."""

    @abstractmethod
    def write(self, run: "Run", stream: BinaryIO, table: str | None) -> None:
        """`table` is the one table that the user asked for, if any."""

    def files(self, run: "Run") -> Iterable[tuple[str, "Run", str | None]]:
        """What to add to the folder of `resilience run --out`: a file name, and the `run` and `table` to write."""
        return ()

    def plot(self, result: "Result") -> Any:
        """A figure for `result.plot()`, or None if this writer draws nothing."""
        return None


class Analysis(Plugin, ABC, Generic[OptionsT]):
    """Answers one question. Its command, YAML key, help and JSON Schema all come from `options`."""

    options: type[OptionsT]
    summary: ClassVar[Mapping[str, str]] = {}
    """The keys of the result's summary, each with its meaning."""

    def check(self, study: "Study", options: OptionsT) -> None:
        """Raise `InputError` for whatever can be found wrong before any analysis of the scenario runs."""

    @abstractmethod
    def run(self, study: "Study", options: OptionsT) -> "Result": ...
