"""What is assumed about the stress: a state, and components held at given values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from polystrain.arrays import Array, scalar
from polystrain.errors import InputError, choose
from polystrain.tensors import mandel

STATES = {
    "triaxial": "all six components are free",
    "plane": "σ33 = σ23 = σ13 = 0",
    "plane-shear": "σ33 = 0, with σ23 and σ13 free (ψ splitting)",
    "plane-strain": "ε33 = ε23 = ε13 = 0",
    "equibiaxial": "σ11 = σ22, and all else is 0",
    "uniaxial": "σ11 alone, along x",
    "uniaxial-y": "σ22 alone, along y",
    "uniaxial-z": "σ33 alone, along z",
}
_OTHER_NAMES = {"plane-stress": "plane", "biaxial": "plane", "uniaxial-x": "uniaxial"}
_ZERO_STRESSES = {
    "plane": ("33", "23", "13"),
    "plane-shear": ("33",),
    "equibiaxial": ("33", "23", "13", "12"),
    "uniaxial": ("22", "33", "23", "13", "12"),
    "uniaxial-y": ("11", "33", "23", "13", "12"),
    "uniaxial-z": ("11", "22", "23", "13", "12"),
}
_ROUND_OFF = 1e-10

#: Row i, times a stress in Mandel form, is its plain component i.
PICK_COMPONENT = mandel.components(mandel.BASIS).T


@dataclass(frozen=True)
class StressState:
    """The stresses that are allowed: ``offset + basis @ parameters``, in Mandel form."""

    name: str
    fixed: Mapping[str, float]
    offset: Array
    basis: Array

    def __str__(self) -> str:
        held = ", ".join(f"σ{ij} = {value:g} MPa" for ij, value in self.fixed.items())
        if held and self.name == "triaxial":
            return f"triaxial, with {held} held"
        return f"{self.name}: {STATES[self.name]}" + (f"; {held} held" if held else "")


def stress_state(
    state: str, fixed: Mapping[str, float] | None, compliance: Callable[[], Array]
) -> StressState:
    """The stresses that a state and fixed components allow. Plane strain needs the compliance."""
    name = choose(state, [*STATES, *_OTHER_NAMES], "stress state")
    name = _OTHER_NAMES.get(name, name)
    if not isinstance(fixed, Mapping | None):
        raise InputError('Give the fixed components as a mapping to MPa, such as {"33": 0}.')
    held = {_component(key): scalar(value, "fixed stress") for key, value in (fixed or {}).items()}
    if len(held) < len(fixed or {}):
        raise InputError("A stress component is fixed twice; name each of them once.")
    pick = dict(zip(mandel.COMPONENTS, PICK_COMPONENT, strict=True))
    zeros = [pick[ij] for ij in _ZERO_STRESSES.get(name, ())]
    if name == "equibiaxial":
        zeros.append(pick["11"] - pick["22"])
    if name == "plane-strain":
        strains = compliance()
        zeros += [pick[ij] @ strains / strains.max() for ij in _ZERO_STRESSES["plane"]]
    conditions = np.reshape([*zeros, *(pick[ij] for ij in held)], (-1, 6))
    values = np.array([0.0] * len(zeros) + list(held.values()))

    offset, _, rank, _ = np.linalg.lstsq(conditions, values, rcond=_ROUND_OFF)
    size = np.abs(values).max(initial=0)
    if np.abs(conditions @ offset - values).max(initial=0) > _ROUND_OFF * size:
        raise InputError(
            f"The fixed components contradict the state {name} ({STATES[name]}). "
            "Choose the triaxial state, and fix every component that is known."
        )
    if rank == 6:
        raise InputError("Every stress component is held, so nothing is left to fit; free one.")
    basis = np.linalg.svd(conditions)[2][rank:].T if rank else np.eye(6)
    offset[np.abs(offset) < _ROUND_OFF * size] = 0
    basis[np.abs(basis) < _ROUND_OFF] = 0
    return StressState(name, held, offset, basis)


def _component(name: object) -> str:
    digits = mandel.component_name(name)
    if digits is None:
        listed = ", ".join(mandel.COMPONENTS)
        raise InputError(f"There is no stress component {name!r} to fix. Choose from: {listed}.")
    return digits
