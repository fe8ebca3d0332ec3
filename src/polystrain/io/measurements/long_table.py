"""From the columns of a table to one flat list of measured rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.fitting.measurements import Mask
from polystrain.io.measurements.header.column import Column, option
from polystrain.io.measurements.quantities.directions import read_directions
from polystrain.io.measurements.quantities.peaks import read_phases, read_reflections
from polystrain.io.measurements.quantities.points import read_places
from polystrain.io.measurements.quantities.spacings import read_measured, read_reference
from polystrain.io.measurements.reading import Reading

# Arrays with one entry a row, under the names of the arguments of `Measurements`.
Rows = dict[str, NDArray[Any]]


def read_rows(
    reading: Reading, columns: Sequence[Column], *, stress_free: bool = False
) -> tuple[Rows, Rows]:
    """The usable rows of the measured `columns`, line by line, and their coordinates.

    The rows of a `stress_free` scan need no directions, and have no d0.
    """
    groups = [_group(reading, column, stress_free) for column in columns]
    rows: Rows = {}
    for name in dict.fromkeys(name for group in groups for name in group):
        lacking = [c for c, group in zip(columns, groups, strict=True) if name not in group]
        if lacking and name != "d0_error":
            raise reading.header_error(
                f"Column {lacking[0].name!r} has no {name}, but others like it have. "
                f"Add it, or name the columns to use with {option('column', 'QUANTITY=NAME')}."
            )
        rows[name] = np.stack([g.get(name, np.zeros(reading.rows)) for g in groups], axis=1)
    keep = rows.pop("keep")
    usable = np.asarray(keep.any(axis=1))
    directions = rows.get("directions", np.ones((reading.rows, 1, 3)))
    is_wide = bool((directions[usable] != directions[usable, :1]).any()) and not any(
        _varies(rows[name], keep) for name in ("directions", "hkl", "phase") if name in rows
    )
    point, position, load = read_places(reading, usable, directions[:, 0], is_wide=is_wide)
    keep &= usable[:, None]
    index = np.nonzero(keep)[0]
    rows = {name: values[keep] for name, values in rows.items()}
    common = {"point": point, "load": load, "lines": np.array(reading.table.lines)}
    rows |= {name: values[index] for name, values in common.items() if values is not None}
    return rows, {name: values[index] for name, values in position.items()}


def _group(reading: Reading, column: Column, stress_free: bool) -> Rows:
    keep = np.ones(reading.rows, dtype=bool)
    measured = read_measured(reading, column, keep)
    has_own_d0 = not stress_free and reading.options.d0_file is None
    d0 = read_reference(reading, column, measured, keep) if has_own_d0 else None
    group = {
        "keep": keep,
        "strain" if column.quantity == "strain" else "d": measured.values,
        "error": measured.errors,
        "directions": None if stress_free else read_directions(reading, column.label, keep),
        "hkl": read_reflections(reading, column.label, keep),
        "phase": read_phases(reading, column.label, keep),
        "d0": d0 and d0.values,
        "d0_error": d0 and d0.errors,
    }
    return {name: values for name, values in group.items() if values is not None}


def _varies(values: NDArray[Any], keep: Mask) -> bool:
    """Whether a quantity differs from line to line in any group."""
    groups = (values[kept, group] for group, kept in enumerate(keep.T))
    return any((each != each[:1]).any() for each in groups)
