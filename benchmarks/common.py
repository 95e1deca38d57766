"""Timing, data and tables for the benchmarks."""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import resilience
from resilience import jit

jit.MOST_PLAIN_VALUES = 0  # What is timed in this process is compiled. Whole processes choose for themselves.
_RSS_UNITS = 2**20 if sys.platform == "darwin" else 2**10
# A child's peak starts at its parent's size, so a small process in between does the measuring.
_MEASURE = """import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def data(name):
    if "RESILIENCE_DATA" not in os.environ:
        sys.exit("Set RESILIENCE_DATA to the folder that docs/contributing.md describes.")
    return Path(os.environ["RESILIENCE_DATA"], name)


def timed(work, repeats=3):
    """The best time in seconds, and the last answer."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_UNITS


def process(*arguments, repeats=5, **environment):
    """The best time of a Python process, and its peak memory in MB."""

    def run():
        command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, env=os.environ | environment | {"PYTHONDONTWRITEBYTECODE": ""}).split()

    seconds, peak = min(tuple(map(float, run())) for _ in range(repeats))
    return seconds, peak / _RSS_UNITS


def road(name):
    """NY or FLA, with seeded weights."""
    network = resilience.read(data(f"dimacs/{name}.gr.xz"))
    return network.with_weights(np.repeat(np.random.default_rng(0).integers(100, 3000, network.link_count), 2))


def nearest_part(network, size):
    """The links among the nodes nearest to the first."""
    distances = resilience.shortest_path_tree(network, network.nodes[0]).distances
    near = distances <= np.sort(distances)[size - 1]
    links = pd.DataFrame({"from": network.tails, "to": network.heads, "weight": network.weights[::2].astype(int)})
    return links[near[network.tails] & near[network.heads]]


def scipy_matrix(network):
    graph = network.graph
    arrays = graph.weight.copy(), graph.head.copy(), graph.first_out.copy()
    return scipy.sparse.csr_array(arrays, shape=(graph.node_count,) * 2)


def search_seconds(network, sources):
    """The mean time of one scipy search, from many in one call, so that the call's overhead does not count."""
    matrix, roots = scipy_matrix(network), network.starts[np.asarray(sources)]
    repeats = int(np.clip(3e6 // (len(roots) * network.node_count), 3, 30))
    return timed(lambda: dijkstra(matrix, indices=roots).size, repeats)[0] / len(roots)


def duration(seconds):
    for unit, size in (("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= (2 * size if size > 1 else 1):
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else "1 s"


def section(title, method, header, rows):
    print(f"## {title}\n\n{method}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def made_up_routers(routers):
    """Routers at random points, each linked to its three nearest earlier ones."""
    points, rows = np.random.default_rng(0).random((routers, 2)), []
    for node in range(1, routers):
        lengths = np.hypot(*(points[:node] - points[node]).T)
        rows += [(node, other, 1 + int(100 * lengths[other])) for other in np.argsort(lengths)[:3]]
    return pd.DataFrame(rows, columns=["from", "to", "metric"])
