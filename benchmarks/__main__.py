"""`python -m benchmarks [NAME ...]` runs each benchmark in a fresh process and rewrites its section of the docs."""

import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs/benchmarks.md"
NAMES = [
    "pair",
    "peers",
    "rank",
    "contraction",
    "telecom",
    "metrics",
    "congestion",
    "roads",
    "places",
    "growth",
    "reading",
    "dumps",
    "routes",
    "backends",
    "minima",
    "explore",
    "startup",
]


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy", "pandas", "igraph"))
    return f"""# Benchmarks

`RESILIENCE_DATA=FOLDER make bench` measures all of this and writes this page; [contributing](contributing.md) lists
the data. Machine: {model[1] if model else platform.machine()}, {os.cpu_count()} cores, {platform.system()}, \
Python {platform.python_version()}, {libraries}.

A *search* is one `scipy.sparse.csgraph.dijkstra` from one source on the same graph in the same run, timed with many
sources in one call. Times are the best of a few repeats, with kernels compiled and the network built, unless a table
says otherwise. NY and FLA come without weights and get seeded integers from 100 to 2,999. Every answer that a peer
also gives is compared in the run.
"""


def main(names):
    old = PAGE.read_text() if PAGE.exists() else ""
    sections = dict(re.findall(r"<!-- (\w+) -->\n(.*?)(?=\n<!-- |\Z)", old, re.DOTALL))
    for name in names or NAMES:
        sections[name] = subprocess.check_output([sys.executable, "-m", f"benchmarks.{name}"], text=True).strip() + "\n"
        print(sections[name], flush=True)
        PAGE.write_text(
            "\n".join([machine(), *(f"<!-- {key} -->\n{sections[key]}" for key in NAMES if key in sections)])
        )


if __name__ == "__main__":
    main(sys.argv[1:])
