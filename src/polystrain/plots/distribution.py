"""Histograms of a strain or a stress over grains."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.plots.drawing.canvas import Place, chosen_place, grid_canvas
from polystrain.plots.drawing.style import literal, series
from polystrain.plots.drawing.units import axis_label, plot_scale
from polystrain.polycrystal.distribution import Distribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

BINS = 40


def plot_distribution(
    distribution: Distribution | Mapping[str, Distribution],
    *,
    bins: int = BINS,
    ax: "Axes | None" = None,
    figure: "Figure | SubFigure | None" = None,
) -> "Figure":
    """A histogram, with the mean and its spreads above it.

    `distribution` comes from `Solution.distribution`. Several of one quantity, by their names in
    the legend, share the axes. Draw in your own axes with `ax`, or in your own empty `figure`.
    """
    named = distribution if isinstance(distribution, Mapping) else {"": distribution}
    if {type(each) for each in named.values()} != {Distribution}:
        raise InputError("Give what Solution.distribution returns, or a dict of such by name.")
    quantity, *others = {each.quantity for each in named.values()}
    if others:
        raise InputError("Distributions that share a plot must be of one quantity.")
    place = chosen_place(ax, figure)
    return distribution_figure({"": named}, axis_label(quantity), bins, place=place)


def distribution_figure(
    panels: Mapping[str, Mapping[str, Distribution]], label: str, bins: int, *, place: Place = None
) -> "Figure":
    """For each title, a panel of histograms by name."""
    from matplotlib.lines import Line2D

    canvas, grid = grid_canvas(place, len(panels), (5.8, 3.9) if len(panels) == 1 else (3.8, 3.0))
    for axes, (title, named) in zip(grid, panels.items(), strict=True):
        _draw(axes, named, bins)
        axes.set(xlabel=label, ylabel="Share of the volume in a bin (%)")
        axes.set_title(title, fontsize="medium")
    keys = [
        Line2D([], [], label=literal(name), **series(n)) for n, name in enumerate(named) if name
    ]
    keys.append(Line2D([], [], color="0.3", linewidth=3, label="mean ± spread between grains"))
    if any(each.has_total for named in panels.values() for each in named.values()):
        keys.append(Line2D([], [], color="0.3", linewidth=1, label="mean ± total spread"))
    canvas.legend("lower center", handles=keys, ncols=3, below=0.97 - 0.05 * len(named))
    return canvas.whole


def _draw(axes: "Axes", named: Mapping[str, Distribution], bins: int) -> None:
    """Histograms on common bins, and above them a bar for each one's mean and spreads."""
    known = {n: each for n, each in enumerate(named.values()) if not np.isnan(each.mean)}
    if not known:
        raise InputError("Too few grains diffract in this direction for a histogram.")
    scale = plot_scale(next(iter(known.values())).quantity)
    edges, top = _common_edges(list(known.values()), bins), 0.0
    for number, each in known.items():
        shares = 100 * each.histogram(edges)[0] * np.diff(edges)
        colour = series(number)["color"]
        if np.count_nonzero(shares) == 1:  # a full bin would dwarf the other histograms
            axes.axvline(scale * each.mean, color=colour, linestyle="--", linewidth=1)
            continue
        top = max(top, shares.max())
        axes.stairs(shares, scale * edges, color=colour, linewidth=1.3)
        axes.stairs(shares, scale * edges, color=colour, fill=True, alpha=0.15)
    for number, each in known.items():
        place, style = (scale * each.mean, (top or 100) * (1.08 + 0.06 * number)), series(number)
        axes.errorbar(*place, xerr=scale * each.between_grains, elinewidth=3, **style)
        if each.has_total:
            axes.errorbar(*place, xerr=scale * each.total, elinewidth=1, capsize=3, **style)
    axes.update_datalim([(scale * edges[0], 0), (scale * edges[-1], 0)])
    axes.ticklabel_format(useOffset=False)
    axes.set_ylim(bottom=0)
    axes.set_yticks([tick for tick in axes.get_yticks() if tick <= 1.05 * (top or 100)])


def _common_edges(distributions: Sequence[Distribution], bins: int) -> Array:
    ends = [end for each in distributions for end in each.histogram(bins)[1][[0, -1]]]
    low, high = min(ends), max(ends)
    size = max(-low, high)
    margin = 0.02 * size if high - low < 1e-4 * size else 0  # do not magnify rounding error
    return np.linspace(low - margin, high + margin, bins + 1)
