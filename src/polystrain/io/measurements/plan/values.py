"""The measured value with its error, its stress-free value, and what makes spacings of them."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.radiation import wavelength
from polystrain.fitting.measurements import Mask
from polystrain.instrument.bragg import (
    bragg_angle,
    photon_wavelength,
    spacing_from_energy,
    spacing_from_two_theta,
)
from polystrain.io.measurements.header.vocabulary import MEASURED, OTHERS, STRESS_FREE, TILTS
from polystrain.io.measurements.layout.grid import Column, Grid, named
from polystrain.io.measurements.layout.unnamed import NEAR, middle
from polystrain.io.measurements.options import flag, option
from polystrain.io.measurements.plan.plan import Entry, Numbers, Plan
from polystrain.io.measurements.plan.units import confirmed, filled, kind_of, numeric, stated_unit
from polystrain.io.tables.cells import Cells
from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.units import factor

# Programs mark a failure by values such as 0, -1 or 9999; spreadsheets lose decimal marks.
_POSSIBLE = {
    **dict.fromkeys(("d", "a"), (0.01, 100)),
    "q": (0.06, 600),
    "wavelength": (0.001, 100),
    "two_theta": (0.01, 180),
    "theta": (0.005, 90),
    "energy": (0.01, 10_000),
    "tof": (1, 1e7),
    "strain": (-1, 1),
}
_REMEDIES = {
    "wavelength": f"Give it in Å or as an anode, as in {option('wavelength', 'Cr')}.",
    "two_theta": f"Give {flag('column', 'two_theta=NAME')} or "
    f"{option('column-value', 'two_theta=DEGREES')}.",
}


def plan_measured(plan: Plan) -> Iterator[Entry]:
    """The measured column, and its errors."""
    column = plan.grid.columns[0]
    if negative := [p.name for p in column.sources if re.match(r"[-−–][^\W\dpPψΨ]", p.name)]:
        message = "has a minus sign in its name. Reverse the signs of its values, and rename it."
        raise plan.grid.origin.error(f"Column {negative[0]!r} {message}")
    if column.quantity == "a":
        column = column.noting(
            f"{named([column])} stands for the spacing, so d0 is a lattice parameter too."
        )
    yield from with_errors(plan.grid, confirmed(plan.grid, column))


def with_errors(grid: Grid, entry: Entry) -> Iterator[Entry]:
    """`entry`, and that of its errors if a column has them."""
    yield entry
    column, is_main = entry.column, not entry.role.endswith("0")
    source = _error_column(grid, column, is_main=is_main)
    if source is None:
        return
    source, role = source if is_main else filled(source), f"{entry.role}_error"
    kind, unit = kind_of(column), stated_unit(source)
    is_relative = unit and factor(unit, "strain") and (unit == "1" or not factor(unit, kind))
    if is_relative and kind != "strain" and (kind, unit) != ("number", "1"):
        source = source.noting(f"Column {source.name!r} is read as a fraction of {column.name!r}.")
        errors = numeric(grid, source, role, kind="strain")
    else:
        errors = numeric(grid, source, role, kind=kind, like=entry)
    if is_main and not np.nan_to_num(errors.values).any():
        doubt = f"The errors of {column.name!r} are all zero or blank, and are not used."
        errors = Entry("", source.doubting(doubt))
    may_complete = errors.role and is_main and entry.role in _POSSIBLE
    yield _completed(grid, errors, entry) if may_complete else errors


def _completed(grid: Grid, errors: Entry, measured: Entry) -> Entry:
    """`errors`, with their median for those that are missing though the fit has not failed.

    That is so where a whole column has none, or where each direction is measured only once.
    """
    column, good = errors.column, errors.values > 0
    is_whole = np.bincount(column.source, good)[column.source] == 0
    is_scan = grid.options.geometry or grid.all(*TILTS, "n1")
    is_needed = (errors.values == 0) & (not is_scan)
    lacking = (is_whole | is_needed) & ~is_impossible(measured)
    if not lacking.any() or not good.any() or len({*errors.scales}) > 1:
        return errors
    typical = column.cells[np.flatnonzero(good)[np.argsort(errors.values[good])[good.sum() // 2]]]
    texts = np.array([*column.cells.distinct, typical], dtype=object)
    texts = texts[np.where(lacking, -1, column.cells.codes)]
    blocks = (texts[column.source == block].tolist() for block in range(len(column.sources)))
    doubt = (
        f"{lacking.sum()} values have no error ({grid.origin.rows(lacking)}), and are given the "
        f"median of the others, {typical}."
    )
    return replace(errors, column=replace(column.doubting(doubt), cells=Cells(*blocks)))


def _error_column(grid: Grid, column: Column, *, is_main: bool) -> Column | None:
    """The errors of `column`: those named after it, or a bare "error" that belongs to it."""
    bare = [
        c
        for c in grid.all("", error=True)
        if all(map(str.isalpha, c.label)) and not OTHERS & {*c.label}
    ]
    if chosen := [c for c in bare if c.is_chosen and is_main]:
        return chosen[0]
    if (found := grid.find(column.quantity, error=True)) and not found.heading.is_doubtful:
        return found
    if found and not any(cell.startswith("-") for cell in found.cells.distinct):
        return found.doubting(f"Column {found.name!r} is taken as the error of {column.name!r}.")
    after = next((c for c in bare if c.index == column.number and not c.is_chosen), None)
    if not is_main:
        main = _error_column(grid, grid.columns[0], is_main=True)
        return None if after and main and main.cells is after.cells else after
    bare = [c for c in bare if not c.label]
    if after or len(bare) != 1:
        return after
    left = next((c for c in grid.columns if c.number == bare[0].number - 1 > 0), None)
    if left and (left.quantity.endswith("0") or not left.quantity):
        return bare[0].doubting(
            f"Column {bare[0].name!r} is taken as the error of {column.name!r}, not of "
            f"{left.name!r}; {option('column', 'error=')} leaves it out."
        )
    return None if left and left.quantity in (*MEASURED, "stress") else bare[0]


def numbers_of(plan: Plan, entry: Entry) -> Numbers:
    """The values of an entry with their errors, from its own cells or from another entry."""
    values, errors = entry.numbers
    if source := plan.get(f"{entry.role}_error"):
        errors = source.values * (np.abs(values) if source.kind != entry.kind else 1)
    is_void = errors is not None and not np.nan_to_num(errors).any() and entry.role[-1] != "0"
    return Numbers(values, None if is_void else errors)


def plan_reference(plan: Plan) -> Iterator[Entry]:
    """The stress-free value: in the measured quantity if the table has that, else as d0."""
    grid, measured = plan.grid, plan.measured
    names = {"tof": ["tof0"], "strain": ["d0"], "a": ["a0", "d0"]}.get(
        measured.role, [f"{measured.role}0", "d0"]
    )
    if measured.role != "tof" and grid.all("wavelength"):
        names.append("two_theta0")
    found = [column for name in names if (column := grid.find(name))]
    # A symbol among other words counts if its values are those of the peak.
    ours = measured.column
    found = [c for c in found if not c.label or abs(middle(c) - middle(ours)) < NEAR * middle(ours)]
    if grid.options.d0_file is not None or not found:
        return
    column = filled(max(found, key=lambda column: column.is_chosen))
    like = measured if column.quantity == f"{measured.role}0" else None
    entries = list(with_errors(grid, confirmed(grid, column, like=like)))
    errors = numbers_of(Plan(grid, tuple(entries)), entries[0]).errors
    # Beside strains, only the error of d0 matters.
    if measured.role != "strain" or (errors is not None and np.nan_to_num(errors).any()):
        yield from entries


def reference_of(plan: Plan) -> Entry | None:
    """The entry of the stress-free value."""
    return next(iter(plan.all(*STRESS_FREE)), None)


def plan_beam(plan: Plan) -> Iterator[Entry]:
    """The wavelength, energy or angle at which the peak positions were measured."""
    grid, needs = plan.grid, {}
    for entry in filter(None, (plan.measured, reference_of(plan))):
        if entry.role.removesuffix("0") == "energy":
            needs["two_theta"] = entry.column
        elif entry.role.removesuffix("0") in ("two_theta", "theta"):
            has_energy = grid.find("energy") and not grid.find("wavelength")
            needs["energy" if has_energy else "wavelength"] = entry.column
    for quantity, column in needs.items():
        if (source := grid.find(quantity)) is None:
            message = f"Column {column.name!r} needs the {quantity}. {_REMEDIES[quantity]}"
            raise grid.origin.error(message)
        yield beam_entry(grid, source)


def beam_entry(grid: Grid, column: Column) -> Entry:
    """The entry of a wavelength, an energy or an angle of the detector."""
    column = filled(column)
    if column.quantity == "wavelength" and not any(map(is_number, column.cells.distinct)):
        column = _anodes(column)
    return confirmed(grid, column)


def _anodes(column: Column) -> Column:
    """A column of anodes as one of wavelengths."""
    column.convert(lambda cell: wavelength(cell) if cell else math.nan)
    lines = {cell: str(wavelength(cell)) if cell else "" for cell in column.cells.distinct}
    notes = (f"The wavelength of {cell} is taken as {lines[cell]} Å." for cell in lines if cell)
    cells = column.cells.mapped([*lines.values()])
    return replace(column.meaning(unit="Å"), cells=cells, parts=(), notes=(*column.notes, *notes))


def is_impossible(entry: Entry) -> Mask:
    """Where an entry has a value that its quantity cannot have, or none."""
    least, most = _POSSIBLE[entry.role.removesuffix("0")]
    return ~((entry.values > least) & (entry.values < most))


def _possible(plan: Plan, role: str) -> Array:
    (entry,) = plan.all(role)
    return np.where(is_impossible(entry), np.nan, entry.values)


def _wavelengths(plan: Plan) -> Array:
    if plan.get("wavelength"):
        return _possible(plan, "wavelength")
    return photon_wavelength(_possible(plan, "energy"))


def thetas_of(plan: Plan) -> Array | None:
    """Each row's Bragg angle θ in degrees, if the plan tells it."""
    if plan.get("theta"):
        return _possible(plan, "theta")
    if plan.get("two_theta"):
        return _possible(plan, "two_theta") / 2
    if plan.measured.role in ("d", "q") and plan.all("wavelength", "energy"):
        return bragg_angle(spacings_of(plan, plan.measured).values, _wavelengths(plan))
    return None


def spacings_of(plan: Plan, entry: Entry) -> Numbers:
    """An entry as strains, spacings in Å or times in µs; NaN where it is impossible."""
    quantity, (values, errors) = entry.role.removesuffix("0"), numbers_of(plan, entry)
    values = np.where(is_impossible(entry), np.nan, values)
    if quantity == "energy":
        return Numbers(*spacing_from_energy(values, _possible(plan, "two_theta"), errors))
    if quantity == "q":
        return Numbers(
            2 * np.pi / values, None if errors is None else 2 * np.pi * errors / values**2
        )
    if quantity not in ("theta", "two_theta"):
        return Numbers(values, errors)
    if quantity == "theta":
        values, errors = 2 * values, None if errors is None else 2 * errors
    return Numbers(*spacing_from_two_theta(values, _wavelengths(plan), errors))
