"""The reflections of a sample's phases, and the columns that name them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.crystal import Crystal
from polystrain.crystal.reflections import Reflection, ReflectionLike
from polystrain.errors import InputError
from polystrain.polycrystal.dec import DEC
from polystrain.polycrystal.fields import Means
from polystrain.polycrystal.sample import Polycrystal, Solution, phase_index
from polystrain.report.tables import STRAIN, Column, Table, tensor_columns
from polystrain.tensors.directions import direction

#: One sample, solved by each model that was asked for.
Solutions = Mapping[str, Solution]
DEC_COLUMNS = {
    "s1": ("S1", "1/TPa", ".3f"),
    "half_s2": ("S2/2", "1/TPa", ".3f"),
    "young": ("E", "GPa", ".1f"),
    "poisson": ("ν", "", ".4f"),
}


class SamplePeak(NamedTuple):
    """A reflection of one phase, which is counted from 0."""

    phase: int
    hkl: Reflection


def solutions_of(solution: Solution) -> Solutions:
    """The first argument of a public plot, checked."""
    if not isinstance(solution, Solution):
        raise InputError("Give a solved sample, such as Polycrystal(crystal).solve().")
    return {solution.model: solution}


def peaks_of(
    sample: Polycrystal, hkl: Sequence[ReflectionLike], phase: int | str | None
) -> list[SamplePeak]:
    """The peaks that the arguments of a public plot name."""
    if not (hkl and isinstance(sample, Polycrystal)):
        raise InputError('Give a sample and reflections, such as "111", "200".')
    return [SamplePeak(phase_index(sample, phase), Reflection(each)) for each in hkl]


def sample_of(solutions: Solutions) -> Polycrystal:
    """The sample that was solved."""
    return next(iter(solutions.values())).sample


def phase_name(sample: Polycrystal, phase: int) -> str:
    """A name that tells a phase from the others."""
    names = [each.name or "crystal" for each in sample.phases]
    return names[phase] if names.count(names[phase]) == 1 else f"{names[phase]} {phase}"


def peak_name(sample: Polycrystal, peak: SamplePeak) -> str:
    """The indices, after the name of the phase if there are several."""
    label = sample.phases[peak.phase].crystal.label(peak.hkl)
    return f"{phase_name(sample, peak.phase)} {label}" if len(sample.phases) > 1 else label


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
    return ["model"] * (len(solutions) == 1) + ["phase"] * (len(sample_of(solutions).phases) == 1)


def shown_scan(table: Table, solutions: Solutions, *said: str) -> Table:
    """A table of peaks without the columns that go without saying, nor those of `said`."""
    untextured = all(phase.texture.is_uniform for phase in sample_of(solutions).phases)
    unknown = [c.key for c in table.columns if c.unit in ("Å", "deg") and c.is_empty]
    return table.without(*self_evident(solutions), *said, *unknown, *["pole_density"] * untextured)


def has_size(crystal: Crystal) -> bool:
    """Whether the crystal's cell is known in Å."""
    return crystal.lattice is not None and not crystal.lattice.relative


def model_notes(solutions: Solutions) -> list[str]:
    """How far each model misses self-consistency, if it does."""
    return [
        f"Residual of {model}: its grains' mean strain misses the applied strain by up to "
        f"{100 * abs(solution.residual):.2g} %."
        for model, solution in solutions.items()
        if abs(solution.residual) > 1e-6
    ]
