"""Which columns hold the measurement: one for all rows, or several side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polystrain.fitting.measurements import distinct_rows
from polystrain.io.measurements.header.headings import read_heading
from polystrain.io.measurements.header.vocabulary import MACROSCOPIC, MEASURED, OTHERS
from polystrain.io.measurements.header.words import split_name
from polystrain.io.measurements.layout.grid import Column, Grid, named
from polystrain.io.measurements.layout.groups import group_settings, has_own_settings, is_bare
from polystrain.io.measurements.layout.unnamed import (
    NEAR,
    is_nominal,
    is_peak,
    middle,
    spare_columns,
    unnamed_columns,
)
from polystrain.io.measurements.options import flag, option, quantity_named
from polystrain.io.tables.units import FACTORS, factor


def measured_columns(grid: Grid) -> list[Column]:
    """The columns of the best of the measured quantities that a grid holds; there may be none."""
    candidates = {name: _candidates(grid, name) for name in (*MEASURED, "theta")}
    if not any(column.is_chosen for column in candidates["theta"]):
        del candidates["theta"]
    # Of energy and 2θ, one is measured, and the other is that of the beam or of the detector.
    if candidates["energy"] and candidates["two_theta"]:
        del candidates["energy" if _is_angle_dispersive(grid) else "two_theta"]
    elif candidates["tof"]:
        del candidates["two_theta"]
    if not (found := [columns for columns in candidates.values() if columns]):
        return [] if grid.all("theta") else unnamed_columns(grid)
    first, *rest = best = max(found, key=lambda columns: _merit(grid, columns))
    if not any(column.is_chosen for column in best):
        _refuse_rivals(grid, best)
    others = [c for c in grid.own(first.quantity) if all(c.index != each.index for each in best)]
    if rest and (others := [c for c in others if not (MACROSCOPIC | OTHERS) & {*c.label}]):
        first = first.doubting(f"Not used, since no peak or direction is named: {named(others)}.")
    return _without_derived(grid, [first, *rest])


def _candidates(grid: Grid, quantity: str) -> list[Column]:
    """The groups that are understood, else the plain column, else those with other labels."""
    if not (columns := [_with_remark(grid, column) for column in grid.own(quantity)]):
        return []
    columns = [c for c in columns if c.is_chosen or not (OTHERS | MACROSCOPIC) & {*c.label}]
    columns = [column for column in columns if column.is_chosen and not column.label] or columns
    if any(map(is_bare, columns)) and not any(group_settings(grid, columns)):
        zeros = [c for c in grid.own(f"{quantity}0") if c.varies and not c.is_chosen]  # d_0, d_45
        columns = [*(c.meaning(quantity=quantity, label=("0",)) for c in zeros[:1]), *columns]
    pairs = zip(columns, group_settings(grid, columns), strict=True)
    found = [column for column, settings in pairs if settings or has_own_settings(grid, column)]
    if not found and (plain := tuple(column for column in columns if not column.label)):
        found = list(filter(None, [replace(grid, columns=plain).find(quantity)]))
    if any(column.is_chosen for column in columns):
        return found or columns
    if found and not all(is_nominal(grid, column) for column in found):
        return [column for column in found if quantity not in ("a", "q") or is_peak(grid, column)]
    rest = [
        column for column in columns if column.label and (column.heading.is_symbol or columns[1:])
    ]
    if quantity != "strain":  # a width or an error in another language is far smaller than a peak
        peaks = [column for column in rest if is_peak(grid, column)]
        rest = [column for column in peaks if 5 * middle(column) > max(map(middle, peaks))]
    varied = [c for c in rest if not is_nominal(grid, c)]
    return (rest if varied[1:] else varied) or found or rest


def _with_remark(grid: Grid, column: Column) -> Column:
    """`column`, with what was taken for its unit as its label: 2θ (before), 2θ (after)."""
    unit, kinds = column.heading.unit, ["angle"] if column.quantity == "two_theta" else FACTORS
    if any(factor(unit, kind) for kind in kinds) or len(grid.own(column.quantity)) < 2:
        return column
    return column.meaning(label=(*column.label, *(split_name(unit)[0] or [unit])), unit="")


def _is_angle_dispersive(grid: Grid) -> bool:
    errors = [bool(grid.all(name, error=True)) for name in ("two_theta", "energy")]
    if errors[0] != errors[1]:
        return errors[0]
    angles, energies = (grid.own(name)[-1].cells for name in ("two_theta", "energy"))
    return len(angles.distinct) > len(energies.distinct)


def _merit(grid: Grid, columns: list[Column]) -> tuple[bool, ...]:
    """What makes one quantity the better one to read, in falling order of weight.

    A spacing with its d0 beats a strain, which its author may have scaled or derived.
    """
    first, options = columns[0], grid.options
    needs = {"two_theta": ("wavelength", "energy"), "energy": ("two_theta",)}.get(first.quantity)
    followers = {column.number for column in columns}
    has_errors = any(column.index in followers for column in grid.all("", error=True))
    is_hinted = first.quantity in {quantity_named(key).key for key in options.units} or (
        first.quantity == "two_theta" and options.wavelength is not None
    )
    return (
        any(column.is_chosen for column in columns),
        not _follows_load(grid, first) and not is_nominal(grid, first),
        needs is None or bool(grid.all(*needs)),
        is_hinted,
        not _counts_from_normal(grid, first),
        first.quantity != "strain" or options.d0_file is None,
        bool(first.label) and not first.heading.is_prose,
        has_errors or bool(grid.all(first.quantity, error=True)),
        first.quantity == "d" and bool(grid.all("d0")),
    )


def _follows_load(grid: Grid, column: Column) -> bool:
    """Whether all peaks and directions under a load have one strain: that of the test piece."""
    loads = [load.cells.codes for load in grid.all("load") or grid.all("stress")]
    if column.quantity != "strain" or not loads:
        return False
    steps = len(distinct_rows(*loads)[0])
    return len(distinct_rows(*loads, column.cells.codes)[0]) == steps < len(grid)


def _counts_from_normal(grid: Grid, column: Column) -> bool:
    """Whether a strain is next to 0 at ψ = 0, as it is if the spacing there was taken for d0."""
    tilts = grid.own("psi", "sin2psi", "chi", "offset")
    if column.quantity != "strain" or not tilts or len(column.cells.values) < 4:
        return False
    sizes = np.abs(np.nan_to_num(tilts[0].cells.sample, nan=np.inf))
    strains = np.abs(column.cells.sample[sizes == sizes.min()])
    return bool((strains < 0.05 * np.ptp(column.cells.values)).any())


def _refuse_rivals(grid: Grid, best: Sequence[Column]) -> None:
    """Refuse to pass over a column that may as well be the measurement."""
    first, key, spare = best[0], best[0].quantity, spare_columns(grid, best)
    for column in spare:
        both = np.array([first.cells.sample, column.cells.sample])
        ours, theirs = both[:, np.isfinite(both).all(axis=0)]
        if key == "strain":
            is_like = column.quantity == key and not best[1:] and not MACROSCOPIC & {*column.label}
        else:
            is_like = np.sum(np.abs(theirs - ours) < NEAR * ours) > 0.9 * len(ours)
        if is_like and column.varies and (ours != theirs).any():
            one, other = (",".join(c.setting for c in each) for each in (best, [column]))
            raise grid.origin.error(
                f"Column {column.name!r} may hold the measurement as well as {named(best, 2)}. "
                f"Choose with {flag('column', f'{key}={other}')} or "
                f"{flag('column', f'{key}={one}')}; {option('column', f'{key}={one},{other}')} "
                "reads them side by side."
            )
    has_more = any(not column.quantity and len({*column.cells.values}) > 2 for column in spare)
    if has_more and not best[1:] and is_nominal(grid, first):
        raise grid.error_with_names(
            f"Column {first.name!r} has one value for all directions, so it is no measurement. "
            f"Name the measured column, as in {option('column', f'{key}=NAME')}."
        )


def _without_derived(grid: Grid, columns: list[Column]) -> list[Column]:
    """`columns`, less the strains along directions in which the table has no peak positions."""
    table = grid.origin.tables[0]
    cells = dict(zip(table.names, table.columns, strict=True))
    labels = {n: h.label for n in cells if (h := read_heading(n)).key in MEASURED[1:] and h.label}
    empty = {label: name for name, label in labels.items() if not any(cells[name])}
    if not empty or len(empty) == len(labels):
        return columns
    asked = {quantity_named(key).label for key in grid.options.columns}
    derived = [c for c in columns if c.quantity == "strain" and c.label in empty.keys() - asked]
    first, *rest = [column for column in columns if column not in derived] or columns
    first = first.noting(f"Empty, so not measured: {', '.join(map(repr, empty.values()))}.")
    if derived and derived != columns:
        key = "_".join(("strain", *derived[0].label))
        first = first.doubting(
            f"Not used, since {empty[derived[0].label]!r} is empty: {named(derived)} must have "
            "been calculated from the other directions. "
            f"{option('column', f'{key}={derived[0].setting}')} would use it."
        )
    return [first, *rest]
