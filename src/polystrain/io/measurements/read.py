"""Measurements from a table."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence

from polystrain.crystal.reflections import ReflectionsLike, distinct_reflections
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.selection import select_peaks
from polystrain.io.containers.read import is_recording
from polystrain.io.measurements.account import give_account, title_note, unused_options
from polystrain.io.measurements.assemble import assembled
from polystrain.io.measurements.layout.choices import require_names
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.layout.long import long_grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.left_out import with_left_out, without_named
from polystrain.io.measurements.options import Options
from polystrain.io.measurements.overlooked import (
    overlooked,
    overruled,
    refuse_contradictions,
    unread_sheets,
)
from polystrain.io.measurements.plan.angles import require_rules
from polystrain.io.measurements.plan.directions import plan_directions
from polystrain.io.measurements.plan.geometry import geometry_doubts, refuse_forbidden
from polystrain.io.measurements.plan.peaks import plan_peaks
from polystrain.io.measurements.plan.plan import Plan, planned
from polystrain.io.measurements.plan.points import plan_points, scan_of
from polystrain.io.measurements.plan.scans import plan_scans
from polystrain.io.measurements.plan.sweeps import are_sweeps_asked, plan_sweeps, with_sweeps
from polystrain.io.measurements.plan.values import plan_beam, plan_measured, plan_reference
from polystrain.io.measurements.plan.widths import plan_widths
from polystrain.io.measurements.raw import holds_scans
from polystrain.io.measurements.rows import Rows, rows_of
from polystrain.io.measurements.stress_free import reference_plan, with_stress_free
from polystrain.io.tables.read import Source
from polystrain.io.text import file_error
from polystrain.provenance import remembering

_RAW = (
    "This holds raw counts, and no positions of peaks. Read it with read_scans and give that to "
    "fit_peaks, whose result has the measurements."
)


@remembering
def read_measurements(
    path: Source,
    *,
    hkl: ReflectionsLike | None = None,
    phase: int | str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    values: Mapping[str, str | float] | None = None,
    wavelength: str | float | None = None,
    geometry: str | None = None,
    beam: str | None = None,
    angles: Mapping[str, str] | None = None,
    d0_file: Source | None = None,
    d0_mean: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Measurements:
    """Peak positions or lattice strains from text, a workbook, an NXstress file or a DataFrame.

    Columns are found by their names, and units in the header are honoured. Rows that cannot be
    used are left out with a warning. What is ambiguous raises an `InputError` that names the
    line, the column and the argument that settles it.

    Parameters
    ----------
    path
        The file, or a pandas DataFrame. Its index counts as its first columns, unless that only
        numbers the rows. Messages count its rows from 0, as ``iloc`` does.
    hkl, phase
        The reflection and the phase that were measured, if the table does not name them. If it
        does, the rows to keep: `hkl` may then be a list. A phase's number counts from 0.
    columns
        The column of a quantity, by name or by number from 1, such as ``{"psi": "chi"}``. A word
        that several names share stands for all of them. None leaves a quantity out, and
        ``{"unused": "3,5"}`` reads the table as if it lacked those columns.
    units
        The unit of a quantity, such as ``{"strain": "1e-6"}``. It overrides the header.
    values
        One value of a quantity for all rows, such as ``{"two_theta": 5.35}``.
    wavelength
        For a table of 2θ: the wavelength in Å, an anode such as "Cr" for its Kα1 line, or "Cr-Kb".
    geometry
        "omega", "chi", "ring" or "cos-alpha": the directions are made from the instrument's angles.
    beam
        For rings, the sample axis that the beam runs along, such as "x" or "-y"; by default z.
    angles
        For an instrument that counts otherwise, a sign and an offset in degrees for each angle,
        such as ``{"chi": "90-chi", "phi": "-phi"}``.
    d0_file
        A scan of a stress-free sample, as a file or a DataFrame that is read in the same way. Its
        d0 follows the reflection, the direction and the position, as far as it has them.
    d0_mean
        What that scan is to be averaged over instead: "position", "direction" or "all".
    sheet
        The one sheet of a workbook to read, or entries of an NXstress file.
    decimal
        "comma" or "point", where a number such as 1,234 could be read in two ways.
    encoding
        The code page of a file that is not Unicode.

    Returns
    -------
    Measurements
        One flat list of rows. Its `notes` say which columns were used and what was assumed.
    """
    options = Options(
        columns or {},
        units or {},
        values or {},
        wavelength,
        d0_file,
        sheet,
        decimal,
        encoding,
        geometry,
        beam,
        angles or {},
        d0_mean,
    )
    reflections = [] if hkl is None else distinct_reflections(hkl)
    if isinstance(path, str | os.PathLike) and is_recording(path):
        raise file_error(path, None, _RAW)
    sheets = open_grids(path, options)
    if holds_scans(sheets):
        raise file_error(sheets[0].origin.tables[0].path, None, _RAW)
    data = measurements_in(sheets)
    return select_peaks(data, reflections, phase) if reflections or phase is not None else data


def growing_plans(sheets: Sequence[Grid]) -> Iterator[Plan]:
    """The plan for the measurements in the grids of a file after each step; the last is whole."""
    require_names(sheets)
    yield from _plans(long_grid(sheets))


def _plan(grid: Grid) -> Plan:
    *_, plan = _plans(grid)
    return plan


def _plans(grid: Grid) -> Iterator[Plan]:
    yield (plan := planned(grid))
    for step in (plan_measured, plan_reference, plan_beam, plan_directions, plan_peaks):
        yield (plan := plan.then(step))
    scan = scan_of(plan)
    require_rules(plan)
    for parting in (plan_points, plan_scans, plan_sweeps):
        yield (plan := plan.then(parting, scan))
    yield plan.then(plan_widths)


def doubts_about(plan: Plan, rows: Rows, sheets: Sequence[Grid]) -> list[str]:
    """What only the rows of a whole plan show to be doubtful. What cannot be is refused."""
    if not rows.kept.any():
        return []
    refuse_contradictions(plan, rows)
    doubts: list[str] = []
    if plan.grid.options.geometry:
        refuse_forbidden(plan, rows.kept)
        doubts += geometry_doubts(plan, rows.kept)
    return [*doubts, *overlooked(plan, rows), *unread_sheets(plan, sheets)]


def measurements_in(sheets: Sequence[Grid], leave_out: Sequence[str] = ()) -> Measurements:
    """The measurements in the grids of a file, as if it lacked the rows that `leave_out` names."""
    require_names(sheets)
    grid = long_grid(sheets)
    if leave_out and are_sweeps_asked(grid):
        grid = with_sweeps(_plan(grid), grid)
    plan = _plan(without_named(grid, leave_out) if leave_out else grid)
    rows, options = rows_of(plan), plan.grid.options
    free, names = options.d0_file, grid.origin.tables[0].names
    references = [] if free is None else [reference_plan(free, options, names)]
    doubts = doubts_about(plan, rows, sheets)
    account = give_account(plan, rows.gaps, [*doubts, *unused_options(plan, *references)])
    data = assembled(plan, rows, [*account, *overruled(plan), *title_note(plan)])
    data = with_left_out(data, grid, leave_out, _plan) if leave_out else data
    return with_stress_free(data, plan, references[0]) if references else data
