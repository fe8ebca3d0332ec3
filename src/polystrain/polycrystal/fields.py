"""Strain and stress as results: their means, and their field round a grain."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.mechanics.surroundings import disturbance
from polystrain.polycrystal.load import MPA_PER_GPA
from polystrain.tensors import mandel


class Means(NamedTuple):
    """The mean total strain, and the mean stress in MPa, of each phase or grain."""

    strain: Array
    stress: Array


class Field(NamedTuple):
    """At each point: the displacement in grain radii, the strain, and the stress in MPa."""

    displacement: Array
    strain: Array
    stress: Array


def round_a_grain(x: Array, medium: Array, own: Array, far: Array, tau: Array) -> Field:
    """The field at `x` of a unit sphere in a `medium` whose strain is `far` from afar.

    The sphere has the strain `own`, and `tau` more stress than the medium would have there.
    """
    inside = np.linalg.norm(x, axis=-1, keepdims=True) < 1
    moved, strained = disturbance(medium, tau / MPA_PER_GPA, np.where(inside, 1, x))
    uniform = np.where(inside[..., None], own, far)
    total = uniform + np.where(inside[..., None], 0, strained)
    return Field(
        (uniform @ x[..., None])[..., 0] + np.where(inside, 0, moved),
        total,
        MPA_PER_GPA * mandel.to_tensor(mandel.to_vector(total) @ medium)
        + np.where(inside[..., None], tau, 0),
    )
