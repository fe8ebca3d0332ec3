"""How the grains of one phase answer the medium that holds them.

In every model the total strain of a grain is

    share * inv(C + L) (drive + C alpha dT) + offset

The first term is Eshelby's inclusion, which with L = 0 is Reuss's uniform stress. The second is
Voigt's uniform strain. Inside this folder stress is in GPa, like stiffness.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array, sum_blocks, times
from polystrain.errors import ConvergenceError
from polystrain.mechanics import grains
from polystrain.mechanics.phase import Phase, expansion_vector, mean_matrix, mean_vector
from polystrain.tensors import mandel, rotations, spectral
from polystrain.texture.texture import parts_of

_DEGREES = 8, 12, 18, 26, 38, 56, 84, 126
# The error of the lower degree. Convergence is geometric, so that of the higher is near 1e-9.
_TOLERANCE, _TOLERABLE = 1e-6, 1e-4
_FAINTEST_MODE = 1e-8


class Force(NamedTuple):
    """A load as the grains of one phase feel it.

    The last axis is that of the grains, or of length 1. Vectors have the shape (6, ..., n).
    """

    drive: Array
    offset: Array
    temperature: Array | None


@dataclass(frozen=True, eq=False)
class Response:
    """A phase in a medium C0, which resists its grains with the stiffness L, the `constraint`."""

    phase: Phase
    medium: Array
    constraint: Array
    share: float = 1.0

    def elastic_strain(self, quaternions: Array, force: Force) -> Array:
        """In sample axes, of shape (6, ..., n)."""
        if force.temperature is None:
            return self.solve(quaternions, self.share * force.drive) + force.offset
        free = self.thermal_strain(quaternions, force)
        held = self.solve(quaternions, force.drive - times(self.constraint, free))
        return self.share * held + force.offset - (1 - self.share) * free

    def thermal_strain(self, quaternions: Array, force: Force) -> Array:
        """The strain that a change of temperature would give to free grains."""
        if force.temperature is None:
            return np.zeros(1)
        expansion = expansion_vector(self.phase) @ grains.rotation(quaternions)
        return np.asarray(np.einsum("in,...n->i...n", expansion, force.temperature))

    def strain(self, quaternions: Array, force: Force) -> Array:
        """The sum of the elastic and the thermal strain."""
        elastic = self.elastic_strain(quaternions, force)
        if force.temperature is None:
            return elastic
        return elastic + self.thermal_strain(quaternions, force)

    def stress(self, quaternions: Array, force: Force) -> Array:
        """In sample axes, in GPa."""
        return grains.act(self.stiffness, quaternions, self.elastic_strain(quaternions, force))

    def solve(self, quaternions: Array, vectors: Array) -> Array:
        """``inv(C + L)`` times each grain's vectors."""
        if self.is_simple:
            return grains.act(self.crystal_inverse, quaternions, vectors)
        return grains.apply(grains.inverses(self.stiffness, self.constraint, quaternions), vectors)

    @property
    def stiffness(self) -> Array:
        """The crystal's, in its own frame."""
        return self.phase.crystal.stiffness.mandel

    @property
    def inverse_hill(self) -> Array:
        """``inv(P) = C0 + L``, which turns a far strain into the drive."""
        return self.medium + self.constraint

    @cached_property
    def is_simple(self) -> bool:
        """Whether L is isotropic, so that all grains answer alike in their own frames."""
        return mandel.is_isotropic(self.constraint)

    @cached_property
    def mean_inverse(self) -> Array:
        """The mean of ``inv(C + L)`` over the phase."""
        if self.is_simple:
            return mean_matrix(self.phase, self.crystal_inverse)
        return self._converged[1]

    @cached_property
    def mean_thermal(self) -> Array:
        """The mean of ``inv(C + L) C alpha`` over the phase."""
        stress = self.stiffness @ expansion_vector(self.phase)
        if self.is_simple:
            return mean_vector(self.phase, self.crystal_inverse @ stress)
        quaternions, weights = self.rule

        def block(part: slice) -> Array:
            some = quaternions[part]
            return self.solve(some, stress @ grains.rotation(some)) @ weights[part]

        return sum_blocks(block, len(weights))

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        """Orientations and weights that average the grains' strains and their squares."""
        texture = self.phase.texture
        return parts_of(texture).rule(
            8 if self.is_simple or parts_of(texture).is_list else self._converged[0]
        )

    @cached_property
    def fibre_order(self) -> int:
        """The highest Fourier mode that matters in the strain, as a grain turns about an axis."""
        if self.is_simple:
            return 4
        # Sixteen circles through rotations that have nothing special about them.
        starts, axes = np.random.default_rng(0).normal(size=(2, 16, 1, 4))
        starts /= np.linalg.norm(starts, axis=-1, keepdims=True)
        axes = axes[..., :3] / np.linalg.norm(axes[..., :3], axis=-1, keepdims=True)
        for steps in (65, 257, 1025):
            circles = rotations.multiply(rotations.about(axes, rotations.full_turn(steps)), starts)
            strains = self.solve(circles.reshape(-1, 4), self.inverse_hill[..., None])
            modes = np.abs(np.fft.rfft(strains.reshape(-1, steps))).max(axis=0)
            order = int(np.flatnonzero(modes > _FAINTEST_MODE * modes[0])[-1])
            if order < steps // 2 - 4:
                break
        return max(order, 4)

    @cached_property
    def crystal_inverse(self) -> Array:
        """``inv(C + L)`` in the crystal frame, for an isotropic L."""
        return spectral.inverse(self.stiffness + self.constraint)

    @cached_property
    def _converged(self) -> tuple[int, Array]:
        """The degree of quadrature at which the mean of ``inv(C + L)`` stands still, and it."""
        texture, previous = self.phase.texture, np.zeros((6, 6))
        for degree in _DEGREES:
            mean = grains.mean_inverse(
                self.stiffness, self.constraint, *parts_of(texture).rule(degree)
            )
            change = np.abs((mean - previous) @ self.inverse_hill).max()
            if parts_of(texture).is_list or (change < _TOLERANCE and previous.any()):
                return degree, mean
            previous = mean
        if change < _TOLERABLE:
            return degree, mean
        raise ConvergenceError(
            f"The mean over the orientations of {self.phase.name or 'a phase'} did not converge: "
            "the crystal and the medium are too anisotropic. Give the texture as a list of grains."
        )


def concentrations(responses: list[Response], means: list[Array]) -> tuple[Array, Array]:
    """The sample's mean strain and stress per unit far strain, from the means of ``inv(C + L)``."""
    strain, stress = np.zeros((2, 6, 6))
    for response, mean in zip(responses, means, strict=True):
        own = mean @ response.inverse_hill
        strain += response.phase.fraction * own
        stress += response.phase.fraction * (response.inverse_hill - response.constraint @ own)
    return strain, stress
