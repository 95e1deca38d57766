"""GML through igraph, mended so that it neither refuses nor alters anything."""

import html
import re
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from resilience.arrays import Array
from resilience.errors import InputError
from resilience.io import limits
from resilience.io.graph_file import GraphFile, lines_of, through_igraph
from resilience.io.source import Source
from resilience.tables.cells import tidy
from resilience.tables.names import as_text
from resilience.tables.table import Table

_NO_VALUE = (None, "", "_networkx_list_start")
_ITEM = re.compile(r"""(?m)^[ \t]*#.*|\]|\b([A-Za-z_]\w*+)\s*+(\[|"[^"]*+"|[^\s\[\]"]++)""")


def is_gml(source: Source) -> bool:
    starts = re.match(r"((#|Creator\s|Version\s).*\s*)*graph\s*\[", source.head)
    return bool(starts) or (source.suffix == ".gml" and not source.head.startswith("<"))


class _Mender:
    """Rewrites items one by one: ids become whole numbers, other values strings, and nested lists flat."""

    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        self.path: list[str] = []
        self.numbers: dict[str, int] = {}
        self.declared: dict[str, int] = {}
        self.keys: dict[tuple[str, int], int] = {}
        self.repeats: Counter[str] = Counter()
        self.starts: dict[str, list[int]] = {"graph": [], "node": [], "edge": []}

    def __call__(self, found: re.Match[str]) -> str:
        key, value, breaks = found[1], found[2], "\n" * found[0].count("\n")
        if found[0] == "]":
            kept = self._is_kept()
            del self.path[-1:]
            return " ] " if kept else " "
        if key is None:
            return ""
        if value == "[":
            self.path.append(key)
            if len(self.path) > limits.NESTING:
                raise self._error(f"Lists nest more than {limits.NESTING} deep. Is this the right file?", found)
            if not self._is_kept():
                return breaks
            self.starts[key].append(found.start())
            self.repeats.clear()
            return f" {key} [ {'directed 1 ' if key == 'graph' else ''}{breaks}"
        value = tidy(re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), value.strip('"')))
        if (*self.path[1:], key) in (("node", "id"), ("edge", "source"), ("edge", "target")):
            if key == "id" and self.declared.setdefault(value, found.start()) != found.start():
                raise self._error(f"The node {value!r} is declared twice. Keep one.", found)
            return f" {key} {self.numbers.setdefault(value, len(self.numbers))} {breaks}"
        name = key if self._is_kept() or key in ("x", "y") else f"{self.path[-1]}_{key}"
        quoted = " ".join(value.split()).replace("&", "&amp;").replace('"', "&quot;")
        self.repeats[name] += 1  # A list is a repeated key, of which igraph would keep the last.
        return f' k{self.keys.setdefault((name, self.repeats[name]), len(self.keys))} "{quoted}" {breaks}'

    def _is_kept(self) -> bool:
        return self.path in ([], ["graph"], ["graph", "node"], ["graph", "edge"])

    def _error(self, message: str, found: re.Match[str]) -> InputError:
        return InputError(message, self.file, self.text.count("\n", 0, found.start()) + 1)

    def table(self, sequence: Any, kind: str) -> Table:
        parts, present = defaultdict(list), sequence.attributes()
        for (name, _), key in self.keys.items():
            if f"k{key}" in present:
                parts[name].append(sequence[f"k{key}"])
        columns = {
            name: as_text(";".join(item for item in items if item not in _NO_VALUE) for items in zip(*own, strict=True))
            for name, own in parts.items()
        }
        return Table(columns, len(sequence), self.file, lines_of(self.starts[kind], self.text))


def read_gml(source: Source) -> GraphFile:
    mender = _Mender(source.text, str(source.path))
    mended = _ITEM.sub(mender, source.text)
    if len(mender.starts["graph"]) != 1:
        raise InputError(f"It holds {len(mender.starts['graph'])} graphs. Save one graph as GML.", source.path)
    graph = through_igraph("Read_GML", mended, source.path)
    if graph.vcount() != len(mender.declared):
        raise InputError("A node has no id. Give each node one.", source.path)
    names = [name for name, _ in mender.keys]
    facts = {names[int(key[1:])]: graph[key] for key in graph.attributes() if re.fullmatch(r"k\d+", key)}
    ends: Array = np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    nodes, edges = mender.table(graph.vs, "node"), mender.table(graph.es, "edge")
    one_way = facts.get("directed", "0").lower() in ("1", "true")
    return GraphFile(as_text(mender.declared), nodes, ends[:, 0], ends[:, 1], edges, one_way, facts)
