"""The network as GraphML, with results as attributes."""

import shutil
import tempfile
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from resilience.arrays import NONE, Array
from resilience.errors import InputError
from resilience.network import Network, as_text
from resilience.plugin import Writer
from resilience.scenario import Keys, Run, against
from resilience.words import xml_legal
from resilience_formats.map_writers import keyed

_KEY_COLUMNS = ("link", "node", "from", "to", "name", "weight")


class GraphMlWriter(Writer):
    """The network as GraphML, with the columns of every table of links or nodes as attributes."""

    name = "graphml"
    suffixes = (".graphml",)

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        found = {name: (frame, *keyed(run, frame)) for name, frame in run.tables(table).items()}
        usable = {name: (frame, keys) for name, (frame, _, keys) in found.items() if keys and keys.kind != "pairs"}
        network = run[0].network
        if network is None or not usable:
            raise InputError("GraphML needs a table of links or nodes. Choose another with --table, or write CSV.")
        graph = network.to_igraph()
        if network.coordinates is not None:
            graph.vs["x"], graph.vs["y"] = network.coordinates.T.tolist()
            graph["crs"] = network.crs or ""
        for at, (name, (frame, keys)) in enumerate(usable.items()):
            sequence = graph.vs if keys.kind == "nodes" else graph.es
            for suffix, rows in _rows(network, frame, keys, name).items():
                for column in frame.columns.difference(_KEY_COLUMNS, sort=False):
                    plain = at == 0 and len(run) == 1 and column + suffix not in sequence.attributes()
                    sequence[f"{'' if plain else f'{name}_'}{column}{suffix}"] = _values(frame[column], rows)
        for sequence in (graph.vs, graph.es):
            for name in sequence.attributes():
                sequence[name] = [xml_legal(value) if isinstance(value, str) else value for value in sequence[name]]
        with tempfile.TemporaryFile() as written:
            graph.write_graphml(written)
            written.seek(0)
            shutil.copyfileobj(written, stream)


def _rows(network: Network, frame: Any, keys: Keys, name: str) -> dict[str, Array]:
    """For each node or edge, its row or -1. If an undirected link has a row each way, the second is `_reverse`."""
    slots = keys.positions if keys.kind == "nodes" else 2 * keys.positions + against(network, frame, keys.positions)
    if not pd.Index(slots).is_unique:
        raise InputError(f"The table {name!r} lists a link or node twice, which GraphML cannot. Write CSV or GeoJSON.")
    rows = np.full(network.node_count if keys.kind == "nodes" else 2 * network.link_count, NONE)
    rows[slots[slots >= 0]] = np.flatnonzero(slots >= 0)
    if keys.kind == "nodes":
        return {"": rows}
    each_way = (rows.reshape(-1, 2) != NONE).all(axis=1).any()
    rows = np.where(rows == NONE, rows[np.arange(len(rows)) ^ 1], rows)
    if not network.undirected:
        return {"": rows[network.arcs]}
    return {"": rows[::2], "_reverse": rows[1::2]} if each_way else {"": rows[::2]}


def _values(column: Any, rows: Array) -> list[Any]:
    if column.dtype.kind == "O":
        return list(np.append(as_text(column), "")[rows].tolist())
    return list(np.append(column.to_numpy(dtype=np.float64, na_value=np.nan), np.nan)[rows].tolist())
