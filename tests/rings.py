"""Synthetic Debye rings, and Hooke's law written out."""

import numpy as np

AZIMUTHS = np.arange(0.0, 360, 15)


def ring(azimuth, theta=2.0):
    """The directions of a ring with the beam along z."""
    eta, theta = np.radians(azimuth), np.radians(theta)
    parts = np.cos(theta) * np.cos(eta), np.cos(theta) * np.sin(eta), -np.sin(theta)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def hooke(directions, load):
    """The strains of a solid with E = 200 GPa and ν = 0.3."""
    normal = np.einsum("...i,...ij,...j->...", directions, load, directions)
    return (1.3 * normal - 0.3 * np.trace(load, axis1=-2, axis2=-1)) / 200e3
