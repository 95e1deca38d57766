"""Reading a network, its nodes, its demand or a table from any file."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from resilience.building.build import build_network
from resilience.building.columns.layouts import LINK_COLUMNS, TURNS, Layout
from resilience.building.demand_table import build_demand, demand_rows
from resilience.building.joining import join_columns
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows, NodeRows
from resilience.building.turns import table_rules, with_rules
from resilience.errors import located
from resilience.io.reader import reader_for
from resilience.io.source import PathLike, Source
from resilience.network.demand import Demand
from resilience.network.network import Network
from resilience.notes import about, refuse_guesses, tell
from resilience.tables.table import Table
from resilience.validation import validated


def read(
    path: PathLike,
    weight: str | None = None,
    directed: bool | None = None,
    two_way: bool | None = None,
    *,
    nodes: PathLike | None = None,
    links: PathLike | None = None,
    strict: bool = False,
    **options: Any,
) -> Network:
    """Read a network from any supported file. `options` are those of `ReadOptions`.

    `nodes` is a table of nodes, and `links` one of further columns for links.

    What had to be assumed is in the network's `notes`, and goes to the `resilience` logger. With `strict`, a guess
    is an error.
    """
    given = options | {"weight": weight, "directed": directed, "two_way": two_way}
    network = read_network(path, validated(ReadOptions, given), nodes, links)
    refuse_guesses(network.notes if strict else ())
    return network


def read_network(
    path: PathLike, options: ReadOptions, nodes: PathLike | None = None, links: PathLike | None = None
) -> Network:
    source = Source(path, options.encoding)
    with located(source.path):
        reader = reader_for(source, "network", options.input_format)
        rows = reader.network(source, options)
        return finish_network(rows, source, reader.name, options, nodes, links)


def finish_network(
    rows: LinkRows,
    source: Source,
    format: str,
    options: ReadOptions,
    nodes: PathLike | None,
    links: PathLike | None = None,
) -> Network:
    """Add any tables of nodes and links, build the network, and say what was read."""
    more = [read_nodes(source.sibling(nodes), options)] if nodes else []
    if links:
        extra = read_table(source.sibling(links), LINK_COLUMNS, options.model_copy(update={"sheet": None}))
        weight = options.weight if options.weight and rows.table.find_amount(options.weight) else None
        plain: dict[str, Any] = {"weight": weight or (options.weight and "hops"), "in_service": [], "columns": {}}
        draft = build_network(deepcopy(replace(rows, demand=None)), options.model_copy(update=plain))
        join_columns(rows, draft, extra, options)
        source.notes += about(Path(links).name, extra.notes)
    network = build_network(rows, options, *more, format=format, inputs=source.inputs)
    if isinstance(options.turns, Path):
        table = read_table(source.sibling(options.turns), TURNS, options.model_copy(update={"sheet": None}))
        with located(options.turns):
            network = with_rules(network, table_rules(table, network))
        source.notes += about(options.turns.name, table.notes)
    network = replace(network, notes=(*source.notes, *network.notes))
    tell(f"Read {source.path.name}: {network}.", *network.notes)
    return network


def read_nodes(source: Source, options: ReadOptions) -> NodeRows:
    with located(source.path):
        return reader_for(source, "nodes").nodes(source, options.model_copy(update={"sheet": None}))


def read_demand(path: PathLike, network: Network, *, both_ways: bool = False, **options: Any) -> Demand:
    """Read volumes between the network's nodes, from a long table, a square matrix or a format's own file.

    `path` may also be a DataFrame with the columns of a long table.
    """
    if hasattr(path, "columns"):
        frame: Any = path
        rows = demand_rows(Table.of(dict(frame.items()), len(frame)), validated(ReadOptions, options).columns)
        demand = build_demand(rows, network)
        return demand.both_ways() if both_ways else demand
    if path == "uniform":
        return Demand.uniform(network)
    checked = validated(ReadOptions, options)
    source = Source(path, checked.encoding)
    with located(source.path):
        demand = build_demand(
            reader_for(source, "demand", checked.input_format).demand(source, checked), network, checked
        )
    demand = replace(demand, notes=(*source.notes, *demand.notes), inputs=source.inputs)
    return demand.both_ways() if both_ways else demand


def read_table(source: Source, layout: Layout, options: ReadOptions) -> Table:
    with located(source.path):
        return reader_for(source, "table").table(source, layout, options)
