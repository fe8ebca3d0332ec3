"""The uploads. Each form of each tab has a desk: a private folder with the files of its fields."""

import filecmp
import os
import re
import secrets
import shutil
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import IO

from polystrain.errors import InputError

#: The limits of one upload.
MAX_UPLOAD_BYTES = 500 * 10**6
MAX_UPLOAD_FILES = 10_000
# These name the files that go with them.
_LEADING = (".toml", ".cpr")
_NO_NAME = re.compile(r"\.{0,2}|.*[\x00-\x1f\x7f\\].*", re.DOTALL)
# Windows would take these for a drive, a device or another name.
_NO_WINDOWS_NAME = re.compile(r"(?i).*:.*|.*[. ]|(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


@dataclass(frozen=True)
class Upload:
    """The files of one field by their paths on the desk, and the paths that a request names.

    `mark` tells it from every other upload, whatever the names.
    """

    files: tuple[str, ...]
    named: tuple[str, ...]
    mark: str = field(default_factory=lambda: secrets.token_hex(8))


@dataclass(frozen=True)
class Desk:
    """A folder as it is at one time. `version` tells that time from all others."""

    key: str
    folder: Path
    uploads: Mapping[str, Upload] = field(default_factory=dict)
    version: int = 0

    @property
    def files(self) -> list[str]:
        """Those of all fields."""
        return list(dict.fromkeys(name for each in self.uploads.values() for name in each.files))


class Desks:
    """All desks, in the folder `root`."""

    def __init__(self, root: Path) -> None:
        self._root, self._lock = root, threading.Lock()
        self._desks: dict[str, Desk] = {}

    def get(self, key: str) -> Desk | None:
        """The desk of a key."""
        return self._desks.get(key)

    def open(self, earlier: str) -> Desk:
        """A new desk with the files of an `earlier` one, if there is that.

        A duplicated tab cannot be told from a reloaded one, so neither keeps its desk.
        """
        key = secrets.token_hex(12)
        with self._lock:
            desk = Desk(key, self._root / key)
            desk.folder.mkdir(mode=0o700)
            if old := self._desks.get(earlier):
                whole = {name: u for name, u in old.uploads.items() if _is_whole(u, old.folder)}
                desk = replace(desk, uploads=whole)
                for name in desk.files:
                    _link(old.folder / name, desk.folder / name)
            self._desks[key] = desk
        return desk

    def store(
        self, earlier: Desk, name: str, files: Sequence[tuple[str, IO[bytes]]], *, many: bool
    ) -> Desk:
        """The desk on which the field `name` has these `files` in place of its own; or none.

        The field takes `many` paths, or one. If the upload is refused, the desk stays as it was.
        """
        key = earlier.key
        with tempfile.TemporaryDirectory(dir=self._root) as scratch:
            paths = _received(files, Path(scratch))
            with self._lock:
                old = self._desks[key]
                others = {k: upload for k, upload in old.uploads.items() if k != name}
                desk = replace(old, uploads=others, version=old.version + 1)
                upload = _placed(paths, Path(scratch), desk, name, many=many)
                for gone in {*old.files} - {*desk.files}:
                    _remove(desk.folder, gone)
                for path, place in zip(paths, upload.files, strict=True):
                    if place not in desk.files:
                        _link(Path(scratch, path), desk.folder / place)
                self._desks[key] = replace(
                    desk, uploads=others | {name: upload} if paths else others
                )
                return self._desks[key]


def _received(files: Sequence[tuple[str, IO[bytes]]], folder: Path) -> list[str]:
    for name, stream in files:
        refused = (_NO_NAME, _NO_WINDOWS_NAME) if os.name == "nt" else (_NO_NAME,)
        if any(rule.fullmatch(part) for rule in refused for part in name.split("/")):
            raise InputError(f"{name!r} cannot be the name of a file here. Rename the file.")
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                shutil.copyfileobj(stream, file)
        except FileExistsError:
            raise InputError(f"Two of these files are called {name!r}. Rename one.") from None
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", "its name is not valid")
            raise InputError(f"{name!r} cannot be stored: {cause}.") from None
    return [name for name, _ in files]


def _placed(paths: Sequence[str], source: Path, desk: Desk, name: str, *, many: bool) -> Upload:
    """The files under their own names, or else in a folder that is called after their field.

    That folder keeps them apart from other files of such names, or makes one path of several.
    """
    tops = list(dict.fromkeys(map(_top, paths)))
    leading = [] if many else _leading(paths, source)
    is_loose = not many and len(tops) > 1 and not leading
    taken = {_top(path).casefold() for path in desk.files}

    def is_shared(path: str) -> bool:
        is_there = path == _top(path) and path in desk.files
        return is_there and filecmp.cmp(source / path, desk.folder / path, shallow=False)

    if not is_loose and all(_top(p).casefold() not in taken or is_shared(p) for p in paths):
        return Upload(tuple(paths), tuple(leading or tops))
    folder = name.replace("_", "-")
    while folder in taken:
        folder += "-"
    named = [folder] if is_loose else [f"{folder}/{path}" for path in leading or tops]
    return Upload(tuple(f"{folder}/{path}" for path in paths), tuple(named))


def _leading(paths: Sequence[str], source: Path) -> list[str]:
    """The one file that names the others and that none of them names, if there is one."""
    found = {p: (source / p).read_bytes() for p in paths if p.lower().endswith(_LEADING)}
    first = [
        path
        for path in found
        if not any(
            re.search(rb"[\"'/]" + re.escape(PurePosixPath(path).name.encode()) + rb"[\"']", text)
            for other, text in found.items()
            if other != path
        )
    ]
    return first if len(first) == 1 else []


def _is_whole(upload: Upload, folder: Path) -> bool:
    """The system may have cleared away old temporary files."""
    return all((folder / name).is_file() for name in upload.files)


def _top(path: str) -> str:
    return path.partition("/")[0]


def _link(source: Path, target: Path) -> None:
    """Files are never changed in place, so desks can share them."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _remove(folder: Path, name: str) -> None:
    (folder / name).unlink(missing_ok=True)
    with suppress(OSError):  # at the first folder that holds more
        for parent in list(PurePosixPath(name).parents)[:-1]:
            (folder / parent).rmdir()
