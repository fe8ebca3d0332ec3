"""Measured values beside those of the fitted constants."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from polystrain.fitting.constants.fit import ConstantsFit, peak_labels, problem_of
from polystrain.fitting.constants.observations import LoadedStrains
from polystrain.plots.drawing.canvas import Place, grid_canvas
from polystrain.plots.drawing.style import MICROSTRAIN, literal, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABELS = {
    "s1": "S1 (1/TPa)",
    "half_s2": "S2/2 (1/TPa)",
    "young": "Young's modulus (GPa)",
    "poisson": "Poisson's ratio",
}


def fit_figure(fits: Mapping[str, ConstantsFit], *, place: Place = None) -> "Figure":
    """For each model, strains and their residuals; or each diffraction constant by reflection."""
    data = problem_of(next(iter(fits.values()))).observed
    if isinstance(data, LoadedStrains):
        canvas, grid = grid_canvas(place, 2 * len(fits), (4.2, 3.2), columns=2)
        for number, fit in enumerate(fits.values()):
            _draw_strains(grid[2 * number], grid[2 * number + 1], fit)
    else:
        quantities = list(dict.fromkeys(data.quantity.tolist()))
        canvas, grid = grid_canvas(place, len(quantities), (4.2, 3.2))
        for axes, quantity in zip(grid, quantities, strict=True):
            _draw_constants(axes, fits, quantity)
    canvas.legend("right center", *grid[0].get_legend_handles_labels())
    return canvas.whole


def _draw_strains(left: "Axes", right: "Axes", fit: ConstantsFit) -> None:
    data = problem_of(fit).observed
    fitted = data.predict(fit.solution)
    measured = data.without_offsets(fitted)
    for number, label in enumerate(peak_labels(fit)):
        rows = (data.peak == number) & (data.weights > 0)
        x, y = 1e6 * fitted[rows], 1e6 * measured[rows]
        errors = 1e6 / data.weights[rows] if data.stated else None
        style = {"linestyle": "none", "markersize": 4, "elinewidth": 0.6, **series(number)}
        left.errorbar(x, y, errors, label=literal(label), **style)
        right.errorbar(x, y - x, errors, **style)
    left.axline((0, 0), slope=1, color="0.5", linewidth=0.8)
    right.axhline(0, color="0.5", linewidth=0.8)
    for axes, name in ((left, "Measured strain"), (right, "Measured less fitted")):
        axes.set(xlabel=f"Fitted strain ({MICROSTRAIN})", ylabel=f"{name} ({MICROSTRAIN})")
        axes.set_title(fit.solution.model, fontsize="medium")


def _draw_constants(axes: "Axes", fits: Mapping[str, ConstantsFit], quantity: str) -> None:
    first = next(iter(fits.values()))
    data, labels = problem_of(first).observed, peak_labels(first)
    rows = (data.quantity == quantity) & (data.weights > 0)
    errors = 1 / data.weights[rows] if data.stated else None
    axes.errorbar(data.peak[rows], data.values[rows], errors, fmt="k_", capsize=3, label="measured")
    for number, (model, fit) in enumerate(fits.items()):
        fitted, places = data.predict(fit.solution)[rows], data.peak[rows] + 0.1 * (number + 1.5)
        axes.plot(places, fitted, linestyle="none", markersize=5, label=model, **series(number))
    rotation = 90 if len(labels) > 8 else 0
    axes.set_xticks(np.arange(len(labels)), map(literal, labels), rotation=rotation)
    axes.set(xlabel="Reflection", ylabel=_LABELS[quantity])
