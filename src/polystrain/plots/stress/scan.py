"""The measurements of one point, with the fit and its residuals."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import silenced
from polystrain.fitting.measurements import Mask, Peak, measured_name
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.fitting.stress.sin2psi import Sin2Psi, azimuths, scans
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.style import COLOURS, MICROSTRAIN, literal
from polystrain.tensors.directions import angles, direction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_PANELS = 9
# A row whose error is this many times the median may fall outside the plot.
_VAGUE = 30
_STRAIN_LABEL = f"lattice strain ({MICROSTRAIN})"


def scan_figure(fit: StressFit, point: int = 0, *, place: Place = None) -> "Figure":
    """D against sin²ψ for each peak and azimuth or, without such tilts, strain by row."""
    evaluation = evaluation_of(fit)
    lines = [line for line in fit.sin2psi if np.isfinite(np.ravel(line.stress)[point])]
    count = min(max(len(lines), 1), _MAX_PANELS)
    across = 2 if count == 4 else min(count, 3)
    down = -(-count // across)
    height = 0.6 + (4.0 if down == 1 else 3.3) * down
    canvas = Canvas(place, 2 * count, max(3.4 * across, 6.4), height)
    figure = canvas.figure
    grid = figure.add_gridspec(2 * down, across, height_ratios=[3, 1] * down)
    for number in range(count):
        row, column = divmod(number, across)
        top = figure.add_subplot(grid[2 * row, column])
        bottom = figure.add_subplot(grid[2 * row + 1, column], sharex=top)
        top.tick_params(labelbottom=False)
        top.ticklabel_format(axis="y", useOffset=False)
        bottom.axhline(0, color="0.6", linewidth=0.8)
        bottom.set_ylabel(f"residual\n({MICROSTRAIN})")
        if lines:
            _against_tilt(top, bottom, evaluation, point, lines[number])
        else:
            _against_row(top, bottom, evaluation, point)
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    canvas.legend("lower center", entries.values(), entries, ncols=5)
    if len(lines) > count:
        canvas.title(f"The first {count} of {len(lines)} peaks and azimuths")
    return canvas.whole


def _at(table: Any, point: int) -> Any:
    return table[point if len(table) > 1 else 0]


def _against_tilt(
    top: "Axes", bottom: "Axes", evaluation: Evaluation, point: int, line: Sin2Psi
) -> None:
    data, peak = evaluation.data, Peak(line.hkl, line.phase)
    number, phis = data.peaks.index(peak), azimuths(evaluation.directions)
    psi = _at(scans(evaluation, number, phis)[phis.index(line.phi)], point)
    rows = np.isfinite(psi + evaluation.strain[point])
    d0 = (_at(evaluation.table.d0, point) * (1 + evaluation.shift[point] * MICRO))[rows]
    as_spacing = data.d is not None and np.ptp(d0) < 1e-12 * d0[0]
    zero, scale = (d0[0], d0[0] * MICRO) if as_spacing else (0.0, 1.0)

    x = np.sin(np.radians(psi)) ** 2
    negative = psi < -0.1
    groups = {"ψ ≥ 0": rows & ~negative, "ψ < 0": rows & negative}
    _draw_rows(top, bottom, evaluation, point, x, groups, zero, scale)

    fine = np.linspace(psi[rows].min(), psi[rows].max(), 81)
    # Too few grains may diffract between the measured tilts, which leaves a gap in the curve.
    with silenced():
        factors, visible = evaluation.response.stress_factors(
            np.array(number), direction(line.phi, fine)
        )
    stress, error, shear, intercept = (
        np.ravel(x)[point] for x in (line.stress, line.stress_error, line.shear, line.intercept)
    )
    x = np.sin(np.radians(fine)) ** 2
    split = np.nan_to_num(shear) * np.sin(np.radians(2 * fine))
    classical = intercept / MICRO + line.half_s2 * (stress * x + split)
    tensor = np.where(visible, factors @ evaluation.stress[point], np.nan)
    top.plot(x, zero + scale * tensor, color="black", linewidth=1.1, label="tensor fit")
    top.plot(x, zero + scale * classical, "--", color=COLOURS[2], label="sin²ψ fit")

    result = f"{stress:.0f}" + (f" ± {error:.0f}" if np.isfinite(error) else "")
    name = literal(evaluation.response.names()[number])
    title = f"{name}{name and ', '}φ = {line.phi:g}°"
    top.set_title(f"{title}\nsin²ψ fit: {result.replace('-', '−')} MPa", fontsize="medium")
    top.set_ylabel(f"{measured_name(data)} ({literal(data.unit)})" if as_spacing else _STRAIN_LABEL)
    bottom.set_xlabel("sin²ψ")


def _against_row(top: "Axes", bottom: "Axes", evaluation: Evaluation, point: int) -> None:
    strain = evaluation.strain[point]
    phi, psi = angles(_at(evaluation.directions, point))
    is_ring = len(evaluation.data.peaks) == 1 and np.ptp(psi) < 1 < np.ptp(phi)
    x = phi if is_ring else np.arange(1.0, len(strain) + 1)
    _draw_rows(top, bottom, evaluation, point, x, {"measured": np.isfinite(strain)}, 0.0, 1.0)
    fitted = strain - evaluation.residuals[point]
    top.plot(x, fitted, "_", color="black", markersize=12, label="tensor fit")
    top.set_ylabel(_STRAIN_LABEL)
    bottom.set_xlabel("azimuth φ (deg)" if is_ring else "row of this point")
    bottom.locator_params(axis="x", integer=True)


def _draw_rows(
    top: "Axes",
    bottom: "Axes",
    evaluation: Evaluation,
    point: int,
    x: Array,
    groups: dict[str, Mask],
    zero: float,
    scale: float,
) -> None:
    """Measured values as ``zero + scale * strain``, and the residuals of the tensor fit."""
    weights, outliers = evaluation.table.weights[point], evaluation.outliers[point]
    error = np.where(evaluation.table.stated & (weights > 0), weights, np.inf) ** -0.5
    panels = (
        (top, zero + scale * evaluation.strain[point], scale),
        (bottom, evaluation.residuals[point], 1),
    )
    shown = np.any(list(groups.values()), axis=0)
    known = shown & (error <= _VAGUE * np.median(error[shown])) if shown.any() else shown
    for axes, y, unit in panels:
        styles = ({"marker": "o"}, {"marker": "s", "markerfacecolor": "white"})
        for (label, rows), style, colour in zip(groups.items(), styles, COLOURS, strict=False):
            if rows.any():
                look: dict[str, Any] = {
                    "color": colour,
                    "markersize": 4,
                    "elinewidth": 0.8,
                    **style,
                }
                axes.errorbar(x[rows], y[rows], unit * error[rows], ls="", label=label, **look)
        if known.any():
            # The huge error of a failed peak fit must not set the scale.
            reach = unit * np.minimum(error[known], 3 * np.median(error[known]))
            axes.dataLim.intervaly = np.min(y[known] - reach), np.max(y[known] + reach)
        if (flagged := shown & outliers).any():
            axes.plot(x[flagged], y[flagged], "x", color="black", markersize=9, label="outlier")
