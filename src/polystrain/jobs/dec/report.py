"""The reports of the verb `dec`: diffraction constants, and stress factors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.jobs.columns import (
    DEC_COLUMNS,
    dec_columns,
    naming_columns,
    position_columns,
    scan_columns,
    shown_scan,
)
from polystrain.jobs.facts import LINEAR_ELASTIC, model_notes
from polystrain.jobs.pages import BY_MODEL
from polystrain.plots.drawing.style import quietly
from polystrain.plots.reflections import reflection_figure
from polystrain.plots.sin2psi import factor_figure
from polystrain.polycrystal.naming import SamplePeak, Solutions
from polystrain.polycrystal.sample import Solution
from polystrain.report.report import Page, Report
from polystrain.report.tables import Column, Table, stacked, tensor_columns
from polystrain.tensors.directions import direction

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ASSUMPTIONS = (LINEAR_ELASTIC, BY_MODEL)


def dec_report(
    solutions: Solutions, peaks: Sequence[SamplePeak], wavelength: float | None
) -> Report:
    """The diffraction elastic constants of each peak of an isotropic sample."""
    blocks = (_constants(s, peak, wavelength) for s in solutions.values() for peak in peaks)
    notes = model_notes(solutions)
    table = Table("constants", "Diffraction elastic constants", stacked(blocks), notes, index=3)
    shown = [table]
    if len(solutions) > 1:
        shown = [
            replace(
                table.side_by_side(key, "two_theta"),
                title=label,
                notes=notes if label == "ν" else (),
            )
            for key, (label, _, _) in DEC_COLUMNS.items()
        ]
    figure = partial(_by_reflection, solutions, peaks, table)
    return Report(
        [table],
        shown=[shown_scan(each, solutions) for each in shown],
        figure=figure,
        page=Page(table.title, [("S1 and ½S2 of each reflection.", figure)], _ASSUMPTIONS),
    )


def factor_report(
    solutions: Solutions,
    peaks: Sequence[SamplePeak],
    phi: Array,
    psi: Array,
    wavelength: float | None,
) -> Report:
    """The stress factors of each peak in each direction."""
    blocks = []
    for solution in solutions.values():
        for peak in peaks:
            factors = solution.stress_factors(peak.hkl, direction(phi, psi), phase=peak.phase)
            *lead, density = scan_columns(solution, peak, phi, psi)
            place = position_columns(
                solution.sample.phases[peak.phase].crystal, peak.hkl, wavelength
            )
            blocks += [[*lead, *place, *tensor_columns("f", "F", factors, "1/TPa", ".3f"), density]]
    notes = [
        "Lattice strain is the sum of Fij σij over all nine ij, so each shear counts twice.",
        *model_notes(solutions),
    ]
    table = Table("stress_factors", "Stress factors", stacked(blocks), notes, index=5)
    figure = partial(quietly, factor_figure, solutions, peaks, phi, psi)
    return Report(
        [table],
        shown=[shown_scan(table, solutions, "d0")],
        figure=figure,
        page=Page(table.title, [("The stress factors by direction.", figure)], _ASSUMPTIONS),
    )


def _constants(solution: Solution, peak: SamplePeak, wavelength: float | None) -> list[Column]:
    dec = solution.dec(peak.hkl, phase=peak.phase)
    return [
        Column("model", [solution.model]),
        *naming_columns(solution.sample, peak),
        *position_columns(solution.sample.phases[peak.phase].crystal, peak.hkl, wavelength),
        *dec_columns([dec]),
    ]


def _by_reflection(solutions: Solutions, peaks: Sequence[SamplePeak], table: Table) -> "Figure":
    constants = [
        ("", f"{column.heading} ({column.unit})", np.reshape(column.values, (len(solutions), -1)))
        for column in (table["s1"], table["half_s2"])
    ]
    return reflection_figure(solutions, peaks, constants)
