"""Stress over a map."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Mask, distinct_rows
from polystrain.fitting.points import LENGTHS, name_and_unit
from polystrain.fitting.stress.quantities import Quantity
from polystrain.io.measurements.header.headings import read_heading
from polystrain.io.measurements.header.vocabulary import COORDINATES
from polystrain.io.tables.units import factor
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.spots import POINT, mark_spots
from polystrain.plots.drawing.style import DIVERGING, SEQUENTIAL, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEAST_ERRORS = 8  # on each side of a colour scale about zero
_THINNEST = 40  # a map that is longer than this for its width would be a mere line
_STRIP = 3  # and one that is longer than this takes a row or a column for itself


def map_figure(
    coordinates: dict[str, Array], stresses: list[Quantity], *, place: Place = None
) -> "Figure":
    """The plane of the two most finely scanned coordinates, at the fullest slice of the others."""
    finest = sorted(coordinates, key=lambda name: -len(np.unique(coordinates[name])))[:2]
    across, up = (name for name in coordinates if name in finest)
    chosen, remarks = _chosen(coordinates, finest)
    x, y = coordinates[across][chosen], coordinates[up][chosen]
    on_top = len(x) - 1 - distinct_rows(x[::-1], y[::-1])[0][::-1]
    if hidden := len(x) - len(on_top):
        remarks.append(f"Hidden by later points at the same place: {hidden} of {len(x)}")
    aspect = _aspect(across, up, _extent(y) / _extent(x))
    if aspect and not 1 / _THINNEST <= aspect * _extent(y) / _extent(x) <= _THINNEST:
        remarks.append("Not to scale: the map is too thin for that")
        aspect = None
    shape = aspect * _extent(y) / _extent(x) if aspect else 0.75
    columns, width, height = _layout(len(stresses), shape)
    canvas = Canvas(place, len(stresses), width, height + 0.25 * len(remarks))
    for axes, stress in zip(canvas.panels(columns), stresses, strict=True):
        errors = stress.error[chosen]
        noise = float(np.nanmedian(errors)) if (errors > 0).any() else 0.0
        _paint(axes, x, y, stress.value[chosen], noise, 8 if shape < 1 / _STRIP else 20)
        mark_spots(axes, x[on_top], y[on_top], POINT, np.flatnonzero(chosen)[on_top])
        gap = "\n" if shape > 1.5 else " "
        typical = f",{gap}median error {noise:.1f} MPa" if noise > 0 else ""
        axes.set_title(f"{stress.label}{typical}", fontsize="medium")
        axes.set(xlabel=literal(across), ylabel=literal(up), facecolor="0.6")
        axes.set_aspect(aspect or "auto")
    if any(np.isnan(stress.value[chosen]).any() for stress in stresses):
        remarks.append("× measured, but not determined")
    if remarks:
        canvas.title("\n".join(remarks), fontsize="medium")
    return canvas.whole


def _chosen(coordinates: dict[str, Array], plane: list[str]) -> tuple[Mask, list[str]]:
    """The points of the fullest slice, and what must be said of the others."""
    placed = np.isfinite(np.sum(list(coordinates.values()), axis=0))
    chosen, slices = placed.copy(), []
    for name in (name for name in coordinates if name not in plane):
        levels, counts = np.unique(coordinates[name][chosen], return_counts=True)
        fullest = levels[counts == counts.max()]
        chosen &= coordinates[name] == fullest[len(fullest) // 2]
        slices.append(f"{literal(name)} = {fullest[len(fullest) // 2]:g}")
    remarks = (
        [f"The {chosen.sum()} of {len(chosen)} points at {', '.join(slices)}"] if slices else []
    )
    if lost := np.count_nonzero(~placed):
        remarks.append(f"Not drawn, for want of a coordinate: {lost} of {len(placed)} points")
    return chosen, remarks


def _extent(values: Array) -> float:
    """The length that the cells about these coordinates cover."""
    count = len(np.unique(values))
    return float(np.ptp(values)) * count / (count - 1) if count > 1 else 1.0


def _aspect(across: str, up: str, ratio: float) -> float | None:
    """The length of a unit of `up` in units of `across`, if they are of one kind."""
    units = [name_and_unit(name)[1] for name in (across, up)]
    one, other = (LENGTHS.get(unit) or factor(unit, "distance", 0) for unit in units)
    if one and other:
        return other / one
    if not any(units) and all(read_heading(name).key in COORDINATES for name in (across, up)):
        return 1.0
    # Others may be a time and a temperature, so their scales are equal only if that looks well.
    return 1.0 if units[0] == units[1] and 1 / 4 < ratio < 2 else None


def _layout(count: int, shape: float) -> tuple[int, float, float]:
    """The columns, width and height for `count` maps that are `shape` times as high as wide."""
    if shape < 1 / _STRIP:
        return 1, 9.0, count * max(1.0 + 7.2 * shape, 1.4) + 0.2
    if shape > 1.5:
        columns = count if shape > _STRIP else min(count, 4)
        tall = min(2.0 * shape, 6.0) if shape > _STRIP else 3.6
        width = columns * max(1.7 + tall / shape, 2.3)
        return columns, max(width, 5.0), -(-count // columns) * (tall + 1.2)
    columns = 2 if count == 4 else min(count, 3)
    return columns, max(4.0 * columns, 5.0), -(-count // columns) * (1.0 + 2.5 * shape) + 0.3


def _paint(axes: "Axes", x: Array, y: Array, values: Array, noise: float, slender: int) -> None:
    """Cells if the points lie on a grid, else dots. Grey shows through where there is no value.

    The colour bar is `slender` times as high as wide.
    """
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
    extend = "both" if clipped else "neither"
    pad = 0.05 * slender / 20
    axes.figure.colorbar(picture, ax=axes, label="MPa", extend=extend, aspect=slender, pad=pad)
    if (lacking := np.isnan(values)).any():
        size = float(np.clip(100 / np.sqrt(len(x)), 1, 5))
        axes.plot(x[lacking], y[lacking], "x", color="black", markersize=size, rasterized=True)
