"""Diffraction elastic constants as they were measured, one row a reflection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, frozen
from polystrain.errors import InputError
from polystrain.fitting.measurements import Indices, Peak, measured_numbers, peak_table
from polystrain.fitting.read_only import ReadOnly

UNITS = {"s1": "1/TPa", "half_s2": "1/TPa", "young": "GPa", "poisson": ""}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MeasuredDECs:
    """Measured diffraction elastic constants, from which `fit_constants` finds the crystal's.

    Give `s1` and `half_s2`, or `young` and `poisson`, or one of a pair. NaN marks a missing value.

    Parameters
    ----------
    hkl
        The reflection of each row, as an integer array (rows, 3) or a list of strings.
    s1, half_s2 : array_like, optional
        S1 and S2/2 in 1/TPa.
    young, poisson : array_like, optional
        Young's modulus in GPa and Poisson's ratio of each reflection.
    s1_error, half_s2_error, young_error, poisson_error : array_like, optional
        One standard deviation, for all the quantities that are given or for none. A value whose
        error is NaN, infinite or zero counts as missing.
    phase : int, str or array_like, optional
        The name of each row's phase, or its index from 0.
    source, lines, notes : optional
        The file that was read, each row's line in it, and remarks on the reading, for reports.

    Attributes
    ----------
    values, errors : mapping of str to ndarray
        The quantities that were given, by name, each with one entry a row.
    peaks : tuple
        The distinct pairs of reflection and phase, in their order of appearance.
    peak : ndarray of int
        Each row's index into `peaks`.
    """

    values: Mapping[str, Array]
    errors: Mapping[str, Array]
    peaks: tuple[Peak, ...]
    peak: Indices
    source: str
    lines: Indices | None
    notes: tuple[str, ...]

    def __init__(
        self,
        *,
        hkl: Any,
        s1: ArrayLike | None = None,
        half_s2: ArrayLike | None = None,
        young: ArrayLike | None = None,
        poisson: ArrayLike | None = None,
        s1_error: ArrayLike | None = None,
        half_s2_error: ArrayLike | None = None,
        young_error: ArrayLike | None = None,
        poisson_error: ArrayLike | None = None,
        phase: ArrayLike | None = None,
        source: str = "",
        lines: ArrayLike | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        peaks, peak = peak_table(hkl, phase)
        if hkl is None or peak.ndim > 1:
            raise InputError("Give hkl as a flat list, with one reflection for each row.")
        values = _columns(peak.size, (s1, half_s2, young, poisson), "", signed=True)
        errors = _columns(
            peak.size, (s1_error, half_s2_error, young_error, poisson_error), "error of "
        )
        _check(values, errors)
        vars(self).update(
            values=ReadOnly(values),
            errors=ReadOnly(errors),
            peaks=peaks,
            peak=frozen(peak.flatten()),
            source=source,
            lines=None if lines is None else frozen(np.array(lines, dtype=np.intp)),
            notes=tuple(notes),
        )

    def __len__(self) -> int:
        return len(self.peak)

    def __repr__(self) -> str:
        peaks = ", ".join(map(str, self.peaks))
        errors = "with" if self.errors else "without"
        return f"<MeasuredDECs: {' and '.join(self.values)} {errors} errors; {peaks}>"


def _columns(
    rows: int, given: Sequence[ArrayLike | None], prefix: str, *, signed: bool = False
) -> dict[str, Array]:
    columns = {}
    for name, value in zip(UNITS, given, strict=True):
        column = measured_numbers(value, prefix + name, signed=signed)
        if column is None:
            continue
        # One error may stand for all rows, but one value may not.
        if column.ndim > 1 or (column.size != rows and (signed or column.ndim)):
            raise InputError(
                f"The {prefix}{name} has the shape {column.shape}, but hkl has {rows} rows."
            )
        columns[name] = np.broadcast_to(column, rows)
    return columns


def _check(values: Mapping[str, Array], errors: Mapping[str, Array]) -> None:
    if not values:
        raise InputError("Give s1= and half_s2=, or young= and poisson=, or one of a pair.")
    if (np.isfinite(list(values.values())).sum(axis=0) > 2).any():
        raise InputError(
            "A reflection has two independent constants, and a third would count twice. "
            "Give s1 and half_s2, or young and poisson."
        )
    if errors and errors.keys() != values.keys():
        odd = ", ".join(sorted(errors.keys() ^ values.keys()))
        raise InputError(f"Give an error for every quantity or for none; {odd} is the odd one out.")
    for name in values.keys() & {"half_s2", "young"}:
        if (values[name] <= 0).any():
            raise InputError(f"The {name} must be positive; give NaN for a missing value.")
