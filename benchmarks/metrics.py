"""Tuning metrics on three backbones."""

import json
import tempfile
from pathlib import Path

import numpy as np

import resilience
from benchmarks.common import data, duration, process, section, timed


def measure(name, stem):
    path = data(f"repetita/{stem}.graph")
    network = resilience.read(path)
    one_run = timed(lambda: resilience.analyze("load", network, workers=1), 5)[0]
    with tempfile.TemporaryDirectory() as scratch:
        out, tuned = Path(scratch, "metrics.json"), Path(scratch, "tuned.graphml")
        seconds, peak = process(
            "-m", "resilience", "metrics", path, "--workers", 1, "--out", out, "--network-out", tuned, repeats=1
        )
        figures = json.loads(out.read_text())["summary"]
        again = resilience.analyze("load", resilience.read(tuned)).summary["max_utilization"]
    assert np.isclose(again, figures["max_utilization"], rtol=1e-12)
    changes = f"{figures['changes']}{', as a cut decides' * figures['cut_decides']}"
    worst = (f"{figures[key]:.3f}" for key in ("utilization_before", "max_utilization"))
    return [name, *worst, changes, duration(seconds), f"{seconds / one_run:,.0f}", f"{peak:,.0f} MB"]


resilience.analyze("metrics", resilience.read(data("repetita/Geant2012.graph")), effort=0.05)
section(
    "Tuning metrics",
    "Whole processes on one thread, over all link failures, with the default effort and seed. The result is "
    "checked by a run of `load` on the written network.",
    ["network", "worst utilization", "after", "changes", "time", "in runs of `load`", "peak"],
    [
        measure("Geant2012", "Geant2012"),
        measure("Rocketfuel 1221", "rf1221_real_hard"),
        measure("Rocketfuel 1239", "rf1239_real_hard"),
    ],
)
