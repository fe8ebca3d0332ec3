"""The stress before any layer was removed, from that on each new surface (Moore and Evans).

Each layer bore a force and a moment, which the rest takes up when the layer goes. So the stress
that was there is the measured one, less what all the layers above have handed down.
"""

import re
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, choose, warn
from polystrain.fitting.measurements import Indices, distinct_rows
from polystrain.fitting.points import Points, name_and_length
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.quantities import Quantity, linear_quantities
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.fitting.stress_free.means import groups_of
from polystrain.tensors import mandel
from polystrain.typed import MILLIMETRES, number

SHAPES = ("plate", "cylinder", "cylinder-y")
_DEPTH = re.compile(r"(?i)depth|remov|layer|etch|abtrag|tiefe|profond|profund|глубин|深|깊이")


class Removal(NamedTuple):
    """A plate's thickness or a cylinder's radius; without a `unit`, in that of the depths."""

    shape: str
    size: float
    unit: str


class Corrected(NamedTuple):
    """The stresses that are corrected, at each point, and what was assumed."""

    stresses: dict[str, Quantity]
    account: str


def parse_removal(text: str) -> Removal:
    """What text such as ``plate:3`` or ``cylinder:5mm`` says."""
    found = re.fullmatch(r"([^:]+):\s*([\d.]+(?:[eE][-+]?\d+)?)\s*([^\W\d]*)", str(text).strip())
    size = number(found[2]) if found else None
    if not found or not size or found[3].casefold() not in ("", *MILLIMETRES):
        raise InputError(
            f"--removal {text!r}: give a plate's thickness or a cylinder's radius, in the unit of "
            "the depths, as in --removal plate:3 or --removal cylinder:5."
        )
    shape = choose(found[1], [*SHAPES, "cylinder-x"], "shape").removesuffix("-x")
    return Removal(shape, size, found[3].casefold())


def corrected(fit: StressFit, removal: Removal) -> Corrected:
    """The stresses of the depth profiles in `fit`, as they were before the `removal`."""
    evaluation = evaluation_of(fit)
    name, depth = _depths(evaluation.points)
    size, unit = _size(removal, name, depth)
    profiles = [each[np.argsort(depth[each])] for each in _profiles(evaluation.points, name, depth)]
    if (first := max(depth[each[0]] for each in profiles)) > 0:
        warn(
            f"The profile starts at a depth of {first:g}; above that, its stress is taken to hold."
        )
    stresses = {}
    for (key, label), own, source, kernel in _terms(fit, removal.shape):
        value, error = np.full((2, len(depth)), np.nan)
        parts = _Parts.of(evaluation, own, source)
        for profile in profiles:
            # The integral runs on across a point at which the stress is not determined.
            at = profile[np.isfinite(parts.values[profile, 1])]
            value[at], error[at] = parts.combined(at, _integral(1 - depth[at] / size, kernel))
        stresses[key] = Quantity(key, label, value, error)
    if not any(each.is_known for each in stresses.values()):
        raise InputError(
            "No stress in the surface is determined, so none can be corrected for the layers "
            "removed. A new surface is free: give --state plane, or --state equibiaxial."
        )
    axis, hoop = "yx" if removal.shape == "cylinder-y" else "xy"
    body = (
        f"one face of a plate {size:g}{unit} thick"
        if removal.shape == "plate"
        else f"a solid cylinder of radius {size:g}{unit} ({axis} axial, {hoop} hoop, z radial)"
    )
    return Corrected(stresses, f"layers taken off the whole of {body} (Moore and Evans)")


def _depths(points: Points) -> tuple[str, Array]:
    varying = [name for name, values in points.position.items() if np.ptp(values)]
    names = [name for name in varying if _DEPTH.search(name)] or varying
    if len(names) != 1:
        found = f"has the coordinates {', '.join(names)}" if names else "has no depth that changes"
        raise InputError(
            f"--removal needs a profile in depth, and this table {found}. Head the column of the "
            "removed thickness 'depth', or name it with --column depth=NAME."
        )
    depth = np.ravel(points.position[names[0]])
    if not _DEPTH.search(names[0]):
        warn(f"{names[0]!r} is taken as the depth beneath the original surface.")
    if depth.min() < 0 < depth.max() or np.isnan(depth).any():
        raise InputError(f"{names[0]!r} must count from the original surface, with one sign.")
    return names[0], np.abs(depth)


def _size(removal: Removal, name: str, depth: Array) -> tuple[float, str]:
    """The size in the unit of the depths, and that unit to follow a number."""
    length = name_and_length(name)[1]
    if removal.unit and not length:
        raise InputError(f"{name!r} states no unit of length, so give --removal without one.")
    size = removal.size * (MILLIMETRES[removal.unit] / length if removal.unit else 1)
    unit = next((f" {each}" for each, value in MILLIMETRES.items() if value == length), "")
    if depth.max() >= size:
        what = "thickness" if removal.shape == "plate" else "radius"
        raise InputError(
            f"The {what}, {size:g}{unit}, must exceed the largest depth, {depth.max():g}{unit}. "
            f"Give it in the unit of {name!r}, or with its own, as in {removal.shape}:3mm."
        )
    return size, unit


def _profiles(points: Points, name: str, depth: Array) -> list[Indices]:
    """The points of each profile. What merely numbers the depths does not tell profiles apart."""
    others = [points.names, *(values for key, values in points.position.items() if key != name)]
    depths = len(np.unique(depth))
    labels = [
        values
        for values in (np.ravel(each) for each in others if each is not None)
        if len(np.unique(values)) < len(depth)
        if not len(np.unique(values)) == len(distinct_rows(values, depth)[0]) == depths
    ]
    _, profile = distinct_rows(np.zeros(len(depth)), *labels)
    if len(distinct_rows(profile, depth)[0]) < len(depth):
        raise InputError(
            "Several points have one depth, and nothing says which profile each belongs to. Give "
            "the points of a profile one name, or fit repeats together with --column point=."
        )
    return groups_of(profile)


#: What the layers hand down to the place z is ``a ∫ σ/z' dz' + b z ∫ σ/z'² dz'``, with these a, b.
_PLATE, _AXIAL, _RADIAL, _TORSION = (2, -6), (-2, 0), (-1, 0), (0, -4)
_Term = tuple[tuple[str, str], Array, Array, tuple[int, int]]


def _terms(fit: StressFit, shape: str) -> list[_Term]:
    """Each stress as a measured one, plus the integral of another; both in Mandel form."""
    found = {names[0]: (names, mandel.to_vector(w)) for names, w in linear_quantities(fit).items()}
    if shape == "plate":
        keys = [key for key in found if key not in ("s33", "s23", "s13") and "shear" not in key]
        return [(*found[key], found[key][1], _PLATE) for key in keys]
    axial, hoop = ("s22", "s11") if shape == "cylinder-y" else ("s11", "s22")
    sources = {axial: (axial, _AXIAL), hoop: (hoop, _RADIAL), "s33": (hoop, _RADIAL)}
    sources["s12"] = "s12", _TORSION
    return [
        (*found[key], found[sources[key][0]][1], sources[key][1]) for key in found if key in sources
    ]


def _integral(z: Array, kernel: tuple[int, int]) -> Array:
    """The matrix that takes stresses at falling `z` to a `kernel`'s integral from each z up to 1.

    It is exact for a stress that is linear between the points, and constant above the first.
    """
    lower, upper = z, np.append(1, z)[:-1]
    # Over each layer: the integrals of 1/z and 1/z², and of them times (z - lower) / thickness.
    log, inverse = np.log(upper / lower), 1 / lower - 1 / upper
    thickness = np.where(upper > lower, upper - lower, 1)
    wholes = np.array([log, inverse])
    ramps = np.array([upper - lower - lower * log, log - lower * inverse]) / thickness
    above = np.eye(len(z))[(np.arange(len(z)) - 1).clip(0)]
    layers = ramps[..., None] * above + (wholes - ramps)[..., None] * np.eye(len(z))
    first, second = np.cumsum(layers, axis=1)
    return np.asarray(kernel[0] * first + kernel[1] * z[:, None] * second)


class _Parts(NamedTuple):
    """At each point, two stresses with their covariance; and what a common d0 brings to each."""

    values: Array
    covariance: Array
    common: Array

    @classmethod
    def of(cls, evaluation: Evaluation, own: Array, source: Array) -> "_Parts":
        values, errors = evaluation.estimate(np.array([own, source, own + source]))
        first, second, both = errors.T**2
        cross = (both - first - second) / 2
        covariance = np.transpose([[first, cross], [cross, second]], (2, 0, 1))
        return cls(values[:, :2], covariance, evaluation.common_errors(np.array([own, source])))

    def combined(self, at: Indices, integral: Array) -> tuple[Array, Array]:
        """The first stress plus the `integral` of the second at some points, and its error."""
        weights = np.stack([np.eye(len(at)), integral], axis=-1)
        common = self.common[at]
        alone = self.covariance[at] - common @ common.mT
        spread = np.einsum("ija,jab,ijb->ij", weights, alone, weights)
        variance = np.where(weights.any(axis=-1), spread, 0).sum(axis=1)
        variance += np.square(np.einsum("ija,jag->ig", weights, common)).sum(axis=1)
        return self.values[at, 0] + integral @ self.values[at, 1], np.sqrt(variance.clip(0))
