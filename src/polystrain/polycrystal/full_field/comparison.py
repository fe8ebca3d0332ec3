"""The mean-field models beside a full field: the same quantities, and the time that they take."""

from collections.abc import Sequence
from dataclasses import dataclass
from timeit import timeit

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.reflections import Reflection
from polystrain.errors import ConvergenceError, silenced, warn
from polystrain.mechanics.models import MODELS
from polystrain.polycrystal.full_field.block import group_means
from polystrain.polycrystal.full_field.field import FullField, block_of
from polystrain.polycrystal.full_field.peaks import SampledPeak
from polystrain.polycrystal.sample import Solution

#: The index of a phase, and one of its reflections.
Peaks = Sequence[tuple[int, Reflection]]


@dataclass(frozen=True)
class Prediction:
    """What one model gives.

    Attributes
    ----------
    solution, strains, widths
        That of the sample, and its peaks, of shape (peaks, directions).
    seconds
        The time taken by the solution and the lattice strains.
    drawn
        The solution for exactly the orientations and volumes on the grid. It shares the full
        field's luck of the draw, which thus cancels in a comparison of the whole sample.
    """

    solution: Solution
    strains: Array
    widths: Array
    seconds: float
    drawn: Solution


@dataclass(frozen=True)
class Comparison:
    """A full field's peaks, of shape (peaks, directions), and each model's prediction of them."""

    field: FullField
    peaks: Peaks
    directions: Array
    window: float
    sampled: SampledPeak
    models: dict[str, Prediction]

    def deviation(self, model: str) -> float:
        """The root mean square of a model's lattice strains less those of the full field."""
        return root_mean_square(self.models[model].strains - self.sampled.strain)

    def stiffness_deviation(self, model: str) -> float:
        """The largest relative error of any modulus, positive if the model is too stiff."""
        from scipy.linalg import eigvalsh

        ratios = eigvalsh(self.models[model].drawn.stiffness.mandel, self.field.stiffness.mandel)
        return float(max(ratios - 1, key=abs))

    def spread(self, model: str | None = None) -> tuple[float, float, float]:
        """Mean, spread between grains and total spread of the whole sample's elastic strain.

        They are taken along the first direction, in a model or by default in the full field.
        """
        if model:
            found = self.models[model].drawn.distribution(
                self.directions[0], **block_of(self.field).load
            )
            return found.mean, found.between_grains, found.total if found.has_total else np.nan
        strain, ids = block_of(self.field).along(self.directions[0]), self.field.voxels.grain_ids
        means = group_means(ids, strain, ids.max() + 1)
        return float(strain.mean()), float(means[ids].std()), float(strain.std())


def compare(field: FullField, peaks: Peaks, directions: Array, window: float) -> Comparison:
    """Every model beside `field`, for these peaks along unit `directions` of shape (n, 3)."""
    each = [vars(field.peak(hkl, directions, phase=phase, window=window)) for phase, hkl in peaks]
    values = np.reshape([list(peak.values()) for peak in each], (len(peaks), 5, len(directions)))
    models = {}
    for model in MODELS:
        try:
            models[model] = _predict(field, model, peaks, directions)
        except ConvergenceError as error:
            warn(f"The {model} model is left out. {error}")
    sampled = SampledPeak(*values.swapaxes(0, 1))
    return Comparison(field, peaks, directions, window, sampled, models)


def root_mean_square(values: Array) -> float:
    """That of the values that are known; NaN if there is none."""
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if known.size else np.nan


def _predict(field: FullField, model: str, peaks: Peaks, directions: Array) -> Prediction:
    load = block_of(field).load

    def run() -> tuple[Solution, list[Array]]:
        solution = field.sample.solve(model)
        return solution, [solution.lattice_strain(h, directions, phase=p, **load) for p, h in peaks]

    solution, strains = run()
    seconds = timeit(run, number=1)  # a second run, lest one model pay for what all of them cache
    spreads = [
        solution.distribution(n, hkl=hkl, phase=p, **load) for p, hkl in peaks for n in directions
    ]
    widths = [spread.total if spread.has_total else np.nan for spread in spreads]
    shape = len(peaks), len(directions)
    with silenced():  # the same again
        drawn = block_of(field).drawn_sample.solve(model)
    return Prediction(
        solution, np.reshape(strains, shape), np.reshape(widths, shape), seconds, drawn
    )
