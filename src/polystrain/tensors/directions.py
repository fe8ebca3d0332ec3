"""Directions in the sample, and the angles that name them."""

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, common_shape, finite


def direction(phi: ArrayLike, psi: ArrayLike) -> Array:
    """Unit vectors at an azimuth and a tilt.

    Parameters
    ----------
    phi, psi
        Azimuth from x towards y, and tilt from z, in degrees. They broadcast.

    Examples
    --------
    >>> direction(90, 30).round(3)
    array([0.   , 0.5  , 0.866])
    """
    phi, psi = np.radians(finite(phi, "angle phi")), np.radians(finite(psi, "angle psi"))
    common_shape(phi=phi.shape, psi=psi.shape)
    parts = np.cos(phi) * np.sin(psi), np.sin(phi) * np.sin(psi), np.cos(psi)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def angles(vectors: Array) -> tuple[Array, Array]:
    """Azimuth (0 to 360) and tilt (0 to 180) of vectors, in degrees."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(np.hypot(x, y), z))


def direction_name(vector: Array) -> str:
    """A unit vector as an axis, or else as its components."""
    axis = np.isclose(vector, 1, rtol=0, atol=1e-14)
    listed = ", ".join(f"{value:.3g}" for value in vector.round(9) + 0.0)
    return "xyz"[axis.argmax()] if axis.any() else f"({listed})"
