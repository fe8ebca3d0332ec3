import os
import shutil

import pytest

from app_browser import Tab
from app_server import Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    found = os.environ.get("POLYSTRAIN_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if not found:
        pytest.skip("No browser. Install Chromium, or name its program in POLYSTRAIN_BROWSER.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=found)
        yield launched
        launched.close()


@pytest.fixture
def open_tab(browser, server):
    """Opens a page of the app in one more tab. No tab may see a fault or ask another server."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
    own = (server.address, "data:", "blob:")
    context.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    yield lambda page: Tab(context.new_page(), server.address, page)
    context.close()
    assert faults == []
