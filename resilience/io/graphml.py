"""GraphML through igraph, mended so that it neither refuses nor alters anything."""

import html
import re
from typing import Any

import numpy as np

from resilience.arrays import Array
from resilience.errors import InputError
from resilience.io.graph_file import GraphFile, lines_of, through_igraph
from resilience.io.markup import parse_xml, xml_text
from resilience.io.source import Source
from resilience.tables.cells import tidy
from resilience.tables.names import as_text
from resilience.tables.table import Table

_ATTRIBUTES = r"""((?:[^<>"']|"[^"<]*"|'[^'<]*')*+)>"""
_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def is_graphml(source: Source) -> bool:
    return source.suffix == ".graphml" or (
        source.head.startswith("<") and bool(re.search(r"<(\w+:)?graphml", source.head))
    )


def read_graphml(source: Source) -> GraphFile:
    text, file = _without_noise(xml_text(source)), str(source.path)
    graphs = list(re.finditer(rf"<graph(?=[\s>/]){_ATTRIBUTES}", text))
    if len(graphs) != 1 or "<hyperedge" in text or not re.search(r"</graphml\s*>\s*$", text[-1000:]):
        parse_xml(text, file)
        found = "hyperedges" if "<hyperedge" in text else f"{len(graphs)} graphs"
        raise InputError(f"It holds {found}. Save one flat graph of plain edges as GraphML.", file)
    default = _attributes(graphs[0][1]).get("edgedefault", "").lower()
    edges, nodes = (list(re.finditer(rf"<{tag}(?=[\s>/]){_ATTRIBUTES}", text)) for tag in ("edge", "node"))
    keys: list[str] = []
    try:
        graph = through_igraph("Read_GraphML", _mended(text, keys), file)
        ids = _ids(graph.vs) if graph.vcount() else as_text([])
    except InputError:
        parse_xml(text, file)  # It names the line.
        raise
    if (graph.vcount(), graph.ecount()) != (len(nodes), len(edges)):
        _refuse_stray_ids(nodes, edges, text, file)
    ends = np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    declared = {_attributes(node[1]).get("id"): node.start() for node in nodes}
    node_table, edge_table = _table(graph.vs, keys), _table(graph.es, keys)
    if "id" not in edge_table and edges and "id" in _attributes(edges[0][1]):
        edge_table["id"] = as_text(_attributes(edge[1]).get("id") for edge in edges)
    node_lines = lines_of(list(declared.values()), text) if list(declared) == ids.tolist() else None
    one_way: Array | bool = default == "directed"
    if any("directed" in edge[1] for edge in edges):
        own = [_attributes(edge[1]).get("directed", str(one_way)).lower() for edge in edges]
        one_way = np.isin(own, ["true", "1"])
    return GraphFile(
        ids,
        Table(node_table, len(ids), file, node_lines, "node"),
        ends[:, 0],
        ends[:, 1],
        Table(edge_table, len(ends), file, lines_of([edge.start() for edge in edges], text)),
        one_way,
        {keys[int(key[1:])]: graph[key] for key in graph.attributes() if re.fullmatch(r"k\d+", key)},
    )


def _without_noise(text: str) -> str:
    """Drop comments, the doctype and a prefix on GraphML's own tags; spell out CDATA and stray ampersands."""

    def replacement(found: re.Match[str]) -> str:
        return html.escape(found[1]) if found[1] is not None else "\n" * found[0].count("\n")

    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[(.*?)(?:]]>|\Z)|<!DOCTYPE[^>\[]*>", replacement, text)
    if prefix := re.search(r"<(\w+):graphml", text[:10_000]):
        text = re.sub(rf"<(/?){prefix[1]}:", r"<\1", text)
    return re.sub(r"&(?!#?\w+;)", "&amp;", text)


def _attributes(tag: str) -> dict[str, str]:
    found = re.findall(r"""([\w.:-]+)\s*=\s*("[^"]*"|'[^']*')""", tag)
    return {name: html.unescape(value[1:-1]) for name, value in found}


def _mended(text: str, keys: list[str]) -> str:
    """Declare every key as text under a name of our own, and the graph as directed, which keeps each edge's ends.

    igraph refuses `attr.type="integer"` and two keys of one name, and turns long integers into floats.
    """

    def key(found: re.Match[str]) -> str:
        given = _attributes(found[1])
        keys.append(given.get("attr.name") or given.get("yfiles.type") or given.get("id", ""))
        start = f'<key id="{html.escape(given.get("id", ""))}" attr.name="k{len(keys) - 1}" attr.type="string"'
        domains = ("graph", "node", "edge") if given.get("for", "all") == "all" else (html.escape(given["for"]),)
        default = re.search(r"<default\s*>[^<]*</default\s*>", found[2] or "")
        return "".join(f'{start} for="{domain}">{default[0] if default else ""}</key>' for domain in domains)

    text = re.sub(rf"(?s)<key(?=\s){_ATTRIBUTES}(?:(?<=/>)|(.{{0,10000}}?)</key\s*>)", key, text)
    text = re.sub(rf"<graph(?=[\s>/]){_ATTRIBUTES}", '<graph edgedefault="directed">', text, count=1)
    text = re.sub(r"""(<graphml[^>]*?)\sxmlns\s*=\s*("[^"]*"|'[^']*')""", r"\1", text, count=1)
    return text.replace("<graphml", f'<graphml xmlns="{_NAMESPACE}"', 1).lstrip()


def _ids(sequence: Any) -> Array:
    return as_text((name or "").replace("&#38;", "&") for name in sequence["id"])  # igraph leaves this one escaped.


def _table(sequence: Any, keys: list[str]) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for key in sequence.attributes():
        if key != "id":
            name, values = keys[int(key[1:])], as_text(map(tidy, sequence[key]))
            columns[name] = np.where(values == "", columns.get(name, values), values)
    return {name: values for name, values in columns.items() if any(values) or not len(values)}


def _refuse_stray_ids(nodes: list[re.Match[str]], edges: list[re.Match[str]], text: str, file: str) -> None:
    """igraph merges two nodes of one id, and makes up a node for an end that is not declared."""
    seen = set()
    for found in [*nodes, *edges]:
        given = _attributes(found[1])
        if found[0].startswith("<node"):
            problem = given.get("id") in seen and f"The node {given.get('id')!r} is declared twice. Keep one."
            seen.add(given.get("id"))
        else:
            stray = [given.get(end) for end in ("source", "target") if given.get(end) not in seen]
            problem = bool(stray) and f"The edge ends at {stray[0]!r}, which is not a declared node. Declare it."
        if problem:
            raise InputError(problem, file, text.count("\n", 0, found.start()) + 1)
    raise InputError("Some nodes or edges lie outside the graph element. Save the file again.", file)
