"""Measured diffraction elastic constants from a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polystrain.fitting.measured_decs import MeasuredDECs
from polystrain.io.measurements.header.column import Column, flag, option
from polystrain.io.measurements.header.vocabulary import MEASURED
from polystrain.io.measurements.overlooked import unused_options
from polystrain.io.measurements.quantities.peaks import read_phases, read_reflections
from polystrain.io.measurements.quantities.values import with_errors
from polystrain.io.measurements.reading import Options, Reading
from polystrain.io.tables.read import Source
from polystrain.provenance import remembering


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
    return constants_in(Reading(path, options))


def holds_constants(reading: Reading) -> bool:
    """Whether a table holds diffraction constants, and not lattice strains under loads."""
    columns = _dec_columns(reading).values()
    has_strains = reading.all(*MEASURED) and reading.all("load", "stress")
    return any(column.is_chosen for column in columns) or bool(columns and not has_strains)


def _dec_columns(reading: Reading) -> dict[str, Column]:
    """The columns of S1 and S2/2, or else of E and ν; none if the table holds neither pair."""
    found = {name: reading.find(name) for name in ("s1", "half_s2", "s2", "young", "poisson")}
    if (s2 := found.pop("s2")) and not found["half_s2"]:
        found["half_s2"] = s2
    pairs = [
        {name: column for name in pair if (column := found[name])}
        for pair in (("s1", "half_s2"), ("young", "poisson"))
    ]
    return max(pairs, key=lambda pair: (any(c.is_chosen for c in pair.values()), len(pair)))


def constants_in(reading: Reading) -> MeasuredDECs:
    """The diffraction constants of a table that has been opened, one row a reflection."""
    if reading.options.d0_file is not None:
        raise reading.header_error("Diffraction constants need no d0; leave out --d0-file.")
    columns = _dec_columns(reading)
    keep = np.ones(reading.rows, dtype=bool)
    hkl = read_reflections(reading, (), keep)
    if hkl is None or not columns:
        raise reading.header_error(
            "Diffraction constants need the columns hkl, and S1 and S2/2 or E and nu. Name them "
            f"as in {option('column', 'half_s2=NAME')}.",
            names=True,
        )
    rows: dict[str, Any] = {"hkl": hkl, "lines": reading.table.lines}
    rows["phase"] = read_phases(reading, (), keep)
    for name, column in columns.items():
        rows |= _constant(reading, name, column)
    uncertain = [name for name in columns if f"{name}_error" in rows]
    if 0 < len(uncertain) < len(columns):
        (name,) = columns.keys() - uncertain
        raise reading.header_error(
            f"Only one of the two constants has errors. Name those of {columns[name].name!r} with "
            f"{option('column', f'{name}_error=NAME')}."
        )
    blank = np.isnan([rows[name] for name in columns])
    reading.skip(keep, np.asarray(blank.all(axis=0)), next(iter(columns.values())), "no number")
    for column, missing in zip(columns.values(), blank & keep, strict=True):
        if missing.any():
            line = reading.table.lines[int(np.argmax(missing))]
            reading.doubt(
                f"Skipped {missing.sum()} values of {column.name!r} that are blank or have no "
                f"error, the first on {reading.table.place(line)}."
            )
    unused_options(reading)
    notes = reading.finish(int(keep.sum()), reading.rows)
    kept: dict[str, Any] = {k: np.asarray(v)[keep] for k, v in rows.items() if v is not None}
    return MeasuredDECs(**kept, source=str(reading.table.path), notes=notes)


def _constant(reading: Reading, name: str, column: Column) -> dict[str, Any]:
    is_whole = column.quantity == "s2"
    if is_whole and not column.is_chosen:
        raise reading.header_error(
            f"Column {column.name!r} may hold S2 or S2/2. Say which with "
            f"{flag('column', f's2={column.name}')} or "
            f"{option('column', f'half_s2={column.name}')}."
        )
    (values, errors), _ = with_errors(reading, column)
    if name in ("half_s2", "young"):
        reading.require(~(values <= 0), column, "{} is not positive. Correct or empty it.".format)
    elif name == "s1" and column.name.startswith("-"):
        values = -values
    if name == "s1" and (values[np.isfinite(values)] > 0).all():
        reading.doubt(f"S1 is negative in nearly all solids; check the sign of {column.name!r}.")
    share = 0.5 if is_whole else 1.0
    if errors is None:
        return {name: share * values}
    errors = np.where(errors > 0, share * errors, np.nan)
    return {name: np.where(np.isnan(errors), np.nan, share * values), f"{name}_error": errors}
