"""The report on grains by the crystal direction that lies along a sample direction."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from polystrain.arrays import Array
from polystrain.jobs.columns import self_evident
from polystrain.jobs.facts import model_notes
from polystrain.jobs.grain.columns import quantity_column
from polystrain.plots.inverse_pole_figure import STEP, inverse_pole_figure, sector_of
from polystrain.polycrystal.naming import Solutions, phase_name
from polystrain.polycrystal.quantity import Quantity
from polystrain.polycrystal.sample import Solution
from polystrain.report.report import Report
from polystrain.report.tables import Column, Table, stacked
from polystrain.tensors.directions import angles, direction, direction_name


def inverse_pole_report(
    solutions: Solutions, phases: Sequence[int], quantity: Quantity, load: dict[str, Any]
) -> Report:
    """The quantity over each phase's standard sector, and at the sector's corners."""
    grids, corners = [], []
    for solution in solutions.values():
        for phase in phases:
            sector = sector_of(solution, phase)
            lead = [
                Column("model", [solution.model]),
                Column("phase", [phase_name(solution.sample, phase)]),
            ]
            grid = np.unique(sector.directions(STEP).reshape(-1, 3).round(14) + 0.0, axis=0)
            phi, psi = angles(grid)
            place = [Column("phi", phi, "deg", ".1f", "φ"), Column("psi", psi, "deg", ".1f", "ψ")]
            grids += [[*lead, *place, *_columns(solution, phase, grid, quantity, load)]]
            named = direction(*np.transpose(list(sector.labels.values())))
            place = [Column("direction", list(sector.labels), label="crystal direction")]
            corners += [[*lead, *place, *_columns(solution, phase, named, quantity, load)]]
    title = f"{quantity.words}, by the crystal direction along {direction_name(quantity.direction)}"
    notes = ["Mean and extremes are over the turns about that direction.", *model_notes(solutions)]
    table = Table("inverse_pole_figure", title, stacked(grids), notes, index=4)
    shown = replace(table, columns=stacked(corners), index=3)
    return Report(
        [table],
        shown=[shown.tidied(*self_evident(solutions))],
        figure=partial(inverse_pole_figure, solutions, phases, quantity, load),
    )


def _columns(
    solution: Solution, phase: int, poles: Array, quantity: Quantity, load: dict[str, Any]
) -> list[Column]:
    values = quantity.round_the_fibres(solution, poles, phase=phase, **load)
    return [
        quantity_column(quantity, "mean", values.mean(axis=-1)),
        quantity_column(quantity, "minimum", values.min(axis=-1)),
        quantity_column(quantity, "maximum", values.max(axis=-1)),
    ]
