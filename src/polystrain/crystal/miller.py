"""Miller indices, as numbers and as people write them."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polystrain.arrays import finite
from polystrain.errors import InputError
from polystrain.limits import MAX_MILLER_INDEX


def miller_indices(hkl: ArrayLike) -> NDArray[np.int64]:
    """Checked indices of shape (..., 3), from hkl, from hkil or from text."""
    values = finite(_numbers(hkl), "reflection hkl")
    if values.shape[-1:] not in ((3,), (4,)):
        raise InputError(
            f"A reflection has three indices, or four as hkil, such as (3, 1, 1); got {hkl!r}."
        )
    if np.any(values != values.round()):
        raise InputError("Miller indices must be whole numbers.")
    if np.any(np.abs(values) > MAX_MILLER_INDEX):
        raise InputError(f"Miller indices are limited to ±{MAX_MILLER_INDEX}.")
    indices = values.astype(np.int64)
    if indices.shape[-1] == 4:
        wrong = indices[indices[..., :3].sum(axis=-1) != 0]
        if len(wrong):
            raise InputError(f"In hkil, h + k + i must be 0, but it is not in {spell(wrong[0])}.")
        indices = indices[..., [0, 1, 3]]
    if not indices.any(axis=-1).all():
        raise InputError("The reflection 000 has no plane; give at least one index that is not 0.")
    return indices


def holds(hkl: object, *kinds: type) -> bool:
    """Whether a list or an array has any item of these kinds."""
    if isinstance(hkl, np.ndarray) and hkl.dtype.kind not in "OU":
        return False
    return any(issubclass(kind, kinds) for kind in set(map(type, np.array(hkl, object).flat)))


def split_indices(texts: Iterable[str]) -> Iterator[str]:
    """Each set of Miller indices in texts that are one (1,1,0) or a list of them (111,200)."""
    for text in texts:
        words = re.split(r"[,;\s]+", text.strip())
        yield from words if all(len(re.findall(r"\d", word)) >= 3 for word in words) else [text]


def spell(indices: Sequence[int] | NDArray[np.int64]) -> str:
    """Indices as text, such as 311, 10-11 or 10 0 2."""
    return (" " if max(map(abs, indices)) > 9 else "").join(map(str, indices))


def _numbers(hkl: ArrayLike) -> ArrayLike:
    """Each text is a whole plane: as plain numbers, ["020", "021", "002"] would pass for one."""
    if isinstance(hkl, str):
        return _parse(hkl)
    if not holds(hkl, str):
        return hkl
    items = np.array(hkl, dtype=object)
    return np.reshape([miller_indices(item) for item in items.flat], (*items.shape, 3))


def _parse(text: str) -> list[float]:
    plain = re.sub(r"(\d)[\u0304\u0305]", r"-\1", text.replace("\u2212", "-")).strip(" \t(){}[]")
    if re.fullmatch(r"(-?[0-9]){3,4}", plain):
        return [float(index) for index in re.findall(r"-?\d", plain)]
    if match := re.fullmatch(r"(-?[0-9])(-?[0-9])[.·*](-?[0-9]+)", plain):  # hk.l
        return [float(index) for index in match.groups()]
    parts = re.split(r"\s*[,;_]\s*|\s+", plain)
    if len(parts) in (3, 4) and all(re.fullmatch(r"[-+]?[0-9]+", part) for part in parts):
        return [float(part) for part in parts]
    raise InputError(
        f"Cannot read {text!r} as a reflection. Write three or four indices, such as 311, 002, "
        "10-11 or, past 9, 10,0,2."
    )
