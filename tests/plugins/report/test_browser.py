import json
import re
import shutil

import pytest

import resilience
from tests.naive import SCENARIOS

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
NETWORK = re.compile("^(https?|wss?):")
TILE = {"body": '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>', "content_type": "image/svg+xml"}
NAMES = ["</script><script>window.broke=1</script>", "<img src=x onerror=window.broke=1>", "$$a$$ @c0 &amp;"]


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--host-resolver-rules=MAP * ~NOTFOUND"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens results as a report. Any complaint of the page fails the test, and no request leaves the browser."""
    page, complaints = browser.new_page(viewport={"width": 1300, "height": 1000}), []
    page.requests = []
    page.on("console", lambda message: message.type in ("error", "warning") and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.route(NETWORK, lambda route: (page.requests.append(route.request.url), route.fulfill(**TILE)))

    def open_report(results):
        results.save(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body.ready")
        return page

    yield open_report
    page.close()
    assert complaints == []


def drawn(page, part):
    return page.evaluate(f"Bokeh.documents[0].get_model_by_name('map0-{part}').data.xs")


def on_screen(page, part, at):
    """Where the middle of a line of the first map is."""
    return page.evaluate(
        """([part, at]) => {
          const view = Bokeh.index.get_one(sections[0].plot), box = view.el.getBoundingClientRect();
          const { xs, ys } = sections[0].source(part).data, middle = (line) => (line[0] + line[1]) / 2;
          const { x_scale, y_scale } = view.frame;
          return [box.x + x_scale.compute(middle(xs[at])), box.y + y_scale.compute(middle(ys[at]))];
        }""",
        [part, at],
    )


def test_choosing_a_row_draws_its_detour_offline(show):
    run = resilience.run(SCENARIOS / "helsinki.yaml")
    page, network = show(run), run[0].network
    expected = resilience.replacement_paths(network, run[0].options["from"], run[0].options["to"])
    seen = [drawn(page, "detour")]
    for row in (2, 0):
        page.locator("#result0 tbody tr").nth(row).click()
        route = expected.route(row)
        assert len(drawn(page, "detour")) == (len({*route.links} - {*expected.path.links}) if route else 0)
        assert (len(drawn(page, "path")), len(drawn(page, "failed"))) == (len(expected.path.links), 1)
        assert drawn(page, "detour") not in seen
        seen.append(drawn(page, "detour"))
    assert page.requests == []
    assert "500 of 22,952 rows" in page.inner_text("#result4")
    assert "OpenStreetMap contributors" in page.inner_text("#method")

    with page.expect_request(NETWORK) as asked:
        page.locator("#result0 .basemap").check()
    assert all(url.startswith("https://tile.openstreetmap.org/") for url in [asked.value.url, *page.requests])


def test_tables_sort_and_a_narrow_page_fits(show):
    page = show(resilience.run(SCENARIOS / "germany50.yaml"))
    page.locator("#result0 th", has_text="extra").click()
    extras = [float(text) for text in page.locator("#result0 tbody td:nth-child(6)").all_inner_texts()]
    assert extras == sorted(extras, reverse=True) != extras[::-1]
    page.set_viewport_size({"width": 380, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_names_stay_text_in_the_page_and_its_tooltips_and_a_tap_chooses_a_row(show, write):
    rows = [[NAMES[0], NAMES[1]], [NAMES[1], NAMES[2]]]
    scenario = {"name": NAMES[0], "network": rows, "analyses": [{"rank": {"at_most": {"unserved": 0}}}]}
    page = show(resilience.run(write("s.yaml", json.dumps(scenario))))
    assert (page.title(), "unserved is 4" in page.inner_text("aside")) == (NAMES[0], True)
    assert all(name in page.inner_text("#result0 .rows") for name in NAMES)
    page.mouse.move(*on_screen(page, "table-0", 0), steps=3)
    playwright.expect(page.locator(".bk-tooltip-row-value", has_text=NAMES[1])).to_be_visible()
    page.mouse.click(*on_screen(page, "table-0", 0))
    page.wait_for_selector("tr.chosen")
    assert (page.evaluate("window.broke"), page.requests) == (None, [])
