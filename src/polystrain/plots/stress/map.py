"""Stress over a map."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.points import name_and_unit
from polystrain.fitting.stress.quantities import Quantity
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.style import DIVERGING, SEQUENTIAL, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEAST_ERRORS = 8  # on each side of a colour scale about zero


def map_figure(
    coordinates: dict[str, Array], stresses: list[Quantity], *, place: Place = None
) -> "Figure":
    """The plane of the two most finely scanned coordinates, at the fullest slice of the others."""
    finest = sorted(coordinates, key=lambda name: -len(np.unique(coordinates[name])))[:2]
    across, up = (name for name in coordinates if name in finest)
    chosen = np.isfinite(coordinates[across] + coordinates[up])
    slices = []
    for name in (name for name in coordinates if name not in finest):
        levels, counts = np.unique(coordinates[name][chosen], return_counts=True)
        fullest = levels[counts == counts.max()]
        chosen &= coordinates[name] == fullest[len(fullest) // 2]
        slices.append(f"{literal(name)} = {fullest[len(fullest) // 2]:g}")
    x, y = coordinates[across][chosen], coordinates[up][chosen]

    columns = 2 if len(stresses) == 4 else min(len(stresses), 3)
    rows = -(-len(stresses) // columns)
    alike = name_and_unit(across)[1] == name_and_unit(up)[1]
    to_scale = alike and np.ptp(x) / 4 < np.ptp(y) < np.ptp(x) * 2
    height = 1.0 + 2.5 * (np.ptp(y) / np.ptp(x) if to_scale else 0.75)
    canvas = Canvas(place, len(stresses), max(4.0 * columns, 5.0), rows * height + 0.3)
    for axes, stress in zip(canvas.panels(columns), stresses, strict=True):
        errors = stress.error[chosen]
        noise = float(np.nanmedian(errors)) if (errors > 0).any() else 0.0
        _paint(axes, x, y, stress.value[chosen], noise)
        typical = f", median error {noise:.1f} MPa" if noise > 0 else ""
        axes.set_title(f"{stress.label}{typical}", fontsize="medium")
        axes.set(xlabel=literal(across), ylabel=literal(up), facecolor="0.6")
        axes.set_aspect("equal" if to_scale else "auto")
    if slices:
        canvas.title(f"The {len(x)} of {len(chosen)} points at {', '.join(slices)}")
    return canvas.whole


def _paint(axes: "Axes", x: Array, y: Array, values: Array, noise: float) -> None:
    """Cells if the points lie on a grid, else dots. Grey shows through where there is no value."""
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    # One failed point must not take the whole colour scale.
    low, high = np.quantile(known, [0.03, 0.97], method="nearest")
    low, high = np.clip([known.min(), known.max()], 3 * low - 2 * high, 3 * high - 2 * low)
    signed = low < 0 < high
    # Nor must mere noise, which would look like a pattern.
    reach = max(high, -low, _LEAST_ERRORS * noise)
    low, high = (-reach, reach) if signed else (low, high)
    colours: dict[str, Any] = {"vmin": low, "vmax": high, "rasterized": True}
    colours["cmap"] = DIVERGING if signed else SEQUENTIAL
    (xs, i), (ys, j) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    picture: Any
    if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) > 3 * len(x):
        picture = axes.scatter(x, y, c=values, s=np.clip(8000 / len(x), 1, 60), **colours)
    else:
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[j, i] = values
        picture = axes.pcolormesh(xs, ys, grid, shading="nearest", **colours)
    clipped = known.min() < low or known.max() > high
    axes.figure.colorbar(picture, ax=axes, label="MPa", extend="both" if clipped else "neither")
