"""A tab of the app in a real browser, used as people use it: by labels, buttons and clicks."""

import json
import shlex
from pathlib import Path


class Tab:
    def __init__(self, page, address, key):
        self.page = page
        self.main = page.locator("main:not([hidden])")
        self.stage = self.main.locator(".stage")
        page.goto(f"{address}#{key}")
        self.settle()

    def settle(self):
        """Wait until the stage shows what the form asks for, and tell which state that is."""
        self.main.locator(".stage[aria-busy=false]:not([data-state=outdated])").wait_for()
        return self.stage.get_attribute("data-state")

    def box(self, name):
        """A field, in an unfolded section."""
        box = self.main.locator(f"[data-field={name}]")
        folded = self.main.locator(f"details:not([open]):has([data-field={name}]) > summary")
        if folded.count():
            folded.click()
        return box

    def fill(self, **values):
        for name, value in values.items():
            control = self.box(name).locator("[name]")
            if control.evaluate("control => control.matches('select')"):
                control.select_option(value)
            elif isinstance(value, bool):
                control.set_checked(value)
            else:
                control.fill(value)
                control.press("Enter")
        return self.settle()

    def value(self, name):
        return self.main.locator(f"[name={name}]").input_value().strip()

    def upload(self, name, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.box(name).locator("[data-choose]:visible").click()
        chooser.value.set_files(paths)
        return self.settle()

    def press(self, name, role="button"):
        self.main.get_by_role(role, name=name).first.click()
        return self.settle()

    def error(self, name):
        return self.main.locator(f"[data-field={name}] .error").inner_text()

    def table(self, key):
        """The cells of a table of the result, by row."""
        rows = self.stage.locator(f"[data-table={key}] tbody tr").all_inner_texts()
        return [row.split("\t") for row in rows]

    def download(self, suffix):
        button = self.stage.locator(f"button[data-download='{suffix}']")
        if not button.is_visible():
            self.stage.get_by_text("More", exact=True).click()
        with self.page.expect_download() as download:
            button.click()
        self.settle()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    def json(self):
        return json.loads(self.download(".json")[1])

    def command(self):
        """The words of the command line that is shown, after the program's name."""
        program, *words = shlex.split(self.stage.locator("[data-command]").inner_text())
        assert program == "polystrain"
        return shlex.join(words)

    def click_spot(self, index, place="[data-figure]"):
        """Click where a row or a point is drawn last: a row, among the residuals."""
        picture = self.stage.locator(f"{place} .picture")
        spots = json.loads(picture.get_attribute("data-spots"))
        x, y = next(spot[:2] for spot in spots[::-1] if spot[3] == index)
        scale = picture.bounding_box()["width"] / int(picture.locator("img").get_attribute("width"))
        picture.click(position={"x": scale * x, "y": scale * y})
        self.settle()
