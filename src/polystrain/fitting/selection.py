"""Measurements narrowed to some of their peaks, or given the peak that they did not name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError
from polystrain.fitting.annex import annex_of, with_annex
from polystrain.fitting.measurements import Mask, Measurements, Peak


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
    rows = np.broadcast_to(np.array(wanted)[data.peak], data.shape)
    left_out = [f"{np.sum(~rows)} rows of other peaks are not used."] if not rows.all() else []
    chosen = some_rows(data, rows, peaks, notes=[*data.notes, *left_out])
    has_others = len({peak.phase for peak in chosen.peaks}) < len({peak.phase for peak in peaks})
    annex = annex_of(chosen)
    if left := annex.left_out:
        whole = select_peaks(left.whole, reflections, phase)
        annex = replace(annex, left_out=left._replace(whole=whole))
    return with_annex(chosen, replace(annex, has_other_phases=annex.has_other_phases or has_others))


def some_rows(
    data: Measurements, rows: Mask, peaks: Sequence[Peak] | None = None, **changes: Any
) -> Measurements:
    """The `rows` of `data` as one flat list, with other `peaks` or arguments if given."""
    peaks, peak = peaks or data.peaks, np.broadcast_to(data.peak, data.shape)[rows]
    fields: dict[str, Any] = {"unit": data.unit, "source": data.source, "notes": data.notes}
    own_axes = {"directions": (3,), "load": (3, 3)}
    for name in ("directions", "strain", "d", "error", "d0", "d0_error", "load", "lines"):
        if (values := getattr(data, name)) is not None:
            fields[name] = np.broadcast_to(values, data.shape + own_axes.get(name, ()))[rows]
    if peaks[0].hkl is not None:
        fields["hkl"] = np.array([str(each.hkl) for each in peaks])[peak]
    if peaks[0].phase is not None:
        fields["phase"] = np.array([each.phase for each in peaks])[peak]

    def label(values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values[..., None] if data.shape[1:] else values, data.shape)[rows]

    fields["point"] = None if data.point is None else label(data.point)
    fields["position"] = {name: label(values) for name, values in data.position.items()}
    return with_annex(Measurements(**fields | changes), annex_of(data).of_rows(rows))
