"""Stress along a line, with d0 and the widths of the peaks beneath it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.annex import annex_of
from polystrain.fitting.measurements import Indices
from polystrain.fitting.stress.meaning import meaning
from polystrain.fitting.stress.quantities import Quantity
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.fitting.stress.widths import widths
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.spots import POINT, mark_spots
from polystrain.plots.drawing.style import literal, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_NAMES = 30
_MAX_LINES = 8
_MAX_ERROR_BARS = 200


class _Panel(NamedTuple):
    """Values and errors at each point, by their label in the legend."""

    ylabel: str
    curves: dict[str, tuple[Array, Array]]


def profile_figure(
    fit: StressFit,
    coordinates: dict[str, Array],
    kinds: Mapping[str, Sequence[Quantity]],
    *,
    place: Place = None,
) -> "Figure":
    """Stresses against the one coordinate that varies, or else by point.

    Several `kinds` of them, such as measured and corrected, get a panel for each component.
    """
    from matplotlib.axes import Axes

    is_alone, count = isinstance(place, Axes), evaluation_of(fit).points.count
    panels = _stress_panels(fit, kinds, is_alone) + (
        [] if is_alone else _d0_panels(fit) + _width_panels(fit)
    )
    canvas = Canvas(place, len(panels), 7.2, max(4.4, 0.6 + 2.4 * len(panels)))
    label, x = next(iter(coordinates.items()), ("point", np.arange(float(count))))
    lines, grid = _lines(fit, x), canvas.panels()
    looks: dict[str, dict[str, Any]] = {}
    for axes, panel in zip(grid, panels, strict=True):
        drawn = [(name, line) for name in panel.curves for line in lines]
        for number, (name, line) in enumerate(drawn):
            text = literal(", ".join(filter(None, [name, line])))
            look = (
                {**series(len(looks)), "label": text} if text else {"color": "0.2", "marker": "o"}
            )
            look = looks[text] | {"label": None} if text in looks else looks.setdefault(text, look)
            aside = 0 if coordinates else 0.08 * (number - (len(drawn) - 1) / 2)
            y, dy, rows = *panel.curves[name], lines[line]
            _draw(axes, x[rows] + aside, y[rows], dy[rows], look, joined=bool(coordinates))
            mark_spots(axes, x[rows] + aside, y[rows], POINT, rows)
        # A point that has no value is still reached, at the foot of the panel.
        blank = np.flatnonzero(np.isnan([y for y, _ in panel.curves.values()]).all(axis=0))
        mark_spots(axes, x[blank], np.full(len(blank), -np.inf), POINT, blank)
        if panel.ylabel.endswith("(MPa)"):
            axes.axhline(0, color="0.6", linewidth=0.8, zorder=0)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.set_ylabel(literal(panel.ylabel))
    for axes in grid[:-1]:
        axes.sharex(grid[-1])
        axes.tick_params(labelbottom=False)
    if not coordinates and fit.point is not None and count <= _MAX_NAMES:
        names = [literal(name)[:24] for name in fit.point.reshape(-1)]
        grid[-1].set_xticks(x, names, rotation=90 if sum(map(len, names)) > 50 else 0)
    grid[-1].set_xlabel(literal(label))
    canvas.legend("right upper")
    return canvas.whole


def _stress_panels(
    fit: StressFit, kinds: Mapping[str, Sequence[Quantity]], is_alone: bool
) -> list[_Panel]:
    found = [(kind, each) for kind, stresses in kinds.items() for each in stresses]
    found = [pair for pair in found if pair[1].key != "von_mises"] or found
    if len(kinds) == 1 or is_alone:
        title = meaning(evaluation_of(fit)).title if len(kinds) == 1 else "Stress"
        labels = [f"{each.label} {kind}".strip() for kind, each in found]
        curves = {label: each[2:] for label, (_, each) in zip(labels, found, strict=True)}
        return [_Panel(f"{title[0].lower()}{title[1:]} (MPa)", curves)]
    panels: dict[str, dict[str, tuple[Array, Array]]] = {}
    for kind, each in found:
        panels.setdefault(each.label, {})[kind] = each.value, each.error
    first, second = (np.array([*panels.get(name, {}).values()]) for name in ("σ11", "σ22"))
    if first.size and first.shape == second.shape and np.allclose(first, second, equal_nan=True):
        panels = {"σ11 = σ22" if k == "σ11" else k: v for k, v in panels.items() if k != "σ22"}
    return [_Panel(f"{label} (MPa)", curves) for label, curves in panels.items()]


def _d0_panels(fit: StressFit) -> list[_Panel]:
    """The d0 that a reference gives the first peak, if that changes along the line."""
    evaluation = evaluation_of(fit)
    reference, data, points = evaluation.reference, evaluation.data, evaluation.points
    if not annex_of(data).d0_origin or reference.fitted:
        return []
    rows = (evaluation.table.weights > 0) & (evaluation.peak == 0)
    error = points.table(np.zeros(1) if reference.error is None else reference.error)
    count = np.where(rows.any(axis=1), rows.sum(axis=1), np.nan)
    d0, error = (np.where(rows, a, 0).sum(axis=1) / count for a in (evaluation.table.d0, error))
    if np.allclose(d0[np.isfinite(d0)], d0[np.isfinite(d0)][:1], rtol=1e-7, atol=0):
        return []
    name = f" of {evaluation.response.names()[0]}" if len(data.peaks) > 1 else ""
    return [_Panel(f"d0{name} ({data.unit})", {"": (d0, d0 * error)})]


def _width_panels(fit: StressFit) -> list[_Panel]:
    evaluation = evaluation_of(fit)
    if (found := widths(evaluation)) is None:
        return []
    names = evaluation.response.names() if len(evaluation.data.peaks) > 1 else [""]
    curves = zip(names, found.mean.T, found.error.T, strict=True)
    return [_Panel(found.name, {name: (mean, error) for name, mean, error in curves})]


def _lines(fit: StressFit, x: Array) -> dict[str, Indices]:
    """The points of each specimen that has a profile of its own, or else all; by rising `x`."""
    order = np.argsort(x, kind="stable")
    names = np.full(len(x), "") if fit.point is None else fit.point.reshape(-1)[order].astype(str)
    if not 1 < len({*names}) <= min(_MAX_LINES, len(x) / 2):
        return {"": order}
    return {str(name): order[names == name] for name in dict.fromkeys(names)}


def _draw(
    axes: "Axes", x: Array, y: Array, dy: Array, look: dict[str, Any], *, joined: bool
) -> None:
    if len(x) <= _MAX_ERROR_BARS:
        line = "-" if joined and np.diff(x).all() else ""
        axes.errorbar(x, y, dy, ls=line, markersize=4, linewidth=1, **look)
    else:
        axes.plot(x, y, markevery=0.1, linewidth=1, **look)
        band = {"color": look["color"], "alpha": 0.25, "linewidth": 0, "rasterized": True}
        axes.fill_between(x, y - dy, y + dy, **band)
