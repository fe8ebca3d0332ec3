"""A grain's strain or stress by the crystal direction that lies along a sample direction."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.jobs.columns import Solutions, model_notes, phase_name, self_evident, solutions_of
from polystrain.plots.drawing.projection import SECTORS, Sector, SectorMap, map_figure
from polystrain.polycrystal.quantity import Quantity, direction_name, plot_unit
from polystrain.polycrystal.sample import Solution, phase_index
from polystrain.report.tables import Column, Report, Table, stacked
from polystrain.tensors import rotations
from polystrain.tensors.directions import angles
from polystrain.tensors.directions import direction as direction_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEP = 2.5
_TWISTS = 24


def plot_inverse_pole_figure(
    solution: Solution,
    direction: ArrayLike,
    *,
    phase: int | str | None = None,
    quantity: str = "elastic-strain",
    component: str | None = None,
    **load: Any,
) -> "Figure":
    """A grain's strain or stress, by the crystal direction that lies along `direction`.

    Each point is the plain mean over the grain's turns about that direction. The arguments are
    those of `Solution.distribution`.
    """
    chosen = Quantity.checked(quantity, direction, component)
    return _figure(solutions_of(solution), [phase_index(solution.sample, phase)], chosen, load)


def inverse_pole_report(
    solutions: Solutions, phases: Sequence[int], quantity: Quantity, load: dict[str, Any]
) -> Report:
    """The quantity over each phase's standard sector, and at the sector's corners."""
    grids, corners = [], []
    for solution in solutions.values():
        for phase in phases:
            sector = _sector(solution, phase)
            lead = [
                Column("model", [solution.model]),
                Column("phase", [phase_name(solution.sample, phase)]),
            ]
            grid = np.unique(sector.directions(_STEP).reshape(-1, 3).round(14) + 0.0, axis=0)
            phi, psi = angles(grid)
            place = [Column("phi", phi, "deg", ".1f", "φ"), Column("psi", psi, "deg", ".1f", "ψ")]
            grids += [[*lead, *place, *_columns(solution, phase, grid, quantity, load)]]
            named = direction_at(*np.transpose(list(sector.labels.values())))
            place = [Column("direction", list(sector.labels), label="crystal direction")]
            corners += [[*lead, *place, *_columns(solution, phase, named, quantity, load)]]
    title = f"{quantity.words}, by the crystal direction along {direction_name(quantity.direction)}"
    notes = ["Mean and extremes are over the turns about that direction.", *model_notes(solutions)]
    table = Table("inverse_pole_figure", title, stacked(grids), notes, index=4)
    shown = replace(table, columns=stacked(corners), index=3)
    return Report(
        [table],
        shown=[shown.tidied(*self_evident(solutions))],
        figure=partial(_figure, solutions, phases, quantity, load),
    )


def _sector(solution: Solution, phase: int) -> Sector:
    return SECTORS[solution.sample.phases[phase].crystal.symmetry]


def _round_the_fibres(
    solution: Solution, phase: int, poles: Array, quantity: Quantity, load: dict[str, Any]
) -> Array:
    """The quantity in the grains that have a pole, or its opposite, along the direction."""
    twists = rotations.about(rotations.Z, rotations.full_turn(_TWISTS))
    to_z = rotations.inverse(rotations.from_pole(np.stack([poles, -poles], axis=-2)))
    onto = rotations.multiply(rotations.from_pole(quantity.direction), twists)
    grains = rotations.as_rotation(rotations.multiply(onto, to_z[..., None, :]).reshape(-1, 4))
    values = quantity.in_grains(solution, grains, phase=phase, **load)
    return np.reshape(values, (*poles.shape[:-1], -1))


def _columns(
    solution: Solution, phase: int, poles: Array, quantity: Quantity, load: dict[str, Any]
) -> list[Column]:
    values = _round_the_fibres(solution, phase, poles, quantity, load)
    return [
        quantity.column("mean", values.mean(axis=-1)),
        quantity.column("minimum", values.min(axis=-1)),
        quantity.column("maximum", values.max(axis=-1)),
    ]


def _figure(
    solutions: Solutions, phases: Sequence[int], quantity: Quantity, load: dict[str, Any]
) -> "Figure":
    maps, (scale, _) = [], plot_unit(quantity.name)
    for model, solution in solutions.items():
        for phase in phases:
            sector = _sector(solution, phase)
            grid = sector.directions(_STEP)
            values = scale * _round_the_fibres(solution, phase, grid, quantity, load).mean(axis=-1)
            maps += [
                SectorMap(f"{phase_name(solution.sample, phase)}, {model}", sector, grid, values)
            ]
    title = f"By the crystal direction along {direction_name(quantity.direction)} (stereographic)"
    return map_figure(maps, quantity.label, title)
