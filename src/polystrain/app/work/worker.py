"""The life of a worker's process."""

import gc
import multiprocessing
import os
import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from polystrain.app.work.order import FREE, Event, Order
from polystrain.io.confinement import confined
from polystrain.progress import Advance, reporting

_BETWEEN_REPORTS = 0.1  # seconds


def work(pipe: Any, root: Path) -> None:
    """Take orders from `pipe` for ever. `root` holds the desks."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    threading.Thread(target=_outlive_server, args=[root], daemon=True).start()
    from polystrain.app.work.answers import answer, warm_up

    warm_up()
    gc.freeze()  # or searching all that was imported would now and then delay a figure
    sending = threading.Lock()

    def send(event: Event | str) -> None:
        with sending:
            pipe.send(event)

    with suppress(EOFError, ConnectionError):
        while True:
            send(FREE)
            while not isinstance(order := pipe.recv(), Order):
                pass  # a word to stop that came too late
            folder = order.desk.folder
            with (
                chdir(folder),
                confined(folder),
                reporting(_Progress(send)),
                closing(answer(order)) as events,
            ):
                for event in events:
                    send(event)
                    if pipe.poll():
                        break
    threading.Event().wait()  # the server is gone, and the other thread clears up


def _outlive_server(root: Path) -> None:
    """Remove the uploads of a server that was killed, and end."""
    if server := multiprocessing.parent_process():
        server.join()
        shutil.rmtree(root, ignore_errors=True)
        os._exit(0)


class _Progress:
    """A listener for `reporting`, which tells of the outermost task."""

    def __init__(self, send: Callable[[Event], None]) -> None:
        self._send, self._is_following, self._last = send, False, time.monotonic()

    @contextmanager
    def __call__(self, label: str, total: float | None) -> Iterator[Advance]:
        done, is_outermost = 0.0, not self._is_following

        def advance(amount: float) -> None:
            nonlocal done
            done += amount
            if is_outermost and (not amount or time.monotonic() - self._last > _BETWEEN_REPORTS):
                self._last = time.monotonic()
                share = min(done / total, 1) if total else None
                self._send({"event": "progress", "text": label, "share": share})

        self._is_following = True
        advance(0)
        try:
            yield advance
        finally:
            self._is_following = not is_outermost
