"""The measurements of a request, from a table of peak positions or from raw scans."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from polystrain.arrays import Array
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError, choose
from polystrain.fitting.annex import is_from_scans
from polystrain.fitting.measured_decs import MeasuredDECs
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.peaks.profile.choices import CORRECTIONS, METHODS, How
from polystrain.fitting.scans import Scans
from polystrain.fitting.selection import select_peaks
from polystrain.io.measurements.diffraction_constants import constants_in, holds_constants
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.read import measurements_in
from polystrain.io.measurements.stress_free import reference_in, reference_plan
from polystrain.io.scans.read import open_data
from polystrain.jobs.requests.peaks import named_phase
from polystrain.jobs.requests.settings import Group, refuse, section
from polystrain.jobs.requests.table import ReaderOptions, ReferenceOptions
from polystrain.jobs.requests.values import numbers_like
from polystrain.polycrystal.sample import Polycrystal

if TYPE_CHECKING:
    from polystrain.fitting.peaks.result import PeakFit

ALL = "all"
_peaks = section("Peaks in raw scans")


def _method(text: str, _flag: str) -> str:
    return choose(text, (*METHODS, ALL), "method")


@dataclass(frozen=True)
class ScanOptions(Group):
    """How peaks are found in raw scans; see `fit_peaks`."""

    near: Annotated[
        Array | None,
        _peaks(
            "2θ,...",
            "Where the peaks are, if no material tells (37.0,37.8); for spectra in keV.",
            numbers_like("37.0,37.8"),
        ),
    ] = None
    method: Annotated[
        str | None,
        _peaks("NAME", f"{', '.join(METHODS)}; or all, to compare them.", _method),
    ] = None
    background: Annotated[
        int | None, _peaks("DEGREE", "Of the polynomial under the peaks, 0 to 3; by default 1.")
    ] = None
    corrections: Annotated[
        str | None,
        _peaks(
            "WHICH",
            f"Lorentz-polarisation and absorption factors: {', '.join(CORRECTIONS)}. By default, "
            "on for a tube.",
        ),
    ] = None

    @property
    def how(self) -> How:
        """With the default method, where all are to be compared."""
        background = 1 if self.background is None else self.background
        return How(None if self.method == ALL else self.method, background, self.corrections)

    def fit(
        self,
        scans: Scans,
        sample: Polycrystal | None,
        hkl: Sequence[Reflection] | None,
        phase: str | None,
    ) -> "PeakFit":
        """The peaks of the scans."""
        from polystrain.fitting.peaks.fit import fit_peaks

        if phase and sample is None:
            raise InputError("--phase cannot be used here: without --material, give --near.")
        chosen = named_phase(sample, phase) if sample and phase else None
        keywords = self.how._asdict()
        return fit_peaks(scans, sample, near=self.near, hkl=hkl or None, phase=chosen, **keywords)


@dataclass(frozen=True)
class DataOptions:
    """How the files of a request and its stress-free sample are read."""

    scans: ScanOptions = field(default_factory=ScanOptions)
    reader: ReaderOptions = field(default_factory=ReaderOptions)
    reference: ReferenceOptions = field(default_factory=ReferenceOptions)

    def measurements(
        self,
        paths: Sequence[Path],
        sample: Polycrystal | None = None,
        hkl: Sequence[Reflection] | None = None,
        phase: str | None = None,
        leave_out: Sequence[str] = (),
    ) -> Measurements:
        """The rows of a table, or the peaks of raw scans that `sample`, `hkl` and `phase` name."""
        return self._referred(*self._open(paths), sample, hkl, phase, leave_out)

    def chosen(
        self,
        paths: Sequence[Path],
        sample: Polycrystal | None,
        hkl: Sequence[Reflection] | None,
        phase: str | None,
        leave_out: Sequence[str] = (),
    ) -> Measurements:
        """The rows of a table or the peaks of raw scans, of those that `hkl` and `phase` name."""
        data = self.measurements(paths, sample, hkl, phase, leave_out)
        if not (hkl or phase) or is_from_scans(data):
            return data
        if phase is None or data.peaks[0].phase is not None:
            return select_peaks(data, hkl or (), phase)
        if sample is None:
            raise InputError("--phase cannot be used here: the table names no phases.")
        return select_peaks(data, hkl or (), named_phase(sample, phase))

    def for_fit(
        self,
        paths: Sequence[Path],
        sample: Polycrystal | None = None,
        hkl: Sequence[Reflection] | None = None,
    ) -> Measurements | MeasuredDECs:
        """The lattice strains under loads, or else the diffraction constants, in the files."""
        opened, free = self._open(paths)
        if not isinstance(opened, Scans) and not free and holds_constants(opened):
            refuse(["--hkl"] if hkl else [], "the table holds diffraction constants")
            return constants_in(opened)
        data = self._referred(opened, free, sample, hkl, None)
        return select_peaks(data, hkl, None) if hkl and not isinstance(opened, Scans) else data

    def _open(self, paths: Sequence[Path]) -> tuple[Scans | list[Grid], Scans | None]:
        """The files, and the stress-free one if it holds raw scans."""
        plain, path = self.reader.options(), self.reference.d0_file
        with_table = replace(plain, d0_file=path, d0_mean=self.reference.d0_mean)
        if path and isinstance(free := open_data([path], plain.for_reference()), Scans):
            from polystrain.io.scans.numbered import doubt_settings

            opened = open_data(paths, plain)
            doubt_settings(path, paths[0], plain)
            return opened, free
        if not isinstance(opened := open_data(paths, with_table), Scans):
            refuse(self.scans.given(), "it is for raw scans, and the file holds no counts")
        return opened, None

    def _referred(
        self,
        opened: Scans | list[Grid],
        free: Scans | None,
        sample: Polycrystal | None,
        hkl: Sequence[Reflection] | None,
        phase: str | None,
        leave_out: Sequence[str] = (),
    ) -> Measurements:
        data, how = self._measured(opened, sample, hkl, phase, leave_out)
        path, mean = self.reference.d0_file, self.reference.d0_mean
        if not (path and (free or isinstance(opened, Scans))):  # a table reads its own table of d0
            return data
        from polystrain.fitting.peaks.powder import referred

        rows = free or reference_in(reference_plan(path, self.reader.options()))[0]
        return referred(data, rows, mean, how)

    def _measured(
        self,
        opened: Scans | list[Grid],
        sample: Polycrystal | None,
        hkl: Sequence[Reflection] | None,
        phase: str | None,
        leave_out: Sequence[str],
    ) -> tuple[Measurements, How]:
        if not isinstance(opened, Scans):
            refuse(self.scans.given("--near"), "the table says where the peaks are")
            return measurements_in(opened, leave_out), self.scans.how
        peaks = self.scans.fit(opened, sample, hkl, phase)
        if self.scans.near is None and peaks.peaks[1:] and peaks.peaks[0].hkl is None:
            places = ", ".join(str(each.phase).removeprefix("peak at ") for each in peaks.peaks)
            raise InputError(
                f"{opened.source}: The scans show peaks at {places}, and nothing tells which are "
                "the sample's. Choose with --near, or give a --material that has a cell."
            )
        from polystrain.fitting.peaks.without import without_peaks

        data = without_peaks(peaks.measurements, leave_out) if leave_out else peaks.measurements
        return data, self.scans.how._replace(method=peaks.method)
