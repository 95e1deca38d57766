"""JSON: a list of records as a table, and the node-link form of NetworkX and D3."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Array
from resilience.building.columns.layouts import end_columns
from resilience.building.options import ReadOptions
from resilience.errors import InputError
from resilience.io import limits
from resilience.io.graph_file import GraphFile
from resilience.io.source import Source
from resilience.tables.cells import NO, YES, tidy
from resilience.tables.names import Names, as_text
from resilience.tables.table import Table


def is_json(source: Source) -> bool:
    return source.suffix == ".json" or bool(re.match(r'(\[\s*)?\{\s*"', source.head))


def read_json(source: Source) -> Any:
    """Numbers stay as spelled, so that the node `1.10` keeps its name."""

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            twice = pd.Index([key for key, _ in pairs])
            raise InputError(f"The key {twice[twice.duplicated()][0]!r} is given twice. Keep one.", source.path)
        return found

    brackets = np.frombuffer(re.sub(r'"(?:[^"\\]|\\.)*+"?|[^\[\]{}"]+', "", source.text).encode(), dtype=np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > limits.NESTING:
        raise InputError(f"Values nest more than {limits.NESTING} deep. Is this the right file?", source.path)
    try:
        return json.loads(source.text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON: {error.msg} (column {error.colno}). Check that the file is whole."
        raise InputError(message, source.path, error.lineno) from None


def record_table(records: Any, noun: str, file: object) -> Table:
    """A nested value becomes a column of its own, such as `data.weight`; `pos` becomes `x` and `y`."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"Expected a list with an object for each {noun}. Check that this is the right file.", file)
    flat = [dict(_flattened(record)) for record in records]
    if len({name for record in flat for name in record}) > limits.JSON_KEYS:
        raise InputError(f"The {noun}s have over {limits.JSON_KEYS:,} different keys. Give them the same ones.", file)
    return Table.of_records(flat, file=str(file), row_noun=noun)


def _flattened(record: dict[str, Any]) -> list[tuple[str, str]]:
    cells = []
    for key, value in record.items():
        if isinstance(value, dict):
            cells += _flattened({f"{key}.{inner}": item for inner, item in value.items()})
        elif key == "pos" and isinstance(value, list):
            cells += _flattened(dict(zip("xy", value, strict=False)))
        else:
            cells.append((_cell(key), _cell(value)))
    return cells


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_cell, value))}]"
    return "" if value is None else tidy(str(value).encode(errors="backslashreplace").decode())


def node_link(document: Any, file: object, options: ReadOptions) -> GraphFile:
    parts = {key.strip().lower(): value for key, value in document.items()} if isinstance(document, dict) else {}
    listed = [key for key in ("links", "edges") if key in parts]
    if len(listed) != 1:
        raise InputError("Node-link JSON has 'nodes', and either 'links' or 'edges'. Is this the right file?", file)
    edges, nodes = record_table(parts[listed[0]], "link", file), record_table(parts.get("nodes", []), "node", file)
    if not edges.size:
        raise InputError("There are no links. Check that this is the right file.", file)
    columns = end_columns(edges, options.columns)
    ends = as_text(np.column_stack([edges.names(column) for column in columns]).ravel())
    ids = _ids(nodes, ends) if nodes.size else pd.unique(ends)
    at = Names(ids.copy(), "node").find(ends)
    for side, column in enumerate(columns):
        edges.refuse(at[side::2] < 0, column, "No node has that id. Add the node, or correct the link.")
    for use, column in zip(("from", "to"), columns, strict=True):
        edges.use(use, column)
        del edges.columns[column]
    directed = _cell(parts.get("directed")).lower()
    if directed not in YES | NO:
        raise InputError(f"'directed' is {directed!r}. Write true or false.", file)
    graph = parts.get("graph")
    nodes = nodes if nodes.size else Table({}, len(ids), str(file))
    return GraphFile(ids, nodes, at[::2], at[1::2], edges, directed in YES, graph if isinstance(graph, dict) else {})


def _ids(nodes: Table, ends: Array) -> Array:
    """What links call the nodes: their ids, else their names, else their positions, as in older D3."""
    column = nodes.find("id")
    if column is None and (name := nodes.find("name", "label")) and ends[0] in nodes.text(name):
        column = name
    if column is None:
        return as_text(np.arange(nodes.size))
    ids = as_text(nodes.names(column))
    nodes.refuse(pd.Index(ids, dtype=object).duplicated(), column, "Another node has that too. Keep one.")
    return ids
