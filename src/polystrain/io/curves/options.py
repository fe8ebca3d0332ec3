"""What the user says about a curve, and how messages speak of it."""

import shlex
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from polystrain.arrays import scalar
from polystrain.errors import InputError, choose
from polystrain.fitting.curve import stated_kind
from polystrain.io.curves.headings import Unit, read_unit
from polystrain.io.curves.vocabulary import AXES
from polystrain.io.measurements.options import Options as TableOptions

_Value = TypeVar("_Value")
_AXES = {**AXES, "load": "stress", "displacement": "strain"}
AREA, GAUGE_LENGTH = "--area in mm² (area= in Python)", "--gauge-length in mm (gauge_length=)"
KINDS = {True: "--engineering (engineering=True)", False: "--true-stress (engineering=False)"}


class Options(NamedTuple):
    """The arguments of `read_curve`, by axis. `sizes` are the gauge length and the area.

    `quantities` has what the user called each column: a strain, an extension, a stress or a force.
    """

    columns: dict[str, str]
    units: dict[str, Unit]
    signs: dict[str, int]
    sizes: dict[str, float]
    engineering: bool | None
    decimal_mark: str | None
    quantities: dict[str, str]


def checked_options(
    columns: Mapping[str, str | int] | None,
    units: Mapping[str, str] | None,
    area: float | None,
    gauge_length: float | None,
    engineering: bool | None,
    decimal: str | None,
) -> Options:
    """The options, if each makes sense by itself."""
    typed = {axis: str(unit).strip() for axis, unit in _by_axis(units, "unit").items()}
    signs = {a: -1 if u[0] == "-" else 1 for a, u in typed.items() if u[1:] and u[0] in "+-"}
    sizes = {"strain": (gauge_length, "gauge length in mm"), "stress": (area, "area in mm²")}
    return Options(
        {axis: str(name).strip() for axis, name in _by_axis(columns, "column").items()},
        {axis: _unit(axis, text[axis in signs :]) for axis, text in typed.items()},
        signs,
        {axis: _size(size, name) for axis, (size, name) in sizes.items() if size is not None},
        stated_kind(engineering),
        TableOptions(decimal=decimal).decimal_mark,
        {AXES[key]: key for key in map(_quantity, columns or {}) if key in AXES},
    )


def option(name: str, **settings: object) -> str:
    """How to give a column or a unit for some quantities, to the command and in Python."""
    flags = (f"--curve-{name} {shlex.quote(f'{key}={value}')}" for key, value in settings.items())
    return f"{' '.join(flags)} ({name}s= in Python)"


def axis_of(key: str) -> str:
    """The axis that the left side of an option is about."""
    return _AXES[_quantity(key)]


def _quantity(key: str) -> str:
    return choose(key, _AXES, "quantity of a curve")


def _by_axis(given: Mapping[str, _Value] | None, what: str) -> dict[str, _Value]:
    if not isinstance(given := {} if given is None else given, Mapping):
        raise InputError(f'Give the {what}s of a curve by quantity, as in {{"strain": ...}}.')
    found = {axis_of(key): value for key, value in given.items()}
    if len(found) < len(given):
        raise InputError(f"Give one {what} for strain or extension, and one for stress or force.")
    return found


def _unit(axis: str, text: str) -> Unit:
    unit = read_unit(text)
    if unit is None or AXES[unit.quantity] != axis:
        known = "1, %, 1e-6, mm, in" if axis == "strain" else "MPa, GPa, Pa, ksi, psi, N, kN, lbf"
        raise InputError(f"{text!r} is no unit for the {axis} of a curve; some are {known}.")
    return unit


def _size(value: float, name: str) -> float:
    if (size := scalar(value, name)) <= 0:
        raise InputError(f"The {name} must be positive, not {size:g}.")
    return size
