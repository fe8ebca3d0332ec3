"""Distributions over grains: the report of the verb `grain`, and histograms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.jobs.columns import (
    SamplePeak,
    Solutions,
    model_notes,
    phase_name,
    sample_of,
    self_evident,
)
from polystrain.plots.drawing.panels import grid_figure
from polystrain.plots.drawing.style import literal, series
from polystrain.polycrystal.distribution import Distribution
from polystrain.polycrystal.quantity import Quantity, plot_unit, quantity_label
from polystrain.polycrystal.sample import Polycrystal
from polystrain.report.tables import Column, Report, Table, stacked

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BINS = 40
_QUANTILES = {
    "minimum": 0.0,
    "q05": 0.05,
    "q25": 0.25,
    "median": 0.5,
    "q75": 0.75,
    "q95": 0.95,
    "maximum": 1.0,
}
_ALL = "all"


class _Grains(NamedTuple):
    """A set of grains, by the names of its row."""

    model: str
    phase: str
    hkl: str


def plot_distribution(
    distribution: Distribution | Mapping[str, Distribution], *, bins: int = BINS
) -> "Figure":
    """A histogram, with the mean and its spreads above it.

    `distribution` comes from `Solution.distribution`. Several of one quantity, by their names in
    the legend, share the axes.
    """
    named = distribution if isinstance(distribution, Mapping) else {"": distribution}
    if {type(each) for each in named.values()} != {Distribution}:
        raise InputError("Give what Solution.distribution returns, or a dict of such by name.")
    quantity, *others = {each.quantity for each in named.values()}
    if others:
        raise InputError("Distributions that share a plot must be of one quantity.")
    return _figure({"": named}, quantity_label(quantity), bins)


def distribution_report(
    solutions: Solutions,
    phases: Sequence[int],
    peaks: Sequence[SamplePeak],
    quantity: Quantity,
    bins: int,
    load: dict[str, Any],
) -> Report:
    """The distribution over all grains, over each of `phases` and over each of `peaks`."""
    sample = sample_of(solutions)
    found = {
        _Grains(model, *names): quantity.distribution(solution, **chosen, **load)
        for model, solution in solutions.items()
        for names, chosen in _sets(sample, phases, peaks).items()
    }
    blocks = [[*_names(key), *_statistics(each, quantity)] for key, each in found.items()]
    notes = [*_spread_notes(solutions, quantity), *model_notes(solutions)]
    table = Table("distribution", quantity.words, stacked(blocks), notes, index=3)
    blocks = [[*_names(key), *_histogram(each, quantity, bins)] for key, each in found.items()]
    histogram = Table("histogram", f"{quantity.words}: histogram", stacked(blocks), index=3)

    said = [*self_evident(solutions), *["hkl"] * (not peaks)]
    spreads = table.only("mean", "between_grains", "total")
    quantiles = replace(table.only(*_QUANTILES), title="Quantiles of the grains' values", notes=())
    panels: dict[str, dict[str, Distribution]] = {}
    for key, each in found.items():
        name = " ".join([key.phase] * (len(sample.phases) > 1) + [key.hkl] * (key.hkl != _ALL))
        panels.setdefault(key.model, {})["all grains" if name in ("", _ALL) else name] = each
    return Report(
        [table, histogram],
        shown=[spreads.tidied(*said), quantiles.tidied(*said)],
        figure=partial(_figure, panels, quantity.label, bins),
    )


def _sets(
    sample: Polycrystal, phases: Sequence[int], peaks: Sequence[SamplePeak]
) -> dict[tuple[str, str], dict[str, Any]]:
    """The keywords that choose each set of grains, by the names of its phase and reflection."""
    sets: dict[tuple[str, str], dict[str, Any]] = {(_ALL, _ALL): {}} if len(phases) > 1 else {}
    for phase in phases:
        name, crystal = phase_name(sample, phase), sample.phases[phase].crystal
        sets[name, _ALL] = {"phase": phase}
        sets |= {(name, crystal.label(p.hkl)): p._asdict() for p in peaks if p.phase == phase}
    return sets


def _names(grains: _Grains) -> list[Column]:
    return [Column(key, [name]) for key, name in grains._asdict().items()]


def _statistics(distribution: Distribution, quantity: Quantity) -> list[Column]:
    return [
        quantity.column("mean", distribution.mean),
        quantity.column("between_grains", distribution.between_grains),
        quantity.column("total", distribution.total if distribution.has_total else np.nan),
        *(
            quantity.column(key, distribution.quantile(q), f"{100 * q:g} %" if q % 0.5 else None)
            for key, q in _QUANTILES.items()
        ),
    ]


def _histogram(distribution: Distribution, quantity: Quantity, bins: int) -> list[Column]:
    density, edges = np.full(1, np.nan), np.full(2, np.nan)
    if not np.isnan(distribution.mean):
        density, edges = distribution.histogram(bins)
    return [
        quantity.column("lower", edges[:-1]),
        quantity.column("upper", edges[1:]),
        Column("share", density * np.diff(edges), format=".4f"),
    ]


def _spread_notes(solutions: Solutions, quantity: Quantity) -> list[str]:
    between = "Between grains: the standard deviation of the grains' means."
    if quantity.name == "von-mises":
        return [f"{between} Only polystrain fullfield gives that over all points."]
    if "self-consistent" not in solutions:
        return [f"{between} That over all points is wider, and needs --model self-consistent."]
    only = "; only the self-consistent model has it" * (len(solutions) > 1)
    return [f"{between} Total: that over all points{only}."]


def _figure(panels: Mapping[str, Mapping[str, Distribution]], label: str, bins: int) -> "Figure":
    from matplotlib.lines import Line2D

    figure, grid = grid_figure(len(panels), (5.8, 3.9) if len(panels) == 1 else (3.8, 3.0))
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
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw(axes: "Axes", named: Mapping[str, Distribution], bins: int) -> None:
    """Histograms on common bins, and above them a bar for each one's mean and spreads."""
    known = {n: each for n, each in enumerate(named.values()) if not np.isnan(each.mean)}
    if not known:
        raise InputError("Too few grains diffract in this direction for a histogram.")
    scale, _ = plot_unit(next(iter(known.values())).quantity)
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
