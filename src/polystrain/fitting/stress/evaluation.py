"""The working of a stress fit, in tables of points and rows, and what follows from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.least_squares import LeastSquares, predict
from polystrain.fitting.measurements import Indices, Mask, Measurements
from polystrain.fitting.points import Points
from polystrain.fitting.reference import Reference
from polystrain.fitting.response import Response
from polystrain.fitting.strain_table import MICRO, StrainTable
from polystrain.fitting.stress.equations import Solved
from polystrain.fitting.stress.phases import Phases
from polystrain.fitting.stress.state import StressState

if TYPE_CHECKING:
    from polystrain.fitting.stress.prior import Prior

#: By this share of its root mean square, the pattern of a prior may be off in the worst way.
PATTERN_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Evaluation:
    """All that went into a fit, and its solution.

    `dropped` are the outliers left out, if asked. `pattern` has the strains that a `prior` predicts
    for the rows, in 1e-6.
    """

    data: Measurements
    points: Points
    response: Response
    state: StressState
    phases: Phases
    reference: Reference
    table: StrainTable
    solved: Solved
    dropped: Mask | None
    prior: "Prior | None"
    pattern: Array | None

    @cached_property
    def peak(self) -> Indices:
        """Each row's index into the peaks."""
        return self.points.table(self.data.peak)

    @cached_property
    def directions(self) -> Array:
        """Each row's direction."""
        return self.points.table(self.data.directions, own_axes=1)

    @cached_property
    def stress(self) -> Array:
        """One of the stresses that fit best, (points, 6) in Mandel form, determined or not."""
        return self._stress(self.phases.shares)

    def stress_seen_by(self, peak: int) -> Array:
        """The `stress` that the factors of a peak go with: that of its phase, if it has its own."""
        return self._stress(self.phases.stress_in(self.phases.of_peak[peak]).shares)

    def _stress(self, shares: Array) -> Array:
        free = self.solved.fit.parameters[:, : self.solved.equations.stresses]
        basis = np.kron(shares, self.state.basis)
        return np.asarray(shares.sum().round(9) * self.state.offset + free @ basis.T)

    def gradients(self, functions: Array) -> Array:
        """Linear functions of the stress, (..., 6) in Mandel form, as those of the parameters."""
        equations, basis = self.solved.equations, np.kron(self.phases.shares, self.state.basis)
        shifts = equations.design.shape[-1] - equations.stresses
        gradients = functions @ np.pad(basis, ((0, 0), (0, shifts)))
        held = np.abs(gradients).max(axis=-1) < 1e-12 * np.abs(functions).max(axis=-1)
        gradients[held] = 0
        return gradients

    def estimate(self, functions: Array) -> tuple[Array, Array]:
        """The values and errors, (points, m), of m such functions, or of m for each point."""
        value, error = self._estimate(self.gradients(functions))
        return value + self.phases.shares.sum().round(9) * functions @ self.state.offset, error

    def _estimate(self, gradients: Array) -> tuple[Array, Array]:
        """Those of functions of the parameters. What hangs on a `_blurred` size is not known."""
        value, error = self.solved.fit.estimate(gradients, self.solved.factor)
        if self._blurred.any():
            slope, rest = self._by_size(gradients)
            hangs = np.abs(slope) > np.nan_to_num(np.sqrt(rest) * self.solved.factor[:, None])
            unknown = self._blurred[:, None] & hangs
            value[unknown] = error[unknown] = np.nan
        return value, error

    def size(self) -> tuple[Array, Array]:
        """The size of the prior's pattern at each point, and its error; NaN without a prior."""
        if self.solved.equations.size_unit is None:
            size = np.full(self.points.count, self.best_size if self.prior else np.nan)
            return size, 0 * np.abs(size)
        value, error = self.solved.fit.estimate(self._pick_size, self.solved.factor)
        value[self._blurred] = error[self._blurred] = np.nan
        return value[:, 0], error[:, 0]

    @cached_property
    def best_size(self) -> Array:
        """The size that goes with `stress`, determined or not."""
        held = self.prior.size if self.prior else None
        return np.asarray((held or 0) + self.solved.fit.parameters @ self._pick_size[0])

    def growth(self, gradients: Array) -> Array:
        """The factor by which fitting the size widens the error of functions of the parameters."""
        whole, rest = self.solved.fit.variance(gradients), self._by_size(gradients)[1]
        return np.sqrt(whole / np.where(rest > 0, rest, np.nan))

    def pattern_move(self, gradients: Array) -> Array:
        """The most that an error of the pattern moves such functions, (points, m).

        A size below 1 may itself come of that error, and so counts as 1 unless it is held.
        """
        size = np.maximum(np.abs(self.best_size), self.solved.equations.size_unit is not None)
        return np.asarray(size[:, None] * self._unit_move(gradients))

    def _unit_move(self, gradients: Array) -> Array:
        """By Cauchy and Schwarz: the length of the false strains, times the error from the rows."""
        assert self.pattern is not None
        length = PATTERN_ERROR**2 * np.vecdot(self.solved.weights, self.pattern**2)
        return np.asarray(np.sqrt(length[:, None] * self._from_rows.variance(gradients)))

    @cached_property
    def _from_rows(self) -> LeastSquares:
        """The solution, without what an uncertain d0 adds to its covariance."""
        fit, design = self.solved.fit, self.solved.equations.design
        if self.table.d0_error is None:
            return fit
        normal = np.einsum("...r,...ri,...rj->...ij", self.solved.weights, design, design)
        return replace(fit, covariance=fit.covariance @ normal @ fit.covariance)

    @cached_property
    def _pick_size(self) -> Array:
        """The gradient of a fitted size, (1, parameters); else zeros."""
        equations = self.solved.equations
        places = np.arange(equations.design.shape[-1])[None]
        return np.where(places == equations.stresses, equations.size_unit or 0.0, 0.0)

    @cached_property
    def _blurred(self) -> Mask:
        """The points at which the size rests on less of the pattern than the model is good for."""
        if self.solved.equations.size_unit is None:
            return np.zeros(self.points.count, dtype=bool)
        is_seen = self.solved.fit.determines(self._pick_size)
        return np.asarray(is_seen & (self._unit_move(self._pick_size) > 1))[:, 0]

    def _by_size(self, gradients: Array) -> tuple[Array, Array]:
        """How functions change with the size, and their variance if that were known."""
        fit = self.solved.fit
        cross = np.vecdot(gradients, self._pick_size @ fit.covariance)
        own = fit.variance(self._pick_size)
        slope = cross / np.where(own > 0, own, np.inf)
        return slope, np.maximum(fit.variance(gradients) - slope * cross, 0)

    def common_errors(self, functions: Array) -> Array:
        """The error that each d0 which all points share brings to m functions, (points, m, d0s)."""
        table, equations = self.table, self.solved.equations
        if table.d0_error is None or len(table.d0) > 1 or len(table.d0_error) > 1:
            return np.zeros((self.points.count, len(functions), 0))
        with_shifts = (
            self.solved.fit.covariance[..., equations.first_shift :] * equations.shift_unit
        )
        errors = np.where(table.d0_error > 0, table.d0_error, np.inf)
        return np.asarray(self.gradients(functions) @ with_shifts / errors)

    @cached_property
    def strain(self) -> Array:
        """The measured strains against the d0 of the fit, in 1e-6; NaN in unusable rows."""
        strain = (self.table.strain - self.shift) / (1 + self.shift * MICRO)
        return np.where(self._measured, strain, np.nan)

    @cached_property
    def shift(self) -> Array:
        """How far the fit moves each row's d0, in 1e-6 of it."""
        return self.solved.equations.shifts(self.solved.fit.parameters)

    @cached_property
    def residuals(self) -> Array:
        """Measured less fitted strains, in 1e-6; NaN in unusable rows."""
        equations = self.solved.equations
        fitted = predict(equations.design, self.solved.fit.parameters)
        return np.where(self._measured, equations.values - fitted, np.nan)

    @cached_property
    def outliers(self) -> Mask:
        """The rows that the others contradict."""
        if self.dropped is not None:
            return self.dropped
        return self.solved.equations.outliers(self.table.stated)

    def d0_by_peak(self) -> tuple[Array, Array]:
        """d0 and its error, (points, peaks); NaN for a peak that has none, or several."""
        equations, used = self.solved.equations, self.table.weights > 0
        peaks = range(len(self.data.peaks))
        d0, error = np.full((2, self.points.count, len(peaks)), np.nan)
        shifts = np.broadcast_to(equations.design, (*used.shape, equations.design.shape[-1]))
        for number in peaks:
            rows = used & (self.peak == number)
            least = np.where(rows, self.table.d0, np.inf).min(axis=-1)
            single = least == np.where(rows, self.table.d0, 0).max(axis=-1)
            gradient = shifts[np.arange(len(rows)), rows.argmax(axis=-1)][:, None] * MICRO
            gradient[..., : equations.first_shift] = 0
            shift, spread = self._estimate(gradient)
            given = np.where(single, least, np.nan)
            d0[:, number], error[:, number] = given * (1 + shift[:, 0]), given * spread[:, 0]
        is_in_rows = self.table.group is None and self.reference.error is not None
        return d0, np.where(is_in_rows, np.nan, error)

    @property
    def _measured(self) -> Mask:
        used = self.table.weights > 0
        return used if self.dropped is None else used | self.dropped
