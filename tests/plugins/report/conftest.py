import re
import shutil

import pytest

NETWORK = re.compile(r"^(https?|wss?)://(?!127\.0\.0\.1:)")
TILE = {"body": '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>', "content_type": "image/svg+xml"}


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        )


@pytest.fixture
def page(browser):
    """Any complaint of the page fails the test, and no request leaves the machine."""
    page, complaints = browser.new_page(viewport={"width": 1300, "height": 1000}), []
    page.set_default_timeout(120_000)
    page.requests = []
    page.on("console", lambda message: message.type in ("error", "warning") and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.route(NETWORK, lambda route: (page.requests.append(route.request.url), route.fulfill(**TILE)))
    yield page
    page.close()
    assert complaints == []
