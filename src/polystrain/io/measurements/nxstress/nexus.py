"""The groups and fields of a NeXus file. Their errors do not name the file yet."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polystrain.errors import InputError
from polystrain.io.hdf5 import as_text, attribute, is_plain, own_member

_MOST_LINKS = 16
_MOST_VALUES = 50_000_000


class Field(NamedTuple):
    """The values of a dataset as floats or as text, with their unit and their place in the file."""

    values: NDArray[Any]
    unit: str
    path: str


class Node:
    """A group."""

    def __init__(self, group: Any, path: str = "") -> None:
        self._group, self.path = group, path

    def __contains__(self, key: str) -> bool:
        return self._group.get(key, getlink=True) is not None

    @cached_property
    def kind(self) -> str:
        """Its class, such as NXentry."""
        return attribute(self._group, "NX_class")

    @cached_property
    def groups(self) -> dict[str, "Node"]:
        """The groups in this one, with "entry2" before "entry10"."""
        keys = sorted(map(str, self._group), key=lambda key: (len(key), key))
        return {key: group for key in keys if (group := self.group(key)) is not None}

    def of_kind(self, *kinds: str) -> list["Node"]:
        """Those of `groups` that are of one of the classes."""
        return [group for group in self.groups.values() if group.kind in kinds]

    def group(self, key: str) -> "Node | None":
        """The group of this name, if there is one."""
        import h5py

        found = _resolved(self._group, key)
        return Node(found, f"{self.path}/{key}") if isinstance(found, h5py.Group) else None

    def elsewhere(self) -> list[str]:
        """The members that are links to other files, or to nothing."""
        return [key for key in map(str, self._group) if _resolved(self._group, key) is None]

    def numbers(self, key: str) -> Field | None:
        """The field of this name as floats, if there is one."""
        if (dataset := self._dataset(key)) is None:
            return None
        if dataset.dtype.kind not in "fiu":
            raise InputError(f"{self.path}/{key} must hold numbers, and does not.")
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.asarray(dataset[()], dtype=float)
        values = np.where(np.isfinite(values), values, np.nan)
        return Field(values, attribute(dataset, "units"), f"{self.path}/{key}")

    def texts(self, key: str) -> Field | None:
        """The field of this name as text, if there is one."""
        if (dataset := self._dataset(key)) is None or not is_plain(dataset.dtype):
            return None
        distinct, codes = np.unique(np.asarray(dataset[()]), return_inverse=True)
        texts = np.array([as_text(each) for each in distinct], dtype=str)
        return Field(texts[codes].reshape(dataset.shape), "", f"{self.path}/{key}")

    def text(self, key: str) -> str:
        """The different texts of a field, which mostly has one; empty if there is none."""
        found = self.texts(key)
        return "" if found is None else ", ".join(np.unique(found.values).tolist())

    def attribute_of(self, key: str, name: str) -> str:
        """An attribute of a field that is there."""
        return attribute(self._dataset(key), name)

    def _dataset(self, key: str) -> Any:
        import h5py

        found = _resolved(self._group, key)
        if found is None and key in self:
            raise InputError(
                f"{self.path}/{key} is a link to another file or to nothing, which is not "
                "followed. Save the file with the values in it."
            )
        if not isinstance(found, h5py.Dataset) or found.shape is None:
            return None
        if found.size > _MOST_VALUES:
            raise InputError(f"{self.path}/{key} has {found.size} values, which is too many.")
        return found


def _resolved(group: Any, key: str) -> Any:
    """A member, or what it is a link to in the same file. NXstress recommends such links."""
    import h5py

    node, steps, links = group, [key], 0
    while steps:
        if not isinstance(node, h5py.Group) or links > _MOST_LINKS:
            return None
        step = steps.pop(0)
        if isinstance(link := node.get(step, getlink=True), h5py.SoftLink):
            node = node["/"] if link.path.startswith("/") else node
            steps[:0] = [part for part in link.path.split("/") if part not in ("", ".")]
            links += 1
        else:
            node = own_member(node, step)
    return node
