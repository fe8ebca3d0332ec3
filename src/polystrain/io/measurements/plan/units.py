"""The unit of a column of numbers: stated, or else confirmed by the size of its values."""

import math
import re
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from polystrain.io.measurements.layout.grid import Column, Grid
from polystrain.io.measurements.options import flag, option
from polystrain.io.measurements.plan.plan import Entry
from polystrain.io.tables.numbers import GROUPED, Stored, decimal_marks
from polystrain.io.tables.units import FACTORS, factor, is_stated

#: The usual units of each kind; the first is our own.
USUAL_UNITS = {
    "length": ("Å", "nm", "pm"),
    "reciprocal": ("1/Å", "1/nm"),
    "angle": ("deg", "rad"),
    "strain": ("1", "%", "mm/m", "1e-6"),
    "energy": ("keV", "eV"),
    "time": ("µs", "ms"),
    "stress": ("MPa", "GPa", "kPa", "Pa"),
    "modulus": ("GPa", "MPa", "Pa"),
    "compliance": ("1/TPa", "1/GPa", "1/MPa"),
    "number": ("1",),
}
_SAMPLED_ROWS = 1000


class _Quantity(NamedTuple):
    """A kind of unit, and the sizes that are usual in our unit."""

    kind: str
    least: float = 0
    most: float = math.inf


_QUANTITIES = {
    **dict.fromkeys(("d", "a"), _Quantity("length", 0.35, 30)),
    "q": _Quantity("reciprocal", 0.2, 18),
    "wavelength": _Quantity("length", 0.3, 30),
    "strain": _Quantity("strain", 0, 0.02),
    "energy": _Quantity("energy", 0, 1000),
    "tof": _Quantity("time"),
    "two_theta": _Quantity("angle", math.pi),
    "theta": _Quantity("angle", math.pi / 2),
    **dict.fromkeys(("psi", "omega", "offset", "chi"), _Quantity("angle", 3.15)),
    **dict.fromkeys(("phi", "eta", "alpha"), _Quantity("angle", 6.3)),
    **dict.fromkeys(("load", "stress"), _Quantity("stress", 0, 1e5)),
    "s1": _Quantity("compliance", 0.005, 500),
    **dict.fromkeys(("half_s2", "s2"), _Quantity("compliance", 0.3, 500)),
    "young": _Quantity("modulus", 1, 2000),
    **dict.fromkeys(("poisson", "sin2psi"), _Quantity("number")),
}


def kind_of(column: Column) -> str:
    """The kind of unit of a column's quantity; nothing if its numbers are kept as they are."""
    return _QUANTITIES.get(column.quantity.removesuffix("0"), _Quantity("")).kind


def stated_unit(column: Column) -> str:
    """The unit that the user or the header states, or nothing."""
    return column.heading.unit if is_stated(column.heading.unit) else ""


def filled(column: Column) -> Column:
    """`column`, or, if it has a value only at the top of each block, with the blanks filled."""
    blocks, repeated = column.cells.blocks, column.cells.repeated
    if repeated is None:
        return column
    blanks = sum(block.count("") for block in {id(block): block for block in blocks}.values())
    doubt = f"The {blanks} blank cells of column {column.name!r} repeat the value above."
    return replace(column.doubting(doubt), cells=repeated)


def numeric(
    grid: Grid,
    column: Column,
    role: str = "",
    *,
    kind: str | None = None,
    like: Entry | None = None,
) -> Entry:
    """The entry of a column of numbers. If it states no unit, it has that of `like`."""
    kind = kind_of(column) if kind is None else kind
    inherited = like.scales * len(column.sources) if like else (1.0,) * len(column.sources)
    scales = tuple(
        _scale(column, part.unit, kind, base) if kind in FACTORS else 1.0
        for part, base in zip(column.sources, inherited, strict=False)
    )
    is_small = kind in ("length", "reciprocal", "angle", "number", "compliance") or (
        kind in ("energy", "modulus") and scales[0] == 1
    )
    thousands, column = (None, column) if is_small else _thousands(grid, column)
    unit = stated_unit(column) or ("" if like else USUAL_UNITS.get(kind, "1")[0])
    return Entry(role or column.heading.key, column, kind, unit, scales, thousands)


def _scale(column: Column, unit: str, kind: str, inherited: float) -> float:
    # A bare power of ten is the whole unit of a strain or a compliance, and else scales a unit.
    base = 1.0 if kind in ("strain", "compliance") else inherited
    scale = factor(unit, kind, base) if is_stated(unit) else inherited
    if scale is None:
        raise column.origin.error(
            f"The unit {unit!r} of column {column.name!r} is not known. If the column holds "
            f"{column.heading.key}, in {' or '.join(USUAL_UNITS[kind])}, give that with "
            f"{option('column-unit', f'{column.heading.key}=UNIT')}."
        )
    return scale


def confirmed(grid: Grid, column: Column, role: str = "", *, like: Entry | None = None) -> Entry:
    """What `numeric` gives, for a column that states its unit or is of the usual size."""
    entry, key = numeric(grid, column, role, like=like), column.quantity
    kind, least, most = _QUANTITIES[key.removesuffix("0")]
    sizes = np.abs(np.nan_to_num(entry.values))
    if column.is_typed or not sizes.any() or (like and stated_unit(like.column)):
        return entry
    # A failed fit may be of any size, so most quantities are judged by their middle values.
    rows = np.flatnonzero(sizes)
    is_set = kind == "angle" and "theta" not in key
    ranks = [len(rows) - 1] * 2 if is_set else [(len(rows) - 1) // 2, len(rows) // 2]
    low, row = rows[np.argpartition(sizes[rows], ranks)[ranks]]
    cell, is_hidden = column.cells[row], any(table.hides_per_cent for table in grid.origin.tables)
    is_given = any(typed.startswith("--column-unit") for typed in column.flags)
    has_unit = stated_unit(column) or not cell.rstrip(").")[-1:].isdigit()
    if entry.unit == "%" and is_hidden and not is_given and sizes.max() < 0.01 * most:
        cause, units = "the workbook may hold fractions that it shows as per cent", ["1", "%"]
    elif has_unit or (least < sizes[row] and sizes[low] <= most):
        return entry
    else:
        cause, least = f"no unit is stated, and {cell} is of an unusual size", least or most / 2000
        units = [
            u for u in USUAL_UNITS[kind] if least < sizes[row] * (factor(u, kind) or 1) <= most
        ]
        units = ["rad", "deg"] if kind == "angle" else units or ["UNIT"]
    flags = " or ".join(flag("column-unit", f"{key}={unit}") for unit in units)
    if key == "d" and 30 < sizes[row] < 180:
        flags = f"{flag('column', f'two_theta={column.setting}')} if it is 2θ, or else {flags}"
    raise column.error(row, f"{cause}. Give {flags} (units= in Python).")


def within(entry: Entry, limit: float) -> Entry:
    """The entry of an angle, unless one of its values is larger than `limit` degrees."""
    key = entry.column.quantity
    remedy = f"Correct it, or the unit: {option('column-unit', f'{key}=deg')}."
    remedy = remedy if entry.scales[0] != 1 else "Correct it, or name another column."
    good = ~(np.abs(entry.values) > limit)
    entry.column.require(good, lambda cell: f"{cell} is too large an angle. {remedy}")
    return entry


def _thousands(grid: Grid, column: Column) -> tuple[str | None, Column]:
    """The mark that groups thousands in a column whose values may be that large."""
    distinct = column.cells.distinct
    text = "\n".join(distinct)
    for mark in ",.":
        if mark in text and GROUPED[mark].search(text):
            grouped = [
                c for c in distinct if not isinstance(c, Stored) and GROUPED[mark].fullmatch(c)
            ]
            if grouped and not _is_decimal(grid, column, mark, grouped):
                whole = grouped[0].replace(mark, "")
                return mark, column.noting(
                    f"{grouped[0]!r} in column {column.name!r} is read as {whole}."
                )
    return None, column


def _is_decimal(grid: Grid, column: Column, mark: str, grouped: list[str]) -> bool:
    """Whether the mark in cells such as 1,234 is decimal, by what the other cells show."""
    distinct, table, given = column.cells.distinct, grid.origin.tables[0], grid.options.decimal_mark
    if given or mark in decimal_marks(distinct):
        return mark == (given or mark)
    if any(len(re.findall("[.,]", cell)) > 1 for cell in grouped):
        return False
    marks = decimal_marks(chain(*(cells[:_SAMPLED_ROWS] for cells in table.columns)))
    has_whole = any(re.fullmatch(r"[+-]?[1-9]\d\d", each) for each in distinct)
    if has_whole and marks and mark not in marks:
        return False
    # Where the comma is the decimal mark, spreadsheets separate the cells by semicolons.
    is_usual = (mark == ",") == (table.delimiter == ";") and not has_whole
    if marks == {mark} or (not marks and (is_usual or (table.delimiter, mark) == (",", "."))):
        return True
    cell = grouped[0]
    raise column.error(
        int(np.argmax(column.cells.codes == distinct.index(cell))),
        f"{cell!r} may be {cell.replace(',', '.')} or {cell.replace(mark, '')}. Name the "
        f"decimal mark with --decimal comma or {option('decimal', 'point')}.",
    )
