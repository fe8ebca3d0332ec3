"""The measured directions in a stereographic projection, by which to check a geometry."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import distinct_rows
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.projection import project
from polystrain.plots.drawing.style import literal, series
from polystrain.tensors.directions import direction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CROWD = 500
_KEYS_IN_A_COLUMN = 18


def directions_figure(fit: StressFit, *, place: Place = None) -> "Figure":
    """The directions of all rows that were fitted, seen from +z and marked by reflection."""
    from matplotlib.lines import Line2D

    evaluation = evaluation_of(fit)
    found, names = _by_peak(evaluation), evaluation.response.names()
    columns = 1 + len(found) // _KEYS_IN_A_COLUMN
    canvas = Canvas(place, 1, 4.8 + 1.7 * columns, 4.8)
    (axes,), keys = canvas.panels(), []
    _net(axes)
    is_crowded = sum(map(len, found.values())) > _CROWD
    # Each peak is smaller than the last, so that those which share a direction all show.
    sizes = np.linspace(min(3 + 2 * len(found), 10), 4, len(found)) * (0.4 if is_crowded else 1)
    for (peak, directions), size in zip(found.items(), sizes, strict=True):
        look: dict[str, Any] = {"linestyle": "none", **series(peak)}
        is_below = directions[:, 2] < -1e-9
        for vectors, fill in ((directions[~is_below], "full"), (-directions[is_below], "none")):
            x, y = project(vectors)
            axes.plot(x, y, markersize=size, fillstyle=fill, rasterized=is_crowded, **look)
        keys.append(Line2D([], [], label=literal(names[peak]) or "measured", **look))
    if any((directions[:, 2] < -1e-9).any() for directions in found.values()):
        look = {"linestyle": "none", "marker": "o", "color": "0.3", "fillstyle": "none"}
        keys.append(Line2D([], [], label="open: z < 0, drawn\nas its opposite", **look))
    canvas.legend("right center", handles=keys, ncols=columns)
    axes.set_title("Measured directions, stereographic, seen from +z", fontsize="medium")
    return canvas.whole


def _by_peak(evaluation: Evaluation) -> dict[int, Array]:
    """The different directions of each peak, to a tenth of a degree or so."""
    used, directions, peak = evaluation.table.weights > 0, evaluation.directions, evaluation.peak
    if len(directions) == len(peak) == 1:
        used = np.asarray(used.any(axis=0, keepdims=True))
    directions = np.broadcast_to(directions, (*used.shape, 3))[used]
    peak = np.broadcast_to(peak, used.shape)[used]
    first, _ = distinct_rows(peak, *directions.round(3).T)
    return {n: directions[first[peak[first] == n]] for n in np.unique(peak[first]).tolist()}


def _net(axes: "Axes") -> None:
    """Circles of equal tilt, and the axes x and y."""
    from matplotlib.patches import Circle

    for psi in (30, 60, 90):
        radius, colour = float(np.tan(np.radians(psi / 2))), "black" if psi == 90 else "0.75"
        axes.add_patch(Circle((0, 0), radius, fill=False, color=colour, linewidth=0.8))
        left, low = project(direction(247.5, psi))
        axes.text(
            float(left), float(low), f"ψ = {psi}°", color="0.4", size="small", ha="right", va="top"
        )
    for name, x, y in (("x", 1, 0), ("y", 0, 1)):
        arrow = {"arrowstyle": "<-", "color": "0.5", "linewidth": 0.8, "shrinkB": 0}
        tip = 1.18 * x, 1.18 * y
        axes.annotate(name, (-x, -y), tip, arrowprops=arrow, ha="center", va="center", zorder=1)
    axes.set(xlim=(-1.1, 1.25), ylim=(-1.1, 1.25), aspect="equal")
    axes.set_axis_off()
