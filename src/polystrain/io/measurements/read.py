"""Measurements from a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from polystrain.crystal.reflections import ReflectionsLike, distinct_reflections
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.selection import select_peaks
from polystrain.io.measurements.long_table import read_rows
from polystrain.io.measurements.measured_columns import measured_columns
from polystrain.io.measurements.overlooked import look_over, unused_options
from polystrain.io.measurements.reading import Options, Reading
from polystrain.io.measurements.stress_free import with_stress_free
from polystrain.io.tables.read import Source
from polystrain.provenance import remembering


@remembering
def read_measurements(
    path: Source,
    *,
    hkl: ReflectionsLike | None = None,
    phase: int | str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    values: Mapping[str, str | float] | None = None,
    wavelength: str | float | None = None,
    d0_file: Source | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Measurements:
    """Peak positions or lattice strains from a table: CSV, TSV, aligned text, xlsx, a DataFrame.

    Columns are found by their names, and units in the header are honoured. Rows that cannot be
    used are left out with a warning. What is ambiguous raises an `InputError` that names the
    line, the column and the argument that settles it.

    Parameters
    ----------
    path
        The file, or a pandas DataFrame. Its index counts as its first columns, unless that only
        numbers the rows. Messages count its rows from 0, as ``iloc`` does.
    hkl, phase
        The reflection and the phase that were measured, if the table does not name them. If it
        does, the rows to keep: `hkl` may then be a list. A phase's number counts from 0.
    columns
        The column of a quantity, by name or by number from 1, such as ``{"psi": "chi"}``. A word
        that several names share stands for all of them. None leaves a quantity out.
    units
        The unit of a quantity, such as ``{"strain": "1e-6"}``. It overrides the header.
    values
        One value of a quantity for all rows, such as ``{"two_theta": 5.35}``.
    wavelength
        For a table of 2θ: the wavelength in Å, or an anode such as "Cr" for its Kα1 line.
    d0_file
        A scan of a stress-free sample, as a file or a DataFrame that is read in the same way. It
        gives d0 and its error for each reflection, and for each point if it has the same points.
    sheet
        The sheet of a workbook.
    decimal
        "comma" or "point", where a number such as 1,234 could be read in two ways.
    encoding
        The code page of a file that is not Unicode.

    Returns
    -------
    Measurements
        One flat list of rows. Its `notes` say which columns were used and what was assumed.
    """
    options = Options(
        columns or {}, units or {}, values or {}, wavelength, d0_file, sheet, decimal, encoding
    )
    reflections = [] if hkl is None else distinct_reflections(hkl)
    data = measurements_in(Reading(path, options))
    return select_peaks(data, reflections, phase) if reflections or phase is not None else data


def measurements_in(reading: Reading) -> Measurements:
    """The measurements of a table that has been opened."""
    measured = measured_columns(reading)
    rows, position = read_rows(reading, measured)
    if reading.options.d0_file is not None and len(rows["lines"]):
        rows, position = with_stress_free(reading.options.d0_file, reading, rows, position)
    if len(rows["lines"]):
        look_over(reading, measured[0], rows, position)
    unused_options(reading)
    notes = reading.finish(len(rows["lines"]), reading.rows * len(measured))
    arguments: dict[str, Any] = rows
    return Measurements(
        **arguments,
        position=position,
        unit="µs" if measured[0].quantity == "tof" else "Å",
        source=str(reading.table.path),
        notes=notes,
    )
