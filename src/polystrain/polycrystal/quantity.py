"""One number of a grain's strain or stress, as distributions and maps show it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, unit_vectors
from polystrain.errors import InputError, choose
from polystrain.polycrystal.distribution import Distribution
from polystrain.polycrystal.population import chosen_component
from polystrain.polycrystal.sample import Solution
from polystrain.tensors import mandel, rotations
from polystrain.tensors.directions import direction_name
from polystrain.tensors.rotations import RotationLike

WORDS = {
    "elastic-strain": "Elastic strain",
    "strain": "Strain",
    "stress": "Stress",
    "von-mises": "von Mises stress",
}

_TWISTS = 24


@dataclass(frozen=True)
class Quantity:
    """The arguments of `Solution.distribution` that say what is distributed."""

    name: str
    direction: Array
    component: str | None = None

    @classmethod
    def checked(cls, name: str, direction: ArrayLike, component: str | None) -> "Quantity":
        """From what a user gave."""
        name, vector = choose(name, WORDS, "quantity"), unit_vectors(direction)
        if vector.ndim > 1:
            raise InputError("Give one direction.")
        return cls(name, vector, chosen_component(component, name))

    @property
    def is_strain(self) -> bool:
        """Whether it is a pure number, and not a stress in MPa."""
        return "strain" in self.name

    @property
    def words(self) -> str:
        """What it is."""
        if self.name == "von-mises":
            return WORDS[self.name]
        if self.component:
            return f"{WORDS[self.name]} {'ε' if self.is_strain else 'σ'}{self.component}"
        return f"{WORDS[self.name]} along {direction_name(self.direction)}"

    def distribution(self, solution: Solution, **keywords: Any) -> Distribution:
        """Its distribution. The keywords are the load, and the `hkl` and `phase` of the grains."""
        return solution.distribution(
            self.direction, quantity=self.name, component=self.component, **keywords
        )

    def in_grains(self, solution: Solution, grains: RotationLike, **keywords: Any) -> Array:
        """Its value in grains of these orientations. The keywords are the load and the phase."""
        if self.is_strain:
            tensors = solution.grain_strain(grains, elastic=self.name != "strain", **keywords)
        else:
            tensors = solution.grain_stress(grains, **keywords)
        if self.name == "von-mises":
            return mandel.von_mises(tensors)
        if self.component:
            return mandel.components(tensors)[..., mandel.COMPONENTS.index(self.component)]
        return np.asarray(tensors @ self.direction @ self.direction)

    def round_the_fibres(self, solution: Solution, poles: Array, **keywords: Any) -> Array:
        """Its values, on a last axis, in grains with a pole or its opposite along `direction`."""
        twists = rotations.about(rotations.Z, rotations.full_turn(_TWISTS))
        to_z = rotations.inverse(rotations.from_pole(np.stack([poles, -poles], axis=-2)))
        onto = rotations.multiply(rotations.from_pole(self.direction), twists)
        grains = rotations.as_rotation(rotations.multiply(onto, to_z[..., None, :]).reshape(-1, 4))
        return np.reshape(self.in_grains(solution, grains, **keywords), (*poles.shape[:-1], -1))
