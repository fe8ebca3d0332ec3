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
_ASIDE = 0.05  # how far a motor may stand from where it was sent


class Places(NamedTuple):
    """Where the rows of the sample and of the reference are.

    Attributes
    ----------
    ours, theirs
        Numbers that are equal where the `keys` are: the peak, and perhaps the point's name.
    our_place, their_place
        The `axes` that both have, (rows, axes), in the sample's units.
    strange
        By name, what else tells the rows of the reference apart.
    """

    ours: Indices
    theirs: Indices
    keys: list[str]
    our_place: Array
    their_place: Array
    axes: list[str]
    strange: dict[str, NDArray[Any]]


def shared_places(data: Measurements, free: Measurements, *, by_place: bool) -> Places:
    """Those of flat `data` and its reference `free`; the peaks alone, unless `by_place`."""
    varying = {k: v for k, v in free.position.items() if by_place and np.ptp(v)}
    keys, pairs = _peak_keys(data, free), _paired(data, free, varying)
    theirs = [varying[own] * _scale(own, name) for own, name in pairs.items()]
    if not all(map(_meet, (data.position[name] for name in pairs.values()), theirs)):
        pairs, theirs = {}, []  # as with a coupon that was mounted elsewhere
    strange: dict[str, NDArray[Any]] = {
        f"a {name!r}": values for name, values in varying.items() if name not in pairs
    }
    if by_place and free.point is not None and len(names := np.unique(free.point)) > 1:
        both = np.strings.lower(np.concatenate([_names(data), _names(free)]))
        # Names that only partly agree may be those of other things, such as the scans' numbers;
        # and names that each have one place say less than the coordinates do.
        are_known = np.isin(both[: len(data)], both[len(data) :]).mean() > 0.5
        if are_known and (not pairs or len(distinct_rows(free.point, *theirs)[0]) > len(names)):
            keys["point"] = both
        else:
            strange["a name for each point"] = free.point
    if pairs:
        _doubt_other_levels(data, free)
    _, number = distinct_rows(np.zeros(len(data) + len(free)), *keys.values())
    return Places(
        number[: len(data)],
        number[len(data) :],
        list(keys),
        np.reshape([data.position[name] for name in pairs.values()], (-1, len(data))).T,
        np.reshape(theirs, (-1, len(free))).T,
        list(pairs.values()),
        strange,
    )


def _names(data: Measurements) -> NDArray[np.str_]:
    return np.full(len(data), "") if data.point is None else data.point.astype(str)


def _meet(ours: Array, theirs: Array) -> bool:
    """Whether any of our coordinates is within the range of theirs, or nearly."""
    margin = np.ptp(theirs) / 20
    return bool(((ours >= theirs.min() - margin) & (ours <= theirs.max() + margin)).any())


def _doubt_other_levels(data: Measurements, free: Measurements) -> None:
    """Warn of a line or a plane of the reference that the sample does not reach."""
    ours = {_stem(name): name for name in data.position}
    for own, values in free.position.items():
        if (name := ours.get(_stem(own))) and not np.ptp(values) and name_and_length(name)[1]:
            level, sample = values[0] * _scale(own, name), data.position[name]
            if not sample.min() - _ASIDE <= level <= sample.max() + _ASIDE:
                warn(
                    f"{free.source} was measured at {name} = {level:g} alone, where the sample "
                    "was not. Its d0 is taken to be the same there."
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
