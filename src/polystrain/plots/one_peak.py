"""One peak of one scan with its fit, and the residuals beneath."""

from typing import TYPE_CHECKING

import numpy as np

from polystrain.fitting.peaks.result import PeakFit, details_of
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.style import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIT, _POSITION = COLOURS[:2]
_LEAST_REACH = 4  # of the residuals' scale, so that mere noise looks small


def one_peak_figure(fit: PeakFit, scan: int, peak: int, *, place: Place = None) -> "Figure":
    """The window of a `scan` in which a `peak` that is not flagged was fitted."""
    work = details_of(fit).work
    kept = next(each for each in work.kept if peak in each.columns.values() and scan in each.rows)
    curve, position = work.curve(scan, kept), work.verdict.position[scan, peak]
    canvas = Canvas(place, 2, 4.6, 3.6)
    top, bottom = canvas.figure.subplots(2, sharex=True, height_ratios=[3, 1])
    top.plot(curve.x, curve.y, ".", color="0.35", markersize=3, label="measured")
    top.plot(curve.x, curve.fit, color=_FIT, linewidth=1.2, label="fit")
    top.plot(curve.x, curve.background, ":", color=_FIT, linewidth=1, label="background")
    is_doublet = len(kept.part.window.model.axis.lines(np.array(position))) > 1
    label = "Kα1 position" if is_doublet else "position"
    top.axvline(position, color=_POSITION, linewidth=1, label=label)
    top.set_ylabel("counts" if fit.scans.exposure is None else "counts / s")

    residuals = (curve.y - curve.fit) / curve.error
    reach = max(_LEAST_REACH, 1.1 * np.abs(residuals).max())
    bottom.axhline(0, color="0.6", linewidth=0.8)
    bottom.plot(curve.x, residuals, color="0.35", linewidth=0.7)
    xlabel = "2θ (°)" if fit.energy is None else "energy (keV)"
    bottom.set(xlabel=xlabel, ylabel="residual (σ)", ylim=(-reach, reach))
    bottom.ticklabel_format(axis="x", useOffset=False)
    bottom.locator_params("x", nbins=6)
    canvas.legend("upper center", ncols=4, fontsize="small", columnspacing=1, handlelength=1.2)
    return canvas.whole
