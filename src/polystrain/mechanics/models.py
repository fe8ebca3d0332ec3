"""The mean-field models. They differ only in the medium and in its hold on a grain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array, times
from polystrain.errors import InputError, warn
from polystrain.mechanics.ellipsoid import is_sphere
from polystrain.mechanics.phase import (
    Phase,
    expansion_vector,
    is_isotropic,
    mean_matrix,
    mean_vector,
)
from polystrain.mechanics.response import Force, Response, concentrations
from polystrain.mechanics.self_consistent import SelfConsistent, embed
from polystrain.mechanics.sketch import Sketch
from polystrain.tensors import mandel, spectral

MODELS = ("virtual-medium", "self-consistent", "voigt", "reuss", "hill")
"""The models of a bulk polycrystal, which are compared with each other. The first is the default.

`Polycrystal.solve` also takes "vook-witt", "inverse-vook-witt" and "mori-tanaka".
"""

#: The strains that all grains of a film share. Of the other components they share the stress.
FILM_MODELS = {"vook-witt": ("11", "22", "12"), "inverse-vook-witt": ("33", "23", "13")}
EVERY_MODEL = (*MODELS, *FILM_MODELS, "mori-tanaka")

_REUSS_SHARE = {"voigt": 0.0, "reuss": 1.0, "hill": 0.5}
_LARGEST_RESIDUAL = 0.1
# A constraint this many times as stiff as any crystal stands for a rigid one. The stiffness then
# misses its limit by about 1e-7, and rounding adds 1e-9, which a harder one would raise.
_RIGID = 1e6
_SLIGHT_ASYMMETRY, _LARGEST_ASYMMETRY = 1e-3, 0.1


class _Thermal(NamedTuple):
    """Per kelvin: the sample's expansion, each phase's drive, and the offset."""

    expansion: Array
    drives: list[Array]
    offset: Array


@dataclass(frozen=True, eq=False)
class MeanField:
    """A solved model: the medium, and what each phase feels of a load on it."""

    responses: list[Response]
    far_strain: Array  # per unit of applied stress
    voigt: Array
    iterations: int = 0
    known_means: list[Array] | None = None
    matrix: MeanField | None = None  # the first phase alone, where that is the medium
    is_film: bool = False

    @property
    def medium(self) -> MeanField:
        """What holds the grains: the sample itself, or its matrix."""
        return self.matrix or self

    @cached_property
    def stiffness(self) -> Array:
        """The sample's."""
        if self.matrix is None:
            return self.responses[0].medium
        strain, _ = concentrations(self.responses, self._means)
        return spectral.inverse(strain @ self.far_strain)

    @property
    def is_isotropic(self) -> bool:
        """Whether neither the grains nor the model single out a direction of the sample."""
        return not self.is_film and all(is_isotropic(each.phase) for each in self.responses)

    @property
    def expansion(self) -> Array:
        """The sample's thermal expansion."""
        return self._thermal.expansion

    def force(self, index: int, stress: Array, temperature: Array | None = None) -> Force:
        """What one phase feels of stresses (6, ...) and changes of temperature (...)."""
        drive = times(self.responses[index].inverse_hill @ self.far_strain, stress)
        offset = times(self._offset, stress)
        if temperature is not None:
            drive += np.multiply.outer(self._thermal.drives[index], temperature)
            offset += np.multiply.outer(self._thermal.offset, temperature)
        return Force(drive, offset, temperature)

    def phase_mean(self, index: int, force: Force) -> tuple[Array, Array]:
        """The mean total strain and stress of one phase, for vectors of shape (6, n)."""
        response = self.responses[index]
        held = self._means[index] @ force.drive
        uniform = mean_matrix(response.phase, response.stiffness) @ force.offset
        if force.temperature is not None:
            held += np.outer(response.mean_thermal, force.temperature)
            uniform -= (1 - self._share) * np.outer(_thermal_stress(response), force.temperature)
        strain = self._share * held + force.offset
        return strain, self._share * (force.drive - response.constraint @ held) + uniform

    @cached_property
    def residual(self) -> float:
        """The share by which the grains' mean strain falls short of the medium's, at most."""
        strain, _ = concentrations(self.responses, self._means)
        return _shortfall((self._share * strain @ self.far_strain + self._offset) @ self.stiffness)

    @property
    def _share(self) -> float:
        return self.responses[0].share

    @cached_property
    def _offset(self) -> Array:
        return (1 - self._share) * spectral.inverse(self.voigt)

    @property
    def _means(self) -> list[Array]:
        return self.known_means or [response.mean_inverse for response in self.responses]

    @cached_property
    def _thermal(self) -> _Thermal:
        """Levin's expansion, and a far strain that leaves the free sample without mean stress.

        That far strain differs from the medium's expansion only where the model is not
        self-consistent.
        """
        _, stress = concentrations(self.responses, self._means)
        levin, uniform, unbalanced = np.zeros((3, 6))
        for response in self.responses:
            levin += response.phase.fraction * response.inverse_hill @ response.mean_thermal
            uniform += response.phase.fraction * _thermal_stress(response)
        expansion = np.linalg.solve(stress.T, levin)
        free = expansion if self.matrix is None else self.matrix.expansion
        for response, mean in zip(self.responses, self._means, strict=True):
            held = mean @ response.constraint @ free + response.mean_thermal
            unbalanced += response.phase.fraction * response.constraint @ (held - free)
        shift = np.linalg.solve(stress, unbalanced)
        drives = [r.constraint @ free + r.inverse_hill @ shift for r in self.responses]
        offset = self._offset @ uniform
        return _Thermal(self._share * expansion + offset, drives, offset)


def solve(phases: Sequence[Phase], model: str, tolerance: float, max_iterations: int) -> MeanField:
    """Solve one of `EVERY_MODEL`. The last two arguments concern a self-consistent medium."""
    voigt, compliance = np.zeros((2, 6, 6))
    for phase in phases:
        stiffness = phase.crystal.stiffness.mandel
        voigt += phase.fraction * mean_matrix(phase, stiffness)
        compliance += phase.fraction * mean_matrix(phase, spectral.inverse(stiffness))
    voigt, reuss = spectral.symmetric(voigt), spectral.inverse(compliance)
    if model in _REUSS_SHARE:
        share = _REUSS_SHARE[model]
        medium = share * reuss + (1 - share) * voigt
        responses = [Response(phase, medium, np.zeros((6, 6)), share) for phase in phases]
        return MeanField(responses, spectral.inverse(medium), voigt)
    if model in FILM_MODELS:
        _doubt_shapes(phases, model)
        return _film(phases, FILM_MODELS[model], voigt)
    if model == "mori-tanaka":
        alone = [replace(phases[0], fraction=1.0)]
        return _in_matrix(phases, solve(alone, "self-consistent", tolerance, max_iterations), voigt)
    medium = spectral.geometric_mean(voigt, reuss)
    if model == "virtual-medium":
        responses = embed(phases, medium)
        _doubt_virtual_medium(responses)
        return MeanField(responses, spectral.inverse(medium), voigt)
    found = SelfConsistent(phases, tolerance, max_iterations)
    found.solve(medium)
    # Among grains of different shapes the far strain is not the mean strain: scale it to be.
    far_strain = np.linalg.inv(concentrations(found.responses, found.means)[1]).astype(float)
    return MeanField(found.responses, far_strain, voigt, found.iterations, found.means)


def _film(phases: Sequence[Phase], shared: Sequence[str], voigt: Array) -> MeanField:
    """Grains that are held rigidly in the `shared` strains, and not at all in the others.

    L does not depend on the medium, so ``inv(mean(inv(C + L))) - L`` is self-consistent at once.
    """
    stiffest = max(np.abs(phase.crystal.stiffness.mandel).max() for phase in phases)
    constraint = np.diag(_RIGID * stiffest * np.isin(mandel.COMPONENTS, shared))
    trials = [Response(phase, voigt, constraint) for phase in phases]
    means = [trial.mean_inverse for trial in trials]
    mean = np.tensordot([phase.fraction for phase in phases], means, 1)
    medium = spectral.inverse(mean) - constraint
    responses = [replace(trial, medium=medium) for trial in trials]
    return MeanField(responses, spectral.inverse(medium), voigt, known_means=means, is_film=True)


def _in_matrix(phases: Sequence[Phase], matrix: MeanField, voigt: Array) -> MeanField:
    """Mori and Tanaka: the far strain is the matrix's mean, and makes the mean stress right."""
    _doubt_matrix(phases[0])
    responses = embed(phases, matrix.stiffness)
    strain, stress = concentrations(responses, [each.mean_inverse for each in responses])
    far_strain = np.linalg.inv(stress).astype(float)
    _check_symmetry(strain @ far_strain)
    return MeanField(responses, far_strain, voigt, matrix.iterations, matrix=matrix)


def _thermal_stress(response: Response) -> Array:
    """The mean of ``C alpha`` over a phase."""
    return mean_vector(response.phase, response.stiffness @ expansion_vector(response.phase))


def _shortfall(concentration: Array) -> float:
    values = 1 - np.linalg.eigvals(concentration).real
    return float(values[np.abs(values).argmax()])


def _doubt_shapes(phases: Sequence[Phase], model: str) -> None:
    if not all(is_sphere(phase.shape) for phase in phases):
        warn(
            f"The grain shape plays no part in the {model} model, which has its own rule for how "
            "grains hold each other. Drop the shape, or use the self-consistent model."
        )


def _doubt_matrix(matrix: Phase) -> None:
    if matrix.fraction < 0.5:
        warn(
            f"The mori-tanaka model takes the first phase{matrix.name and f' ({matrix.name})'} as "
            f"the matrix round all others, but it is only {100 * matrix.fraction:.3g} % of the "
            "volume. List the matrix first. If it is, the particles crowd and the results are "
            "rough: compare the self-consistent model."
        )


def _check_symmetry(compliance: Array) -> None:
    """Mori and Tanaka's is symmetric for certain only if all particles have one shape."""
    root = spectral.apply(lambda values: np.abs(values) ** -0.5, spectral.symmetric(compliance))
    asymmetry = np.linalg.norm(root @ (compliance - compliance.T) @ root / 2, 2)
    fault = (
        "With particles of different shapes the stiffness of the mori-tanaka model is not "
        f"symmetric, here by {100 * asymmetry:.2g} %"
    )
    advice = "Give all particles one shape, or use the self-consistent model."
    if asymmetry > _LARGEST_ASYMMETRY:
        raise InputError(f"{fault}, which no solid can be. {advice}")
    if asymmetry > _SLIGHT_ASYMMETRY:
        warn(f"{fault}. Its symmetric part is given, and the results are as uncertain. {advice}")


def _doubt_virtual_medium(responses: list[Response]) -> None:
    means = [r.mean_inverse if r.is_simple else Sketch(r.phase).mean_inverse(r) for r in responses]
    residual = abs(_shortfall(concentrations(responses, means)[0]))
    if residual > _LARGEST_RESIDUAL:
        warn(
            f"In the virtual medium the grains' mean strain misses the applied one by "
            f"{residual:.0%}, so its results for this sample are rough. Use the self-consistent "
            "model."
        )
