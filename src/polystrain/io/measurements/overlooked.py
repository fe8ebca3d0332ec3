"""Warnings about what a reading passed over, where that may change the result."""

import re
from contextlib import suppress

import numpy as np

from polystrain.crystal.radiation import wavelength
from polystrain.errors import InputError
from polystrain.fitting.measurements import distinct_rows
from polystrain.io.measurements.header.column import Column, flag, option
from polystrain.io.measurements.header.mapping import quantity_named
from polystrain.io.measurements.header.vocabulary import MEASURED, STRESS_FREE
from polystrain.io.measurements.long_table import Rows
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.numbers import parse_cell
from polystrain.io.tables.units import fold

# Few crystals bear more elastic strain, and without a unit per cent is the likelier meaning.
_LARGE_STRAIN, _LARGE_WITHOUT_UNIT = 0.02, 0.01
_LIKE_ERRORS = re.compile(r"err|unc|sig|σ|std|esd|varian|weight|\bci\b|confid")
_LIKE_AZIMUTHS = re.compile("phi|φ|azim|rot|dir|dreh|ø")
_SEARCHED_ROWS, _SAMPLED = 20_000, 20


def look_over(reading: Reading, measured: Column, rows: Rows, position: Rows) -> None:
    """Put on record every doubt about the `rows` that were read from a `measured` column."""
    _large_strains(reading, measured, rows)
    _hidden_points(reading, rows, position)
    _remarks(reading, rows)
    for column in reading.unused():
        if doubt := _doubt_about(column, reading, measured, rows):
            reading.doubt(doubt)


def _doubt_about(column: Column, reading: Reading, measured: Column, rows: Rows) -> str | None:
    """What to say of a column that was not used, if it looks like something that the rows lack."""
    name = fold(column.name)
    parsed = [found.value for cell in column.distinct[:_SAMPLED] if (found := parse_cell(cell))]
    values = np.array([value for value in parsed if not np.isnan(value)])
    others = {*MEASURED} - {measured.quantity}
    is_like_errors = _LIKE_ERRORS.search(name) and column.quantity in ("", measured.quantity)
    if "error" not in rows and column.heading.is_error and column.quantity in others:
        return (
            f"The rows have no errors; those in {column.name!r} are not of {measured.name!r}. "
            f"{option('column', f'{column.quantity}=NAME')} would read what they belong to."
        )
    if "error" not in rows and is_like_errors and len(values):
        lack, role, key = "errors", f"one standard deviation of {measured.name!r}", "error"
    elif column.heading.key in STRESS_FREE and "d" in rows and "d0" not in rows:
        lack, role = "stress-free value", f"that of {measured.name!r}"
        key = "tof0" if measured.quantity == "tof" else column.quantity
        if column.label and not np.isclose(values, rows["d"][0], rtol=0.1).any():
            return None
    elif _may_be_azimuth(reading, column) and (values.any() or not len(values)):
        lack, role, key = "azimuth, and are all taken at φ = 0", "the azimuth", "phi"
    else:
        return None
    remedy = option("column", f"{key}={column.name}")
    return f"The rows have no {lack}. If column {column.name!r} is {role}, give {remedy}."


def _may_be_azimuth(reading: Reading, column: Column) -> bool:
    used = set(reading.used.values())
    is_lacking = used & {"psi", "sin2psi"} and not used & {"phi", "direction"}
    return bool(is_lacking and _LIKE_AZIMUTHS.search(fold(column.name)))


def unused_options(reading: Reading) -> None:
    """Put on record the options that had no effect."""
    options = reading.options
    given = {flag("column-unit", f"{key}={unit}"): key for key, unit in options.units.items()}
    given |= {flag("column-value", f"{key}={each}"): key for key, each in options.values.items()}
    given |= {flag("column", f"{k}={name}"): k for k, name in options.columns.items() if name}
    if options.wavelength is not None:
        given["--wavelength"] = "wavelength"
    for typed, key in given.items():
        if quantity_named(key).key not in reading.applied:
            reading.doubt(f"{typed} has no effect, since the reading needs no {key}.")


def _large_strains(reading: Reading, measured: Column, rows: Rows) -> None:
    if "strain" in rows:
        strains, remedy = rows["strain"], option("column-unit", "strain=%")
        remedy = f"If {measured.name!r} is in another unit, give it as in {remedy}."
    elif "d0" in rows:
        strains, remedy = rows["d"] / rows["d0"] - 1, "Check d0, and the peak fits."
    else:
        return
    is_bare = "strain" in rows and not reading.unit(measured)
    sizes = np.abs(strains)
    if count := (sizes > (_LARGE_WITHOUT_UNIT if is_bare else _LARGE_STRAIN)).sum():
        row = sizes.argmax()
        reading.doubt(
            f"{count} of {len(sizes)} strains are too large to be elastic, up to "
            f"{100 * strains[row]:.3g} % on {reading.table.place(rows['lines'][row])}. {remedy}"
        )


def _hidden_points(reading: Reading, rows: Rows, position: Rows) -> None:
    """Warn if rows repeat one another, and a column that is not used tells them apart."""
    count = min(len(rows["lines"]), _SEARCHED_ROWS)
    known = [rows[name] for name in ("directions", "hkl", "phase", "point", "load") if name in rows]
    keys = [
        key for each in (*known, *position.values()) for key in each[:count].reshape(count, -1).T
    ]
    first, group = distinct_rows(*keys)
    if 3 * len(first) > 2 * count:
        return
    index = np.searchsorted(reading.table.lines, rows["lines"][:count])
    for column in reading.unused():
        is_coarse = 2 * len(column.distinct) <= reading.rows and not column.heading.is_error
        if is_coarse and 2 * len(distinct_rows(group, column.codes[index])[0]) >= 3 * len(first):
            if _may_be_azimuth(reading, column):
                raise reading.header_error(
                    f"The tilts repeat for each value of column {column.name!r}. If that is the "
                    f"azimuth, give {option('column', f'phi={column.name}')}; if all rows share "
                    f"one, give {flag('column-value', 'phi=0')}."
                )
            reading.doubt(
                f"Rows that differ in column {column.name!r} repeat the same directions, and are "
                "fitted together. If they are separate points, give "
                f"{option('column', f'point={column.name}')}, or position= for a coordinate."
            )
            return


def _remarks(reading: Reading, rows: Rows) -> None:
    """Warn of remarks that give a d0, or that change a setting for some of the rows."""
    for column in reading.passed_over:
        key, value = column.heading.key, column.distinct[-1]
        if key in STRESS_FREE and "d" in rows and "d0" not in rows:
            remedy = option("column-value", f"{key}={value}")
            reading.doubt(f"The {column.name} is not used; {remedy} would use it.")
        elif len(column.distinct) > 1 and key not in reading.applied:
            reading.doubt(f"The {column.name} is not used, since the first rows have no {key}.")
        elif key == "wavelength" and key in reading.applied and not _is_given(reading, value):
            reading.note(f"The {column.name}, {value}, is overruled.")


def _is_given(reading: Reading, radiation: str) -> bool:
    """Whether the user gave the same wavelength."""
    given = reading.options.wavelength
    with suppress(InputError):
        return given is not None and wavelength(given) == wavelength(radiation)
    return False
