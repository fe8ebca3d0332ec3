"""HDF5 files, opened so that a damaged one gives an error that says so."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from polystrain.errors import InputError
from polystrain.io.confinement import require_reach
from polystrain.io.text import PathLike, file_error
from polystrain.provenance import note_input

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


class _Checked(io.FileIO):
    """A file whose heaps of text are checked as they are read: HDF5 loops on a damaged one."""

    def readinto(self, buffer: Any, /) -> int:
        start, view, count = self.tell(), memoryview(buffer).cast("B"), 0
        while count < len(view) and (more := super().readinto(view[count:])):
            count += more
        if bytes(view[:5]) == b"GCOL\x01" and count >= 16:
            place, end = start + 16, start + int.from_bytes(view[8:16], "little")
            while place + 16 <= end:
                self.seek(place)
                index, size = struct.unpack("<H6xQ", self.read(16).ljust(16, b"\0"))
                # The free space has the index 0, and its size includes its head.
                step = 16 + -(-size // 8) * 8 if index else size
                if not 0 < step <= end - place:
                    raise OSError
                place += step
            self.seek(start + count)
        return count


def is_hdf5(path: PathLike) -> bool:
    """Whether a file starts as HDF5. With its patterns it may be too large to read whole."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(len(_SIGNATURE)) == _SIGNATURE
    except (OSError, ValueError):
        return False


@contextmanager
def open_hdf5(path: PathLike) -> Iterator[Any]:
    """The root group. An `InputError` that is raised while it is read gets the file's name."""
    import h5py

    require_reach(path)
    note_input(path)
    try:
        with _Checked(path) as raw, h5py.File(raw, "r") as file:
            yield file
    except InputError as error:
        if str(error).startswith(f"{path}"):
            raise
        raise file_error(path, None, str(error)) from None
    # h5py turns the faults of its library into all of these.
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, IndexError, OverflowError):
        message = "This HDF5 file is damaged or cut short; copy or export it again."
        raise file_error(path, None, message) from None


def own_member(group: Any, key: str) -> Any:
    """The group or dataset, or None. Links, and data kept in other files, are not followed."""
    import h5py

    if not isinstance(group.get(key, getlink=True), h5py.HardLink):
        return None
    node = group[key]
    return None if isinstance(node, h5py.Dataset) and (node.external or node.is_virtual) else node


def attribute(node: Any, name: str) -> str:
    """An attribute as text; empty if there is none."""
    found = node.attrs.get_id(name) if name in node.attrs else None
    if found is None or found.shape is None or 0 in found.shape or not is_plain(found.dtype):
        return ""
    return as_text(node.attrs[name])


def is_plain(dtype: np.dtype[Any]) -> bool:
    """Whether it is that of text or of a number. Reading a damaged one can crash HDF5."""
    import h5py

    return dtype.kind in "fiu" or h5py.check_string_dtype(dtype) is not None


def as_text(value: Any) -> str:
    """The first item of `value` as one line of text."""
    item = np.ravel(value)[0]
    text = item.decode(errors="replace") if isinstance(item, bytes) else str(item)
    return " ".join(text.partition("\0")[0].split())
