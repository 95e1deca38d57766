"""The network as GraphML, with results as attributes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from resilience.analysis import Keys, Run, against
from resilience.arrays import NONE, Array
from resilience.errors import InputError
from resilience.network import BACKWARD, FORWARD, Network, arc_of, by_link, forward_arc, opposite
from resilience.notes import tell
from resilience.plugin import Writer
from resilience.tables import as_text
from resilience.words import xml_legal
from resilience_formats.writers.maps import keyed

_KEY_COLUMNS = ("link", "node", "from", "to", "name", "weight")


class GraphMlWriter(Writer):
    """The network as GraphML, with the columns of every table of links or nodes as attributes."""

    name = "graphml"
    suffixes = (".graphml",)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        found = {name: (frame, *keyed(run, frame)) for name, frame in run.tables(table).items()}
        usable = {name: (frame, keys) for name, (frame, _, keys) in found.items() if keys and _fits(run, frame, keys)}
        network = run[0].network
        if network is None or not usable:
            raise InputError(
                "GraphML needs a table with one row for a link or node. Choose another with --table, or write CSV."
            )
        if network.turns:
            tell("GraphML has no place for turn rules, so the file has none.")
        graph = network.to_igraph()
        if network.coordinates is not None:
            graph.vs["x"], graph.vs["y"] = network.coordinates.T.tolist()
            graph["crs"] = network.crs or ""
        for name in network.attributes.columns.keys() - {"name", "link", "weight", "from", "to"}:
            with suppress(InputError):  # Text stays text.
                if not re.search(r"(?m)^0\d", "\n".join(network.attributes.text(name))):
                    arcs = forward_arc(np.arange(network.link_count)) if network.undirected else network.arcs
                    graph.es[name] = network.attributes.numbers(name, False)[network.arc_rows(arcs)].tolist()
        for at, (name, (frame, keys)) in enumerate(usable.items()):
            sequence = graph.vs if keys.kind == "nodes" else graph.es
            for suffix, rows in _rows(network, frame, keys).items():
                for column in frame.columns.difference(_KEY_COLUMNS, sort=False):
                    plain = at == 0 and len(run) == 1 and column + suffix not in sequence.attributes()
                    sequence[f"{'' if plain else f'{name}_'}{column}{suffix}"] = _values(frame[column], rows)
        stream.writelines(line.encode() + b"\n" for line in _lines(graph))


def _lines(graph: Any) -> Iterator[str]:
    """igraph's own writer needs a file, and does not notice when that cannot be written."""
    parts = {"graph": {name: [graph[name]] for name in graph.attributes()}}
    parts |= {
        part: {name: own[name] for name in own.attributes()} for part, own in (("node", graph.vs), ("edge", graph.es))
    }
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for part, columns in parts.items():
        for at, (name, values) in enumerate(columns.items()):
            kind = {str: "string", bool: "boolean"}.get(type(values[0]), "double")
            yield f'<key id="{part[0]}{at}" for="{part}" attr.name={quoteattr(xml_legal(name))} attr.type="{kind}"/>'

    def data(part: str, row: int) -> str:
        cells = ((at, values[row]) for at, values in enumerate(parts[part].values()))
        return "".join(f'<data key="{part[0]}{at}">{_spelled(cell)}</data>' for at, cell in cells if cell == cell)

    yield f'<graph edgedefault="{"directed" if graph.is_directed() else "undirected"}">{data("graph", 0)}'
    yield from (f'<node id="n{node}">{data("node", node)}</node>' for node in range(graph.vcount()))
    for edge, (tail, head) in enumerate(graph.get_edgelist()):
        yield f'<edge source="n{tail}" target="n{head}">{data("edge", edge)}</edge>'
    yield "</graph>\n</graphml>"


def _spelled(value: Any) -> str:
    if isinstance(value, str):
        return escape(xml_legal(value))
    return str(value).lower() if isinstance(value, bool) else repr(value).removesuffix(".0").replace("inf", "INF")


def _slots(network: Network, frame: Any, keys: Keys) -> Array:
    return keys.positions if keys.kind == "nodes" else arc_of(keys.positions, against(network, frame, keys.positions))


def _fits(run: Run, frame: Any, keys: Keys) -> bool:
    network = run[0].network
    return (
        network is not None
        and keys.kind in ("links", "nodes")
        and bool(pd.Index(_slots(network, frame, keys)).is_unique)
    )


def _rows(network: Network, frame: Any, keys: Keys) -> dict[str, Array]:
    """For each node or edge, its row or -1. If an undirected link has a row each way, the second is `_reverse`."""
    slots = _slots(network, frame, keys)
    rows = np.full(network.node_count if keys.kind == "nodes" else len(network.weights), NONE)
    rows[slots[slots >= 0]] = np.flatnonzero(slots >= 0)
    if keys.kind == "nodes":
        return {"": rows}
    each_way = (by_link(rows) != NONE).all(axis=1).any()
    rows = np.where(rows == NONE, rows[opposite(np.arange(len(rows)))], rows)
    if not network.undirected:
        return {"": rows[network.arcs]}
    return {"": rows[FORWARD], "_reverse": rows[BACKWARD]} if each_way else {"": rows[FORWARD]}


def _values(column: Any, rows: Array) -> list[Any]:
    if column.dtype.kind == "O":
        return list(np.append(as_text(column), "")[rows].tolist())
    return list(np.append(column.to_numpy(dtype=np.float64, na_value=np.nan), np.nan)[rows].tolist())
