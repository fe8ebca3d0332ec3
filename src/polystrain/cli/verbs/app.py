"""`polystrain app`. It runs no job, but the other front, which it is handed."""

from typing import Annotated

import typer

from polystrain.errors import InputError

_PORT = typer.Option(min=0, max=65535, metavar="N", help="The port; by default a free one.")
_NO_BROWSER = typer.Option("--no-browser", help="Only print the address.")


def app(
    context: typer.Context,
    port: Annotated[int | None, _PORT] = None,
    no_browser: Annotated[bool, _NO_BROWSER] = False,
) -> None:
    """The whole job in a browser, on this computer alone. Ctrl-C stops it.

    Try: polystrain app
    """
    if context.obj is None:
        raise InputError("Start the app as polystrain app, or as python -m polystrain app.")
    context.obj(port, not no_browser)
