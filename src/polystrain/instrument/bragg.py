"""Bragg's law: from a peak's angle or energy to its d-spacing, with the error."""

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.errors import InputError


def spacing_from_two_theta(
    two_theta: ArrayLike, wavelength: ArrayLike, error: ArrayLike | None = None
) -> tuple[Array, Array | None]:
    """The spacing and its error in Å, from 2θ and its error in degrees. NaN stays NaN."""
    theta = np.radians(_between(two_theta, 180, "2θ must lie between 0 and 180 degrees")) / 2
    d = _between(wavelength, np.inf, "The wavelength must be positive") / (2 * np.sin(theta))
    if error is None:
        return d, None
    return d, d / np.tan(theta) * np.radians(np.asarray(error, dtype=np.float64)) / 2


def spacing_from_energy(
    energy: ArrayLike, two_theta: ArrayLike, error: ArrayLike | None = None
) -> tuple[Array, Array | None]:
    """The spacing and its error in Å, from a photon energy and its error in keV."""
    d, _ = spacing_from_two_theta(two_theta, photon_wavelength(energy))
    if error is None:
        return d, None
    return d, d * np.asarray(error, dtype=np.float64) / np.asarray(energy, dtype=np.float64)


def photon_wavelength(energy: ArrayLike) -> Array:
    """In Å, from the energy in keV."""
    from scipy.constants import angstrom, c, e, h, kilo

    kev = _between(energy, np.inf, "The energy must be positive")
    return np.asarray(h * c / (kev * kilo * e) / angstrom)


def bragg_angle(d: Array, wavelength: Array) -> Array:
    """θ in degrees, from both in Å; NaN where the wavelength cannot reach the spacing."""
    sine = wavelength / (2 * d)
    return np.asarray(np.degrees(np.arcsin(np.where(sine < 1, sine, np.nan))))


def _between(value: ArrayLike, upper: float, rule: str) -> Array:
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{rule}, and be given as a number.") from None
    outside = (array <= 0) | (array >= upper)
    if outside.any():
        raise InputError(f"{rule}, not {array[outside][0]:g}; give NaN for a missing value.")
    return array
