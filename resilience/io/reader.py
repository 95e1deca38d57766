"""The interface of readers, and choosing the one that knows a file best."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from resilience.arrays import Ints
from resilience.building.columns.layouts import Layout
from resilience.building.options import ReadOptions
from resilience.building.rows import DemandRows, LinkRows, NodeRows
from resilience.discovery import Kind, Plugin, hookspec
from resilience.errors import InputError
from resilience.io.source import Source
from resilience.io.unread import refuse_unread
from resilience.network.groups import Pieces
from resilience.network.network import Network
from resilience.tables.table import Table

Content = Literal["network", "nodes", "demand", "table", "area"]
_CONTENTS: dict[Content, str] = {"network": "a network", "demand": "demand", "area": "a hazard map"}
_CONTENTS |= {"nodes": "nodes", "table": "a table"}


@dataclass(frozen=True)
class Area:
    """Which part of a hazard map counts."""

    where: Mapping[str, list[str]] = field(default_factory=dict)
    buffer: float = 0.0
    """In meters."""
    threshold: float | None = None
    band: int = 1
    layer: str | None = None
    crs: str | None = None


class Reader(Plugin, ABC):
    """Reads a file format. Override the method for each content that `match` claims."""

    GENERAL = 10
    """A match for a reader that takes almost anything, such as a table."""
    CONTAINER = 50
    """A match for a format that others build on, such as GraphML."""
    SPECIFIC = 90

    @abstractmethod
    def match(self, source: Source, content: Content) -> int | None:
        """How specifically this reader knows the file, if it can read `content` from it. The highest wins."""

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        raise self._cannot(source, "a network")

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        raise self._cannot(source, "nodes")

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        raise self._cannot(source, "demand")

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        raise self._cannot(source, f"a table of {layout.noun}")

    def area(self, source: Source, area: Area, network: Network) -> Ints:
        """The positions of the links that a hazard map touches. Add what was assumed to `source.notes`."""
        raise self._cannot(source, "a hazard map")

    def pieces(self, source: Source, area: Area, network: Network) -> Pieces:
        """The parts of links that lie in a hazard map. By default, all of each link that `area` gives."""
        return Pieces.whole(self.area(source, area, network))

    def _cannot(self, source: Source, what: str) -> InputError:
        return InputError(f"The {self.name} reader cannot read {what}. Use another format.", source.path)


@hookspec
def resilience_readers() -> Iterable[Reader]:
    """File readers."""
    return ()


READERS: Kind[Reader] = Kind("reader", Reader, resilience_readers)


def reader_for(source: Source, content: Content, name: str | None = None) -> Reader:
    """The named reader, or the one that knows the file best. A file of a known format never passes for a table."""
    readers = READERS.installed()
    if name is not None:
        return readers[name]

    def best(wanted: Content) -> tuple[int, Reader | None]:
        matches = [(score, reader) for reader in readers if (score := reader.match(source, wanted)) is not None]
        return max(matches, key=lambda match: match[0], default=(0, None))

    score, reader = best(content)
    if score <= Reader.GENERAL:
        refuse_unread(source)
        for other, what in _CONTENTS.items():
            if (rival := best(other))[0] > Reader.GENERAL and rival[1]:
                found = f"This holds {what} in the {rival[1].name} format"
                raise InputError(f"{found}, not {_CONTENTS[content]}. Check that it is the right file.", source.path)
    if reader is None:
        what = "folder" if source.path.is_dir() else "file"
        known = ", ".join(reader.name for reader in readers)
        raise InputError(f"No reader finds {content} data in this {what}. The formats are: {known}.", source.path)
    return reader
