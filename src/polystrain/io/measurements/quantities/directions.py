"""The direction of each row: from angles, a vector, or the name of an axis."""

import re

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.fitting.measurements import Mask
from polystrain.io.measurements.header.column import Column, option
from polystrain.io.measurements.header.vocabulary import AXES, DIRECTIONS, SYNONYMS
from polystrain.io.measurements.header.words import Words
from polystrain.io.measurements.quantities.conversion import numbers_of, scale_of
from polystrain.io.measurements.quantities.loads import load_columns
from polystrain.io.measurements.quantities.values import values_of
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.units import fold
from polystrain.io.text import numbers
from polystrain.tensors.directions import direction

_AXIS_PREFIX = re.compile(r"^(?:dir(?:ection)?|e|ε|eps|strain)[ _]?(?=[xyz123]{1,2}$)|[ _]dir\w*$")
_CYLINDRICAL = {"radial", "hoop"}
_TILTS = re.compile("chi|χ|omega|ω")


def direction_source(reading: Reading, label: Words) -> Column | None:
    """The column that gives a group its directions, if one does."""
    found = [column for name in DIRECTIONS if (column := reading.find(name, label))]
    return max(found, key=lambda column: column.is_chosen, default=None)


def read_directions(reading: Reading, label: Words, keep: Mask) -> Array:
    """The directions of the group `label`. Rows that have none are cleared from `keep`."""
    source = direction_source(reading, label)
    if source is None:
        return np.broadcast_to(_axis_of_label(reading, label), (reading.rows, 3))
    if source.quantity == "n1":
        vectors = _vectors(reading, label)
    elif source.quantity == "direction":
        vectors = _named(reading, reading.filled(source))
    else:
        vectors = _angles(reading, source, label, keep)
    reading.skip(keep, ~(np.linalg.norm(vectors, axis=1) > 0), source, "no direction")
    return vectors


def _axis_of_label(reading: Reading, label: Words) -> Array:
    if name := next((word for word in label if word in AXES), None):
        try:
            return _axis(reading, name)
        except InputError as error:
            raise reading.header_error(str(error)) from None
    likely = next((c.name for c in reading.columns if _TILTS.search(fold(c.name))), "NAME")
    raise reading.header_error(
        "No column gives the direction: psi (with phi), a vector n1, n2, n3, or a direction such "
        f"as x. If another angle is ψ, say so as in {option('column', f'psi={likely}')}; if all "
        f"rows share a direction, use {option('column-value', 'direction=z')}.",
        names=True,
    )


def _axis(reading: Reading, name: str) -> Array:
    """The unit vector of a named axis. What the name was taken for is put on record."""
    axis, word = AXES[name], SYNONYMS[name]
    if word not in ("x", "y", "z"):
        if _yields_its_axis(reading, word):
            axis = 2 - axis
        if (other := reading.axes.setdefault(axis, word)) != word:
            raise InputError(
                f"The directions {other!r} and {word!r} would both be {'xyz'[axis]}. Write x, y "
                "and z for the three directions."
            )
        if word in _CYLINDRICAL:
            reading.doubt("The radial, hoop and axial directions are taken as x, y and z.")
        else:
            reading.note(f"The direction {name!r} is taken as {'xyz'[axis]}.")
    return np.array(np.eye(3)[axis])


def _yields_its_axis(reading: Reading, word: str) -> bool:
    """Whether x and z change places: for the length of a pipe, or the normal of a loaded bar."""
    if word not in ("longitudinal", "normal"):
        return False
    names = {word for column in reading.columns for word in column.label}
    names |= {_axis_name(cell) for column in reading.all("direction") for cell in column.distinct}
    words = {SYNONYMS.get(name) for name in names}
    if word == "longitudinal":
        return bool(words & _CYLINDRICAL)
    return "axial" in words and "" in load_columns(reading)


def _vectors(reading: Reading, label: Words) -> Array:
    parts = []
    for name in ("n1", "n2", "n3"):
        if (column := reading.find(name, label)) is None:
            message = f"The vector has no {name}; name it with {option('column', f'{name}=NAME')}."
            raise reading.header_error(message, names=True)
        parts.append(numbers_of(reading, column, "vector")[0])
    return np.stack(parts, axis=1)


def _axis_name(cell: str) -> str:
    return re.sub("[.,]0*$", "", _AXIS_PREFIX.sub("", fold(cell)))


def _named(reading: Reading, column: Column) -> Array:
    def vector(cell: str) -> Array:
        if _axis_name(cell) in AXES:
            return _axis(reading, _axis_name(cell))
        parts = numbers(cell) if cell else [np.nan] * 3
        if parts and len(parts) == 3 and not max(map(abs, parts)) > 1e30:
            return np.array(parts)
        raise InputError(
            f"{cell[:40]!r} is not an axis (x, y, z, 11, RD, TD, ND, hoop, axial, radial) or "
            f"a vector. If it is an angle, say which, as in {option('column', 'psi=NAME')}."
        )

    reading.use(column)
    return reading.convert(column, vector)


def _angles(reading: Reading, tilt: Column, label: Words, keep: Mask) -> Array:
    if tilt.quantity == "psi":
        psi = _within(reading, tilt, values_of(reading, tilt).values, 181)
    else:
        square = numbers_of(reading, tilt, "number")[0]
        reading.require(~(np.abs(square - 0.5) > 0.5), tilt, "{} is not between 0 and 1.".format)
        reading.doubt(f"{tilt.name!r} does not tell the sign of ψ, so all tilts count as positive.")
        psi = np.degrees(np.arcsin(np.sqrt(square)))
    if azimuth := reading.find("phi", label):
        in_degrees = tilt.quantity == "psi" and scale_of(reading, tilt, "angle") == 1
        phi = _azimuths(reading, reading.filled(azimuth), in_degrees=in_degrees)
        phi = np.where(np.isnan(phi) & (psi == 0), 0, phi)
        reading.skip(keep, np.isnan(phi), azimuth, "no direction")
    else:
        phi = _azimuths_without_column(reading, label)
    vectors = direction(np.nan_to_num(phi), np.nan_to_num(psi))
    return np.where(np.isnan(psi + phi)[:, None], np.nan, vectors)


def _azimuths(reading: Reading, column: Column, *, in_degrees: bool) -> Array:
    """Beside tilts in degrees, one small azimuth is in degrees too, unless it is a part of π."""
    if in_degrees and len(column.distinct) == 1:
        phi = numbers_of(reading, column, "angle")[0]
        if abs(np.sin(4 * phi[0])) > 0.03:
            return _within(reading, column, phi, 721)
    return _within(reading, column, values_of(reading, column).values, 721)


def _within(reading: Reading, column: Column, angles: Array, limit: float) -> Array:
    remedy = f"Correct it, or the unit: {option('column-unit', f'{column.quantity}=deg')}."
    good = ~(np.abs(angles) > limit)
    reading.require(good, column, lambda cell: f"{cell} is too large an angle. {remedy}")
    return angles


def _azimuths_without_column(reading: Reading, label: Words) -> Array:
    """Azimuths from a column of axes in the surface, else zero."""
    column = reading.find("direction", label)
    if column and all(AXES.get(_axis_name(cell), 2) < 2 for cell in column.distinct if cell):
        return np.degrees(np.arccos(_named(reading, reading.filled(column))[:, 0]))
    reading.note("No column gives the azimuth, so φ = 0: the tilts are towards x.")
    return np.zeros(reading.rows)
