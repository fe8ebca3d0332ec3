"""The stresses that a report can give, each with its error, and those that are worth showing."""

from typing import Any, NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.fitting.stress.sin2psi import azimuths
from polystrain.tensors import mandel
from polystrain.tensors.directions import angles, direction

COMPONENTS = tuple(f"s{ij}" for ij in mandel.COMPONENTS)
PRINCIPAL = ("principal_1", "principal_2", "principal_3")
LESS_S33 = "_minus_s33"

_NORMAL = np.array([0.0, 0.0, 1.0])
_AZIMUTHS_FOR_A_TENSOR = 3


class Quantity(NamedTuple):
    """A stress and its error at each point, in MPa, with its names for files and for the eye."""

    key: str
    label: str
    value: Array
    error: Array

    @classmethod
    def of(cls, key: str, label: str, value: Any, error: Any) -> "Quantity":
        """From numbers or arrays of any shape."""
        return cls(key, label, np.ravel(value), np.ravel(error))

    @property
    def is_known(self) -> bool:
        """Whether it is determined at any point."""
        return bool(np.isfinite(self.value).any())


def linear_quantities(fit: StressFit) -> dict[tuple[str, str], Array]:
    """The weights of each stress that is a sum of components, by its key and its label."""
    axes, components = np.eye(3), zip(COMPONENTS, mandel.PAIRS, strict=True)
    return {
        **{(key, f"σ{key[1:]}"): np.outer(axes[i], axes[j]) for key, (i, j) in components},
        (f"s11{LESS_S33}", "σ11 − σ33"): np.diag([1.0, 0, -1]),
        (f"s22{LESS_S33}", "σ22 − σ33"): np.diag([0.0, 1, -1]),
        **_along_oblique_azimuths(fit),
    }


def quantities(fit: StressFit) -> dict[str, Quantity]:
    """Every stress that is reported, by key."""
    linear = [
        Quantity.of(*names, *fit.combination(w)) for names, w in linear_quantities(fit).items()
    ]
    of_axes = len(COMPONENTS) + 2
    found = [
        *linear[:of_axes],
        *(
            Quantity.of(
                key, f"principal {i + 1}", fit.principal[..., i], fit.principal_error[..., i]
            )
            for i, key in enumerate(PRINCIPAL)
        ),
        Quantity.of("von_mises", "von Mises", fit.von_mises, fit.von_mises_error),
        *linear[of_axes:],
    ]
    return {quantity.key: quantity for quantity in found}


def held_components(fit: StressFit) -> list[str]:
    """The keys of the components that were not fitted."""
    basis = evaluation_of(fit).state.basis
    return [key for key, row in zip(COMPONENTS, basis, strict=True) if not row.any()]


def fitted_quantities(fit: StressFit) -> dict[str, Quantity]:
    """Those that are fitted and determined. Differences count only if d0 leaves σ33 in doubt."""
    held, found = held_components(fit), quantities(fit)
    exact_d0 = evaluation_of(fit).table.group is None
    plain = "s33" in held or (exact_d0 and found["s33"].is_known)
    return {
        key: quantity
        for key, quantity in found.items()
        if quantity.is_known and key not in held and not (plain and key.endswith(LESS_S33))
    }


def headline_quantities(fit: StressFit) -> dict[str, Quantity]:
    """The fitted ones but the principal stresses, for where each takes a column or a panel."""
    return {key: each for key, each in fitted_quantities(fit).items() if key not in PRINCIPAL}


def _along_oblique_azimuths(fit: StressFit) -> dict[tuple[str, str], Array]:
    """What one or two azimuths off the axes determine, though it is no component."""
    evaluation = evaluation_of(fit)
    measured = azimuths(evaluation.directions)
    found: dict[tuple[str, str], Array] = {}
    # Among scattered directions, two may share an azimuth by chance.
    phis = np.unique(angles(evaluation.directions)[0].round() % 180)
    is_scattered = len(phis) > 3 * _AZIMUTHS_FOR_A_TENSOR
    for phi in () if is_scattered or len(measured) >= _AZIMUTHS_FOR_A_TENSOR else measured:
        along = direction(phi, 90)
        normal = np.outer(along, along)
        weights = {
            (f"normal_at_{phi:g}", f"σ(φ = {phi:g}°)"): normal,
            (f"normal_at_{phi:g}{LESS_S33}", f"σ(φ = {phi:g}°) − σ33"): normal - np.diag(_NORMAL),
            (f"shear_at_{phi:g}", f"τ(φ = {phi:g}°)"): np.outer(along, _NORMAL),
        }
        found |= {
            names: tensor
            for names, tensor in weights.items()
            if phi % 90 and evaluation.gradients(mandel.to_vector(tensor)[None]).any()
        }
    return found
