"""Stress along a line."""

from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.stress.quantities import Quantity
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.style import literal, series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_NAMES = 30
_MAX_ERROR_BARS = 200


def profile_figure(
    fit: StressFit, coordinates: dict[str, Array], stresses: list[Quantity], *, place: Place = None
) -> "Figure":
    """The `stresses` against the one coordinate that varies, or else by point."""
    canvas = Canvas(place, 1, 7.2, 4.4)
    (axes,), count = canvas.panels(), evaluation_of(fit).points.count
    label, x = next(iter(coordinates.items()), ("point", np.arange(float(count))))
    order = np.argsort(x, kind="stable")
    joined = bool(coordinates) and len(np.unique(x)) == count
    components = [each for each in stresses if each.key != "von_mises"] or stresses
    for number, stress in enumerate(components):
        y, dy = stress.value[order], stress.error[order]
        style = {**series(number), "label": stress.label, "linewidth": 1}
        if count <= _MAX_ERROR_BARS:
            aside = 0 if coordinates else 0.08 * (number - (len(components) - 1) / 2)
            axes.errorbar(x[order] + aside, y, dy, ls="-" if joined else "", markersize=4, **style)
        else:
            axes.plot(x[order], y, markevery=0.1, **style)
            band = {"color": style["color"], "alpha": 0.25, "linewidth": 0, "rasterized": True}
            axes.fill_between(x[order], y - dy, y + dy, **band)
    if not coordinates and fit.point is not None and count <= _MAX_NAMES:
        names = [literal(name)[:24] for name in fit.point.reshape(-1)]
        axes.set_xticks(x, names, rotation=90 if sum(map(len, names)) > 50 else 0)
    axes.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    axes.set(xlabel=literal(label), ylabel="stress (MPa)")
    canvas.legend("right upper")
    return canvas.whole
