"""A few grains that stand in for a whole texture while an iteration is under way."""

import numpy as np

from polystrain.arrays import Array
from polystrain.mechanics import grains
from polystrain.mechanics.ellipsoid import is_sphere
from polystrain.mechanics.phase import Phase
from polystrain.mechanics.response import Response
from polystrain.tensors import mandel, spectral
from polystrain.tensors.averages import Moments
from polystrain.texture.texture import parts_of

_SMALLEST, _LARGEST = 512, 32_768


class Sketch:
    """A cheap estimate of a phase's mean of ``inv(C + L)``.

    Two corrections take out most of the sampling error. For the isotropic part of L the exact mean
    is known from the texture's moments; and `calibrate` makes the estimate exact at one L.
    """

    def __init__(self, phase: Phase) -> None:
        quaternions, weights = parts_of(phase.texture).rule(6)
        size = min(max(len(weights) // 128, _SMALLEST), _LARGEST)
        self.is_exact = parts_of(phase.texture).is_list and len(weights) <= size
        if len(weights) > size:
            # One grain at random from each equal share of the volume.
            marks = (np.arange(size) + np.random.default_rng(0).random(size)) / size
            cumulative = np.cumsum(weights)
            quaternions = quaternions[np.searchsorted(cumulative, marks * cumulative[-1])]
            weights = np.full(size, 1 / size)
        self._grains = quaternions, weights
        own = Moments.gather(quaternions, weights)
        self._missed = Moments(parts_of(phase.texture).moments.operator - own.operator)
        self._defect = np.zeros((6, 6))

    def mean_inverse(self, response: Response) -> Array:
        """The estimate."""
        stiffness, constraint = response.stiffness, response.constraint
        # The harmonic mean stays small beside the huge stiffness of a flat grain's constraint.
        typical = spectral.inverse(mandel.isotropic_part(spectral.inverse(constraint)))
        missed = self._missed.matrix(spectral.inverse(stiffness + typical))
        if not is_sphere(response.phase.shape):
            # Carry it over from that constraint to the true one, as in the medium itself.
            carry = np.linalg.solve(response.inverse_hill, response.medium + typical)
            missed = carry @ missed @ carry.T
        return grains.mean_inverse(stiffness, constraint, *self._grains) + missed + self._defect

    def calibrate(self, response: Response, estimate: Array) -> Array:
        """The exact mean, by a pass over the whole texture. It corrects all later estimates."""
        if self.is_exact:
            return estimate
        self._defect = self._defect + response.mean_inverse - estimate
        return response.mean_inverse
