"""Measurements narrowed to some of their peaks, or given the peak that they did not name."""

from collections.abc import Sequence

import numpy as np

from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError
from polystrain.fitting.measurements import Measurements, Peak


def select_peaks(
    data: Measurements, reflections: Sequence[Reflection], phase: int | str | None
) -> Measurements:
    """The rows of flat `data` with one of the `reflections` and the `phase`, where given.

    Rows that name no reflection or no phase are taken to have the one that is given.
    """
    if len(reflections) > 1 and data.peaks[0].hkl is None:
        raise InputError(
            "The table names no reflections, so --hkl must name the one measured (hkl= in Python)."
        )
    peaks = [
        Peak(peak.hkl or next(iter(reflections), None), phase if peak.phase is None else peak.phase)
        for peak in data.peaks
    ]
    name = str(phase).casefold()
    in_phase = [peak for peak in peaks if phase is None or str(peak.phase).casefold() == name]
    absent = [str(hkl) for hkl in reflections if all(peak.hkl != hkl for peak in in_phase)]
    if absent or not in_phase:
        raise InputError(
            f"The table has no rows of {', '.join(absent) if in_phase else phase}. "
            f"Choose from: {', '.join(map(str, peaks))}."
        )
    wanted = [peak in in_phase and (not reflections or peak.hkl in reflections) for peak in peaks]
    peak = np.broadcast_to(data.peak, data.shape)
    rows = np.array(wanted)[peak]

    fields = {}
    own_axes = {"directions": (3,), "load": (3, 3)}
    for name in ("directions", "strain", "d", "error", "d0", "d0_error", "point", "load", "lines"):
        if (values := getattr(data, name)) is not None:
            fields[name] = np.broadcast_to(values, data.shape + own_axes.get(name, ()))[rows]
    if peaks[0].hkl is not None:
        fields["hkl"] = np.array([str(each.hkl) for each in peaks])[peak[rows]]
    if peaks[0].phase is not None:
        fields["phase"] = np.array([each.phase for each in peaks])[peak[rows]]
    left_out = [f"{np.sum(~rows)} rows of other peaks are not used."] if not rows.all() else []
    return Measurements(
        **fields,
        position={name: values[rows] for name, values in data.position.items()},
        unit=data.unit,
        source=data.source,
        notes=[*data.notes, *left_out],
    )
