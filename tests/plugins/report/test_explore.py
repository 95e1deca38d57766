import http.client
import json
import re
import signal
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pandas as pd
import pytest

import resilience
from resilience.plugin import Analysis, Options, Result, hookimpl, using
from resilience.scenario import WhatIf
from resilience_report.explore.server import listening

NAMES = ["</script><script>window.broke=1</script>", "<img src=x onerror=window.broke=1>", "{title} @c0 &amp;"]


@contextmanager
def served(scenario):
    with listening(WhatIf.of_scenario(scenario), 0) as (server, listener, address):
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def square(write):
    write("nodes.csv", "node,x,y\na,0,0\nb,9,0\nc,9,9\nd,0,9\ne,18,9\n")
    write("links.csv", "from,to,minutes,capacity\na,b,1,1G\nb,c,1,1G\nc,d,2,1G\nd,a,3,500M\nc,e,1,1G\n")
    write("demand.csv", "from,to,Demand (Mbps)\na,e,400\n")
    steps = "[{detours: {from: a, to: e}}, {load: {fail: none, at_most: {max_load: 1G}}}, {outage: {link: 5}}]"
    return write(
        "square.yaml", f"network: {{file: links.csv, nodes: nodes.csv}}\ndemand: demand.csv\nanalyses: {steps}"
    )


def after(page, action):
    asked = page.evaluate("asked")
    action()
    page.wait_for_function(f"() => asked > {asked} && document.body.classList.contains('ready')")
    return page.evaluate("summary")


def spot(page, x, y):
    """From the square's coordinates, of which 18 are the sheet's 100,000, to the screen's."""
    return page.evaluate(
        """([x, y]) => { const { frame, el } = picture.view, box = el.getBoundingClientRect();
        return [box.x + frame.x_scale.compute(x / 18e-5), box.y + frame.y_scale.compute(y / 18e-5)] }""",
        [x, y],
    )


def test_a_click_gives_the_commands_figures_and_the_saved_scenario_runs(page, square, cli, tmp_path):
    def command(*arguments):
        return json.loads(cli(*arguments, "--demand", tmp_path / "demand.csv", "--format", "json").out)["summary"]

    links = tmp_path / "links.csv"
    with served(square) as address:
        page.goto(address)
        page.wait_for_selector("body.ready")
        figures = after(page, lambda: page.mouse.click(*spot(page, 4, 0)))
        assert figures == command("detours", links, "--from", "a", "--to", "e", "--closed", "a,b")
        assert (figures["distance"], page.evaluate("picture.source('path').data.xs.length")) == (6, 3)
        figures = after(page, lambda: page.select_option("#question", label="load"))
        assert figures == command("load", links, "--fail", "none", "--closed", "1")
        assert "80%" in page.inner_text(".figures")
        with page.expect_download() as saving:
            page.click("#save")
        saving.value.save_as(saved := tmp_path / "elsewhere/what-if.yaml")
        [result] = resilience.run(saved)
        assert (result.summary, len(result.met)) == (figures, 1)

        after(page, lambda: page.click("#undo"))
        assert after(page, lambda: page.click("#undo"))["distance"] == 3
        page.check("[value=node]")
        assert after(page, lambda: page.mouse.click(*spot(page, 9, 0)))["distance"] == 6
        page.check("[value=to]")
        assert after(page, lambda: page.mouse.click(*spot(page, 1, 8)))["distance"] == 3
        after(page, lambda: page.click("#clear"))
        page.check("[value=area]")
        page.mouse.move(*spot(page, 7, 2))
        page.mouse.down()
        for corner in ((11, 2), (11, 6), (7, 6)):
            page.mouse.move(*spot(page, *corner), steps=4)
        after(page, page.mouse.up)
        assert page.inner_text("#closed").startswith("link 2 (b to c)")
        figures = after(page, lambda: page.select_option("#question", label="outage"))
        assert figures == command("outage", links, "--link", "5", "--link", "2")
    assert page.requests == []


def test_names_stay_text_and_a_strangers_analysis_is_offered(page, write):
    class Open(Analysis):
        name, options, summary = "open", Options, {"links": "How many are open."}

        def run(self, study, options):
            table = pd.DataFrame({"link": study.network.link_ids, "open": study.network.up + 0.0})
            return Result({"open": table}, {"links": int(study.network.up.sum())})

    class Stranger:
        @hookimpl
        def resilience_analyses(self):
            return [Open()]

    scenario = {
        "name": NAMES[0],
        "network": [NAMES[:2], NAMES[1:]],
        "analyses": [{"detours": {"from": NAMES[0], "to": NAMES[2]}}],
    }
    with using(Stranger()), served(write("s.yaml", json.dumps(scenario))) as address:
        page.goto(address)
        page.wait_for_selector("body.ready")
        assert all(name in page.inner_text("#result0") for name in NAMES)
        page.fill("#name", NAMES[1])
        after(page, lambda: page.press("#name", "Enter"))
        assert (NAMES[1] in page.inner_text("#closed"), "unreachable" in page.inner_text("#status")) == (True, True)
        assert after(page, lambda: page.select_option("#question", label="open")) == {"links": 0}
        assert (page.title(), page.evaluate("window.broke")) == (NAMES[0], None)


def request(address, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    connection.request(
        "GET" if body is None else "POST",
        path,
        body and json.dumps(body),
        {key.replace("_", "-"): own for key, own in headers.items()},
    )
    with closing(connection):
        return (response := connection.getresponse()).status, response.read().decode()


def test_only_the_page_itself_is_answered_and_no_file_is_opened(square, write):
    with served(square) as address:
        token, state = address.partition("token=")[2], {"question": 0}
        assert request(address, f"/?token={token}")[0] == request(address, "/answer", state, x_token=token)[0] == 200
        for path, body, headers in [
            ("/", None, {}),
            ("/?token=wrong%C3%A9", None, {}),
            (f"/?token={token}", None, {"Host": "example.test"}),
            ("/answer", state, {}),
            (f"/answer?token={token}", state, {}),
            ("/answer", state, {"x_token": token, "Origin": "http://example.test"}),
            ("/answer", state, {"x_token": token, "Origin": "null"}),
        ]:
            assert request(address, path, body, **headers)[0] == 403
        assert request(address, f"/../links.csv?token={token}")[0] == 404
        assert request(address, "/answer", {"links": [-1]}, x_token=token)[0] == 400

        secret, names = (
            str(write("private.csv", "node\nclassified\n")),
            [own.name for own in WhatIf.of_scenario(square).questions],
        )
        for name, key in (("detours", "pairs"), ("access", "facilities"), ("outage", "area"), ("additions", "with")):
            text = request(
                address, "/answer", {"question": names.index(name), "options": {key: secret}}, x_token=token
            )[1]
            assert re.search("opens no file|Unknown option", json.loads(text)["error"])
            assert "classified" not in text


def test_the_command_prints_a_loopback_address_and_stops_on_ctrl_c(square):
    command = [sys.executable, "-m", "resilience", "explore", square.with_name("links.csv"), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            answer = request(address, "/answer", {"links": [0]}, x_token=address.partition("token=")[2])[1]
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.wait(30), "Traceback" in process.stderr.read()) == (130, False)
    assert "summary" in json.loads(answer)
