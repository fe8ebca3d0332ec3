"""The cells of a column as numbers in our unit."""

import re

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.io.measurements.header.column import Column, option
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.numbers import GROUPED, Stored, decimal_marks, parse_cell
from polystrain.io.tables.units import FACTORS, factor

# The first of each kind is our own.
_EXAMPLES = {
    "length": ("Å", "nm", "pm"),
    "angle": ("deg", "rad"),
    "strain": ("1", "%", "1e-6"),
    "energy": ("keV", "eV"),
    "time": ("µs", "ms"),
    "stress": ("MPa", "GPa"),
    "modulus": ("GPa", "MPa"),
    "compliance": ("1/TPa", "1/MPa"),
    "number": ("1",),
}
# Past this, a number marks a failure, and products with it or its inverse would overflow.
_HUGE = 1e30
_WORD = re.compile(r"(?m)^[^\d\n]*$")


def scale_of(reading: Reading, column: Column, kind: str, like: Column | None = None) -> float:
    """The factor to our unit. A column that states no unit has that of `like`."""
    inherited = scale_of(reading, like, kind) if like else 1.0
    unit = reading.unit(column)
    # A bare power of ten is the whole unit of a strain or a compliance, and else scales a unit.
    base = 1.0 if kind in ("strain", "compliance") else inherited
    scale = factor(unit, kind, base) if unit else inherited
    if scale is None:
        raise reading.header_error(
            f"The unit {unit!r} of column {column.name!r} is not known; it could be "
            f"{' or '.join(_EXAMPLES[kind])}. Give it with "
            f"{option('column-unit', f'{column.heading.key}=UNIT')}."
        )
    return scale


def numbers_of(
    reading: Reading, column: Column, kind: str, like: Column | None = None
) -> tuple[Array, Array | None]:
    """A column in our unit, NaN where it has no number, and any errors within its cells.

    A `kind` that has no units, such as "position", leaves the numbers as they are.
    """
    scale = scale_of(reading, column, kind, like) if kind in FACTORS else 1.0
    unit = reading.unit(column) or ("" if like else _EXAMPLES.get(kind, "1")[0])
    reading.use(column, unit="" if unit == "1" else unit)
    text = "\n".join(column.distinct)
    is_small = kind in ("length", "angle", "number", "compliance") or (
        kind in ("energy", "modulus") and scale == 1
    )
    thousands = None if is_small else _thousands(reading, column, text)

    def parsed(cell: str) -> tuple[float, float]:
        found = parse_cell(cell, None if isinstance(cell, Stored) else thousands)
        own = factor(found.unit, kind) if found and found.unit and kind in FACTORS else scale
        if found is None or own is None:
            raise InputError(f"{cell[:40]!r} is not a number. Correct or empty it.")
        return found.value * own, found.error * own

    if not thousands and (plain := _plain_numbers(text, len(column.distinct))) is not None:
        return _bounded(plain)[column.codes] * scale, None
    values, errors = _bounded(reading.convert(column, parsed)).T
    return values, None if np.isnan(errors).all() else errors


def _plain_numbers(text: str, count: int) -> Array | None:
    """The numbers on `count` lines that hold a number or no digit at all; else None."""
    cells = _WORD.sub("nan", text).replace(",", ".").split("\n")
    try:
        numbers = np.array(list(map(float, cells)))
    except ValueError:
        return None
    return numbers if len(cells) == count and "_" not in text else None


def _bounded(values: Array) -> Array:
    sizes = np.abs(values)
    return np.where(sizes < _HUGE, np.where(sizes > 1 / _HUGE, values, 0), np.nan)


def _thousands(reading: Reading, column: Column, text: str) -> str | None:
    """The mark that groups thousands in a column whose values may be that large."""
    for mark in ",.":
        if mark in text and GROUPED[mark].search(text):
            typed = (cell for cell in column.distinct if not isinstance(cell, Stored))
            grouped = [cell for cell in typed if GROUPED[mark].fullmatch(cell)]
            if grouped and not _is_decimal(reading, column, mark, grouped):
                return mark
    return None


def _is_decimal(reading: Reading, column: Column, mark: str, grouped: list[str]) -> bool:
    """Whether the mark in cells such as 1,234 is decimal, by what the other cells show."""
    if reading.decimal or mark in decimal_marks(column.distinct):
        return mark == (reading.decimal or mark)
    if any(len(re.findall("[.,]", cell)) > 1 for cell in grouped):
        return False
    cell, marks, delimiter = grouped[0], reading.decimal_marks, reading.table.delimiter
    has_whole = any(re.fullmatch(r"[+-]?[1-9]\d\d", each) for each in column.distinct)
    if has_whole and marks and mark not in marks:
        reading.note(f"{cell!r} in column {column.name!r} is read as {cell.replace(mark, '')}.")
        return False
    # Where the comma is the decimal mark, spreadsheets separate the cells by semicolons.
    is_usual = (mark == ",") == (delimiter == ";") and not has_whole
    if marks == {mark} or (not marks and (is_usual or (delimiter, mark) == (",", "."))):
        return True
    raise reading.error(
        column,
        column.cells.index(cell),
        f"{cell!r} may be {cell.replace(',', '.')} or {cell.replace(mark, '')}. Name the "
        f"decimal mark with --decimal comma or {option('decimal', 'point')}.",
    )
