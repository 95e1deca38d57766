"""Plain tables of links, nodes, demand and pairs."""

from resilience.building import (
    DEMAND,
    LINKS,
    NODES,
    DemandRows,
    Layout,
    LinkRows,
    NodeRows,
    ReadOptions,
    demand_rows,
    link_rows,
    node_rows,
)
from resilience.io import Source, is_parquet, parquet_table, text_table
from resilience.plugin import Content, Reader
from resilience.tables import Table


class TableReader(Reader):
    """Reads links, nodes and demand from whatever `table` returns."""

    def network(self, source: Source, options: ReadOptions) -> LinkRows:
        return link_rows(self.table(source, LINKS, options), options)

    def nodes(self, source: Source, options: ReadOptions) -> NodeRows:
        return node_rows(self.table(source, NODES, options), options.columns)

    def demand(self, source: Source, options: ReadOptions) -> DemandRows:
        return demand_rows(self.table(source, DEMAND, options), options.columns)


class Csv(TableReader):
    """Delimited text: CSV, TSV and the like."""

    name = "csv"

    def match(self, source: Source, content: Content) -> int | None:
        return None if content == "area" or source.path.is_dir() else self.GENERAL

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        return text_table(source, layout, options)


class Parquet(TableReader):
    """Parquet tables."""

    name = "parquet"

    def match(self, source: Source, content: Content) -> int | None:
        return self.CONTAINER if content != "area" and is_parquet(source) else None

    def table(self, source: Source, layout: Layout, options: ReadOptions) -> Table:
        return parquet_table(source)
