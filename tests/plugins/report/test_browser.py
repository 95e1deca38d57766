import json
import re
from itertools import combinations

import pytest

import resilience
from tests.naive import SCENARIOS

playwright = pytest.importorskip("playwright.sync_api")
NETWORK = re.compile("^(https?|wss?):")
NAMES = ["</script><script>window.broke=1</script>", "<img src=x onerror=window.broke=1>", "$$a$$ @c0 &amp;"]


@pytest.fixture
def show(page, tmp_path):
    def open_report(results):
        results.save(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body.ready")
        return page

    return open_report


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
    assert "max_utilization is 65%, and must be at most 90%" in page.inner_text("#summary aside")
    assert page.locator("#summary").bounding_box()["height"] < 800
    labels = page.evaluate("sections[0].picture.taken")
    assert len(labels) > 25
    assert all(abs(x - a) > half + width or abs(y - b) > 12 for (x, y, half), (a, b, width) in combinations(labels, 2))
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


def test_the_keyboard_reaches_rows_tabs_and_the_map_and_a_print_has_no_controls(show):
    page = show(resilience.analyze("load", resilience.read(SCENARIOS / "data/germany50-links.csv")))
    page.locator("tbody tr").first.focus()
    page.keyboard.press("ArrowDown")
    assert page.locator("tbody tr").nth(1).get_attribute("class") == "chosen"
    page.get_by_role("tab").first.focus()
    page.keyboard.press("ArrowRight")
    assert page.inner_text('[aria-selected="true"]') == "failures"
    span = "sections[0].plot.x_range.end - sections[0].plot.x_range.start"
    before = page.evaluate(span)
    page.locator(".frame").focus()
    page.keyboard.press("+")
    assert page.evaluate(span) < before
    page.emulate_media(media="print")
    assert (page.locator("nav").is_visible(), page.locator("#result0 tbody tr:visible").count()) == (False, 12)
