"""Which coordinate of the points is the depth, and which points make up each depth profile."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.errors import InputError, warn
from polystrain.fitting.measurements import Indices, distinct_rows, groups_of
from polystrain.fitting.points import Points, name_parts

_DEPTH = re.compile(r"(?i)depth|remov|layer|etch|abtrag|tiefe|profond|profund|глубин|深|깊이")
_WHAT_IS_LEFT = re.compile(r"(?i)thick|remain|diam|radius|dicke|durchmesser")


def depths_of(points: Points) -> tuple[str, Array]:
    """The name of the depth beneath the original surface, and each point's."""
    varying = [name for name, values in points.position.items() if np.ptp(values)]
    names = [name for name in varying if _DEPTH.search(name)]
    if not names and len(varying) == 1 and not _WHAT_IS_LEFT.search(varying[0]):
        warn(f"{varying[0]!r} is taken as the depth beneath the original surface.")
        names = varying
    if len(names) != 1:
        found = f"has {', '.join(map(repr, varying))}" if varying else "has no depth that changes"
        raise InputError(
            f"--removal needs the thickness that was removed before each point, and this table "
            f"{found}. Give it one such column, headed 'depth'."
        )
    depth = np.ravel(points.position[names[0]])
    if depth.min() < 0 < depth.max() or np.isnan(depth).any():
        raise InputError(f"{names[0]!r} must count from the original surface, with one sign.")
    return names[0], np.abs(depth)


def profiles_of(points: Points, name: str, depth: Array) -> list[Indices]:
    """The points of each profile, by rising depth."""
    labels = [np.ravel(values) for key, values in points.position.items() if key != name]
    labels += [] if points.names is None else _parts(np.ravel(points.names).astype(str))
    kept = [each for each in labels if not _is_a_step(each, depth)]
    _, profile = distinct_rows(np.zeros(len(depth)), *kept)
    if len(distinct_rows(profile, depth)[0]) < len(depth):
        raise InputError(
            "Several points have one depth, and nothing says which profile each belongs to. Name "
            "the column of the specimens with --column point=NAME."
        )
    profiles = groups_of(profile)
    turns_back = any(np.ptp(np.sign(np.diff(depth[each]))) for each in profiles if each[2:].size)
    if len(kept) < len(labels) and turns_back:
        warn(
            "Points with different names or coordinates are taken as the steps of one profile, "
            "though their depths are out of order. If they are of several specimens, name the "
            "column that says so with --column point=NAME."
        )
    return [each[np.argsort(depth[each])] for each in profiles]


def _parts(names: NDArray[np.str_]) -> list[NDArray[Any]]:
    """The labels that names are made of: those of several columns, or A and 1 of A-1."""
    if len(parts := name_parts(names)) > 1:
        return parts
    stems = np.array([re.sub(r"[\W_]*[\d.,]+\D{0,3}$", "", name) for name in names.tolist()])
    counts = np.unique(stems, return_counts=True)[1]
    if len({*names}) == len(names) and len(counts) > 1 and counts.min() > 1:
        warn(f"The points form a profile for each of {', '.join(dict.fromkeys(stems))}.")
        return [stems]
    return [names]


def _is_a_step(label: NDArray[Any], depth: Array) -> bool:
    """Whether a label goes with the depth, and does not stay the same down a profile."""
    first, group = distinct_rows(label)
    if len(first) == 1:
        return False
    # Each specimen has a shallow point and a deep one; the depths of one step are all alike.
    ranges = np.array([np.ptp(depth[rows]) for rows in groups_of(group)])
    return bool(
        np.mean(ranges < np.ptp(depth) / len(first)) > 0.5 and (len(first) > 2 or not ranges.any())
    )
