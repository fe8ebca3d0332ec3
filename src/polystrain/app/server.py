"""Start the app, and leave nothing behind when it stops."""

import logging
import signal
import socket
import tempfile
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from waitress.server import create_server

from polystrain.app.desks import MAX_UPLOAD_BYTES, Desks
from polystrain.app.guard import Guard
from polystrain.app.routes import application
from polystrain.app.work.pool import Pool
from polystrain.errors import InputError

_LOOPBACK = "127.0.0.1"
# A browser keeps settings by port, so the same one lets them outlast a restart.
_USUAL_PORT = 8211
_THREADS = 16  # each running job holds one


def serve(port: int | None, opens_browser: bool) -> None:
    """Serve the pages until the process is interrupted."""
    for name in ("SIGHUP", "SIGBREAK"):  # a terminal that is closed
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        listener = _listen(port)
        scratch = tempfile.TemporaryDirectory(prefix="polystrain-", ignore_cleanup_errors=True)
        folder = Path(stack.enter_context(scratch)).resolve()
        pool = stack.enter_context(closing(Pool(folder)))
        guard = Guard(application(Desks(folder), pool), *listener.getsockname())
        server = create_server(
            guard,
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=MAX_UPLOAD_BYTES,
            ident="polystrain",
        )
        serving = threading.Thread(target=server.run, daemon=True)
        serving.start()
        print(f"polystrain is at {guard.address}", flush=True)
        print("Leave this window open while you work. Ctrl-C stops it.", flush=True)
        if opens_browser:  # which some browsers do not return from
            threading.Thread(target=webbrowser.open, args=[guard.ticket()], daemon=True).start()
        while serving.is_alive():
            serving.join(0.5)  # a wait without end would not hear Ctrl-C on Windows


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = str(error.strerror).partition(" (")[0]
        raise InputError(f"Port {port} cannot be used: {cause}. Give another --port.") from None
