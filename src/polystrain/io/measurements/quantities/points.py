"""What sets the points of a table apart: their names, positions and loads."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.fitting.measurements import Mask, distinct_rows
from polystrain.io.measurements.header.column import Column, flag, named, option
from polystrain.io.measurements.header.headings import Heading
from polystrain.io.measurements.header.vocabulary import COORDINATES
from polystrain.io.measurements.quantities.conversion import numbers_of
from polystrain.io.measurements.quantities.loads import is_force, load_columns, read_loads
from polystrain.io.measurements.quantities.peaks import hkl_source
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.units import DISTANCES

_NAMING = ("point", "name", "peak")
_SAMPLED_CELLS = 100


class Places(NamedTuple):
    """For each line: the name of its point, its coordinates by name, and its load."""

    point: NDArray[np.str_] | None
    position: dict[str, Array]
    load: Array | None


def read_places(reading: Reading, keep: Mask, directions: Array, *, is_wide: bool) -> Places:
    """The point of each line, given its direction. Lines without one are cleared from `keep`.

    If `is_wide`, each line holds all the directions of one peak at one point.
    """
    columns = [reading.filled(column) for column in _point_columns(reading)]
    columns = [column for column in columns if _tells_points(reading, column, directions, keep)]
    loads = load_columns(reading)
    if is_wide and reading.rows > 1 and not _varies([*columns, *loads.values()]):
        columns.append(_line_names(reading))
    names, position = [], {}
    for column in columns:
        sample = [cell for cell in column.distinct[:_SAMPLED_CELLS] if cell]
        if column.quantity not in _NAMING and 2 * sum(map(is_number, sample)) >= len(sample):
            values = position[column.name] = numbers_of(reading, column, "position")[0]
            reading.skip(keep, np.isnan(values), column, "no position")
        else:
            reading.use(column, "point")
            names.append(reading.convert(column, _plain_name if _is_counted(column) else str))
            reading.skip(keep, names[-1] == "", column, "no name")
    if len(names) > 1:
        names = [np.array([" / ".join(parts) for parts in zip(*names, strict=True)])]
    if _are_results(reading, [*loads.values()], [*position.values()], directions, keep):
        loads = {}
    load = read_loads(reading, loads, keep) if loads else None
    return Places(names[0] if names else None, position, load)


def _point_columns(reading: Reading) -> list[Column]:
    def plain(*quantities: str) -> list[Column]:
        found = reading.all(*quantities)
        return [c for c in found if c.is_chosen or not c.label or reading.unit(c) in DISTANCES]

    forces = [column for column in plain("load") if is_force(reading, column)]
    peaks = [] if hkl_source(reading, ()) else plain("peak")
    peaks = [c for c in peaks if all(re.fullmatch(r"\w*", _plain_name(n)) for n in c.distinct)]
    # A step may also be the width of one, in a scan.
    points = [
        c for c in plain("point") if c.is_chosen or _is_counted(c) or "step" not in c.name.lower()
    ]
    return (points or plain("name")) + peaks + plain(*COORDINATES) + forces


def _varies(columns: Sequence[Column]) -> bool:
    return any(len(column.distinct) > 1 for column in columns)


def _tells_points(reading: Reading, column: Column, directions: Array, keep: Mask) -> bool:
    """Whether a column tells points apart, and does not merely count rows or tilts."""
    if column.is_chosen or len(column.distinct) == 1 or not keep.any():
        return True
    tilts = directions[keep, 2]
    if (directions[keep] == directions[keep][0]).all():
        return True
    is_name = column.quantity in _NAMING
    if 4 * len(column.distinct) > 3 * reading.rows:
        if not is_name and 2 * len(distinct_rows(*directions[keep].T)[0]) <= len(tilts):
            return True
        cause = "differs in nearly every row"
    elif _determines([column.codes[keep]], tilts) and len(np.unique(tilts)) > 2:
        cause = "changes with the tilt"
    else:
        return True
    setting = f"{'point' if is_name else 'position'}={column.name}"
    (reading.note if is_name else reading.doubt)(
        f"Column {column.name!r} {cause}, so it is not taken to tell points apart; "
        f"{option('column', setting)} would."
    )
    return False


def _determines(keys: Sequence[NDArray[Any]], values: NDArray[Any]) -> bool:
    """Whether rows that agree in all the `keys` agree in `values`."""
    first, group = distinct_rows(*keys)
    return bool((values == values[first][group]).all())


def _line_names(reading: Reading) -> Column:
    """What to call points that are a line each: the first column if it can, else their lines."""
    for column in reading.unused():
        if column.index == 0 and len(column.distinct) == reading.rows and "" not in column.distinct:
            return column.meaning(quantity="position")
    return Column("line", list(map(reading.table.place, reading.table.lines)), Heading("point"))


def _is_counted(column: Column) -> bool:
    return all(re.fullmatch(r"(-?\d+([.,]0+)?)?", cell) for cell in column.distinct)


def _plain_name(cell: str) -> str:
    """Programs that hold whole numbers as floats write them as 1.0."""
    return re.sub("[.,]0+$", "", cell)


def _are_results(
    reading: Reading, loads: Sequence[Column], position: list[Array], directions: Array, keep: Mask
) -> bool:
    """Whether columns that are merely called "stress" go with the place or the azimuth.

    An applied stress changes while both stay the same; that from an earlier evaluation does not.
    """
    if any(column.quantity == "load" for column in loads) or not _varies(loads) or not keep.any():
        return False
    x, y, _ = directions[keep].T
    planes = np.round(np.degrees(np.arctan2(y, x)), 6) % 180
    places = [values[keep] for values in position]
    tilted = np.hypot(x, y) > 1e-9
    by_plane = [key[tilted] for key in (*places, planes)]
    scans = len(distinct_rows(*by_plane)[0]) if tilted.any() else 0
    for column in loads:
        codes = column.codes[keep]
        follows_place = places and _determines(places, codes)
        follows_plane = 2 < 2 * scans <= tilted.sum() and _determines(by_plane, codes[tilted])
        if not (follows_place or follows_plane):
            return False
    reading.doubt(
        f"Not used, as the result of an earlier evaluation: {named(loads)}. If it is the applied "
        f"stress, give {flag('column', f'load={loads[0].name}')} or head it 'load'."
    )
    return True
