"""The working of a stress fit, in tables of points and rows, and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.least_squares import predict
from polystrain.fitting.measurements import Indices, Mask, Measurements
from polystrain.fitting.points import Points
from polystrain.fitting.reference import Reference
from polystrain.fitting.response import Response
from polystrain.fitting.strain_table import MICRO, StrainTable
from polystrain.fitting.stress.equations import Solved
from polystrain.fitting.stress.phases import Phases
from polystrain.fitting.stress.state import StressState


@dataclass(frozen=True, eq=False)
class Evaluation:
    """All that went into a fit, and its solution. `dropped` are the outliers left out, if asked."""

    data: Measurements
    points: Points
    response: Response
    state: StressState
    phases: Phases
    reference: Reference
    table: StrainTable
    solved: Solved
    dropped: Mask | None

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
        value, error = self.solved.fit.estimate(self.gradients(functions), self.solved.factor)
        return value + self.phases.shares.sum().round(9) * functions @ self.state.offset, error

    def common_errors(self, functions: Array) -> Array:
        """The error that each d0 which all points share brings to m functions, (points, m, d0s)."""
        table, equations = self.table, self.solved.equations
        if table.d0_error is None or len(table.d0) > 1 or len(table.d0_error) > 1:
            return np.zeros((self.points.count, len(functions), 0))
        with_shifts = self.solved.fit.covariance[..., equations.stresses :] * equations.shift_unit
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
            gradient[..., : equations.stresses] = 0
            shift, spread = self.solved.fit.estimate(gradient, self.solved.factor)
            given = np.where(single, least, np.nan)
            d0[:, number], error[:, number] = given * (1 + shift[:, 0]), given * spread[:, 0]
        is_in_rows = self.table.group is None and self.reference.error is not None
        return d0, np.where(is_in_rows, np.nan, error)

    @property
    def _measured(self) -> Mask:
        used = self.table.weights > 0
        return used if self.dropped is None else used | self.dropped
