"""Time the app in Chromium, from a change of the form to the new figure. It needs `[test]`."""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
STEEL = {"material": "ferrite", "hkl": "211", "state": "plane"}
CASES = {
    "A table of 33 rows": ({"file": "ground-steel.csv"}, {"wavelength": "Cr"}),
    "27 raw scans": ({"file": "ground.xrdml"}, {}),
    "The same with pole figures and a powder": (
        {"file": "ground.xrdml", "texture": "poles.uxd", "d0_file": "powder.xrdml"},
        {},
    ),
}
CHANGES = 9


def main() -> None:
    """Print the median and the longest wait of each case."""
    sys.path.insert(0, str(ROOT / "tests"))
    from app_browser import Tab
    from app_server import Server

    with tempfile.TemporaryDirectory() as folder, Server(folder) as app, sync_playwright() as own:
        browser = own.chromium.launch(executable_path=shutil.which("chromium"))
        for name, (files, values) in CASES.items():
            tab, waits = Tab(browser.new_page(), app.address, "stress"), []
            for field, file in files.items():
                tab.upload(field, EXAMPLES / file)
            tab.fill(**STEEL, **values)
            control = tab.box("error_floor").locator("input")
            for change in range(CHANGES):
                control.fill(f"{change + 1}e-6")  # each is new, so no result is at hand
                start = time.perf_counter()
                control.press("Enter")
                tab.page.wait_for_function(
                    "() => document.querySelector('.stage').ariaBusy == 'false'"
                )
                waits.append(time.perf_counter() - start)
                assert tab.settle() == "result"
            print(f"{name}: {statistics.median(waits):.2f} s, at most {max(waits):.2f} s")


if __name__ == "__main__":
    main()
