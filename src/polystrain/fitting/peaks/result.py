"""The peaks of a set of scans."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array, frozen
from polystrain.errors import InputError
from polystrain.fitting.annex import annex_of, with_annex
from polystrain.fitting.measurements import Measurements, Peak
from polystrain.fitting.peaks.doubts import omissions
from polystrain.fitting.peaks.measured import measurements_of
from polystrain.fitting.peaks.naming.sought import Sought
from polystrain.fitting.peaks.profile.verdict import Flag
from polystrain.fitting.peaks.work import Work
from polystrain.fitting.scans import Scans
from polystrain.provenance import provenance_of, remember

_FLAGS = np.array(["" if flag is Flag.GOOD else flag.name.lower() for flag in Flag])


class PeakFit:
    """The position, width and area of each peak in each scan. `fit_peaks` makes it.

    The arrays have the shape (scans, peaks), and NaN where a peak is flagged.

    Attributes
    ----------
    scans : Scans
        Those that were fitted.
    peaks : tuple of Peak
        The reflection and the phase of each column. Several peaks that have no reflection are
        told apart by a phase such as "peak at 37.8°".
    two_theta : ndarray
        The position of the Kα1 line in degrees. For spectra, the detector's angle.
    energy : ndarray or None
        For spectra, the position in keV.
    error, width : ndarray
        One standard deviation of the position, and the full width of the Kα1 line at half its
        height, both in the position's unit.
    area : ndarray
        That of both lines above the background: counts, or counts a second, times that unit.
    reduced_chi_square : ndarray
        Of the fit of a peak with its neighbours; flagged peaks have it too. Where it refutes the
        noise of the counts, the error is widened by its root.
    flag : ndarray of str
        Empty, or why a peak is left out: "absent", "cut" by the edge of the scan, "overlapped",
        "failed", or "outside" the range of this scan.
    method : str
        How the positions were found.
    notes : tuple of str
        What was fitted, and how.
    """

    scans: Scans
    peaks: tuple[Peak, ...]
    two_theta: Array
    energy: Array | None
    error: Array
    width: Array
    area: Array
    reduced_chi_square: Array
    flag: NDArray[np.str_]
    method: str
    notes: tuple[str, ...]

    def __init__(
        self,
        work: Work,
        wanted: Sequence[Sought],
        method: str,
        notes: Sequence[str],
        again: Callable[[str], "PeakFit"],
    ) -> None:
        verdict, is_spectrum = work.verdict, work.scans.energy is not None

        def kept(values: Array) -> Array:
            return frozen(np.where(verdict.flag == Flag.GOOD, values, np.nan))

        self.scans, self.peaks = work.scans, tuple(each.peak for each in wanted)
        self.two_theta = kept(work.scans.two_theta[:, None] if is_spectrum else verdict.position)
        self.energy = kept(verdict.position) if is_spectrum else None
        self.error, self.width, self.area = map(kept, (verdict.error, verdict.width, verdict.area))
        self.reduced_chi_square = frozen(verdict.reduced_chi_square)
        self.flag = frozen(_FLAGS[verdict.flag])
        self.method, self.notes = method, tuple(notes)
        self._details = Details(work, tuple(wanted), again)

    @cached_property
    def measurements(self) -> Measurements:
        """The peaks that are not flagged, for `fit_stress` and `fit_constants`."""
        work, wanted, again = self._details
        if not (self.flag == "").any():
            source = self.scans.source
            causes = " ".join(omissions(work, wanted))
            raise InputError(f"{source}{source and ': '}No peak can be used. {causes}")
        data = measurements_of(work, wanted, self.scans.notes)
        raw = Raw(self, None, partial(_measured_by, again))
        return remember(with_annex(data, replace(annex_of(data), raw=raw)), provenance_of(self))

    def __repr__(self) -> str:
        names = ", ".join(each.name for each in self._details.wanted)
        flagged = np.count_nonzero(self._details.work.verdict.flag > Flag.OUTSIDE)
        return f"<PeakFit: {names} in {len(self.scans)} scans, {self.method}; {flagged} flagged>"


class Details(NamedTuple):
    """What the package needs of a `PeakFit`. `again` repeats it by another method."""

    work: Work
    wanted: tuple[Sought, ...]
    again: Callable[[str], PeakFit]


class Raw(NamedTuple):
    """The fits behind measurements and their reference, and what repeats both by a method."""

    peaks: PeakFit | None
    reference: PeakFit | None
    again: Callable[[str], Measurements]


def _measured_by(again: Callable[[str], PeakFit], method: str) -> Measurements:
    return again(method).measurements


def details_of(fit: PeakFit) -> Details:
    """Those of `fit`."""
    details: Details = vars(fit)["_details"]
    return details


def raw_of(data: Measurements) -> Raw | None:
    """The fits of raw scans that `data` come from, if any."""
    raw = annex_of(data).raw
    return raw if isinstance(raw, Raw) else None
