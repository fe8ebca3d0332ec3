"""Young's modulus by direction."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from polystrain.crystal.crystal import Crystal
from polystrain.errors import InputError
from polystrain.plots.drawing.canvas import Canvas, Place, chosen_place
from polystrain.plots.drawing.projection import HEMISPHERE, draw_map
from polystrain.plots.drawing.style import literal, series
from polystrain.polycrystal.sample import Solution
from polystrain.tensors.stiffness import Stiffness

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_LABEL = "Young's modulus (GPa)"


def plot_young_modulus(
    stiffness: Stiffness | Crystal | Solution,
    *,
    title: str = "",
    figure: "Figure | SubFigure | None" = None,
) -> "Figure":
    """Young's modulus over the upper hemisphere, and in four planes through the axes.

    Parameters
    ----------
    stiffness
        A stiffness, a crystal (in crystal axes) or a solved polycrystal (in sample axes).
    title
        A heading for the figure.
    figure
        Your own empty figure or subfigure to draw in. By default a new one is made.
    """
    if isinstance(stiffness, Crystal | Solution):
        stiffness = stiffness.stiffness
    if not isinstance(stiffness, Stiffness):
        raise InputError("Give a Stiffness, a Crystal, or a sample after its solve().")
    return young_figure({title: stiffness}, place=chosen_place(None, figure))


def young_figure(bodies: Mapping[str, Stiffness], *, place: Place = None) -> "Figure":
    """A row of two panels for each body, under its name."""
    canvas = Canvas(place, 2 * len(bodies), 9.0, 3.9 * len(bodies))
    rows = canvas.figure.subfigures(len(bodies), squeeze=False)[:, 0]
    for row, (name, stiffness) in zip(rows, bodies.items(), strict=True):
        sphere, planes = row.subplots(1, 2)
        grid = HEMISPHERE.directions(2)
        contours = draw_map(sphere, HEMISPHERE, grid, stiffness.young_modulus(grid))
        row.colorbar(contours, ax=sphere, label=_LABEL, shrink=0.85, location="left")
        sphere.set_title("Stereographic, z at the centre", fontsize="medium")
        _draw_planes(planes, stiffness)
        row.suptitle(literal(name))
    return canvas.whole


def _draw_planes(axes: "Axes", stiffness: Stiffness) -> None:
    degrees = np.linspace(0, 180, 181)
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    axis = dict(zip("xyz", np.eye(3), strict=True))
    axis["(1, 1, 0)"] = np.sqrt([0.5, 0.5, 0])
    for number, (start, end) in enumerate([("x", "y"), ("z", "x"), ("z", "y"), ("z", "(1, 1, 0)")]):
        moduli = stiffness.young_modulus(np.outer(cosine, axis[start]) + np.outer(sine, axis[end]))
        style = {**series(number), "markevery": (5 * number, 20), "markersize": 5}
        axes.plot(degrees, moduli, label=f"from {start} towards {end}", **style)
    axes.set(xlabel="Angle (°)", ylabel=_LABEL, xticks=range(0, 181, 45), xlim=(0, 180))
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    axes.legend(loc="best", frameon=False, fontsize="small")
