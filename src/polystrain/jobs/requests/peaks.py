"""Options that choose reflections, and the directions in which they are measured."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import typer

from polystrain.arrays import Array
from polystrain.cli.emit import OutputOptions, output_option
from polystrain.crystal import radiation
from polystrain.crystal.crystal import Crystal, crystal_system, has_size
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError, warn
from polystrain.jobs.requests.load import Group, Hkl, PhaseName, Wavelength, panel, refuse
from polystrain.jobs.requests.sample import named_phase
from polystrain.jobs.requests.values import (
    MAX_SCAN_POINTS,
    parse_angles,
    parse_direction,
    parse_reflections,
)
from polystrain.polycrystal.naming import SamplePeak, phase_name
from polystrain.polycrystal.sample import Polycrystal
from polystrain.tensors.directions import angles

_COUNT = 8
_scan = panel("Directions")

ReflectionCount = Annotated[
    int | None,
    typer.Option("--reflections", metavar="N", help="The first N allowed reflections."),
]


@dataclass(frozen=True)
class PeakOptions(Group):
    """Which reflections of which phases."""

    hkl: Hkl = None
    reflections: ReflectionCount = None
    phase: PhaseName = None
    wavelength: Wavelength = None

    def angstroms(self) -> float | None:
        """The value of --wavelength."""
        return None if self.wavelength is None else radiation.wavelength(self.wavelength)

    def facts(self) -> dict[str, str]:
        """What a report says of these options."""
        return {"wavelength": f"{self.angstroms()} Å"} if self.wavelength else {}

    def phases(self, sample: Polycrystal) -> list[int]:
        """The phase of --phase, or all."""
        everyone = list(range(len(sample.phases)))
        return everyone if self.phase is None else [named_phase(sample, self.phase)]

    def peaks(self, sample: Polycrystal) -> list[SamplePeak]:
        """The reflections of --hkl, or else the first allowed ones of each phase."""
        crystals = {phase: sample.phases[phase].crystal for phase in self.phases(sample)}
        for phase, crystal in crystals.items():
            needs_cell = crystal.lattice is None and crystal_system(crystal) != "cubic"
            if needs_cell or (self.wavelength and not has_size(crystal)):
                raise InputError(
                    f"{'Reflections need' if needs_cell else '2θ needs'} the cell of "
                    f"{phase_name(sample, phase)}. Give it with --cell or --cif."
                )
        if not self.hkl:
            return [
                SamplePeak(p, hkl)
                for p, crystal in crystals.items()
                for hkl in self._first(crystal)
            ]
        refuse(self.given("--reflections"), "--hkl names the reflections already")
        peaks = []
        for hkl in parse_reflections(self.hkl):
            having = [phase for phase, crystal in crystals.items() if crystal.allows(hkl)]
            peaks += [SamplePeak(phase, hkl) for phase in having or crystals]
        for peak in peaks:
            self._check(crystals[peak.phase], peak.hkl)
        return sorted(peaks, key=lambda peak: peak.phase)

    def _first(self, crystal: Crystal) -> list[Reflection]:
        count = _COUNT if self.reflections is None else self.reflections
        found = crystal.reflections(count, self.angstroms())
        if not found:
            raise InputError(
                f"No reflection of {crystal.name or 'the crystal'} is within reach of "
                f"{self.angstroms():g} Å. Give a shorter --wavelength, in Å."
            )
        if crystal.space_group is None:
            warn(
                f"{crystal.name or 'The crystal'} has no space group, so some of these "
                "reflections may be forbidden. Give --space-group, --cif or --hkl."
            )
        return found

    def _check(self, crystal: Crystal, hkl: Reflection) -> None:
        label, whole = crystal.label(hkl), crystal.coinciding(hkl)
        if not crystal.allows(hkl):
            warn(f"{crystal.name or 'The crystal'} has no intensity in {label} (forbidden).")
        elif len(whole.members) > len(hkl.members):
            warn(f"Other planes coincide with {label}. For all, give --hkl {crystal.label(whole)}.")
        if (wavelength := self.angstroms()) and np.isnan(crystal.two_theta(hkl, wavelength)):
            warn(f"{label} is beyond the reach of {wavelength:g} Å, so it has no 2θ.")


@dataclass(frozen=True)
class ScanOptions(Group):
    """The directions of measurement."""

    direction: Annotated[
        list[str] | None,
        _scan("VECTOR", "A sample direction: x, y, z or 1,1,0. May be repeated."),
    ] = None
    phi: Annotated[
        str | None,
        _scan("DEG", "Azimuths of a scan, from x towards y: 0,45,90 or first:last:step."),
    ] = None
    psi: Annotated[
        str | None,
        _scan("DEG", "Its tilts from z, at each azimuth: 0,30,45 or -60:60:15."),
    ] = None

    def angles(self, phi: str, psi: str) -> tuple[Array, Array]:
        """Azimuth and tilt of each direction. `phi` and `psi` stand in for those not given."""
        if self.direction:
            refuse(self.given("--phi", "--psi"), "--direction gives the directions already")
            vectors = np.array([parse_direction(text, "--direction") for text in self.direction])
            azimuths, tilts = np.round(angles(vectors), 12)
            return azimuths, tilts
        azimuths = parse_angles(phi if self.phi is None else self.phi, "--phi")
        tilts = parse_angles(psi if self.psi is None else self.psi, "--psi")
        if len(azimuths) * len(tilts) > MAX_SCAN_POINTS:
            raise InputError(f"A scan has at most {MAX_SCAN_POINTS} directions; take wider steps.")
        return np.repeat(azimuths, len(tilts)), np.tile(tilts, len(azimuths))


@dataclass(frozen=True)
class PoleFigureOutput(OutputOptions):
    """Where the tables and the plot go, for a verb that can draw pole figures."""

    pole_figure: Annotated[
        bool,
        output_option(None, "Make --plot draw pole figures.", "--pole-figure"),
    ] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pole_figure and self.plot is None:
            raise InputError("--pole-figure chooses what --plot draws; add --plot FILE.")
