"""Figures that are a grid of panels of curves, with one legend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.plots.drawing.canvas import Place, grid_canvas
from polystrain.plots.drawing.style import literal, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_MARKERS = 25
_MAX_NAMES = 50
_OPEN: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "white", "markersize": 5}


@dataclass(frozen=True)
class Curve:
    """Values over names, or over numbers and joined by a line.

    `untextured` is drawn dashed. `marked` are the points that get a marker; by default all.
    Those of `negative_psi` get an open one.
    """

    label: str
    x: Array | Sequence[str]
    y: Array
    untextured: Array | None = None
    marked: Sequence[int] = ()
    negative_psi: Sequence[int] = ()


@dataclass(frozen=True)
class Panel:
    """Curves of one quantity."""

    title: str
    ylabel: str
    curves: Sequence[Curve]


def panel_figure(
    panels: Sequence[Panel], xlabel: str, columns: int | None = None, *, place: Place = None
) -> "Figure":
    """The panels side by side. Curves with the same label look the same in all of them."""
    from matplotlib.lines import Line2D

    size = (5.4, 3.6) if len(panels) < 3 else (3.5, 2.7)
    canvas, grid = grid_canvas(place, len(panels), size, columns)
    curves = [curve for panel in panels for curve in panel.curves]
    labels = list(dict.fromkeys(curve.label for curve in curves))
    for axes, panel in zip(grid, panels, strict=True):
        for curve in panel.curves:
            _draw(axes, curve, labels.index(curve.label), len(labels))
        axes.set(xlabel=xlabel, ylabel=panel.ylabel)
        axes.set_title(literal(panel.title), fontsize="medium")
        low, high = axes.get_ylim()
        if high - low < (noise := 1e-6 * max(-low, high, 1.0)):  # do not magnify rounding error
            axes.set_ylim(low - 5e4 * noise, high + 5e4 * noise)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(color="0.9")
    keys = [Line2D([], [], label=literal(s), **series(n)) for n, s in enumerate(labels) if s]
    if any(curve.untextured is not None for curve in curves):
        keys.append(Line2D([], [], color="0.3", linestyle="--", label="untextured spheres"))
    if any(curve.negative_psi for curve in curves):
        keys.append(Line2D([], [], color="0.3", marker="o", label="ψ < 0", **_OPEN))
    if keys:
        across = min(len(keys), int(canvas.width / (0.7 + 0.08 * max(map(len, labels)))))
        canvas.legend("lower center", handles=keys, ncols=max(across, 1))
    return canvas.whole


def _draw(axes: "Axes", curve: Curve, number: int, count: int) -> None:
    style = series(number)
    if isinstance(curve.x, np.ndarray):
        marked = list(curve.marked or range(len(curve.x)))
        every = marked[:: -(-len(marked) // _MAX_MARKERS)]
        axes.plot(curve.x, curve.y, markersize=4, markevery=every, linewidth=1.3, **style)
        hollow = [point for point in every if point in curve.negative_psi]
        axes.plot(curve.x[hollow], curve.y[hollow], **style, **_OPEN)
        if curve.untextured is not None:
            axes.plot(curve.x, curve.untextured, "--", color=style["color"], linewidth=1)
        return
    if len(curve.x) > _MAX_NAMES:
        raise InputError(f"A plot has room for {_MAX_NAMES} reflections; ask for fewer.")
    places = np.arange(len(curve.x))
    aside = min(0.1, 0.7 / count) * (number - (count - 1) / 2)
    axes.plot(places + aside, curve.y, linestyle="none", **style)
    crowded = len(places) * max(map(len, curve.x)) > 36
    axes.set_xticks(places, list(map(literal, curve.x)), rotation=90 if crowded else 0)
    axes.set_xlim(-0.5, len(places) - 0.5)
