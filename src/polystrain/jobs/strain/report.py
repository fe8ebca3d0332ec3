"""The report of the verb `strain`: what a diffractometer sees of a load."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.jobs.columns import (
    phase_mean_columns,
    position_columns,
    scan_columns,
    self_evident,
    shown_scan,
)
from polystrain.jobs.facts import LINEAR_ELASTIC, model_notes
from polystrain.jobs.pages import BY_MODEL
from polystrain.plots.drawing.style import MICROSTRAIN, quietly
from polystrain.plots.reflections import reflection_figure
from polystrain.plots.sin2psi import longest_run, sin2psi_figure
from polystrain.polycrystal.naming import SamplePeak, Solutions, sample_of
from polystrain.polycrystal.sample import Solution
from polystrain.report.report import Page, Report
from polystrain.report.tables import STRAIN, Column, Table, stacked
from polystrain.tensors import mandel
from polystrain.tensors.directions import direction, direction_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def strain_report(
    solutions: Solutions,
    peaks: Sequence[SamplePeak],
    phi: Array,
    psi: Array,
    wavelength: float | None,
    load: dict[str, Any],
) -> Report:
    """The lattice strain of each peak in each direction, and the mean state of each phase."""
    blocks = (
        _block(solution, peak, phi, psi, wavelength, load)
        for solution in solutions.values()
        for peak in peaks
    )
    notes = model_notes(solutions)
    if "temperature_change" in load:
        notes.append(
            "The strains and shifts are elastic: they leave out a free crystal's expansion."
        )
    along = f" along {direction_name(direction(phi[0], psi[0]))}" if len(phi) == 1 else ""
    table = Table("strains", f"Lattice strain{along}", stacked(blocks), notes, index=5)
    means = _phase_means(solutions, load)

    shown = table
    if len(solutions) > 1:
        shown = table.side_by_side("strain", "d0", "two_theta", "pole_density")
    said = ["phi", "psi"] if len(phi) == 1 else []
    several = len(sample_of(solutions).phases) > 1
    caption = "The lattice strain of each reflection."
    figure = partial(_by_reflection, solutions, peaks, phi, psi, table)
    if max(longest_run(phi), longest_run(psi)) > 2:
        caption = "The lattice strain of each reflection over the scan."
        figure = partial(quietly, sin2psi_figure, solutions, peaks, phi, psi, load=load)
    return Report(
        [table, means],
        shown=[
            shown_scan(shown, solutions, *said),
            *(_by_quantity(means, solutions) if several else []),
        ],
        figure=figure,
        page=Page("Lattice strain", [(caption, figure)], (LINEAR_ELASTIC, BY_MODEL)),
    )


def _phase_means(solutions: Solutions, load: dict[str, Any]) -> Table:
    blocks = [
        [Column("model", [model]), *phase_mean_columns(each.sample, each.phase_means(**load))]
        for model, each in solutions.items()
    ]
    note = "The virtual medium's phase stresses do not quite average to the applied stress."
    notes = [note] if "virtual-medium" in solutions else []
    return Table("phase_means", "Mean of each phase", stacked(blocks), notes, index=2)


def _by_quantity(means: Table, solutions: Solutions) -> list[Table]:
    titles = {"s": "Mean stress of each phase", "e": "Mean strain of each phase, thermal included"}
    return [
        replace(
            means.only(*(key + ij for ij in mandel.COMPONENTS)),
            title=title,
            notes=means.notes if key == "s" else (),
        ).tidied(*self_evident(solutions))
        for key, title in titles.items()
    ]


def _block(
    solution: Solution,
    peak: SamplePeak,
    phi: Array,
    psi: Array,
    wavelength: float | None,
    load: dict[str, Any],
) -> list[Column]:
    directions = direction(phi, psi)
    strain = solution.lattice_strain(peak.hkl, directions, phase=peak.phase, **load)
    d0, two_theta = position_columns(
        solution.sample.phases[peak.phase].crystal, peak.hkl, wavelength
    )
    # The peak may leave the wavelength's reach.
    with np.errstate(invalid="ignore", divide="ignore"):
        sine = np.sin(np.radians(two_theta.values[0]) / 2) / (1 + strain)
        shift = 2 * np.degrees(np.arcsin(sine)) - two_theta.values[0]
    *lead, density = scan_columns(solution, peak, phi, psi)
    return [
        *lead,
        d0,
        two_theta,
        Column("strain", strain, STRAIN, ".1f"),
        Column("two_theta_shift", shift, "deg", ".4f", "Δ2θ"),
        density,
    ]


def _by_reflection(
    solutions: Solutions, peaks: Sequence[SamplePeak], phi: Array, psi: Array, table: Table
) -> "Figure":
    strains = 1e6 * np.reshape(table["strain"].values, (len(solutions), len(peaks), -1))
    by_direction = [
        (f"Along {direction_name(along)}", f"Lattice strain ({MICROSTRAIN})", strains[..., k])
        for k, along in enumerate(direction(phi, psi))
    ]
    return reflection_figure(solutions, peaks, by_direction)
