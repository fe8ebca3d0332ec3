"""The report on the distribution over grains."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from polystrain.jobs.columns import self_evident
from polystrain.jobs.facts import model_notes
from polystrain.jobs.grain.columns import quantity_column
from polystrain.plots.distribution import distribution_figure
from polystrain.plots.drawing.units import axis_label
from polystrain.polycrystal.distribution import Distribution
from polystrain.polycrystal.naming import SamplePeak, Solutions, phase_name, sample_of
from polystrain.polycrystal.quantity import Quantity
from polystrain.polycrystal.sample import Polycrystal
from polystrain.report.report import Report
from polystrain.report.tables import Column, Table, stacked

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

    said = self_evident(solutions) if peaks else [*self_evident(solutions), "hkl"]
    spreads = table.only("mean", "between_grains", "total")
    quantiles = replace(table.only(*_QUANTILES), title="Quantiles of the grains' values", notes=())
    panels: dict[str, dict[str, Distribution]] = {}
    for key, each in found.items():
        words = (key.phase, key.hkl) if len(sample.phases) > 1 else (key.hkl,)
        name = " ".join(word for word in words if word != _ALL)
        panels.setdefault(key.model, {})[name or "all grains"] = each
    return Report(
        [table, histogram],
        shown=[spreads.tidied(*said), quantiles.tidied(*said)],
        figure=partial(distribution_figure, panels, axis_label(quantity), bins),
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
        quantity_column(quantity, "mean", distribution.mean),
        quantity_column(quantity, "between_grains", distribution.between_grains),
        quantity_column(
            quantity, "total", distribution.total if distribution.has_total else np.nan
        ),
        *(
            quantity_column(
                quantity, key, distribution.quantile(q), f"{100 * q:g} %" if q % 0.5 else None
            )
            for key, q in _QUANTILES.items()
        ),
    ]


def _histogram(distribution: Distribution, quantity: Quantity, bins: int) -> list[Column]:
    density, edges = np.full(1, np.nan), np.full(2, np.nan)
    if not np.isnan(distribution.mean):
        density, edges = distribution.histogram(bins)
    return [
        quantity_column(quantity, "lower", edges[:-1]),
        quantity_column(quantity, "upper", edges[1:]),
        Column("share", density * np.diff(edges), format=".4f"),
    ]


def _spread_notes(solutions: Solutions, quantity: Quantity) -> list[str]:
    between = "Between grains: the standard deviation of the grains' means."
    if quantity.name == "von-mises":
        return [f"{between} Only polystrain fullfield gives that over all points."]
    if "self-consistent" not in solutions:
        return [f"{between} That over all points is wider, and needs --model self-consistent."]
    only = "; only the self-consistent model has it" if len(solutions) > 1 else ""
    return [f"{between} Total: that over all points{only}."]
