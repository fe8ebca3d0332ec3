"""The diffraction elastic constants of one reflection."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, scalar, unit_vectors
from polystrain.errors import InputError

# S2/2 is 1/(2G): 0.9/TPa in diamond, 60 in lead, and 1500 in a soft polymer.
_POSSIBLE = 0.05, 1e4


@dataclass(frozen=True, kw_only=True, repr=False)
class DEC:
    """The diffraction elastic constants of a reflection, in a sample without texture.

    Parameters
    ----------
    s1, half_s2
        S1 and S2/2, in 1/TPa, which is 1e-6/MPa.

    Examples
    --------
    >>> DEC.from_moduli(young=200, poisson=0.3)
    DEC(s1=-1.5, half_s2=6.5 /TPa)
    """

    s1: float
    half_s2: float

    def __post_init__(self) -> None:
        vars(self).update(s1=scalar(self.s1, "S1"), half_s2=scalar(self.half_s2, "S2/2"))
        if not _POSSIBLE[0] <= self.half_s2 <= _POSSIBLE[1]:
            raise InputError(
                f"S2/2 is {self.half_s2:g}, but it must be positive and in 1/TPa (1e-6/MPa): steel "
                "has about 6. Multiply values in 1/MPa by 1e6, and in 1/GPa by 1000."
            )
        if self.s1 + self.half_s2 <= 0:
            raise InputError(
                f"S1 = {self.s1:g} and S2/2 = {self.half_s2:g} give a negative Young's modulus. "
                "Check their order, and that both are in 1/TPa."
            )

    @classmethod
    def from_moduli(cls, *, young: float, poisson: float) -> DEC:
        """From the reflection's Young's modulus in GPa, and its Poisson's ratio."""
        young, poisson = scalar(young, "Young's modulus"), scalar(poisson, "Poisson's ratio")
        if not -1 < poisson < 1:
            raise InputError(f"Poisson's ratio must lie between -1 and 1, not at {poisson:g}.")
        if not 0.2 <= young <= 2000:
            raise InputError(
                f"Young's modulus is {young:g}, but it must be in GPa: steel has about 210."
            )
        return cls(s1=-1e3 * poisson / young, half_s2=1e3 * (1 + poisson) / young)

    @property
    def young(self) -> float:
        """E_hkl, in GPa."""
        return 1e3 / (self.s1 + self.half_s2)

    @property
    def poisson(self) -> float:
        """The Poisson's ratio nu_hkl."""
        return -self.s1 / (self.s1 + self.half_s2)

    def stress_factors(self, hkl: object, directions: ArrayLike) -> Array:
        """``S1 delta_ij + S2/2 n_i n_j`` in 1/TPa, as in `Solution`. `hkl` plays no part."""
        n = unit_vectors(directions)
        return self.s1 * np.eye(3) + self.half_s2 * n[..., :, None] * n[..., None, :]

    def __repr__(self) -> str:
        return f"DEC(s1={self.s1:.6g}, half_s2={self.half_s2:.6g} /TPa)"


def computed_dec(s1: float, half_s2: float) -> DEC:
    """A model's constants, without the checks of units: a phase may be rigid, or a pore."""
    constants = DEC.__new__(DEC)
    vars(constants).update(s1=float(s1), half_s2=float(half_s2))
    return constants
