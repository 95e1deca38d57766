"""GraphML, GML and JSON."""

from abc import abstractmethod

from resilience.building import Layout, LinkRows, NodeRows, ReadOptions, link_rows
from resilience.io import (
    GraphFile,
    Source,
    is_gml,
    is_graphml,
    is_json,
    node_link,
    read_gml,
    read_graphml,
    read_json,
    record_table,
)
from resilience.plugin import Content, Reader
from resilience.tables import Table
from resilience_formats.own_graphml import MARK, own_rows
from resilience_formats.readers.tables import TableReader


class _GraphReader(Reader):
    @abstractmethod
    def open(self, source: Source) -> GraphFile: ...

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        return self.open(source).link_rows(options)

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        return self.open(source).node_rows(options)


class GraphMl(_GraphReader):
    """GraphML."""

    name = "graphml"

    def match(self, source: Source, content: Content) -> int | None:
        if content not in ("network", "nodes") or not is_graphml(source):
            return None
        return self.SPECIFIC + 1 if f'attr.name="{MARK}"' in source.head else self.CONTAINER

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        graph = self.open(source)
        return own_rows(graph, options) if graph.graph.get(MARK) else graph.link_rows(options)

    def open(self, source: Source) -> GraphFile:
        return read_graphml(source)


class Gml(_GraphReader):
    """The Graph Modelling Language."""

    name = "gml"

    def match(self, source: Source, content: Content) -> int | None:
        return self.CONTAINER if content in ("network", "nodes") and is_gml(source) else None

    def open(self, source: Source) -> GraphFile:
        return read_gml(source)


class Json(TableReader):
    """Node-link JSON, or a list of records as a table."""

    name = "json"

    def match(self, source: Source, content: Content) -> int | None:
        return self.CONTAINER if content != "area" and is_json(source) else None

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        document = read_json(source)
        records = document.get(layout.noun) if isinstance(document, dict) else document
        return record_table(records, "record", source.path)

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        document = read_json(source)
        if isinstance(document, list):
            return link_rows(record_table(document, "link", source.path), options)
        return node_link(document, source.path, options).link_rows(options)
