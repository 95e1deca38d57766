"""Whole processes: a small command, and the first run, which compiles."""

import tempfile
from pathlib import Path

from benchmarks.common import duration, process, section

small = ["-m", "resilience", "detours", "scenarios/data/germany50-links.csv", "--from", "Kiel", "--to", "Ulm"]
imports = process("-c", "import numba, pandas, igraph")
with tempfile.TemporaryDirectory() as scratch:
    demo = ["-m", "resilience", "demo", "--out", f"{scratch}/out"]
    Path(scratch, "four.csv").write_text("from,to,metric,capacity\na,b,1,9\nb,c,1,9\nc,d,1,9\nd,a,1,9\n")
    load = ["-m", "resilience", "load", f"{scratch}/four.csv"]
    times = {
        '`python -c "import numba, pandas, igraph"`': imports,
        "`resilience detours` on germany50": process(*small),
        "the same, first run": process(*small, repeats=1, NUMBA_CACHE_DIR=f"{scratch}/small"),
        "`resilience load` on four links, first run": process(*load, repeats=1, NUMBA_CACHE_DIR=f"{scratch}/load"),
        "the demo, first run": process(*demo, repeats=1, NUMBA_CACHE_DIR=f"{scratch}/demo"),
        "the demo, later runs": process(*demo, repeats=2, NUMBA_CACHE_DIR=f"{scratch}/demo"),
    }
section(
    "Start-up",
    "Whole processes. A first run starts with an empty kernel cache.",
    ["process", "time", "against the imports"],
    [[name, duration(seconds), f"{seconds / imports[0]:.2f}"] for name, (seconds, _) in times.items()],
)
