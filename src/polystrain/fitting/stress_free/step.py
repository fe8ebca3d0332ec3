"""One step of a series as the reference of the others."""

import re

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, warn
from polystrain.fitting.measurements import Mask, Measurements, distinct_rows
from polystrain.fitting.points import name_and_unit
from polystrain.fitting.selection import some_rows
from polystrain.typed import number

UNLOADED = "unloaded"
_FORCE = re.compile(r"(?i).*(?:force|\bk?N\b)\W*")
# So small a share of the largest load is a preload.
_PRELOAD = 0.1


def is_step(d0: object) -> bool:
    """Whether a value of d0 names a step: the unloaded one, or one such as ``image=1``."""
    return isinstance(d0, str) and (d0.casefold() == UNLOADED or "=" in d0)


def loads_of(data: Measurements) -> Array | None:
    """The size of the load, or else of the force, in each row of flat `data`; None if it is one."""
    forces = [values for name, values in data.position.items() if _FORCE.fullmatch(name)]
    if data.load is not None:
        sizes = np.broadcast_to(np.abs(data.load).max(axis=(-2, -1)), data.shape)
    else:
        sizes = np.abs(forces[0]) if forces else np.zeros(1)
    return sizes if np.ptp(sizes) else None


def step_of(data: Measurements, name: str, source: str = "") -> Measurements:
    """The usable rows of the step of flat `data` that `is_step` names, called `source`."""
    rows = _unloaded(data) if "=" not in name else _named(data, *map(str.strip, name.split("=", 1)))
    rows &= np.isfinite(np.asarray(data.strain if data.d is None else data.d))
    if data.error is not None and (data.error > 0).any():
        rows &= data.error > 0
    if not rows.any():
        raise InputError(f"No row of the step {name!r} can be used.")
    step = "the unloaded step" if "=" not in name else f"the step {name}"
    return some_rows(data, rows, source=source or step)


def _unloaded(data: Measurements) -> Mask:
    if (sizes := loads_of(data)) is None:
        raise InputError(
            f"{data.source or 'The table'} has no load that changes, so no step is known to be "
            "unloaded. Name its column with --column load=NAME, or the step as in --d0 image=1."
        )
    if sizes.min() > _PRELOAD * sizes.max():
        raise InputError(
            f"No step is unloaded: the least load is {sizes.min():g}. To count from that step all "
            "the same, name it, as in --d0 step=1 or --d0 load=50."
        )
    # The first step is the reference, since a later one at no load may hold residual strain.
    start = sizes <= sizes.min() + _PRELOAD / 10 * sizes.max()
    rows = sizes == sizes[start.argmax()]
    for labels in (data.point, *data.position.values()):
        if labels is not None and len(distinct_rows(labels, sizes)[0]) == len(np.unique(labels)):
            rows &= labels == labels[rows.argmax()]
    if (load := sizes[rows.argmax()]) > 0:
        warn(f"The reference bears a load of {load:g}, so all stresses count from that.")
    return np.asarray(rows)


def _named(data: Measurements, key: str, text: str) -> Mask:
    labels = {name_and_unit(name)[0].casefold(): values for name, values in data.position.items()}
    if data.load is not None:
        labels["load"] = np.abs(data.load).max(axis=(-2, -1))
    # The column of the points' names is not known by its own name any more.
    values = labels.get(name_and_unit(key)[0].casefold(), data.point)
    if values is None:
        known = ", ".join(labels) or "nothing"
        raise InputError(f"d0 names a step by {key!r}, but the steps are told apart by {known}.")
    wanted = number(text)
    is_text = values.dtype.kind == "U"
    rows = np.broadcast_to(values == text if is_text else values == wanted, data.shape).copy()
    if not rows.any():
        steps = ", ".join(f"{each:{'' if is_text else 'g'}}" for each in np.unique(values)[:10])
        raise InputError(f"There is no step {key}={text}. Choose from: {steps}.")
    return rows
