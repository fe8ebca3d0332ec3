"""The choice among the plots of a stress fit."""

from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.fitting.stress.quantities import LESS_S33, Quantity, headline_quantities, quantities
from polystrain.fitting.stress.removal import Corrected
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.plots.drawing.canvas import Place, chosen_place
from polystrain.plots.drawing.style import literal
from polystrain.plots.stress.map import map_figure
from polystrain.plots.stress.profile import profile_figure
from polystrain.plots.stress.scan import scan_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure


def plot_stress(
    fit: StressFit,
    *,
    point: int | None = None,
    ax: "Axes | None" = None,
    figure: "Figure | SubFigure | None" = None,
) -> "Figure":
    """The plot that suits a fit: the scan of a single point, a profile, or a map.

    Parameters
    ----------
    fit : StressFit
    point : int, optional
        Draw the measurements and residuals of this point alone, counted from 0.
    ax, figure : optional
        Your own empty figure to draw in or, for a profile, your own axes.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(fit, StressFit):
        raise InputError("Give the result of fit_stress to plot.")
    return stress_figure(fit, point, place=chosen_place(ax, figure))


def stress_figure(
    fit: StressFit,
    point: int | None = None,
    *,
    corrected: Corrected | None = None,
    place: Place = None,
) -> "Figure":
    """What `plot_stress` draws, with the `corrected` stresses beside the measured ones."""
    count = evaluation_of(fit).points.count
    if point is not None and point not in range(count):
        raise InputError(f"There is no point {point!r}; they are counted from 0 to {count - 1}.")
    if point is not None or count == 1:
        return scan_figure(fit, int(point or 0), place=place)
    coordinates = _independent_coordinates(fit)
    kinds = {"": _drawn(fit)}
    if fit.phases:
        kinds = {name: _drawn(each) for name, each in {"macrostress": fit, **fit.phases}.items()}
    if corrected:
        keys = {each.key for each in _drawn(fit)}
        changed = [q for q in corrected.stresses.values() if q.key in keys or _is_radial(q)]
        kinds = {f"{name} as measured".strip(): each for name, each in kinds.items()}
        kinds[f"{'macrostress ' if fit.phases else ''}corrected for removal"] = changed
    if len(coordinates) < 2:
        return profile_figure(fit, coordinates, kinds, place=place)
    named = [
        q._replace(label=f"{q.label} {literal(k)}".strip()) for k, qs in kinds.items() for q in qs
    ]
    return map_figure(coordinates, named, place=place)


def _drawn(fit: StressFit) -> list[Quantity]:
    known = headline_quantities(fit) or {"s11": quantities(fit)["s11"]}
    return [each for key, each in known.items() if not ("s33" in known and key.endswith(LESS_S33))]


def _is_radial(stress: Quantity) -> bool:
    return stress.key == "s33" and stress.is_known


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
