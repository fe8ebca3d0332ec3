"""What the browser may ask: the page, a desk, uploads, and jobs."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from polystrain.app.desks import MAX_UPLOAD_BYTES, MAX_UPLOAD_FILES, Desk, Desks
from polystrain.app.forms.pages import PAGES, Page
from polystrain.app.showing import whole_page
from polystrain.app.work.order import Order
from polystrain.app.work.pool import Pool
from polystrain.errors import InputError

_Value = TypeVar("_Value")
_HERE = Path(__file__).parent
# A wheel has its own copy of the checkout's folder.
_EXAMPLES = _HERE / "examples" if (_HERE / "examples").is_dir() else _HERE.parents[2] / "examples"
# Python asks the registry of Windows for these, where they are often wrong.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def application(desks: Desks, pool: Pool) -> Flask:
    """The routes, which trust that a `Guard` stands before them."""
    app = Flask(__name__)
    app.config.update(MAX_FORM_PARTS=MAX_UPLOAD_FILES + 1, MAX_FORM_MEMORY_SIZE=MAX_UPLOAD_BYTES)
    app.register_error_handler(HTTPException, lambda e: ({"error": e.description}, e.code))
    app.register_error_handler(InputError, lambda error: ({"error": str(error)}, 400))
    app.after_request(_typed)

    @app.get("/")
    def index() -> str:
        return whole_page()

    @app.post("/desks")
    def open_desk() -> dict[str, Any]:
        return _told(desks.open(_given("earlier", str)))

    @app.put("/desks/<key>/<page>/files/<name>")
    def upload(key: str, page: str, name: str) -> dict[str, Any]:
        field = _page(page).fields.get(name)
        if field is None or not field.takes_files:
            abort(404, "There is no such field for files.")
        # The names come apart from the files, whose headers cannot hold every character.
        names, files = request.form.get("names", "").split("\0"), request.files.getlist("files")
        if files and len(names) != len(files):
            abort(400, "Each file needs a name.")
        streams = [(each, file.stream) for each, file in zip(names, files, strict=False)]
        return _told(desks.store(_desk(desks, key).key, name, streams, many=field.repeats))

    @app.put("/desks/<key>/<page>/examples/<int:number>")
    def lay_example(key: str, page: str, number: int) -> dict[str, Any]:
        return _told(_with_example(desks, _desk(desks, key), _page(page), number))

    @app.post("/desks/<key>/<page>/jobs")
    def work(key: str, page: str) -> Response:
        values = _given("values", dict)
        if not all(isinstance(value, str) for value in values.values()):
            abort(400, "The values must be text.")
        view, wish = _given("view", str), _given("wish", str)
        if view not in _page(page).views:
            abort(404, "There is no such view.")
        detail = _given("kind", str), _given("index", int)
        order = Order(_desk(desks, key), page, view, values, wish, *detail)
        return Response(_lines(pool, order), mimetype="application/x-ndjson")

    return app


def _lines(pool: Pool, order: Order) -> Iterator[str]:
    """A line for each event. The blank ones show when the browser has left, which cancels."""
    with closing(pool.events(order)) as events:
        for event in events:
            yield f"{json.dumps(event) if event else ''}\n"


def _with_example(desks: Desks, desk: Desk, page: Page, number: int) -> Desk:
    if number >= len(page.examples):
        abort(404, "There is no such example.")
    for name in desk.uploads:
        desk = desks.store(desk.key, name, [], many=False)
    for name, file in page.examples[number].files.items():
        with ExitStack() as stack:
            opened = [(file, stack.enter_context((_EXAMPLES / file).open("rb")))]
            desk = desks.store(desk.key, name, opened, many=page.fields[name].repeats)
    return desk


def _told(desk: Desk) -> dict[str, Any]:
    return {"desk": desk.key, "files": {name: each.files for name, each in desk.uploads.items()}}


def _desk(desks: Desks, key: str) -> Desk:
    return desks.get(key) or abort(404, "These files are gone. Reload the page.")


def _page(key: str) -> Page:
    return PAGES.get(key) or abort(404, "There is no such page.")


def _given(key: str, kind: type[_Value]) -> _Value:
    """A member of the request's JSON object; if it is not there, the empty one of its kind."""
    body = request.get_json()
    value = body.get(key, kind()) if isinstance(body, dict) else None
    return value if isinstance(value, kind) else abort(400, f"The request's {key} is not valid.")


def _typed(response: Response) -> Response:
    if request.endpoint == "static" and response.status_code == 200:
        response.mimetype = _TYPES[Path(request.path).suffix]
    return response
