"""From a solved sample and a set of its grains to their `Distribution`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array, map_blocks
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError, choose
from polystrain.mechanics import fluctuations, grains
from polystrain.mechanics.models import MeanField
from polystrain.polycrystal import diffraction
from polystrain.polycrystal.distribution import Distribution, Points
from polystrain.polycrystal.load import MPA_PER_GPA, Load
from polystrain.tensors import mandel
from polystrain.texture.texture import parts_of, trace_fibres

QUANTITIES = ("elastic-strain", "strain", "stress", "von-mises")

# Below this share of the largest, a weight on a fibre is the far tail of a bell, or rounding.
_FAINTEST = 1e-4


def chosen_component(component: object, quantity: str) -> str | None:
    """The name, "11" to "12", of a component that `quantity` has; None if none is given."""
    if component is None:
        return None
    if quantity == "von-mises":
        raise InputError("The von Mises stress has no components.")
    return choose(mandel.component_name(component) or component, mandel.COMPONENTS, "component")


class Grains(NamedTuple):
    """Weighted orientations of one phase."""

    phase: int
    quaternions: Array
    weights: Array


@dataclass(frozen=True, eq=False)
class Probe:
    """One quantity under one load. `dyad` picks the component."""

    field: MeanField
    load: Load
    quantity: str
    dyad: Array
    has_second_moments: bool

    def over_phases(self, indices: Sequence[int]) -> Distribution:
        """The distribution over whole phases."""
        if self.quantity == "von-mises":  # no polynomial, so the exact rule does not serve
            return self._distribution(self._grains(indices, dense=True))
        lists = all(
            parts_of(self.field.responses[index].phase.texture).is_list for index in indices
        )
        points = None if lists else partial(self._dense_points, indices)
        return self._distribution(self._grains(indices, dense=False), points)

    def over_reflection(self, index: int, peak: Reflection, direction: Array) -> Distribution:
        """The distribution over the grains that diffract."""
        response = self.field.responses[index]
        crystal, texture = response.phase.crystal, response.phase.texture
        order = max(360, 2 * response.fibre_order, parts_of(texture).fibre_order)
        found = trace_fibres(texture, crystal, peak, direction[None], order)
        quaternions, weights = found.orientations.reshape(-1, 4), found.weights.ravel()
        if not diffraction.has_peak(crystal.label(peak), found.grains)[0]:
            nothing = np.full(1, np.nan), np.ones(1)
            within = self._why_no_total() or partial(float, "nan")
            return Distribution(self.quantity, np.nan, np.nan, nothing, within)
        seen = weights > _FAINTEST * weights.max()
        exact = Grains(index, quaternions, weights / weights.sum())
        points = partial(_each, self._values, [Grains(index, quaternions[seen], weights[seen])])
        return self._distribution([exact], points)

    def _grains(self, indices: Sequence[int], dense: bool) -> list[Grains]:
        """Each phase's exact rule, or its `dense` one, weighted by its share of these phases."""
        sets = []
        for index in indices:
            response = self.field.responses[index]
            quaternions, weights = (
                parts_of(response.phase.texture).dense() if dense else response.rule
            )
            share = response.phase.fraction if len(indices) > 1 else 1
            sets.append(Grains(index, quaternions, share * weights))
        return sets

    def _dense_points(self, indices: Sequence[int]) -> Points:
        return _each(self._values, self._grains(indices, dense=True))

    def _variance_within(self, sets: list[Grains]) -> float:
        return float(np.dot(*_each(self._variances, sets)))

    def _distribution(
        self, exact: list[Grains], points: Callable[[], Points] | None = None
    ) -> Distribution:
        """What is costly is left for later, in a form that can be pickled."""
        values, weights = _each(self._values, exact)
        mean = weights @ values
        spread = np.sqrt(np.maximum(weights @ (values - mean) ** 2, 0))
        return Distribution(
            self.quantity,
            float(mean),
            float(spread),
            points or (values, weights),
            self._why_no_total() or partial(self._variance_within, exact),
        )

    def _values(self, index: int, quaternions: Array) -> Array:
        response, force = self.field.responses[index], self.field.force(index, *self.load.columns())
        if self.quantity == "elastic-strain":
            return self.dyad @ response.elastic_strain(quaternions, force)
        if self.quantity == "strain":
            return self.dyad @ response.strain(quaternions, force)
        stress = MPA_PER_GPA * response.stress(quaternions, force)
        if self.quantity == "stress":
            return self.dyad @ stress
        return mandel.von_mises(mandel.to_tensor(stress.T))

    def _variances(self, index: int, quaternions: Array) -> Array:
        response, rows = self.field.responses[index], self.dyad[:, None]
        if self.quantity == "stress":
            rows = MPA_PER_GPA * grains.act(response.stiffness, quaternions, rows)
        return fluctuations.variances(response, self._covariance, quaternions, rows)

    @cached_property
    def _covariance(self) -> Array:
        return fluctuations.far_covariance(self.field, *self.load.columns())

    def _why_no_total(self) -> str:
        if not self.has_second_moments:
            return "only the self-consistent model has second moments."
        if self.quantity == "von-mises":
            return (
                "that of the von Mises stress needs more than second moments; use the full field."
            )
        return ""


def _each(function: Callable[[int, Array], Array], sets: list[Grains]) -> Points:
    """`function` of every grain, and the grains' weights."""

    def of_set(some: Grains) -> Iterable[Array]:
        return map_blocks(
            lambda part: function(some.phase, some.quaternions[part]), len(some.weights)
        )

    values = [block for some in sets for block in of_set(some)]
    return np.concatenate(values), np.concatenate([some.weights for some in sets])
