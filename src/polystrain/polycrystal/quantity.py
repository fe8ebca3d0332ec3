"""One number of a grain's strain or stress, as distributions and maps show it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, unit_vectors
from polystrain.errors import InputError, choose
from polystrain.plots.drawing.style import MICROSTRAIN
from polystrain.polycrystal.distribution import Distribution
from polystrain.polycrystal.population import chosen_component
from polystrain.polycrystal.sample import Solution
from polystrain.report.tables import STRAIN, Column
from polystrain.tensors import mandel
from polystrain.tensors.rotations import RotationLike

_WORDS = {
    "elastic-strain": "Elastic strain",
    "strain": "Strain",
    "stress": "Stress",
    "von-mises": "von Mises stress",
}


@dataclass(frozen=True)
class Quantity:
    """The arguments of `Solution.distribution` that say what is distributed."""

    name: str
    direction: Array
    component: str | None = None

    @classmethod
    def checked(cls, name: str, direction: ArrayLike, component: str | None) -> "Quantity":
        """From what a user gave."""
        name, vector = choose(name, _WORDS, "quantity"), unit_vectors(direction)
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
            return _WORDS[self.name]
        if self.component:
            return f"{_WORDS[self.name]} {'ε' if self.is_strain else 'σ'}{self.component}"
        return f"{_WORDS[self.name]} along {direction_name(self.direction)}"

    @property
    def label(self) -> str:
        """What it is, and its unit on a plot."""
        return f"{self.words} ({plot_unit(self.name)[1]})"

    def column(self, key: str, values: ArrayLike, label: str | None = None) -> Column:
        """A column of such values."""
        return Column(key, np.ravel(values), STRAIN if self.is_strain else "MPa", ".1f", label)

    def distribution(self, solution: Solution, **keywords: Any) -> Distribution:
        """Its distribution. The keywords are the load, and the `hkl` and `phase` of the grains."""
        return solution.distribution(
            self.direction, quantity=self.name, component=self.component, **keywords
        )

    def in_grains(self, solution: Solution, rotations: RotationLike, **keywords: Any) -> Array:
        """Its value in grains of these orientations. The keywords are the load and the phase."""
        if self.is_strain:
            tensors = solution.grain_strain(rotations, elastic=self.name != "strain", **keywords)
        else:
            tensors = solution.grain_stress(rotations, **keywords)
        if self.name == "von-mises":
            return mandel.von_mises(tensors)
        if self.component:
            return mandel.components(tensors)[..., mandel.COMPONENTS.index(self.component)]
        return np.asarray(tensors @ self.direction @ self.direction)


def plot_unit(quantity: str) -> tuple[float, str]:
    """The factor that takes a quantity to the unit of plots, and that unit."""
    return (1e6, MICROSTRAIN) if "strain" in quantity else (1.0, "MPa")


def quantity_label(quantity: str) -> str:
    """A quantity of unknown direction, and its unit on a plot."""
    return f"{_WORDS[quantity]} ({plot_unit(quantity)[1]})"


def direction_name(vector: Array) -> str:
    """A unit vector as an axis, or else as its components."""
    axis = np.isclose(vector, 1, rtol=0, atol=1e-14)
    listed = ", ".join(f"{value:.3g}" for value in vector.round(9) + 0.0)
    return "xyz"[axis.argmax()] if axis.any() else f"({listed})"
