"""The reading of a stress-free scan, and the d0 that it gives each row of a sample."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from polystrain.errors import InputError
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.stress_free.attach import with_reference
from polystrain.io.measurements.account import give_account
from polystrain.io.measurements.assemble import assembled
from polystrain.io.measurements.header.vocabulary import MEASURED, OTHERS, STRESS_FREE
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.layout.long import long_grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.numbered import doubt_numbers
from polystrain.io.measurements.options import Options
from polystrain.io.measurements.plan.directions import gives_directions, plan_directions
from polystrain.io.measurements.plan.peaks import plan_peaks
from polystrain.io.measurements.plan.plan import Entry, Plan, planned
from polystrain.io.measurements.plan.points import is_distance, place_entry, plan_points, scan_of
from polystrain.io.measurements.plan.values import beam_entry, plan_beam, plan_measured
from polystrain.io.measurements.rows import rows_of
from polystrain.io.tables.read import Source


def reference_plan(source: Source, options: Options, sample: Sequence[str] = ()) -> Plan:
    """The plan of a stress-free scan, which needs no directions nor every column that is named.

    `sample` are the headings of the table that the `options` were given for, if it is one.
    """
    sheets = open_grids(source, options.for_reference(), "DataFrame of d0")
    grid = long_grid(list(map(_as_measured, sheets)))
    if len(grid.origin.tables) > 1:
        raise grid.origin.error("Several sheets hold scans; save the stress-free one by itself.")
    (table,) = grid.origin.tables
    doubt_numbers(table.path, table.names, sample, options.columns)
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


def reference_in(plan: Plan) -> tuple[Measurements, str]:
    """The rows of a stress-free scan, and how they were read."""
    rows = rows_of(plan)
    read = give_account(plan, rows.gaps)[0]
    return assembled(plan, rows, ()), read


def with_stress_free(data: Measurements, scan: Plan, plan: Plan) -> Measurements:
    """The `data` of a `scan` with the d0 that `plan` reads, less the rows for which it has none."""
    free, read = reference_in(plan)
    if data.d is None or free.d is None or data.unit != free.unit:
        message = "A stress-free scan and its sample must both hold peak positions of one kind."
        raise plan.grid.origin.error(message)
    _require_one_wavelength(scan, plan)
    try:
        return with_reference(data, free, plan.grid.options.d0_mean, read)
    except InputError as cause:
        raise scan.grid.origin.error(str(cause)) from None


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
