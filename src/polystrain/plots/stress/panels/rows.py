"""The rows of one point as a plot needs them, and the panels that hold them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.errors import silenced
from polystrain.fitting.annex import annex_of
from polystrain.fitting.measurements import Indices, Mask
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.left_out.rows import LeftRows, left_rows
from polystrain.fitting.stress.sin2psi import Sin2Psi

MOST_PANELS = 12
_PEAKS_IN_A_PANEL = 6


@dataclass(frozen=True, eq=False)
class Rows:
    """Those that the fit of a point used, its outliers, and then any that the user left out.

    Strains are in 1e-6.
    """

    evaluation: Evaluation
    point: int
    left: LeftRows | None = None

    def __len__(self) -> int:
        return len(self.peak)

    def of(self, table: NDArray[Any], left: Any = None) -> NDArray[Any]:
        """Their entries in a table of (points or 1, rows or 1, ...).

        The rows that are left out have theirs in `left`: one, or one for each row of the whole.
        """
        shown = np.isfinite(self.evaluation.strain[self.point])
        own = table[self.point if len(table) > 1 else 0]
        kept = np.asarray(np.broadcast_to(own, shown.shape + own.shape[1:])[shown])
        if self.left is None:
            return kept
        others = np.broadcast_to(left, (len(self.left.whole), *own.shape[1:]))
        return np.concatenate([kept, others[self._out]])

    @cached_property
    def _out(self) -> Indices:
        """The rows of the whole that are left out of this point, and have a place in its plot."""
        assert self.left
        out, point = self.left.homes.out, self.left.homes.point
        return np.extract((point[out] == self.point) & np.isfinite(self.left.strain[out]), out)

    @cached_property
    def index(self) -> Indices:
        """Each row's place among the measurements, counted flat and with those left out."""
        data, table, left = self.evaluation.data, self.evaluation.points.table, self.left
        if left is None:
            return self.of(table(np.arange(len(data)).reshape(data.shape)))
        places = self.of(table(left.homes.kept), np.arange(len(left.whole)))
        return np.searchsorted(left.counted, places)

    @cached_property
    def is_left_out(self) -> Mask:
        """Whether the user has left each row out."""
        return self.of(np.zeros((1, 1), dtype=bool), np.True_)

    @cached_property
    def is_outlier(self) -> Mask:
        """Whether the other rows of the fit contradict each."""
        return self.of(self.evaluation.outliers, np.False_)

    @cached_property
    def peak(self) -> Indices:
        """Each row's index into the peaks of the response."""
        return self.of(self.evaluation.peak, self.left and self.left.peak)

    @cached_property
    def directions(self) -> Array:
        """Each row's unit vector."""
        return self.of(self.evaluation.directions, self.left and self.left.whole.directions)

    @cached_property
    def strain(self) -> Array:
        """What was measured, against `d0`."""
        return self.of(self.evaluation.strain, self.left and self.left.strain)

    @cached_property
    def residuals(self) -> Array:
        """Measured less fitted."""
        return self.of(self.evaluation.residuals, self.left and self.left.residual)

    @cached_property
    def error(self) -> Array:
        """The stated error of a row in the fit, or zero."""
        weights = self.of(self.evaluation.table.weights, 0)
        is_stated = self.evaluation.table.stated & (weights > 0)
        return np.asarray(np.where(is_stated, weights, np.inf) ** -0.5)

    @cached_property
    def d0(self) -> Array:
        """That of the fit; NaN in a row that is left out."""
        d0 = self.of(self.evaluation.table.d0, np.nan)
        return np.asarray(d0 * (1 + self.of(self.evaluation.shift, 0) * MICRO))

    @cached_property
    def ring_azimuth(self) -> Array | None:
        """The user's own angle round the Debye ring, if every row has one."""
        if (given := annex_of(self.evaluation.data).ring_azimuth) is None:
            return None
        left = self.left and annex_of(self.left.whole).ring_azimuth
        angles = self.of(self.evaluation.points.table(given), left)
        return angles if np.isfinite(angles).all() else None

    def fitted_along(self, peak: int, directions: Array) -> Array:
        """The strain of a peak by the tensor fit; NaN where too few grains diffract."""
        evaluation, number = self.evaluation, np.array(peak)
        with silenced():
            factors, visible = evaluation.response.stress_factors(number, directions)
            strain = factors @ evaluation.stress_seen_by(peak)[self.point]
            if evaluation.prior:
                pattern = evaluation.prior.strains(evaluation.response, number, directions)
                strain += evaluation.best_size[self.point] * pattern
        return np.where(visible, strain, np.nan)


def rows_at(evaluation: Evaluation, point: int) -> Rows:
    """Those of one point of a fit."""
    left = left_rows(evaluation)
    return Rows(left.evaluation if left else evaluation, point, left)


class Path(NamedTuple):
    """Directions along which the fit is drawn as a curve, and their places on the axis."""

    x: Array
    directions: Array


@dataclass(frozen=True, eq=False)
class Trace:
    """Rows of one peak, at the places `x`. Without a `path`, the fit is marked at each row.

    `negative` are those at ψ < 0, and `line` is their classical result.
    """

    peak: int
    rows: Indices
    x: Array
    path: Path | None = None
    negative: Mask | None = None
    line: Sin2Psi | None = None


@dataclass(frozen=True, eq=False)
class Panel:
    """Traces over one axis. `names` stand at 0, 1, 2 and so on, if it is one of categories."""

    title: str
    xlabel: str
    traces: Sequence[Trace]
    names: Sequence[str] = ()
    is_azimuth: bool = False


def by_peak(rows: Rows, chosen: Indices | None = None) -> dict[int, Indices]:
    """The `chosen` rows, or all, for each peak that they have."""
    chosen = np.arange(len(rows)) if chosen is None else chosen
    peaks = rows.peak[chosen]
    return {peak: chosen[peaks == peak] for peak in np.unique(peaks).tolist()}


def spread(rows: Rows, panels: Sequence[Panel]) -> list[Panel]:
    """`panels`, with their peaks apart as far as there is room: alone, or a few of one phase."""
    phases = [peak.phase for peak in rows.evaluation.response.peaks]
    for size in (1, _PEAKS_IN_A_PANEL):
        parts = [
            replace(panel, traces=traces)
            for panel in panels
            for phase in dict.fromkeys(phases)
            for traces in _batches([t for t in panel.traces if phases[t.peak] == phase], size)
        ]
        if len(parts) <= MOST_PANELS:
            return sorted(parts, key=lambda part: part.traces[0].peak)
    return list(panels)


def _batches(traces: list[Trace], most: int) -> list[list[Trace]]:
    """As few lists of about equal length as hold `most` traces each."""
    count = -(-len(traces) // most)
    return [traces[i * len(traces) // count : (i + 1) * len(traces) // count] for i in range(count)]
