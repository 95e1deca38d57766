"""What GraphML, GML and node-link JSON have in common: nodes, edges and the graph itself, each with attributes."""

import re
import tempfile
import warnings
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from resilience.arrays import Array
from resilience.building.columns.mirrors import find_mirrored_rows
from resilience.building.columns.roles import describe_links, labeled_nodes
from resilience.building.options import ReadOptions
from resilience.building.rows import LinkRows, NodeRows
from resilience.errors import InputError
from resilience.tables.names import as_keys, as_text
from resilience.tables.table import Table


@dataclass
class GraphFile:
    ids: Array
    nodes: Table
    tails: Array
    """With `heads`, positions in `ids`."""
    heads: Array
    edges: Table
    one_way: Array | bool
    graph: dict[str, Any]
    """The attributes of the whole graph."""

    def node_rows(self, options: ReadOptions, by_label: bool = True) -> NodeRows:
        """Nodes go by their label if their ids are mere numbers, and else by id. `--column node=NAME` decides."""
        chosen = options.columns.get("node")
        if chosen is not None:
            label = None if chosen == "id" else self.nodes.require(chosen)
        elif by_label and all(re.fullmatch(r"n?\d+", text) for text in as_text(self.ids)):
            label = next((name for name in map(self.nodes.find, ("label", "name")) if name), None)
        else:
            label = None
        nodes = labeled_nodes(self.nodes, self.ids, self.nodes.text(label) if label else None, options.columns)
        nodes.crs = nodes.crs or str(self.graph.get("crs", "")).upper() or None
        return nodes

    def link_rows(self, options: ReadOptions, by_label: bool = True) -> LinkRows:
        """Directions are the format's own, unless an option names a column of them."""
        nodes = self.node_rows(options, by_label)
        names = as_keys(nodes.names)
        rows = describe_links(
            LinkRows(names[self.tails], names[self.heads], self.edges, nodes=nodes), options, own=True
        )
        if rows.one_way is None and np.any(self.one_way):
            rows.one_way = self.one_way
            self.edges.use("attribute", *map(self.edges.find, ("oneway", "reversed")))  # Each direction has its edge.
        if np.all(self.one_way) and options.two_way is not False and not self.edges.find("link", "osmid"):
            find_mirrored_rows(rows, options)
        if rows.ids is not None:
            ids = as_text(rows.ids)
            if self.edges.find("link") and np.all(self.one_way):  # As Resilience writes the two arcs of a link.
                rows.per_direction, rows.pair_by = True, ids
            elif "" in ids or len(set(ids)) < len(ids):
                rows.ids = None
                self.edges.uses.update({name: "attribute" for name, use in self.edges.uses.items() if use == "id"})
        return rows


def through_igraph(reader: str, text: str, file: object) -> Any:
    """The graph. igraph reads only real files, so the mended text goes to a nameless one."""
    import igraph

    with tempfile.TemporaryFile() as stream, warnings.catch_warnings(action="ignore"):
        stream.write(text.encode())
        stream.seek(0)
        try:
            return getattr(igraph.Graph, reader)(stream)
        except (igraph.InternalError, NotImplementedError, ValueError, OverflowError) as error:
            cause = _plain(str(error))
            line = re.search(r"line (\d+)", cause)
            raise InputError(f"{cause}. Check that the file is whole.", file, int(line[1]) if line else None) from None


def _plain(message: str) -> str:
    return re.sub(r"^Error at \S+ | -- .*| Location: .*| at src/.*", "", " ".join(message.split()))[:200].rstrip(".")


def lines_of(starts: list[int], text: str) -> Array:
    """The line numbers of rising offsets."""
    return np.cumsum([1, *(text.count("\n", low, high) for low, high in pairwise([0, *starts]))])[1:]
