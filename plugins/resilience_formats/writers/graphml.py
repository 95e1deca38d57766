"""The network as GraphML, with results as attributes."""

import re
from collections.abc import Iterator
from typing import Any, BinaryIO
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from resilience.analysis import Keys, Run, against
from resilience.arrays import NONE, Array, Floats
from resilience.errors import InputError
from resilience.network import (
    BACKWARD,
    FORWARD,
    Network,
    arc_of,
    as_igraph,
    by_link,
    link_of,
    opposite,
    with_arc_rows,
)
from resilience.plugin import Writer
from resilience.tables import REVERSE, as_text, heading
from resilience.words import xml_legal
from resilience_formats.own_graphml import MARK, Extras
from resilience_formats.writers.maps import keyed

_KEY_COLUMNS = ("link", "node", "from", "to", "name", "weight")


class GraphMlWriter(Writer):
    """The network as GraphML, with the columns of every table of links or nodes as attributes."""

    name = "graphml"
    suffixes = (".graphml",)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        network = run[0].network
        found = {name: (frame, *keyed(run, frame)) for name, frame in run.tables(table).items()}
        usable = {
            name: (frame, keys)
            for name, (frame, result, keys) in found.items()
            if keys and network and result.network and result.network.links is network.links and _fits(run, frame, keys)
        }
        if network is None or not (usable or run[0].changed):
            raise InputError(
                "GraphML needs a table with one row for a link or node. Choose another with --table, or write CSV."
            )
        graph, directed = _graph(network)
        for at, (name, (frame, keys)) in enumerate(usable.items()):
            sequence = graph.vs if keys.kind == "nodes" else graph.es
            for suffix, rows in _rows(network, frame, keys, directed).items():
                for column in frame.columns.difference(_KEY_COLUMNS, sort=False):
                    taken = {heading(own).stem for own in sequence.attributes()}
                    plain = (
                        at == 0 and len(run) == 1 and not run[0].changed and heading(column + suffix).stem not in taken
                    )
                    sequence[f"{'' if plain else f'{name}_'}{column}{suffix}"] = _values(frame[column], rows)
        stream.writelines(line.encode() + b"\n" for line in _lines(graph, directed))

    def files(self, run: Run) -> Iterator[tuple[str, Run, None]]:
        return ((f"{result.name}-network.graphml", Run([result]), None) for result in run if result.changed)


def _graph(network: Network) -> tuple[Any, bool]:
    """An edge for each link; or, if that would lose something, for each arc. Also says which."""
    own = with_arc_rows(network)
    table, columns = own.attributes, own.attributes.columns
    sided = [
        name
        for name, cells in columns.items()
        if not table.reverse_of(name)
        and not table.uses.get(name, "").startswith(REVERSE)
        and not pd.Series(cells[FORWARD]).equals(pd.Series(cells[BACKWARD]))
    ]
    directed = (
        not own.undirected
        or len(own.arcs) < len(own.weights)
        or any(table.uses.get(name) in ("bundle", "group") for name in sided)
    )
    arcs = own.arcs if directed else own.arcs[FORWARD]
    graph = as_igraph(own.node_count, *own.arc_ends(arcs), directed=True)  # Or igraph would sort the ends.
    graph[MARK] = Extras.of(network).model_dump_json(exclude_defaults=True)
    for name, cells in own.node_attributes.columns.items():
        if name == "zone_id" or own.node_attributes.uses.get(name) not in (
            "coordinates",
            "zone",
            "no-transit",
            "pseudonode",
        ):
            graph.vs[name] = _typed(cells)
    graph.vs["name"] = list(own.node_names)
    flags = {
        "no_transit": own.no_transit,
        "zone": own.zones,
        "pseudonode": np.isin(np.arange(own.node_count), own.pseudonodes),
    }
    for name, marked in flags.items():
        if marked.any():
            graph.vs[name] = marked.tolist()
    if own.coordinates is not None:
        graph.vs["x"], graph.vs["y"] = own.coordinates.T.tolist()
        graph["crs"] = own.crs or ""
    for name, cells in columns.items():
        if name not in (table.reverse_of("weight"), own.weight_name, table.reverse_of(own.weight_name)):
            graph.es[name] = _typed(cells[arcs])
            if (
                name in sided
                and not directed
                and table.is_numeric(name)
                and table.uses.get(name) not in ("from", "to", "id")
            ):
                graph.es[f"reverse_{name}"] = _typed(cells[opposite(arcs)])
    if own.weight_name != "weight" and "weight" in columns:
        graph.es["file_weight"] = graph.es["weight"]
    graph.es["link"] = own.links.take(link_of(arcs)).tolist()
    graph.es["weight"] = graph.es[own.weight_name] = own.weights[arcs].tolist()
    if own.geometry is not None:
        graph.es["geometry"] = list(map(_well_known, own.geometry[arcs]))
    return graph, directed


def _typed(cells: Array) -> list[Any]:
    """Numbers, where that loses nothing of their spelling."""
    text = as_text(cells)
    plain = all(re.fullmatch(r"|-?(0|[1-9]\d{0,14})(\.\d+)?", cell) for cell in pd.unique(text))
    return [float(cell or "nan") for cell in text] if plain or cells.dtype.kind == "f" else list(text)


def _well_known(line: Floats | None) -> str:
    return "" if line is None else f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in line.tolist())})"


def _lines(graph: Any, directed: bool) -> Iterator[str]:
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

    yield f'<graph edgedefault="{"directed" if directed else "undirected"}">{data("graph", 0)}'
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


def _rows(network: Network, frame: Any, keys: Keys, directed: bool) -> dict[str, Array]:
    """For each node or edge, its row or -1. If an undirected link has a row each way, the second is `_reverse`."""
    slots = _slots(network, frame, keys)
    rows = np.full(network.node_count if keys.kind == "nodes" else len(network.weights), NONE)
    rows[slots[slots >= 0]] = np.flatnonzero(slots >= 0)
    if keys.kind == "nodes":
        return {"": rows}
    each_way = (by_link(rows) != NONE).all(axis=1).any()
    rows = np.where(rows == NONE, rows[opposite(np.arange(len(rows)))], rows)
    if directed:
        return {"": rows[network.arcs]}
    return {"": rows[FORWARD], "_reverse": rows[BACKWARD]} if each_way else {"": rows[FORWARD]}


def _values(column: Any, rows: Array) -> list[Any]:
    if column.dtype.kind == "O":
        return list(np.append(as_text(column), "")[rows].tolist())
    return list(np.append(column.to_numpy(dtype=np.float64, na_value=np.nan), np.nan)[rows].tolist())
