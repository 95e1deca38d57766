"""From a large file to a network, against pandas merely parsing it."""

import tempfile
import tracemalloc
from pathlib import Path

import pandas as pd

import resilience
from benchmarks.common import duration, road, section, timed


def measure(folder, rows, kind, label):
    path = Path(folder, f"links.{kind}")
    if kind == "csv":
        rows.to_csv(path, index=False)
    else:
        header = f"p sp {rows[['from', 'to']].max().max()} {len(rows)}\n"
        path.write_text(header + rows.assign(a="a")[["a", *rows]].to_csv(sep=" ", index=False, header=False))
    layout = {} if kind == "csv" else {"sep": " ", "skiprows": 1, "header": None}
    theirs, (ours, _) = timed(lambda: pd.read_csv(path, **layout))[0], timed(lambda: resilience.read(path))
    tracemalloc.start()
    resilience.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    per_row = f"{ours / len(rows) * 1e9:.0f}", f"{peak / len(rows):.0f}"
    return [label, f"{len(rows):,}", duration(ours), f"{ours / theirs:.1f}", *per_row]


network = road("FLA")
links = pd.DataFrame({"from": network.tails + 1, "to": network.heads + 1, "weight": network.weights[::2].astype(int)})
back = links.rename(columns={"from": "to", "to": "from"})
arcs = pd.concat([links, back]).sort_index(kind="stable")[: len(links)]
named = links.assign(**{end: "n" + links[end].astype(str) for end in ("from", "to")})
with tempfile.TemporaryDirectory() as scratch:
    cases = (links, "csv", "CSV"), (named, "csv", "CSV, text names"), (arcs, "gr", "DIMACS")
    section(
        "Reading",
        "From a file of FLA's links to a `Network`. Memory is the peak that `tracemalloc` sees.",
        ["format", "rows", "time", "against `pandas.read_csv`", "ns per row", "bytes per row"],
        [measure(scratch, rows[: len(rows) // share], *form) for rows, *form in cases for share in (10, 1)],
    )
