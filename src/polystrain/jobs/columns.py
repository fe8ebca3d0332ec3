"""Columns and tables that the reports of several verbs share."""

from collections.abc import Sequence

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.crystal import Crystal, has_size
from polystrain.crystal.reflections import Reflection
from polystrain.polycrystal.dec import DEC
from polystrain.polycrystal.fields import Means
from polystrain.polycrystal.naming import SamplePeak, Solutions, phase_name, sample_of
from polystrain.polycrystal.sample import Polycrystal, Solution
from polystrain.report.tables import STRAIN, Column, Table, tensor_columns
from polystrain.tensors import mandel
from polystrain.tensors.directions import direction
from polystrain.tensors.stiffness import Stiffness

_UPPER = [(i, j) for i in range(6) for j in range(i, 6)]
DEC_COLUMNS = {
    "s1": ("S1", "1/TPa", ".3f"),
    "half_s2": ("S2/2", "1/TPa", ".3f"),
    "young": ("E", "GPa", ".1f"),
    "poisson": ("ν", "", ".4f"),
}


def naming_columns(sample: Polycrystal, peak: SamplePeak) -> list[Column]:
    """The phase and the indices."""
    return [
        Column("phase", [phase_name(sample, peak.phase)]),
        Column("hkl", [sample.phases[peak.phase].crystal.label(peak.hkl)]),
    ]


def position_columns(crystal: Crystal, hkl: Reflection, wavelength: float | None) -> list[Column]:
    """Where the peak lies without a load, as far as that is known."""
    two_theta = np.nan if wavelength is None else crystal.two_theta(hkl, wavelength)
    return [
        Column("d0", [crystal.d_spacing(hkl) if has_size(crystal) else np.nan], "Å", ".4f"),
        Column("two_theta", [two_theta], "deg", ".2f", "2θ"),
    ]


def dec_columns(constants: Sequence[DEC]) -> list[Column]:
    """S1, S2/2, E and ν."""
    return [
        Column(key, [getattr(each, key) for each in constants], unit, form, label)
        for key, (label, unit, form) in DEC_COLUMNS.items()
    ]


def phase_mean_columns(sample: Polycrystal, means: Means) -> list[Column]:
    """Each phase, its fraction, and its mean strain and stress."""
    return [
        Column("phase", [phase_name(sample, p) for p in range(len(sample.phases))]),
        Column("fraction", [phase.fraction for phase in sample.phases], format=".4g"),
        *tensor_columns("e", "ε", means.strain, STRAIN),
        *tensor_columns("s", "σ", means.stress, "MPa"),
    ]


def scan_columns(solution: Solution, peak: SamplePeak, phi: Array, psi: Array) -> list[Column]:
    """The columns that tell the rows of a scan apart, and last the pole density."""
    density = solution.pole_density(peak.hkl, direction(phi, psi), phase=peak.phase)
    return [
        Column("model", [solution.model]),
        *naming_columns(solution.sample, peak),
        Column("phi", phi, "deg", ".4g", "φ"),
        Column("psi", psi, "deg", ".4g", "ψ"),
        Column("pole_density", density, "m.r.d.", ".2f"),
    ]


def self_evident(solutions: Solutions) -> list[str]:
    """The columns that the screen can do without, since there is one model or one phase."""
    counts = {"model": len(solutions), "phase": len(sample_of(solutions).phases)}
    return [key for key, count in counts.items() if count == 1]


def shown_scan(table: Table, solutions: Solutions, *said: str) -> Table:
    """A table of peaks without the columns that go without saying, nor those of `said`."""
    if all(phase.texture.is_uniform for phase in sample_of(solutions).phases):
        said = (*said, "pole_density")
    unknown = [c.key for c in table.columns if c.unit in ("Å", "deg") and c.is_empty]
    return table.without(*self_evident(solutions), *said, *unknown)


def constant_columns(stiffness: Stiffness) -> list[Column]:
    """The 21 constants of the Voigt matrix."""
    voigt = stiffness.voigt
    voigt[np.abs(voigt) < 1e-12 * voigt.max()] = 0.0
    names = {f"{i + 1}{j + 1}": voigt[i, j] for i, j in _UPPER}
    return [Column(f"c{ij}", [value], "GPa", ".3f", f"C{ij}") for ij, value in names.items()]


def matrix_table(title: str, stiffness: Stiffness) -> Table:
    """The Voigt matrix, for the eye."""
    columns = [
        Column(ij, values, "GPa", ".3f")
        for ij, values in zip(mandel.COMPONENTS, stiffness.voigt.T, strict=True)
    ]
    return Table("stiffness", title, [Column("", mandel.COMPONENTS), *columns])
