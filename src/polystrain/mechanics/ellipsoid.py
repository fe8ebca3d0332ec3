"""The shape of grains."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, finite, frozen
from polystrain.errors import InputError
from polystrain.limits import MAX_ASPECT_RATIO
from polystrain.tensors.rotations import RotationLike, as_quaternion, matrices

ShapeLike: TypeAlias = "Ellipsoid | ArrayLike | None"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Ellipsoid:
    """A grain shape. Where it is not tilted, its three semi-axes alone will do as a `shape`.

    Parameters
    ----------
    axes
        The semi-axes. Only their ratios matter.
    rotation
        The turn that takes sample x, y and z to the three axes.

    Attributes
    ----------
    matrix
        The directions of the axes in the sample frame, as columns.
    """

    axes: tuple[float, ...]
    matrix: Array

    def __init__(self, axes: ArrayLike = (1, 1, 1), rotation: RotationLike = None) -> None:
        lengths = finite(axes, "grain shape")
        if lengths.shape != (3,) or lengths.min() <= 0:
            raise InputError("A grain shape is three positive semi-axes, such as (4, 2, 1).")
        if lengths.max() > MAX_ASPECT_RATIO * lengths.min():
            raise InputError(f"The aspect ratio of a grain is limited to {MAX_ASPECT_RATIO:g}.")
        matrix = np.eye(3) if rotation is None else matrices(as_quaternion(rotation))
        vars(self).update(axes=tuple(lengths.tolist()), matrix=frozen(matrix))

    def __str__(self) -> str:
        return ":".join(f"{axis:g}" for axis in self.axes) + (", tilted" if is_tilted(self) else "")

    def __repr__(self) -> str:
        return f"Ellipsoid({self})"


def as_ellipsoid(shape: ShapeLike) -> Ellipsoid:
    """The ellipsoid of a `shape` argument; a sphere by default."""
    if isinstance(shape, Ellipsoid):
        return shape
    return Ellipsoid() if shape is None else Ellipsoid(shape)


def is_sphere(shape: Ellipsoid) -> bool:
    """Whether the three axes are equal."""
    return min(shape.axes) == max(shape.axes)


def is_tilted(shape: Ellipsoid) -> bool:
    """Whether the axes lie other than along sample x, y and z."""
    return not is_sphere(shape) and not np.allclose(shape.matrix, np.eye(3), rtol=0, atol=1e-12)


def aspect_ratio(shape: Ellipsoid) -> float:
    """The longest axis over the shortest."""
    return max(shape.axes) / min(shape.axes)


def shape_key(shape: Ellipsoid) -> tuple[float, ...]:
    """What equal shapes have in common."""
    return () if is_sphere(shape) else (*shape.axes, *shape.matrix.ravel())
