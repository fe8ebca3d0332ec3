"""Values from a group of an HDF5 file, checked. Only what is asked for is read."""

from typing import Any

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.io.hdf5 import as_text, attribute, is_plain, own_member
from polystrain.limits import MAX_ORIENTATIONS

_LARGEST = 1e30  # which keeps the numbers of a damaged file from overflowing


class Group:
    """A group, which may be absent. Its errors do not name the file yet."""

    def __init__(self, node: Any, name: str = "") -> None:
        self._node, self.name = node, name

    def __bool__(self) -> bool:
        return self._node is not None

    def __truediv__(self, key: str) -> "Group":
        return Group(self._member(key, "Group"), f"{self.name}/{key}".lstrip("/"))

    def __contains__(self, key: str) -> bool:
        return self._member(key, "Dataset") is not None

    def groups(self) -> dict[str, "Group"]:
        """The groups in this one, with "Scan 2" before "Scan 10"."""
        keys = sorted(map(str, self._node if self else ()), key=lambda key: (len(key), key))
        return {key: group for key in keys if (group := self / key)}

    def numbered(self) -> dict[int, "Group"]:
        """The groups in this one whose names are numbers, as those of phases are."""
        return {int(k): group for k, group in self.groups().items() if k.isdecimal() and len(k) < 9}

    @property
    def parent(self) -> "Group":
        """The group that holds this one."""
        return Group(self._node.parent, self.name.rpartition("/")[0])

    def array(self, key: str, size: int | None = None) -> Array:
        """The numbers of a dataset that must be there, as a flat list."""
        dataset = self._member(key, "Dataset")
        if dataset is None or dataset.dtype.kind not in "fiub" or not dataset.size:
            raise InputError(f"{self.name} has no numbers {key!r}; export the map again with them.")
        if size not in (None, dataset.size) or dataset.size > 3 * MAX_ORIENTATIONS:
            wanted = f"{size} are needed" if size else "fewer are allowed"
            raise InputError(f"{self.name}/{key} has {dataset.size} values, where {wanted}.")
        if not dataset.id.get_storage_size():
            raise InputError(f"{self.name}/{key} was never written; export the map again.")
        with np.errstate(invalid="ignore"):
            return np.asarray(dataset[()], dtype=float).ravel().clip(-_LARGEST, _LARGEST)

    def shape(self, key: str) -> tuple[int, ...]:
        """That of a dataset which is there."""
        return tuple(self._member(key, "Dataset").shape or ())

    def number(self, key: str) -> float | None:
        """The one finite number of a dataset, or None."""
        value = float(self.array(key, 1)[0]) if key in self else np.nan
        return value if abs(value) < _LARGEST else None

    def text(self, key: str) -> str:
        """The one value of a dataset as text; empty if there is none."""
        dataset = self._member(key, "Dataset")
        is_text = dataset is not None and dataset.size == 1 and is_plain(dataset.dtype)
        return as_text(dataset[()]) if is_text else ""

    def unit(self, key: str) -> str:
        """The attribute Unit of a dataset which is there, in lower case."""
        return attribute(self._member(key, "Dataset"), "Unit").lower()

    def _member(self, key: str, kind: str) -> Any:
        import h5py

        node = own_member(self._node, key) if self else None
        return node if isinstance(node, getattr(h5py, kind)) else None
