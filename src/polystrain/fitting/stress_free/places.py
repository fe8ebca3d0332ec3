"""Which peaks, points and coordinates of a reference are those of the sample."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.errors import InputError, warn
from polystrain.fitting.measurements import Indices, Measurements, distinct_rows
from polystrain.fitting.points import name_and_length

_AXIS = re.compile(r"(?<![a-z])(?:v|s|sam)?([xyz])t?(?![a-z])|(depth)")
_PLACE = re.compile(r"(?i)pos|dist|abstand|radius|depth|\b[xyz]\b")


class Places(NamedTuple):
    """Where the rows of the sample and of the reference are.

    Attributes
    ----------
    ours, theirs
        Numbers that are equal where peak and point are.
    our_place, their_place
        The coordinates that both have, (rows, axes), in the sample's units.
    followed
        The names of all those.
    strange
        By name, what else tells the rows of the reference apart.
    """

    ours: Indices
    theirs: Indices
    our_place: Array
    their_place: Array
    followed: list[str]
    strange: dict[str, NDArray[Any]]


def shared_places(data: Measurements, free: Measurements, *, by_place: bool) -> Places:
    """Those of flat `data` and its reference `free`; the peaks alone, unless `by_place`."""
    keys, strange = _peak_keys(data, free), dict[str, NDArray[Any]]()
    if by_place and free.point is not None and len(np.unique(free.point)) > 1:
        # Names that only partly agree may be those of other things, such as the scans' numbers.
        if data.point is not None and np.isin(data.point, free.point).mean() > 0.5:
            keys["point"] = np.concatenate([data.point.astype(str), free.point.astype(str)])
        else:
            strange["name"] = free.point
    varying = {k: v for k, v in free.position.items() if by_place and np.ptp(v)}
    pairs = {} if "point" in keys else _paired(data, free, varying)
    if "point" not in keys:
        strange |= {name: values for name, values in varying.items() if name not in pairs}
    ours = np.reshape([data.position[name] for name in pairs.values()], (-1, len(data))).T
    theirs = [varying[own] * _scale(own, name) for own, name in pairs.items()]
    _, number = distinct_rows(np.zeros(len(data) + len(free)), *keys.values())
    return Places(
        number[: len(data)],
        number[len(data) :],
        ours,
        np.reshape(theirs, (-1, len(free))).T,
        [*keys, *pairs.values()],
        strange,
    )


def _peak_keys(data: Measurements, free: Measurements) -> dict[str, NDArray[Any]]:
    keys = {}
    for part, name in enumerate(("hkl", "phase")):
        labels = [[str(peak[part]).casefold() for peak in each.peaks] for each in (data, free)]
        ours, theirs = (
            0 if each.peaks[0][part] is None else len({*own})
            for each, own in zip((data, free), labels, strict=True)
        )
        # The only phase of each file may go by two names.
        if ours and theirs and (name == "hkl" or max(ours, theirs) > 1):
            pairs = zip((data, free), labels, strict=True)
            keys[name] = np.concatenate(
                [np.broadcast_to(np.array(own)[each.peak], each.shape) for each, own in pairs]
            )
        elif max(ours, theirs) > 1:
            raise InputError(
                f"The scan and its stress-free reference must both give each row's {name}."
            )
    return keys


def _paired(data: Measurements, free: Measurements, varying: dict[str, Array]) -> dict[str, str]:
    """For coordinates of the reference, the name that the sample has for each."""
    ours = {_stem(name): name for name in data.position}
    pairs = {own: ours[_stem(own)] for own in varying if _stem(own) in ours}
    left = [name for name, values in data.position.items() if np.ptp(values)] or [*data.position]
    if not pairs and len(varying) == len(left) == 1:
        (own,), (name,) = varying, left
        theirs, values = varying[own] * _scale(own, name), data.position[name]
        inside = (values >= theirs.min()) & (values <= theirs.max())
        are_axes = all(_AXIS.fullmatch(_stem(each)) for each in (own, name))
        is_place = name_and_length(own)[1] or _PLACE.search(own)
        if inside.mean() > 0.5 and is_place and not are_axes:
            warn(f"{free.source}: {own!r} is taken to be the {name!r} of the sample.")
            return {own: name}
    return pairs


def _stem(heading: str) -> str:
    """A coordinate's name without its unit, and an axis without the words round it."""
    name = name_and_length(heading)[0].casefold()
    found = _AXIS.findall(name)
    return "".join(found[0]) if len(found) == 1 else name


def _scale(source: str, target: str) -> float:
    """What turns values of one coordinate into the unit of another."""
    units = [name_and_length(name)[1] for name in (source, target)]
    return units[0] / units[1] if units[0] and units[1] else 1.0
