"""Values side by side, by reflection."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from polystrain.arrays import Array
from polystrain.plots.drawing.panels import Curve, Panel, panel_figure
from polystrain.polycrystal.naming import SamplePeak, Solutions, peak_name, sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def reflection_figure(
    solutions: Solutions, peaks: Sequence[SamplePeak], quantities: Sequence[tuple[str, str, Array]]
) -> "Figure":
    """A panel for each title, label and values of shape (models, peaks), with a marker a model."""
    names = [peak_name(sample_of(solutions), peak) for peak in peaks]
    panels = [
        Panel(title, label, [Curve(m, names, y) for m, y in zip(solutions, values, strict=True)])
        for title, label, values in quantities
    ]
    return panel_figure(panels, "Reflection")
