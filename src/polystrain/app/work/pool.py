"""The processes that do the jobs.

In a process of its own, a job can be stopped anywhere, its crash ends nothing else, and it has
its own working folder and warnings. One is kept ready, since starting takes seconds.
"""

import multiprocessing
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

from polystrain.app.work.order import FREE, STOP, Event, Order
from polystrain.app.work.worker import work

_MOST_WORKERS = 4
# Seconds: between two signs of life to the browser, and for a job that was cancelled to end.
_BEAT, _GRACE = 0.2, 1.0
_NO_START = "The calculation could not start. The window that started the app has the cause."
_CRASHED = "The calculation ended without a result, perhaps for lack of memory."


class _Worker:
    """A process, and the desks whose last result it holds."""

    def __init__(self, root: Path) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the locks of threads
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=work, args=(theirs, root), daemon=True)
        self.process.start()
        theirs.close()
        self.desks: set[str] = set()

    def becomes_free(self, patience: float | None) -> bool:
        """Drop what it says until it is free, for at most so many seconds."""
        end = None if patience is None else time.monotonic() + patience
        with suppress(EOFError, OSError):
            while self.pipe.poll(None if end is None else max(end - time.monotonic(), 0)):
                if self.pipe.recv() == FREE:
                    return True
                if end is not None and time.monotonic() > end:
                    break
        return False

    def kill(self) -> None:
        """End it at once."""
        self.process.kill()
        self.process.join()


class Pool:
    """Workers for the desks in the folder `root`."""

    def __init__(self, root: Path) -> None:
        self._root, self._changed = root, threading.Condition()
        self._workers: set[_Worker] = set()
        self._busy: set[_Worker] = set()
        self._free: list[_Worker] = []
        self._is_closed = self._has_failed_to_start = False
        self._keep_one_ready()

    def events(self, order: Order) -> Generator[Event | None]:
        """Those of an order, with None while nothing happens. Closing this cancels the work."""
        while (worker := self._take(order.desk.key)) is None:
            if self._has_failed_to_start:
                self._has_failed_to_start = False
                yield {"event": "failure", "text": _NO_START}
                return
            yield None
        is_free = False
        try:
            worker.pipe.send(order)
            while not is_free:
                said = worker.pipe.recv() if worker.pipe.poll(_BEAT) else None
                if not (is_free := said == FREE):
                    yield said
        except (EOFError, OSError):
            yield {"event": "failure", "text": _CRASHED}
        finally:
            if is_free:
                self._settle(worker, is_free=True)
            else:
                with suppress(OSError):
                    worker.pipe.send(STOP)
                self._await(worker, _GRACE)

    def close(self) -> None:
        """End all workers."""
        with self._changed:
            self._is_closed = True
            for worker in self._workers:
                worker.kill()

    def _take(self, desk: str) -> _Worker | None:
        """The free worker that holds the result of a desk, or else the one that has rested most."""
        with self._changed:
            self._keep_one_ready()
            if not self._changed.wait_for(lambda: self._free, _BEAT):
                return None
            worker = next((each for each in self._free if desk in each.desks), self._free[0])
            self._free.remove(worker)
            if not worker.process.is_alive():
                self._workers.remove(worker)
                return None
            for each in self._workers:
                each.desks.discard(desk)
            worker.desks.add(desk)
            self._busy.add(worker)
            self._keep_one_ready()
            return worker

    def _keep_one_ready(self) -> None:
        with self._changed:
            if len(self._busy) == len(self._workers) < _MOST_WORKERS and not self._is_closed:
                self._workers.add(worker := _Worker(self._root))
                self._await(worker, None)

    def _await(self, worker: _Worker, patience: float | None) -> None:
        """Let a worker that is starting, or stopping a job, join the free ones when it can."""

        def wait() -> None:
            is_free = worker.becomes_free(patience)
            if patience is None:
                self._has_failed_to_start = not is_free
            self._settle(worker, is_free=is_free)

        with self._changed:
            self._busy.discard(worker)
        threading.Thread(target=wait, daemon=True).start()

    def _settle(self, worker: _Worker, *, is_free: bool) -> None:
        with self._changed:
            self._busy.discard(worker)
            if is_free:
                self._free.append(worker)
                self._changed.notify_all()
            else:
                worker.kill()
                self._workers.remove(worker)
