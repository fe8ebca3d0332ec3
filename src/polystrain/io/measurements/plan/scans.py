"""Scans that would be fitted together, although a column, a title or a sheet tells them apart."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, listed
from polystrain.fitting.measurements import Indices, Mask, distinct_rows
from polystrain.io.measurements.header import vocabulary
from polystrain.io.measurements.layout.grid import Column, Reason
from polystrain.io.measurements.options import flag, option
from polystrain.io.measurements.plan.directions import cradle_of
from polystrain.io.measurements.plan.plan import Entry, Plan
from polystrain.io.measurements.plan.points import (
    Scan,
    is_distance,
    keys_of,
    place_entry,
    steadied,
)
from polystrain.io.measurements.plan.units import filled, stated_unit
from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.read import sheets_error
from polystrain.io.tables.units import factor, fold, is_unit

# Their values are what was measured, or say in what direction and with what beam.
_NO_POINTS = (
    *vocabulary.MEASURED,
    *vocabulary.STRESS_FREE,
    "theta",
    "psi",
    "sin2psi",
    "wavelength",
)


class _Rows(NamedTuple):
    """The rows by which columns are judged, with their tilts and their azimuths in steps."""

    mask: Mask
    tilts: Array
    azimuths: Array


def plan_scans(plan: Plan, scan: Scan) -> Iterator[Entry]:
    """The columns, beyond those that say so, whose values each have a scan of their own."""
    columns = [] if plan.grid.options.leaves_out("point") else _candidates(plan, scan)
    if not (columns := [column for column in columns if column.layout != "sweep"]):
        return
    mask, directions = scan.rows.copy(), scan.directions
    is_tilted = np.hypot(*directions.T[:2]) > 1e-3
    judged = is_tilted if is_tilted.any() else ~is_tilted  # the normal is a part of every scan
    mask[scan.rows] = judged
    x, y, z = directions[judged].T
    tilts, azimuths = np.degrees([np.arccos(z.clip(-1, 1)), np.arctan2(y, x)])
    rows = _Rows(mask, tilts, np.round(azimuths / 2) % 180)
    places = plan.all("point", "position", "load")
    # One column may hide that another tells scans apart, so each find starts the search anew.
    while mask.any():
        verdicts = ((column, _repeats(plan, column, places, rows)) for column in columns)
        if not (found := next((each for each in verdicts if each[1] is not None), None)):
            return
        places.append(_parting(plan, found[0], bool(found[1])))
        columns.remove(found[0])
        yield places[-1]


def _candidates(plan: Plan, scan: Scan) -> list[Column]:
    """The spare columns that vary: first those that may be an angle, last the mere outcomes."""

    def is_open(column: Column) -> bool:
        if column.layout == "line":  # one that holds all directions is a point, if none is named
            entries = [*plan.directing, *plan.all("point", "position", "load")]
            return not any(entry.column.number and entry.column.varies for entry in entries)
        values, lines = column.cells.values, len(plan.grid.origin.tables[0].lines)
        is_coarse = 2 * len({*values}) <= min(len(values), lines)
        if vocabulary.OTHERS & {*column.label}:  # it would have to come in runs
            is_coarse = 2 * int(np.count_nonzero(np.diff(values))) <= len(values)
        is_fit = is_coarse or column.index in (None, 0) or is_distance(column)
        return is_fit and (column.varies or "" in column.cells.distinct)  # a blank is a label too

    def rank(column: Column) -> tuple[bool, ...]:
        is_outcome = bool(vocabulary.OTHERS & {*column.label})
        is_line = column.layout == "line"
        is_count = not column.layout and len({*column.cells.values}) == len(column.cells.sample)
        return is_outcome, is_count, is_line, not _may_be_angle(plan, column), bool(column.layout)

    spare = [c for c in plan.spare() if c.quantity not in _NO_POINTS and not c.heading.is_error]
    if plan.grid.options.leaves_out("position"):
        spare = [c for c in spare if c.layout or not len(c.cells.values)]
    columns = (filled(c) for c in spare if c.reason is not Reason.TITLE and is_open(c))
    return sorted((steadied(plan, c, scan) if is_distance(c) else c for c in columns), key=rank)


def _repeats(plan: Plan, column: Column, places: list[Entry], rows: _Rows) -> bool | None:
    """Whether the scans that a column tells apart have the very same tilts; None if it has none.

    The values of an outcome, such as a rounded width, also overlap in tilt. But they have
    neither a whole scan each, nor one run of rows.
    """
    # Sheets and titled blocks with other reflections are other samples, unless titles say so.
    is_titled, keys = column.layout == "sheet" or column.titles, keys_of(places, rows.mask)
    peaks = [e for e in plan.all("hkl", "phase") if not (is_titled and e.column.number)]
    sweep = distinct_rows(*keys, *keys_of(peaks, rows.mask), rows.azimuths)[1]
    codes = column.cells.codes[rows.mask]
    first, part = distinct_rows(sweep, codes)
    is_parted = np.bincount(sweep[first]) > 1  # only such sweeps over the tilt are judged
    parts, inside = is_parted[sweep[first]].sum(), is_parted[sweep]
    if not parts or _overlaps(sweep[first], part, rows.tilts) <= (
        0 if column.layout else parts / 5
    ):
        return None
    steps = np.round(2 * rows.tilts[inside])
    directions, resolved = (len(distinct_rows(key[inside], steps)[0]) for key in (sweep, part))
    repeats, scan = resolved >= 1.4 * directions, distinct_rows(*keys, codes)[1][inside]
    sizes = np.unique(scan, return_counts=True)[1]
    if not column.layout and np.median(sizes) == 1 and directions > is_parted.sum():
        return None  # a file's name or a time, which each tilt has of its own
    is_runs = 1 + np.count_nonzero(np.diff(scan)) == len(sizes) and (repeats or sizes.min() > 2)
    is_whole = repeats and resolved / parts >= 0.9 * directions / is_parted.sum()
    is_set = is_runs or (is_whole and not vocabulary.OTHERS & {*column.label})
    is_detector = not repeats and re.search(vocabulary.LIKE_DETECTORS, fold(column.name))
    return repeats if column.layout or (is_set and not is_detector) else None


def _overlaps(sweep: Indices, part: Indices, tilts: Array) -> int:
    """How many of the parts of sweeps cover most of the tilts of another part."""
    low, high = np.full((2, len(sweep)), [[np.inf], [-np.inf]])
    np.minimum.at(low, part, tilts)
    np.maximum.at(high, part, tilts)
    sweep, low, high = (each[np.lexsort((low, sweep))] for each in (sweep, low, high))
    common = np.minimum(high[1:], high[:-1]) - low[1:]
    shorter = np.minimum((high - low)[1:], (high - low)[:-1])
    return int(np.sum((sweep[1:] == sweep[:-1]) & (common > shorter / 2 - 0.25)))


def _may_be_angle(plan: Plan, column: Column) -> bool:
    """Whether a column holds numbers that may be an angle, which the directions would then lack."""
    values = column.cells.values if column.cells.plain is None else column.cells.plain
    values, unit = np.unique(values[np.isfinite(values)]), stated_unit(column)
    is_angle = bool(unit and factor(unit, "angle"))
    if not len(values) or not plan.all(*vocabulary.TILTS) or (is_unit(unit) and not is_angle):
        return False
    is_count = np.array_equal(values, np.arange(len(values)) + 1)
    if cradle_of(column) or (column.layout == "group" and not is_count):
        return True
    is_round = np.allclose(np.diff(values) % 7.5, 0) and np.abs(values).max() <= 360
    is_radian = np.isclose(values, np.pi / 2, atol=1e-3).any()
    is_hinted = is_angle or re.search(vocabulary.LIKE_AZIMUTHS, fold(column.name))
    return bool((is_round or is_radian or is_hinted) and plan.lacks_azimuth)


def _parting(plan: Plan, column: Column, repeats: bool) -> Entry:
    """The entry of a column that tells scans apart, unless they may as well be parts of one."""
    is_named = column.layout in ("group", "line") or bool(column.titles) or is_distance(column)
    if _may_be_angle(plan, column) or not (is_named or (repeats and not column.layout)):
        raise _unsettled(plan, column)
    role = "point" if column.layout or "" in column.cells.distinct else "position"
    if "" in column.cells.distinct:
        cells = column.cells.mapped([cell or "-" for cell in column.cells.distinct])
        column = replace(column, cells=cells, parts=())
    entry = place_entry(plan, column.inferred(role))
    text = f"Each {_each(column)} has a scan of its own, and is taken as a point."
    is_across = column.index == 0 and bool(plan.measured.column.parts)
    if is_across or is_distance(column) or (is_named and not len(column.cells.values)):
        return replace(entry, column=entry.column.noting(text))
    doubt = f"{text} {option('column', 'point=')} fits them together."
    return replace(entry, column=entry.column.doubting(doubt))


def _each(column: Column) -> str:
    return column.layout or f"value of column {column.name!r}"


def _unsettled(plan: Plan, column: Column) -> InputError:
    name, has_numbers = column.setting, all(map(is_number, filter(None, column.cells.distinct)))
    role = "position" if has_numbers else "point"
    may_turn = has_numbers and plan.lacks_azimuth
    ways = f"{flag('column', f'phi={name}')} if these are azimuths, " if may_turn else ""
    if has_numbers and plan.grid.options.geometry == "ring" and not plan.get("omega"):
        ways += f"{flag('column', f'omega={name}')} if they turn the sample, "
    ways += f"{flag('column', f'{role}={name}')} if they are points, "
    ways += f"or {option('column', 'point=')} to fit them together"
    if column.layout == "sheet":
        return sheets_error(plan.grid.origin.tables, f". To read them all, give {ways}")
    values = listed([cell for cell in column.cells.distinct if cell], 4)
    return column.origin.error(f"There is a scan for each {_each(column)}: {values}. Give {ways}.")
