"""The columns that say which point a row belongs to: names, coordinates and loads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.fitting.measurements import Mask, distinct_rows
from polystrain.io.measurements.header.vocabulary import COORDINATES
from polystrain.io.measurements.layout.grid import Column, named
from polystrain.io.measurements.options import flag, option
from polystrain.io.measurements.plan.directions import bearings_of, named_axes
from polystrain.io.measurements.plan.loads import is_force, load_columns, load_entries
from polystrain.io.measurements.plan.plan import Entry, Plan
from polystrain.io.measurements.plan.units import filled, numeric, stated_unit
from polystrain.io.measurements.plan.values import is_impossible
from polystrain.io.tables.cells import Cells
from polystrain.io.tables.numbers import Stored, is_number, parse_cell
from polystrain.io.tables.units import factor

_NAMING = ("point", "name", "peak")
_SAMPLED_CELLS = 100
# How far a motor may stand from where it was sent: in mm, and in µm where those are the unit.
_PRECISION, _FINE_PRECISION = 0.05, 2.0


class Scan(NamedTuple):
    """The rows that have a value and a direction, and their unit vectors."""

    rows: Mask
    directions: Array


def scan_of(plan: Plan) -> Scan:
    """The rows by which columns are judged. A stress-free scan may have no directions."""
    vectors = bearings_of(plan).aim if plan.directing else np.ones((len(plan.grid), 3))
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    rows = (lengths > 0) & ~is_impossible(plan.measured)
    return Scan(rows, vectors[rows] / lengths[rows, None])


def is_distance(column: Column) -> bool:
    """Whether a column is in mm or the like."""
    return bool(stated_unit(column) and factor(stated_unit(column), "distance", 0))


def place_entry(plan: Plan, column: Column) -> Entry:
    """The entry of a column that tells points apart: by a coordinate, or else by a name."""
    sample = [cell for cell in column.cells.distinct[:_SAMPLED_CELLS] if cell]
    if column.quantity in _NAMING or 2 * sum(map(is_number, sample)) < len(sample):
        return Entry("point", column)
    units = [found.unit for cell in sample if (found := parse_cell(cell)) and found.unit]
    units += [part.unit for part in column.sources if part.unit]
    scales = [factor(unit, "distance", 0) or 0 for unit in units]
    if len({*scales}) < 2 or not all(scales):
        return numeric(plan.grid, column, "position", kind="")
    unit = stated_unit(column) or units[0]  # all are brought to this one
    values = numeric(plan.grid, column, kind="distance").values / (factor(unit, "distance") or 1)
    return numeric(plan.grid, _with_values(column, values), "position", kind="")


def _with_values(column: Column, values: Array) -> Column:
    distinct, codes = np.unique(values, return_inverse=True)
    texts = [Stored(f"{value:.9g}") for value in distinct]
    return replace(column, cells=Cells([texts[code] for code in codes.tolist()]), parts=())


def plan_points(plan: Plan, scan: Scan) -> Iterator[Entry]:
    """The columns whose names say that they tell points or loads apart, if their values agree."""
    columns, loads = list(map(filled, _point_columns(plan))), [*load_columns(plan.grid).values()]
    if not columns and not loads:
        return
    places = _steadied(plan, [place_entry(plan, column) for column in columns], scan)
    places = [_unless_counting(entry, scan) for entry in places]
    yield from places
    if _are_results(loads, [e.values for e in places if e.role == "position"], scan):
        doubt = (
            f"Not used, as the result of an earlier evaluation: {named(loads)}. If it is the "
            f"applied stress, give {flag('column', f'load={loads[0].setting}')} or head it 'load'."
        )
        yield from (Entry("", column.doubting(doubt)) for column in loads)
    else:
        axes = named_axes(plan.grid, entry.column) if (entry := plan.get("direction")) else {}
        yield from load_entries(plan.grid, axes)


def _point_columns(plan: Plan) -> list[Column]:
    def plain(*quantities: str) -> list[Column]:
        found = [
            c for c in plan.grid.all(*quantities) if c.is_chosen or not c.label or is_distance(c)
        ]
        own = {column.quantity for column in found if not column.titles}
        return [column for column in found if not column.titles or column.quantity not in own]

    forces = [column for column in plain("load") if is_force(column)]
    peaks = [] if plan.get("hkl") else plain("peak")
    peaks = [
        c for c in peaks if all(re.fullmatch(r"\w*", _plain_name(n)) for n in c.cells.distinct)
    ]
    # A step may also be the width of one, in a scan.
    points = [
        c
        for c in plain("point")
        if c.is_chosen or _is_counted(c) or not len(c.cells.values) or "step" not in c.name.lower()
    ]
    return (points or plain("name")) + peaks + plain(*COORDINATES) + forces


def keys_of(entries: Sequence[Entry], rows: Mask) -> list[NDArray[Any]]:
    """For each of the entries, numbers that are equal where its cells mean the same."""
    keys = (e.values if e.role in ("position", "load") else e.column.cells.codes for e in entries)
    return [np.zeros(np.count_nonzero(rows)), *(np.nan_to_num(key[rows]) for key in keys)]


def steadied(plan: Plan, column: Column, scan: Scan) -> Column:
    """A column of coordinates, with those that only wander replaced by their means."""
    if column.cells.plain is None:
        return column
    places = [*plan.all("point", "position"), place_entry(plan, column)]
    return _steadied(plan, places, scan)[-1].column


def _steadied(plan: Plan, places: list[Entry], scan: Scan) -> list[Entry]:
    """`places`, with coordinates that only wander replaced by their means.

    They only wander if that brings different directions together, and hardly any twice.
    """
    steady = [
        _clustered(plan, e) if e.role == "position" and scan.rows.any() else e for e in places
    ]
    moved = [index for index, entry in enumerate(steady) if entry is not places[index]]

    def measurements(entries: list[Entry]) -> int:
        keys = keys_of([*entries, *plan.all("hkl", "phase")], scan.rows)
        loads = [column.cells.codes[scan.rows] for column in load_columns(plan.grid).values()]
        return len(distinct_rows(*keys, *loads, *np.round(scan.directions, 3).T)[0])

    for some in [moved, *([index] for index in moved[: 3 if moved[1:] else 0])] if moved else []:
        trial = [steady[index] if index in some else entry for index, entry in enumerate(places)]
        if measurements(trial) >= 0.9 * measurements(places):
            return trial
    return places


def _clustered(plan: Plan, entry: Entry) -> Entry:
    """`entry`, with the mean for each set of values that lie within a motor's precision."""
    column, values = entry.column, entry.values
    is_fine = is_distance(column) and factor(stated_unit(column), "distance") == 1e-3
    precision = _FINE_PRECISION if is_fine else _PRECISION
    distinct = np.unique(values[np.isfinite(values)])
    gaps = np.diff(distinct)
    if column.index is None or not (gaps <= precision).any():
        return entry
    # Between the sets, the gaps are many times those within.
    ranked = np.append(np.unique(gaps), np.inf)
    for limit in ranked[:-1][(ranked[1:] > 5 * ranked[:-1]) & (ranked[:-1] <= precision)][::-1]:
        starts = distinct[np.append(True, gaps > limit)]
        if (width := (distinct[np.append(gaps > limit, True)] - starts).max()) <= 2 * precision:
            sets = np.searchsorted(starts, values, side="right")
            means = np.bincount(sets, np.nan_to_num(values)) / np.bincount(sets).clip(1)
            means = np.where(np.isnan(values), np.nan, means[sets].round(2 - int(np.log10(width))))
            doubt = f"Values of {column.name!r} within {width:.2g} are taken as one position."
            return numeric(
                plan.grid, _with_values(column.doubting(doubt), means), "position", kind=""
            )
    return entry


def _unless_counting(entry: Entry, scan: Scan) -> Entry:
    """`entry`, without its role if its column merely counts rows or tilts."""
    column, directions = entry.column, scan.directions
    if (
        column.is_chosen
        or column.index is None
        or not column.varies
        or (directions == directions[:1]).all()
    ):
        return entry
    is_name, tilts = entry.role == "point", directions[:, 2]
    if 4 * len(column.cells.distinct) > 3 * len(column.cells):
        if not is_name and 2 * len(distinct_rows(*directions.T)[0]) <= len(tilts):
            return entry
        cause = "differs in nearly every row"
    elif determines([column.cells.codes[scan.rows]], tilts) and len(np.unique(tilts)) > 2:
        cause = "changes with the tilt"
    else:
        return entry
    remedy = option("column", f"{entry.role}={column.setting}")
    text = (
        f"Column {column.name!r} {cause}, so it is not taken to tell points apart; {remedy} would."
    )
    return Entry("", column.noting(text) if is_name else column.doubting(text))


def determines(keys: Sequence[NDArray[Any]], values: NDArray[Any]) -> bool:
    """Whether rows that agree in all the `keys` agree in `values`."""
    first, group = distinct_rows(*keys)
    return bool((values == values[first][group]).all())


def _is_counted(column: Column) -> bool:
    return all(re.fullmatch(r"(-?\d+([.,]0+)?)?", cell) for cell in column.cells.distinct)


def _plain_name(cell: str) -> str:
    """Programs that hold whole numbers as floats write them as 1.0."""
    return re.sub("[.,]0+$", "", cell)


def names_of(entry: Entry) -> NDArray[np.str_]:
    """The name that an entry gives each row's point."""
    return entry.column.convert(_plain_name if _is_counted(entry.column) else str)


def _are_results(loads: Sequence[Column], position: list[Array], scan: Scan) -> bool:
    """Whether columns that are merely called "stress" go with the place or the azimuth.

    An applied stress changes while both stay the same; that from an earlier evaluation does not.
    """
    if (
        any(c.quantity == "load" or c.index is None for c in loads)
        or not any(c.varies for c in loads)
        or not scan.rows.any()
    ):
        return False
    x, y, _ = scan.directions.T
    planes = np.round(np.degrees(np.arctan2(y, x)), 6) % 180
    places = [values[scan.rows] for values in position]
    tilted = np.hypot(x, y) > 1e-9
    by_plane = [key[tilted] for key in (*places, planes)]
    scans = len(distinct_rows(*by_plane)[0]) if tilted.any() else 0
    for column in loads:
        codes = column.cells.codes[scan.rows]
        follows_place = places and determines(places, codes)
        follows_plane = 2 < 2 * scans <= tilted.sum() and determines(by_plane, codes[tilted])
        if not (follows_place or follows_plane):
            return False
    return True
