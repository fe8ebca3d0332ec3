"""A grain's strain or stress by the crystal direction that lies along a sample direction."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from polystrain.plots.drawing.arguments import solutions_of
from polystrain.plots.drawing.canvas import Place, chosen_place
from polystrain.plots.drawing.projection import SECTORS, Sector, SectorMap, projection_figure
from polystrain.plots.drawing.units import axis_label, plot_scale
from polystrain.polycrystal.naming import Solutions, phase_name
from polystrain.polycrystal.quantity import Quantity
from polystrain.polycrystal.sample import Solution, phase_index
from polystrain.tensors.directions import direction_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

STEP = 2.5  # of the grid of directions, in degrees


def plot_inverse_pole_figure(
    solution: Solution,
    direction: ArrayLike,
    *,
    phase: int | str | None = None,
    quantity: str = "elastic-strain",
    component: str | None = None,
    ax: "Axes | None" = None,
    figure: "Figure | SubFigure | None" = None,
    **load: Any,
) -> "Figure":
    """A grain's strain or stress, by the crystal direction that lies along `direction`.

    Each point is the plain mean over the grain's turns about that direction. The arguments are
    those of `Solution.distribution`. Draw in your own axes with `ax`, or in your own empty
    `figure`.
    """
    chosen = Quantity.checked(quantity, direction, component)
    solutions, phases = solutions_of(solution), [phase_index(solution.sample, phase)]
    return inverse_pole_figure(solutions, phases, chosen, load, place=chosen_place(ax, figure))


def sector_of(solution: Solution, phase: int) -> Sector:
    """The standard sector of a phase."""
    return SECTORS[solution.sample.phases[phase].crystal.symmetry]


def inverse_pole_figure(
    solutions: Solutions,
    phases: Sequence[int],
    quantity: Quantity,
    load: dict[str, Any],
    *,
    place: Place = None,
) -> "Figure":
    """A map for each model and phase."""
    maps, scale = [], plot_scale(quantity.name)
    for model, solution in solutions.items():
        for phase in phases:
            sector = sector_of(solution, phase)
            grid = sector.directions(STEP)
            values = quantity.round_the_fibres(solution, grid, phase=phase, **load).mean(axis=-1)
            name = f"{phase_name(solution.sample, phase)}, {model}"
            maps.append(SectorMap(name, sector, grid, scale * values))
    title = f"By the crystal direction along {direction_name(quantity.direction)} (stereographic)"
    return projection_figure(maps, axis_label(quantity), title, place=place)
