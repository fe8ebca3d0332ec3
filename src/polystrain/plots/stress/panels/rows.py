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
from polystrain.fitting.stress.sin2psi import Sin2Psi

MOST_PANELS = 12
_PEAKS_IN_A_PANEL = 6


@dataclass(frozen=True, eq=False)
class Rows:
    """Those that the fit of a point used, and those that it left out. Strains are in 1e-6."""

    evaluation: Evaluation
    point: int

    def __len__(self) -> int:
        return len(self.peak)

    def of(self, table: NDArray[Any]) -> NDArray[Any]:
        """Their entries in a table of (points or 1, rows or 1, ...)."""
        shown = np.isfinite(self.evaluation.strain[self.point])
        own = table[self.point if len(table) > 1 else 0]
        return np.asarray(np.broadcast_to(own, shown.shape + own.shape[1:])[shown])

    @cached_property
    def index(self) -> Indices:
        """Each row's place among the measurements, counted flat."""
        data = self.evaluation.data
        return self.of(self.evaluation.points.table(np.arange(len(data)).reshape(data.shape)))

    @cached_property
    def is_left_out(self) -> Mask:
        """Whether the user has left each row out."""
        return self.of(self.evaluation.left_out)

    @cached_property
    def peak(self) -> Indices:
        """Each row's index into the peaks."""
        return self.of(self.evaluation.peak)

    @cached_property
    def directions(self) -> Array:
        """Each row's unit vector."""
        return self.of(self.evaluation.directions)

    @cached_property
    def strain(self) -> Array:
        """What was measured, against `d0`."""
        return self.of(self.evaluation.strain)

    @cached_property
    def residuals(self) -> Array:
        """Measured less fitted."""
        return self.of(self.evaluation.residuals)

    @cached_property
    def error(self) -> Array:
        """The stated error, or zero."""
        table = self.evaluation.table
        weights = self.of(table.weights) + (0 if table.forgone is None else self.of(table.forgone))
        return np.asarray(np.where(table.stated & (weights > 0), weights, np.inf) ** -0.5)

    @cached_property
    def d0(self) -> Array:
        """That of the fit."""
        d0 = self.of(self.evaluation.table.d0)
        return np.asarray(d0 * (1 + self.of(self.evaluation.shift) * MICRO))

    @cached_property
    def ring_azimuth(self) -> Array | None:
        """The user's own angle round the Debye ring, if every row has one."""
        given = annex_of(self.evaluation.data).ring_azimuth
        angles = None if given is None else self.of(self.evaluation.points.table(given))
        return angles if angles is not None and np.isfinite(angles).all() else None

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
    phases = [peak.phase for peak in rows.evaluation.data.peaks]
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
