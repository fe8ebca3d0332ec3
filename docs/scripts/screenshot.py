"""Take the picture of the app for the README. It needs Chromium, and the extra `test`."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    """The first example, with one scan opened."""
    sys.path.insert(0, str(ROOT / "tests"))
    from app_browser import Tab
    from app_server import Server

    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        sync_playwright() as own,
    ):
        browser = own.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        tab = Tab(page, server.address, "stress")
        tab.press("Ground sheet")
        tab.click_spot(1)
        page.screenshot(path=ROOT / "docs/images/app.png")


if __name__ == "__main__":
    main()
