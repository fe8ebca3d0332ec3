"""Measured diffraction elastic constants from a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polystrain.fitting.measured_decs import MeasuredDECs
from polystrain.io.measurements.account import give_account, title_note, unused_options
from polystrain.io.measurements.header.vocabulary import MEASURED
from polystrain.io.measurements.layout.choices import require_names
from polystrain.io.measurements.layout.grid import Column, Grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.options import Options, flag, option
from polystrain.io.measurements.plan.peaks import phases_of, plan_peaks, reflections_of
from polystrain.io.measurements.plan.plan import Entry, Plan, planned
from polystrain.io.measurements.plan.units import confirmed
from polystrain.io.measurements.plan.values import numbers_of, with_errors
from polystrain.io.measurements.rows import Gap, other_gaps
from polystrain.io.tables.read import Source, sheets_error
from polystrain.provenance import remembering

_PAIRS = (("s1", "half_s2"), ("young", "poisson"))


@remembering
def read_decs(
    path: Source,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    values: Mapping[str, str | float] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> MeasuredDECs:
    """Measured diffraction constants from a table with a row for each reflection.

    The columns are hkl, and S1 and S2/2 or E and ν, each with an optional error. The arguments
    are those of `read_measurements`.
    """
    options = Options(
        columns or {}, units or {}, values or {}, sheet=sheet, decimal=decimal, encoding=encoding
    )
    return constants_in(open_grids(path, options))


def holds_constants(sheets: Sequence[Grid]) -> bool:
    """Whether a file holds diffraction constants, and not lattice strains under loads."""
    columns = [column for grid in sheets for column in _dec_columns(grid).values()]
    has_strains = any(grid.all(*MEASURED) and grid.all("load", "stress") for grid in sheets)
    return any(column.is_chosen for column in columns) or bool(columns and not has_strains)


def _dec_columns(grid: Grid) -> dict[str, Column]:
    """The columns of S1 and S2/2, or else of E and ν; none if the table holds neither pair."""
    found = {name: grid.find(name) for pair in _PAIRS for name in pair}
    found["half_s2"] = found["half_s2"] or grid.find("s2")
    pairs = [{name: column for name in pair if (column := found[name])} for pair in _PAIRS]
    return max(pairs, key=lambda pair: (any(c.is_chosen for c in pair.values()), len(pair)))


def _plan_constants(plan: Plan) -> Iterator[Entry]:
    grid, columns = plan.grid, _dec_columns(plan.grid)
    if not plan.get("hkl") or not columns:
        raise grid.error_with_names(
            "Diffraction constants need the columns hkl, and S1 and S2/2 or E and nu. Name them "
            f"as in {option('column', 'half_s2=NAME')}."
        )
    for name, column in columns.items():
        if column.quantity == "s2" and not column.is_chosen:
            raise grid.origin.error(
                f"Column {column.name!r} may hold S2 or S2/2. Say which with "
                f"{flag('column', f's2={column.setting}')} or "
                f"{option('column', f'half_s2={column.setting}')}."
            )
        entry, *errors = with_errors(grid, confirmed(grid, column, name))
        sign = -1 if name == "s1" and column.name.startswith("-") else 1
        if name in ("half_s2", "young"):
            column.require(~(entry.values <= 0), "{} is not positive. Correct or empty it.".format)
        if name == "s1" and not (sign * entry.values <= 0).any():
            doubt = f"S1 is negative in nearly all solids; check the sign of {column.name!r}."
            column = column.doubting(doubt)
        yield from (replace(entry, column=column), *errors)


def growing_constants(sheets: Sequence[Grid]) -> Iterator[Plan]:
    """The plan for the diffraction constants in a file after each step; the last is whole."""
    require_names(sheets)
    grid, *rivals = [grid for grid in sheets if _dec_columns(grid)] or sheets[:1]
    if rivals:
        raise sheets_error([each.origin.tables[0] for each in (grid, *rivals)])
    if grid.options.d0_file is not None:
        raise grid.origin.error("Diffraction constants need no d0; leave out --d0-file.")
    if grid.options.geometry:
        raise grid.origin.error("Diffraction constants have no directions; leave out --geometry.")
    yield (plan := planned(grid))
    for step in (plan_peaks, _plan_constants):
        yield (plan := plan.then(step))


def constants_in(sheets: Sequence[Grid]) -> MeasuredDECs:
    """The diffraction constants in the grids of a file, one row a reflection."""
    *_, plan = growing_constants(sheets)
    grid = plan.grid
    rows: dict[str, Any] = {
        "hkl": reflections_of(plan),
        "phase": phases_of(plan),
        "lines": grid.origin.lines,
    }
    entries = plan.all(*_PAIRS[0], *_PAIRS[1])
    for entry in entries:
        rows |= _constant(plan, entry)
    certain = [entry for entry in entries if f"{entry.role}_error" not in rows]
    if 0 < len(certain) < len(entries):
        raise grid.origin.error(
            f"Only one of the two constants has errors. Name those of {certain[0].column.name!r} "
            f"with {option('column', f'{certain[0].role}_error=NAME')}."
        )
    blank = np.isnan([rows[entry.role] for entry in entries])
    gaps = [
        *other_gaps(plan, rows),
        Gap(np.asarray(blank.all(axis=0)), "no number", entries[0].column),
    ]
    keep = ~np.any([gap.rows for gap in gaps], axis=0)
    doubts = [
        f"Skipped {missing.sum()} values of {entry.column.name!r} that are blank or have no "
        f"error, the first on {grid.origin.rows(missing.argmax(keepdims=True))}."
        for entry, missing in zip(entries, blank & keep, strict=True)
        if missing.any()
    ]
    notes = [*give_account(plan, gaps, [*doubts, *unused_options(plan)]), *title_note(plan)]
    kept: dict[str, Any] = {name: each[keep] for name, each in rows.items() if each is not None}
    return MeasuredDECs(**kept, source=str(grid.origin.tables[0].path), notes=notes)


def _constant(plan: Plan, entry: Entry) -> dict[str, Any]:
    """The values and errors of S1, S2/2, E or ν. A column of -S1 or of S2 is made into those."""
    (values, errors), name = numbers_of(plan, entry), entry.role
    share = 0.5 if entry.column.quantity == "s2" else 1.0
    values = -values if name == "s1" and entry.column.name.startswith("-") else share * values
    if errors is None:
        return {name: values}
    errors = np.where(errors > 0, share * errors, np.nan)
    return {name: np.where(np.isnan(errors), np.nan, values), f"{name}_error": errors}
