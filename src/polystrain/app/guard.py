"""Let in only the owner: whoever has the printed address, and comes from our own pages.

The token is the first part of every path. A cookie would also go to each other server on this
computer, since browsers do not keep cookies apart by port.
"""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect
from werkzeug.wrappers import Response

_REFUSAL = "Refused. Open the whole address that polystrain app printed when it started.\n"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """A WSGI application that passes the owner's requests on to `inner`, and refuses the rest."""

    def __init__(self, inner: WSGIApplication, host: str, port: int) -> None:
        self._inner, self._token = inner, secrets.token_urlsafe(24)
        self._root = f"http://{host}:{port}"
        # A browser leaves out the port 80.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (host, "localhost")}
        self._tickets: dict[str, bool] = {}

    @property
    def address(self) -> str:
        """That of the first page."""
        return f"{self._root}/{self._token}/"

    def ticket(self) -> str:
        """An address that leads in once, for a browser's command line, which others can see."""
        ticket = secrets.token_urlsafe(24)
        self._tickets[ticket] = True
        return f"{self._root}/{ticket}"

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """Answer one request."""

        def start(status: str, headers: list[tuple[str, str]], *more: object) -> object:
            own = [pair for pair in headers if pair[0] not in _HEADERS]
            return start_response(status, [*own, *_HEADERS.items()], *more)  # type: ignore[arg-type]

        return self._answerer(environ)(environ, start)  # type: ignore[arg-type]

    def _answerer(self, environ: WSGIEnvironment) -> WSGIApplication:
        host = environ.get("HTTP_HOST", "").lower()
        if host in self._hosts and environ.get("HTTP_ORIGIN") in (None, f"http://{host}"):
            first, slash, rest = environ["PATH_INFO"].removeprefix("/").partition("/")
            has_token = secrets.compare_digest(first.encode(), self._token.encode())
            if has_token and slash:
                environ.update(SCRIPT_NAME=f"/{first}", PATH_INFO=f"/{rest}")
                return self._inner
            if has_token or self._tickets.pop(first, False):
                return redirect(f"/{self._token}/")
        return Response(_REFUSAL, 403)
