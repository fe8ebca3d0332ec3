"""Columns in our units with their errors, refused where their size says they are in others."""

import math
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.io.measurements.header.column import Column, option
from polystrain.io.measurements.quantities.conversion import numbers_of
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.units import factor


class _Quantity(NamedTuple):
    """A kind of unit, the sizes that are usual in our unit, and the likely units otherwise."""

    kind: str
    least: float = 0
    most: float = math.inf
    units: tuple[str, ...] = ("rad", "deg")


_STRESS = _Quantity("stress", 0, 1e5, ("Pa", "kPa", "MPa"))
_HALF_S2 = _Quantity("compliance", 0.3, 500, ("1/MPa", "1/GPa", "1/TPa"))
_QUANTITIES = {
    "d": _Quantity("length", 0.35, 30, ("nm", "Å", "pm")),
    "wavelength": _Quantity("length", 0.3, 30, ("Å", "nm", "pm")),
    "strain": _Quantity("strain", 0, 0.2, ("1e-6", "%", "1")),
    "energy": _Quantity("energy", 0, 1000, ("eV", "keV")),
    "tof": _Quantity("time"),
    "two_theta": _Quantity("angle", math.pi, units=("deg", "rad")),
    "theta": _Quantity("angle", math.pi / 2, units=("deg", "rad")),
    "psi": _Quantity("angle", 3.15),
    "phi": _Quantity("angle", 6.3),
    "load": _STRESS,
    "stress": _STRESS,
    "s1": _HALF_S2._replace(least=0.005),
    "half_s2": _HALF_S2,
    "s2": _HALF_S2,
    "young": _Quantity("modulus", 1, 2000, ("MPa", "Pa", "GPa")),
    "poisson": _Quantity("number"),
}


class Measured(NamedTuple):
    """Values in our unit, and their errors if there are any."""

    values: Array
    errors: Array | None


def values_of(reading: Reading, column: Column, like: Column | None = None) -> Measured:
    """What `numbers_of` gives, for a column that states its unit or is of the usual size."""
    kind, least, most, units = _QUANTITIES[column.quantity.removesuffix("0")]
    measured = Measured(*numbers_of(reading, column, kind, like))
    sizes = np.abs(np.nan_to_num(measured.values))
    is_typed = column.index is None and column.is_chosen
    if is_typed or not sizes.any() or reading.unit(column) or (like and reading.unit(like)):
        return measured
    # A failed fit may be of any size, so most quantities are judged by their middle value.
    rows = np.flatnonzero(sizes)
    rank = len(rows) - 1 if column.quantity in ("psi", "phi") else len(rows) // 2
    row = rows[np.argpartition(sizes[rows], rank)[rank]]
    cell = column.cells[row]
    has_own_unit = not cell.rstrip(").")[-1:].isdigit()
    if least < sizes[row] <= most or has_own_unit:
        return measured
    raise reading.error(
        column,
        row,
        f"no unit is stated, and {cell} may be in {' or '.join(units)}. Put the unit in the "
        f"header, or give it as in {option('column-unit', f'{column.quantity}={units[0]}')}.",
    )


def with_errors(
    reading: Reading, column: Column, like: Column | None = None, *, is_main: bool = True
) -> tuple[Measured, Column]:
    """A column with its errors, and the column that those came from.

    One that is not the main one, such as d0, may give a value once for a block of rows.
    """
    values, errors = values_of(reading, column if is_main else reading.filled(column), like)
    source = _error_column(reading, column, is_main=is_main)
    if source is not None:
        source = source if is_main else reading.filled(source)
        kind, unit = _QUANTITIES[column.quantity.removesuffix("0")].kind, reading.unit(source)
        is_relative = unit and factor(unit, "strain") and (unit == "1" or not factor(unit, kind))
        if is_relative and kind != "strain" and (kind, unit) != ("number", "1"):
            reading.note(f"Column {source.name!r} is read as a fraction of {column.name!r}.")
            errors = numbers_of(reading, source, "strain")[0] * np.abs(values)
        else:
            inherited = column if reading.unit(column) else like or column
            errors = numbers_of(reading, source, kind, inherited)[0]
    if errors is not None and is_main and not np.nan_to_num(errors).any():
        reading.doubt(f"The errors of {column.name!r} are all zero or blank, and are not used.")
        errors = None
    return Measured(values, errors), source or column


def _error_column(reading: Reading, column: Column, *, is_main: bool) -> Column | None:
    """The errors of `column`: those named after it, or a bare "error" that belongs to it."""
    bare = [c for c in reading.all("", error=True) if is_main or c.identity not in reading.used]
    own = [c for c in bare if {*c.label} == {*column.label} or (c.is_chosen and not c.label)]
    chosen = [c for c in own if c.is_chosen and is_main]
    if not chosen and (named := _named_errors(reading, column)):
        return named
    after = [c for c in bare if c.label in ((), column.label) and _left_of(reading, c) is column]
    if chosen or after:
        return (chosen or after)[0].meaning(quantity=column.quantity)
    if not is_main or len(own) != 1:
        return None
    left = _left_of(reading, own[0])
    if left and (left.quantity.endswith("0") or not left.quantity):
        reading.doubt(
            f"Column {own[0].name!r} is taken as the error of {column.name!r}, not of "
            f"{left.name!r}; {option('column', 'error=')} leaves it out."
        )
    elif left and left.quantity in ("strain", "d", "two_theta", "energy", "tof", "stress"):
        return None  # it belongs to its neighbour
    return own[0].meaning(quantity=column.quantity)


def _named_errors(reading: Reading, column: Column) -> Column | None:
    found = reading.find(column.quantity, column.label, error=True)
    if not found or not (found.is_chosen or {*found.label} in (set(), {*column.label})):
        return None
    if found.heading.is_doubtful:
        if any(cell.startswith("-") for cell in found.distinct):
            return None
        reading.doubt(f"Column {found.name!r} is taken as the error of {column.name!r}.")
    return found


def _left_of(reading: Reading, column: Column) -> Column | None:
    wanted = (column.index or 0) - 1
    return next((other for other in reading.columns if other.index == wanted), None)
