"""The reading of a stress-free scan, and the d0 that it gives each row of a sample."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from polystrain.errors import InputError, warn
from polystrain.fitting.annex import annex_of, with_annex
from polystrain.fitting.measurements import Mask, Measurements
from polystrain.fitting.selection import some_rows
from polystrain.fitting.stress_free.follow import stress_free
from polystrain.fitting.stress_free.step import UNLOADED, loads_of, step_of
from polystrain.io.measurements.account import give_account
from polystrain.io.measurements.assemble import assembled
from polystrain.io.measurements.header.vocabulary import MEASURED, OTHERS, STRESS_FREE
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.layout.long import long_grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.options import Options, listed
from polystrain.io.measurements.plan.directions import gives_directions, plan_directions
from polystrain.io.measurements.plan.peaks import plan_peaks
from polystrain.io.measurements.plan.plan import Entry, Plan, planned
from polystrain.io.measurements.plan.points import is_distance, place_entry, plan_points, scan_of
from polystrain.io.measurements.plan.values import beam_entry, plan_beam, plan_measured
from polystrain.io.measurements.rows import rows_of
from polystrain.io.tables.read import Source


def reference_plan(source: Source, options: Options) -> Plan:
    """The plan of a stress-free scan, which needs no directions nor every column that is named."""
    sheets = open_grids(source, replace(options, sheet=None), "DataFrame of d0")
    grid = long_grid(list(map(_as_measured, sheets)))
    if len(grid.origin.tables) > 1:
        raise grid.origin.error("Several sheets hold scans; save the stress-free one by itself.")
    plan = planned(grid, plan_measured, plan_beam)
    plan = (plan.then(plan_directions) if gives_directions(plan) else plan).then(plan_peaks)
    return plan.then(plan_points, scan_of(plan)).then(_other_places)


def _as_measured(grid: Grid) -> Grid:
    """`grid`, with its stress-free value as the measurement if it has no other."""
    if any(
        c.index is not None and (not c.label or c.is_chosen or c.heading.is_prose)
        for c in grid.all(*MEASURED)
    ):
        return grid
    free = [c for c in grid.columns if c.quantity in STRESS_FREE and c.index is not None]
    return grid.replacing(column.meaning(quantity=column.quantity[:-1]) for column in free)


def _other_places(plan: Plan) -> Iterator[Entry]:
    """Columns of no known meaning that may tell places apart, such as the teeth of a comb."""
    if plan.all("point", "position") or plan.grid.options.leaves_out("position"):
        return
    for column in plan.spare():
        is_unknown = not (column.heading.key or OTHERS & {*column.label}) and column.label
        recurs = 2 * len(column.cells.distinct) <= len(column.cells)
        is_whole = column.varies and "" not in column.cells.distinct
        if is_unknown and is_whole and (is_distance(column) or column.number == 1 or recurs):
            yield place_entry(plan, column.inferred("position"))
            return


def with_stress_free(data: Measurements, scan: Plan, plan: Plan) -> Measurements:
    """The `data` of a `scan` with the d0 that `plan` reads, less the rows for which it has none."""
    rows, origin = rows_of(plan), plan.grid.origin
    read = give_account(plan, rows.gaps)[0]
    free = assembled(plan, rows, ())
    if data.d is None or free.d is None or data.unit != free.unit:
        message = "A stress-free scan and its sample must both hold peak positions of one kind."
        raise origin.error(message)
    _require_one_wavelength(scan, plan)
    try:
        if loads_of(free) is not None:
            free = step_of(free, UNLOADED, f"the unloaded step of {free.source}").reference
        found = stress_free(data, free, plan.grid.options.d0_mean)
    except InputError as cause:
        raise scan.grid.origin.error(str(cause)) from None
    known = np.isfinite(found.d0)
    if not known.all():
        _report_lack(data, free, ~known)
    annex = replace(
        annex_of(data),
        d0_origin=found.origin,
        d0_sources=found.sources,
        d0_errors=found.errors,
        d0_follows_direction=found.follows_direction,
    )
    notes = [*data.notes, f"d0 is {found.origin}. {read}"]
    d0, error = found.d0[known], (found.d0 * found.error)[known]
    referenced = some_rows(data, known, d0=d0, d0_error=error, notes=notes)
    return with_annex(referenced, annex.of_rows(known))


def _require_one_wavelength(scan: Plan, plan: Plan) -> None:
    """Refuse to let the sample's --wavelength overrule one that the reference alone states."""
    used, stated = plan.get("wavelength"), [_stated_wavelength(each) for each in (scan, plan)]
    if (
        used
        and used.column.is_typed
        and stated[1]
        and not {stated[0], used.values[0]} & {stated[1]}
    ):
        raise plan.grid.origin.error(
            f"This file states a wavelength of {stated[1]:g} Å, and --wavelength would overrule "
            "it. If the two files have their own, state the sample's in its file and leave out "
            "the option; else take it out of this one."
        )


def _stated_wavelength(plan: Plan) -> float | None:
    for column in plan.grid.all("wavelength"):
        with suppress(InputError):
            if not column.is_typed:
                return float(beam_entry(plan.grid, column).values[0])
    return None


def _report_lack(data: Measurements, free: Measurements, lacking: Mask) -> None:
    peak = np.broadcast_to(data.peak, data.shape)
    peaks = [data.peaks[each] for each in np.setdiff1d(peak[lacking], peak[~lacking])]
    is_one_phase = len({each.phase for each in data.peaks}) == 1
    lost = sorted(str(each._replace(phase=None) if is_one_phase else each) for each in peaks)
    what = listed(lost, 10) if any(lost) else "their point or direction"
    lines = listed(np.unique(np.asarray(data.lines)[lacking]).tolist(), 10)
    cause = f"{free.source} has no d0 for {what} (lines {lines})."
    if lacking.all():
        raise InputError(f"{data.source}: No row can be used: {cause}")
    warn(f"{data.source}: Skipped {lacking.sum()} of {len(data)} rows: {cause}")
