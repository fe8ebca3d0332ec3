"""Diffraction peaks from a finite number of grains, with their sampling error.

No grain lies exactly in diffraction, so a peak is taken from those within a window. Their plain
mean would be biased: along the load, the 200 strain of steel is a maximum, and a window of 15°
lowers it by 3 %. The regression estimator of survey sampling removes that bias. Its auxiliary
variable is a guide, a mean-field strain whose exact mean over the peak is known. Only the guide's
pattern over the orientations is used: its level and its scale are fitted to the full field.
"""

from dataclasses import dataclass

import numpy as np

from polystrain.arrays import Array, scalar
from polystrain.crystal.crystal import Crystal
from polystrain.crystal.reflections import Reflection
from polystrain.crystal.symmetry import laue_class
from polystrain.errors import InputError
from polystrain.tensors import rotations
from polystrain.texture.fibres import shares

WINDOW = 15.0
#: With fewer grains than this, by their effective number, the error itself is mostly noise.
FEWEST_GRAINS = 5


@dataclass(frozen=True)
class SampledPeak:
    """The elastic strain of the grains that diffract. Each value has the shape of the directions.

    Attributes
    ----------
    strain, strain_error
        The lattice strain and its sampling error, one standard deviation.
    width, width_error
        The standard deviation of the strain over all points of those grains, and its error.
    grains
        The effective number of grains within the window: that of equal grains with this error.
    """

    strain: Array
    strain_error: Array
    width: Array
    width_error: Array
    grains: Array


@dataclass(frozen=True)
class Grains:
    """The grains of one phase, and the strain of each along one direction."""

    volumes: Array
    means: Array
    variances: Array
    guides: Array

    def peak(self, weights: Array, guide_mean: float, guide_spread: float) -> tuple[float, ...]:
        """Strain, error, width and error, where the guide has this exact mean and spread."""
        strain, strain_error = self._estimate(self.means, weights, guide_mean)
        slope = float(self._leverage() @ self.means)
        # The trend's share of the variance is known exactly; only the rest is sampled.
        rest = (self.means - strain) ** 2 - (slope * (self.guides - guide_mean)) ** 2
        variance, error = self._estimate(self.variances + rest, weights, guide_mean)
        width = np.sqrt(max(variance + (slope * guide_spread) ** 2, 0))
        return strain, strain_error, width, error / (2 * width) if width else 0.0

    def _estimate(self, values: Array, weights: Array, guide_mean: float) -> tuple[float, float]:
        """The weighted mean of `values`, carried along their trend to the guide's exact mean."""
        leverage = self._leverage()
        shares = weights + (guide_mean - weights @ self.guides) * leverage
        mean = float(shares @ values)
        residuals = values - mean - (leverage @ values) * (self.guides - guide_mean)
        # A grain pulls the mean towards itself, so its residual understates its scatter.
        return mean, float(np.linalg.norm(shares * residuals / (1 - weights)))

    def _leverage(self) -> Array:
        """The weights that give the slope of any values against the guide, over all grains."""
        centred = self.guides - np.average(self.guides, weights=self.volumes)
        if np.ptp(self.guides) <= 1e-9 * np.abs(self.guides).max():
            return np.zeros(len(centred))
        return np.asarray(self.volumes * centred / (self.volumes @ centred**2))


def check_window(window: float) -> None:
    """Refuse a window so wide that a straight trend cannot correct for it."""
    if not 0 < scalar(window, "window") <= 30:
        raise InputError(f"The window must lie between 0° and 30°, not at {window:g}°.")


def diffracting(
    crystal: Crystal, peak: Reflection, quaternions: Array, direction: Array, window: float
) -> Array:
    """For each grain, the share of the peak's planes with a normal within `window` degrees."""
    in_crystal = direction @ rotations.matrices(quaternions)
    poles = laue_class(crystal.symmetry).matrices @ crystal.normal(peak.members).T
    inside = np.abs(in_crystal @ poles) >= np.cos(np.radians(window))
    return np.asarray(inside.mean(axis=0) @ shares(crystal, peak))


def effective_number(weights: Array) -> float:
    """The number of equal weights whose mean is as certain."""
    return float(weights.sum() ** 2 / (weights @ weights)) if weights.any() else 0.0
