"""The strain and stress of single grains, from their table."""

from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.plots.drawing.panels import Curve, Panel, panel_figure
from polystrain.plots.drawing.style import MICROSTRAIN
from polystrain.report.tables import Table
from polystrain.tensors import mandel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = {"e": (1e6, f"Strain ({MICROSTRAIN})"), "s": (1.0, "Stress (MPa)")}


def series_figure(table: Table, count: int) -> "Figure":
    """A row of panels for each model and phase, with a curve for each component."""
    angles, panels = np.asarray(table["angle"].values)[:count], []
    for start in range(0, len(table), count):
        title = f"{table['phase'].values[start]}, {table['model'].values[start]}"
        for key, (scale, ylabel) in _PLOTTED.items():
            values = scale * _six(table, key)[start : start + count]
            curves = [
                Curve(ij, angles, y) for ij, y in zip(mandel.COMPONENTS, values.T, strict=True)
            ]
            panels.append(Panel(title, ylabel, curves))
    return panel_figure(panels, "Angle of the turn (°)", columns=2)


def components_figure(table: Table) -> "Figure":
    """The six components, with a marker for each row of the table."""
    names = [
        f"{phase} ({phi1:.4g}°, {tilt:.4g}°, {phi2:.4g}°), {model}"
        for model, phase, phi1, tilt, phi2 in table.only().rows()
    ]
    panels = [
        Panel(
            "",
            ylabel,
            [
                Curve(n, mandel.COMPONENTS, scale * y)
                for n, y in zip(names, _six(table, key), strict=True)
            ],
        )
        for key, (scale, ylabel) in _PLOTTED.items()
    ]
    return panel_figure(panels, "Component in sample axes")


def _six(table: Table, key: str) -> Array:
    return np.transpose([table[key + ij].values for ij in mandel.COMPONENTS])
