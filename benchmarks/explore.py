"""From a click in `explore` to the picture, in a real browser."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import resilience
from benchmarks.common import data, duration, section, timed

CLICKS = 7
_SPOT = """() => {
  const { frame, el } = picture.view, box = el.getBoundingClientRect(), { xs, ys } = picture.source("lines-0").data;
  const at = Math.floor(xs.length * (0.3 + 0.05 * state.closed.length)), [x, y] = middleOf([xs[at], ys[at]]);
  return [box.x + frame.x_scale.compute(x), box.y + frame.y_scale.compute(y)];
}"""
_TIMER = """() => {
  window.took = null;
  addEventListener("pointerup", () => {
    const start = performance.now();
    const ready = () => document.body.classList.contains("ready");
    const look = () => (ready() ? (took = performance.now() - start) : setTimeout(look, 2));
    setTimeout(look, 2);
  }, { once: true });
}"""


def measure(browser, name, network, analysis, options):
    """Each click closes one more of the links that are colored."""
    with tempfile.TemporaryDirectory() as scratch:
        (scenario := Path(scratch, "s.yaml")).write_text(
            json.dumps({"network": network, "analyses": [{analysis: options}]})
        )
        command = [sys.executable, "-m", "resilience", "explore", scenario, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            page, times = browser.new_page(viewport={"width": 1400, "height": 900}), []
            try:
                page.goto(server.stdout.readline().strip())
                page.wait_for_selector("body.ready", timeout=120_000)
                for closed in range(1, CLICKS + 1):
                    page.wait_for_timeout(400)
                    page.evaluate(_TIMER)
                    page.mouse.click(*page.evaluate(_SPOT))
                    times.append(page.wait_for_function("() => took").json_value() / 1000)
                    assert page.evaluate("[state.closed.length, Boolean(summary)]") == [closed, True]
            finally:
                page.close()
                server.terminate()
    own = resilience.read(network["file"])
    asked = {{"from": "source", "to": "target"}.get(key, key): value for key, value in options.items()}
    alone = timed(lambda: resilience.analyze(analysis, own, **asked))[0]
    return [name, duration(np.median(times)), duration(max(times)), f"{np.median(times) / alone:.1f}"]


berlin = {"file": str(data("tntp/Berlin-Center/berlin-center_net.tntp"))}
rocketfuel = {"file": str(data("repetita/rf1239_real_hard.graph"))}
with sync_playwright() as driver:
    chromium = driver.chromium.launch(
        executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
    )
    rows = [
        measure(chromium, "`detours` of a pair on Berlin-Center", berlin, "detours", {"from": "100", "to": "700"}),
        measure(chromium, "`load --fail none` on Rocketfuel 1239", rocketfuel, "load", {"fail": "none"}),
        measure(chromium, "the same, with every next failure", rocketfuel, "load", {}),
    ]
section(
    "From click to picture",
    f"`explore` in headless Chromium without a GPU, on the same machine: {CLICKS} clicks, each of which closes "
    "one more link.",
    ["question", "median", "slowest", "against the analysis alone"],
    rows,
)
