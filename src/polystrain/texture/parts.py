"""The parts of a texture, taken together."""

from functools import cached_property

import numpy as np

from polystrain.arrays import Array
from polystrain.tensors.averages import Moments
from polystrain.texture.part import Part
from polystrain.texture.spectrum import bandwidth


class Parts(tuple[Part, ...]):
    """Parts whose weights sum to 1."""

    @property
    def is_list(self) -> bool:
        """Whether all are lists of grains."""
        return all(part.is_list for part in self)

    @property
    def fractions(self) -> list[float]:
        """Each part's share of the volume."""
        return [float(part.weights.sum()) for part in self]

    @property
    def fibre_order(self) -> int:
        """The highest Fourier mode of the density round a fibre."""
        return max(bandwidth(part.kappa) for part in self)

    @cached_property
    def moments(self) -> Moments:
        """What the mean of any tensor of rank 4 follows from."""
        return Moments.gather(*self.rule(4))

    def rule(self, degree: int) -> tuple[Array, Array]:
        """Orientations and weights that are exact for tensors up to rank `degree`."""
        return _joined([part.rule(degree) for part in self])

    def dense(self) -> tuple[Array, Array]:
        """Orientations and weights that lie close enough for a histogram."""
        return _joined([part.dense() for part in self])


def _joined(rules: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    if len(rules) == 1:
        return rules[0]
    return np.vstack([q for q, _ in rules]), np.concatenate([w for _, w in rules])
