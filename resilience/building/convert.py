"""Networks from, and to, the graph types of other libraries."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from resilience.arrays import NONE
from resilience.building.build import build_network
from resilience.building.columns.roles import link_rows, node_rows
from resilience.building.options import ReadOptions
from resilience.building.pairing import opposite_rows
from resilience.building.rows import LinkRows, NodeRows
from resilience.errors import InputError
from resilience.network.arcs import forward_arc, link_of
from resilience.network.network import Network
from resilience.network.structure import as_igraph
from resilience.tables.names import as_keys, as_text
from resilience.tables.table import Table
from resilience.validation import validated


def _options(given: dict[str, Any]) -> ReadOptions:
    options = validated(ReadOptions, given)
    if isinstance(options.turns, Path):
        raise InputError("Only resilience.read takes a file of turns. Save the links as a file too.")
    return options


def from_edges(
    tails: Iterable[Any],
    heads: Iterable[Any],
    weights: Iterable[float] | None,
    directed: bool,
    two_way: bool | None,
    attributes: Mapping[str, Iterable[Any]],
    zones: Iterable[Any],
    no_transit: Iterable[Any],
) -> Network:
    ends = {"tails": as_keys(tails), "heads": as_keys(heads)}
    table = Table.of({**attributes, **({} if weights is None else {"weight": weights})}, len(ends["tails"]))
    for name, values in (ends | table.columns).items():
        if values.shape != (table.size,):
            raise InputError(f"There are {table.size} tails, but {name} has shape {values.shape}. Give one per link.")
    rows = LinkRows(ends["tails"], ends["heads"], table, one_way=bool(directed), metrics=("weight",))
    network = build_network(rows, ReadOptions(two_way=two_way))
    flags = {}
    for flag, names in (("zones", zones), ("no_transit", no_transit)):
        flags[flag] = np.zeros(network.node_count, dtype=bool)
        flags[flag][[network.nodes.position(name) for name in names]] = True
    return replace(network, zones=flags["zones"], no_transit=flags["no_transit"])


def from_pandas(
    frame: Any, source: str | None, target: str | None, weight: str | None, more: dict[str, Any]
) -> Network:
    ends = {role: str(name) for role, name in (("from", source), ("to", target)) if name is not None}
    options = _options(more | {"weight": weight, "columns": ends | more.get("columns", {})})
    return build_network(link_rows(Table.of(dict(frame.items()), len(frame)), options), options, format="pandas")


def from_igraph(graph: Any, weight: str | None, more: dict[str, Any]) -> Network:
    table = Table.of({name: graph.es[name] for name in graph.es.attributes()}, graph.ecount(), row_noun="edge")
    nodes = Table.of({name: graph.vs[name] for name in graph.vs.attributes()}, graph.vcount(), row_noun="node")
    names = as_keys(nodes.columns.get("name", np.arange(nodes.size)))
    ends = names[np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2)]
    rows = LinkRows(ends[:, 0], ends[:, 1], table, one_way=graph.is_directed(), nodes=node_rows(nodes, {}, names))
    rows.ids = table.columns.get("link")
    if rows.ids is not None and len(set(rows.ids)) < table.size:  # As `to_igraph` writes two-way links.
        rows.per_direction, rows.pair_by = True, rows.ids
    return build_network(rows, _options(more | {"weight": weight}), format="igraph")


def from_networkx(graph: Any, weight: str | None, more: dict[str, Any]) -> Network:
    edges = list(graph.edges(data=True))
    table = Table.of_records([data for _, _, data in edges], row_noun="edge")
    nodes = Table.of_records([data for _, data in graph.nodes(data=True)], row_noun="node")
    rows = LinkRows(as_keys(edge[0] for edge in edges), as_keys(edge[1] for edge in edges), table)
    rows.one_way, rows.nodes = graph.is_directed(), node_rows(nodes, {}, as_keys(graph.nodes))
    rows.per_direction = "osmid" in table.columns
    rows.nodes.crs = rows.nodes.crs or str(graph.graph.get("crs", "")).upper() or None
    return build_network(rows, _options(more | {"weight": weight}), format="NetworkX")


def from_scipy(matrix: Any, directed: bool, more: dict[str, Any]) -> Network:
    if not hasattr(matrix, "tocoo") or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            "Give a square scipy sparse matrix. In a dense one, a zero could be a link or the lack of one."
        )
    entries = matrix.tocoo()
    tails, heads, weights = entries.row, entries.col, entries.data.astype(np.float64)
    if not directed:  # As in scipy.sparse.csgraph, the lighter of two mirrored entries serves both ways.
        partner = opposite_rows(tails, heads, [weights])
        weights = np.where(partner == NONE, weights, np.minimum(weights, weights[partner]))
        keep = (partner == NONE) | (partner > np.arange(len(partner)))
        tails, heads, weights = tails[keep], heads[keep], weights[keep]
    nodes = NodeRows(np.arange(matrix.shape[0]), Table({}, matrix.shape[0]))
    rows = LinkRows(tails, heads, Table({"weight": weights}, len(weights)), one_way=directed, nodes=nodes)
    return build_network(rows, _options(more), format="scipy")


def to_igraph(network: Network) -> Any:
    arcs = forward_arc(np.arange(network.link_count)) if network.undirected else network.arcs
    graph = as_igraph(network.node_count, *network.arc_ends(arcs), directed=not network.undirected)
    for name, values in network.node_attributes.columns.items():
        graph.vs[name] = values.tolist()
    for name, values in network.attributes.columns.items():
        graph.es[name] = values[network.arc_rows(arcs)].tolist()
    graph.vs["name"] = list(network.node_names)
    if network.no_transit.any() or network.zones.any():
        graph.vs["no_transit"], graph.vs["zone"] = network.no_transit.tolist(), network.zones.tolist()
    graph.es["link"] = as_text(network.links.keys[link_of(arcs)]).tolist()
    graph.es["weight"] = network.weights[arcs].tolist()
    return graph
