"""Stress along a line or over a map."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.fitting.stress.quantities import LESS_S33, Quantity, headline_quantities, quantities
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.jobs.stress.tables import name_and_unit
from polystrain.plots.drawing.style import DIVERGING, SEQUENTIAL, literal, new_figure, series
from polystrain.plots.stress.scan import scan_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_NAMES = 30
_MAX_ERROR_BARS = 200
_LEAST_ERRORS = 8  # on each side of a colour scale about zero


def plot_stress(fit: StressFit, *, point: int | None = None) -> "Figure":
    """The plot that suits a fit: the scan of a single point, a profile, or a map.

    Parameters
    ----------
    fit : StressFit
    point : int, optional
        Draw the measurements and residuals of this point alone, counted from 0.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(fit, StressFit):
        raise InputError("Give the result of fit_stress to plot.")
    count = evaluation_of(fit).points.count
    if point is not None and point not in range(count):
        raise InputError(f"There is no point {point!r}; they are counted from 0 to {count - 1}.")
    if point is not None or count == 1:
        return scan_figure(fit, int(point or 0))
    coordinates = _independent_coordinates(fit)
    known = headline_quantities(fit) or {"s11": quantities(fit)["s11"]}
    drawn = [each for key, each in known.items() if not ("s33" in known and key.endswith(LESS_S33))]
    return _map(coordinates, drawn) if len(coordinates) > 1 else _profile(fit, coordinates, drawn)


def _independent_coordinates(fit: StressFit) -> dict[str, Array]:
    """The coordinates that vary, less any that merely follows from earlier ones."""
    kept: dict[str, Array] = {}
    for name, given in fit.position.items():
        values = given.reshape(-1)
        known = np.array([*kept.values(), values]).T
        known = known[np.isfinite(known).all(axis=1)]
        if len(known) and np.ptp(known, axis=0).all():
            scaled = (known - known.mean(axis=0)) / np.ptp(known, axis=0)
            if np.linalg.matrix_rank(scaled, rtol=1e-2) > len(kept):
                kept[name] = values
    return kept


def _profile(fit: StressFit, coordinates: dict[str, Array], pairs: list[Quantity]) -> "Figure":
    figure = new_figure(7.2, 4.4)
    axes, count = figure.add_subplot(), evaluation_of(fit).points.count
    label, x = next(iter(coordinates.items()), ("point", np.arange(float(count))))
    order = np.argsort(x, kind="stable")
    joined = bool(coordinates) and len(np.unique(x)) == count
    components = [pair for pair in pairs if pair.value.key != "von_mises"] or pairs
    for number, (value, error) in enumerate(components):
        y, dy = np.asarray(value.values)[order], np.asarray(error.values)[order]
        style = {**series(number), "label": value.heading, "linewidth": 1}
        if count <= _MAX_ERROR_BARS:
            aside = 0 if coordinates else 0.08 * (number - (len(components) - 1) / 2)
            axes.errorbar(x[order] + aside, y, dy, ls="-" * joined, markersize=4, **style)
        else:
            axes.plot(x[order], y, markevery=0.1, **style)
            band = {"color": style["color"], "alpha": 0.25, "linewidth": 0, "rasterized": True}
            axes.fill_between(x[order], y - dy, y + dy, **band)
    if not coordinates and fit.point is not None and count <= _MAX_NAMES:
        names = [literal(name)[:24] for name in fit.point.reshape(-1)]
        axes.set_xticks(x, names, rotation=90 if sum(map(len, names)) > 50 else 0)
    axes.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    axes.set(xlabel=literal(label), ylabel="stress (MPa)")
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def _map(coordinates: dict[str, Array], pairs: list[Quantity]) -> "Figure":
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

    columns = 2 if len(pairs) == 4 else min(len(pairs), 3)
    rows = -(-len(pairs) // columns)
    alike = name_and_unit(across)[1] == name_and_unit(up)[1]
    to_scale = alike and np.ptp(x) / 4 < np.ptp(y) < np.ptp(x) * 2
    height = 1.0 + 2.5 * (np.ptp(y) / np.ptp(x) if to_scale else 0.75)
    figure = new_figure(max(4.0 * columns, 5.0), rows * height + 0.3)
    for number, (value, error) in enumerate(pairs, start=1):
        axes = figure.add_subplot(rows, columns, number)
        errors = np.asarray(error.values)[chosen]
        noise = float(np.nanmedian(errors)) if (errors > 0).any() else 0.0
        _paint(axes, x, y, np.asarray(value.values)[chosen], noise)
        typical = f", median error {noise:.1f} MPa" * (noise > 0)
        axes.set_title(f"{value.heading}{typical}", fontsize="medium")
        axes.set(xlabel=literal(across), ylabel=literal(up), facecolor="0.6")
        axes.set_aspect("equal" if to_scale else "auto")
    if slices:
        figure.suptitle(f"The {len(x)} of {len(chosen)} points at {', '.join(slices)}")
    return figure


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
