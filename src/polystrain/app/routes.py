"""What the browser may ask: the page, a desk, uploads, and jobs."""

import json
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, Any, TypeVar, cast

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException
from werkzeug.wsgi import LimitedStream

from polystrain.app.desks import MAX_UPLOAD_FILES, Desk, Desks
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
        return _told(desks.store(_desk(desks, key), name, _uploaded(), many=field.repeats))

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


def _uploaded() -> list[tuple[str, IO[bytes]]]:
    """A line of JSON with the name and the size of each file is followed by their contents.

    The parts of a form could not have every name, and would each hold a file open.
    """
    stream: Any = request.stream
    try:
        listed = [(str(name), int(size)) for name, size in json.loads(stream.readline())]
    except (TypeError, ValueError):
        abort(400, "The upload does not begin with the list of its files.")
    if len(listed) > MAX_UPLOAD_FILES:
        abort(413, f"An upload may hold {MAX_UPLOAD_FILES} files.")
    return [(name, cast("IO[bytes]", LimitedStream(stream, size))) for name, size in listed]


def _lines(pool: Pool, order: Order) -> Iterator[str]:
    """A line for each event. The blank ones show when the browser has left, which cancels."""
    with closing(pool.events(order)) as events:
        for event in events:
            yield f"{json.dumps(event) if event else ''}\n"


def _with_example(desks: Desks, desk: Desk, page: Page, number: int) -> Desk:
    if number >= len(page.examples):
        abort(404, "There is no such example.")
    for name in desk.uploads:
        desk = desks.store(desk, name, [], many=False)
    for name, file in page.examples[number].files.items():
        with (_EXAMPLES / file).open("rb") as opened:
            desk = desks.store(desk, name, [(file, opened)], many=page.fields[name].repeats)
    return desk


def _told(desk: Desk) -> dict[str, Any]:
    uploads = {name: {"files": u.files, "mark": u.mark} for name, u in desk.uploads.items()}
    return {"desk": desk.key, "uploads": uploads}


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
