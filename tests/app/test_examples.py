"""Each example gives a result and its files. `.ci/run` repeats this with the installed wheel."""

import re

import pytest

from polystrain.app.forms.pages import PAGES

EXAMPLES = [(key, n) for key, page in PAGES.items() for n in range(len(page.examples))]


def test_all_that_the_page_loads_is_served(server):
    wanted = set(re.findall(r'"static/([\w.]+)"', server.ask("GET", "").text))
    served = {}
    while wanted:
        name = wanted.pop()
        answer = server.ask("GET", f"static/{name}")
        served[name] = answer.status
        wanted |= set(re.findall(r'from "\./([\w.]+)"', answer.text)) - served.keys()
    assert {"app.js", "spots.js", "frame.css"} <= served.keys()
    assert set(served.values()) == {200}


@pytest.mark.parametrize(("key", "number"), EXAMPLES)
def test_an_example_gives_a_result_and_a_figure(server, key, number):
    desk, page = server.desk(key), PAGES[key]
    assert server.ask("PUT", f"desks/{desk.key}/{key}/examples/{number}", {}).status == 200
    view, values = next(iter(page.views)), dict(page.examples[number].values)
    events = desk.events(view, values)
    assert not events.keys() & {"error", "failure", "lacking"}, events
    assert "data:image/svg+xml" in events["figure"]["html"]
    assert not re.search(r"--[a-z]|in Python", events["result"]["html"].split("<pre")[0])
