"""Reading that is held to one folder, for files that came from elsewhere and may name others."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from polystrain.errors import InputError

_folder: ContextVar[Path | None] = ContextVar("the only folder", default=None)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Let the readers in this context open nothing outside `folder`, which must hold no links."""
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def is_within_reach(path: str | os.PathLike[str]) -> bool:
    """Whether it may be read. The disk is not asked, so the answer tells nothing of it."""
    folder = _folder.get()
    return folder is None or Path(os.path.abspath(path)).is_relative_to(folder)  # noqa: PTH100


def require_reach(path: str | os.PathLike[str]) -> None:
    """Refuse a path that may not be read."""
    if not is_within_reach(path):
        raise InputError(
            f"{os.fspath(path)!r} is a path on this computer, and only uploaded files are read. "
            "Upload that file too, and refer to it by its name alone."
        )
