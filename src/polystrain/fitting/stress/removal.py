"""The stress before any layer was removed, from that on each new surface (Moore and Evans).

Each layer bore a force and a moment, which the rest takes up when the layer goes. So the stress
that was there is the measured one, less what all the layers above have handed down.
"""

import re
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, choose, warn
from polystrain.fitting.measurements import Indices
from polystrain.fitting.points import LENGTHS, name_and_length
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.meaning import meaning
from polystrain.fitting.stress.profiles import depths_of, profiles_of
from polystrain.fitting.stress.quantities import Quantity, linear_quantities
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.tensors import mandel
from polystrain.typed import number

SHAPES = ("plate", "cylinder", "cylinder-y")
_LARGEST_BODY = 500.0  # in mm; a larger size is more likely in another unit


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
    if not found or not size or found[3].casefold() not in ("", *LENGTHS):
        raise InputError(
            f"--removal {text!r}: give a plate's thickness or a cylinder's radius, in the unit of "
            "the depths or in mm, um or in, as in --removal plate:3 or --removal cylinder:5mm."
        )
    shape = choose(found[1], [*SHAPES, "cylinder-x"], "shape").removesuffix("-x")
    return Removal(shape, size, found[3].casefold())


def corrected(fit: StressFit, removal: Removal) -> Corrected:
    """The stresses of the depth profiles in `fit`, as they were before the `removal`."""
    evaluation = evaluation_of(fit)
    _require_macrostress(evaluation)
    name, depth = depths_of(evaluation.points)
    size, unit = _size(removal, name, depth)
    profiles, starts = profiles_of(evaluation.points, name, depth), [0.0]
    stresses = {}
    for (key, label), own, source, kernel in _terms(fit, removal.shape):
        value, error = np.full((2, len(depth)), np.nan)
        parts = _Parts.of(evaluation, own, source)
        for profile in profiles:
            # The integral runs on across a point at which the stress is not determined.
            at = profile[np.isfinite(parts.values[profile, 1])]
            starts += depth[at[:1]].tolist()
            value[at], error[at] = parts.combined(at, _integral(1 - depth[at] / size, kernel))
        stresses[key] = Quantity(key, label, value, error)
    if not any(each.is_known for key, each in stresses.items() if key not in ("s12", "s33")):
        raise InputError(
            "No stress that can be corrected for the layers removed is determined. A new surface "
            "is free, so give --state plane or plane-shear; and a cylinder needs tilts along its "
            "axis or round it, at φ = 0 or 90°."
        )
    if max(starts) > 0:
        warn(
            f"The stress is known only from a depth of {max(starts):g}{unit} on, and is taken to "
            "be the same above that. The whole correction rests on this."
        )
    axis, hoop = "yx" if removal.shape == "cylinder-y" else "xy"
    body = (
        f"one face of a plate {size:g}{unit} thick"
        if removal.shape == "plate"
        else f"a solid cylinder of radius {size:g}{unit} ({axis} axial, {hoop} hoop, z radial)"
    )
    return Corrected(stresses, f"layers taken off the whole of {body} (Moore and Evans)")


def _require_macrostress(evaluation: Evaluation) -> None:
    """Only that relaxes as layers go; a microstress is balanced within each layer."""
    phases = evaluation.phases
    if not np.array_equal(phases.shares, phases.fractions):
        raise InputError("Only the macrostress can be corrected for removal; give the whole fit.")
    if meaning(evaluation).title.startswith("Stress in"):
        warn(
            "The correction for removal takes the stress of this one phase for the macrostress, "
            "and is wrong by as much as they differ. Fit all phases with --by-phase."
        )


def _size(removal: Removal, name: str, depth: Array) -> tuple[float, str]:
    """The size in the unit of the depths, and that unit to follow a number."""
    length = name_and_length(name)[1]
    if removal.unit and not length:
        raise InputError(f"{name!r} states no unit of length, so give --removal without one.")
    size = removal.size * (LENGTHS[removal.unit] / length if removal.unit else 1)
    unit = next((f" {each}" for each, value in LENGTHS.items() if value == length), "")
    if depth.max() >= size:
        what = "thickness" if removal.shape == "plate" else "radius"
        raise InputError(
            f"The {what}, {size:g}{unit}, must exceed the largest depth, {depth.max():g}{unit}. "
            f"Give it in the unit of {name!r}"
            + (f", or with its own, as in {removal.shape}:3mm." if length else ".")
        )
    if size * length > _LARGEST_BODY and not removal.unit:
        warn(f"The size in --removal is taken as {size:g}{unit}, in the unit of {name!r}.")
    return size, unit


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
