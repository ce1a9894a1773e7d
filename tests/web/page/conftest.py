"""These tests drive the page in a real browser, on the real service."""

import shutil

import pytest

from tests.web.page.browsing import DESK, live, playwright

OFFLINE_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE_FLAGS.split())


@pytest.fixture
def visit(browser):
    """Opens a page, which must raise no error and ask for nothing beyond this machine."""
    pages, errors, requests = [], [], []

    def open_page(url, **device):
        pages.append(page := browser.new_page(**{"viewport": DESK} | device))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert errors == []
    assert all(url.startswith(("http://127.0.0.1:", "data:")) for url in requests)


@pytest.fixture
def page(site, visit):
    return live(visit(site.url))


@pytest.fixture(autouse=True)
def few_frames(monkeypatch):
    """Without a graphics card, drawing 20 frames a second takes most of these tests' time."""
    monkeypatch.setattr("edgethresh.web.live._MIN_INTERVAL_S", 0.15)
