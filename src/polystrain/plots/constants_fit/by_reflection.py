"""Measured diffraction constants by reflection, beside those of the models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices
from polystrain.plots.drawing.style import literal, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "s1": "S1 (1/TPa)",
    "half_s2": "S2/2 (1/TPa)",
    "young": "Young's modulus (GPa)",
    "poisson": "Poisson's ratio",
}


@dataclass(frozen=True)
class Comparison:
    """Values of one quantity, with the number of the peak of each."""

    quantity: str
    peak: Indices
    measured: Array
    errors: Array | None
    models: Mapping[str, Array]


def draw_comparisons(
    grid: Sequence["Axes"], comparisons: Sequence[Comparison], names: Sequence[str]
) -> None:
    """A panel for each quantity."""
    crowded = len(names) * max(map(len, names)) > 36
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    for axes, each in zip(grid, comparisons, strict=True):
        aside = min(0.2, 0.6 / len(each.models))
        first = each.peak - aside * len(each.models) / 2
        axes.errorbar(first, each.measured, each.errors, fmt="k_", capsize=3, label="measured")
        for number, (model, values) in enumerate(each.models.items()):
            places = first + aside * (number + 1)
            axes.plot(places, values, linestyle="none", markersize=5, label=model, **series(number))
        axes.set_xticks(np.arange(len(names)), map(literal, names), **slant if crowded else {})
        axes.set_xticks(np.arange(len(names) - 1) + 0.5, minor=True)
        axes.tick_params(axis="x", which="minor", length=0)
        axes.grid(axis="x", which="minor", color="0.9")
        axes.set(xlim=(-0.5, len(names) - 0.5), xlabel="Reflection", ylabel=_LABELS[each.quantity])
        axes.ticklabel_format(axis="y", useOffset=False)
