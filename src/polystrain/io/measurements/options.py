"""What the user says about a table, and how messages speak of it."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from polystrain.errors import InputError, choose
from polystrain.instrument.goniometer import GEOMETRIES, beam_axis
from polystrain.io.measurements.header.headings import Heading, read_heading
from polystrain.io.tables.read import Source

_KEYWORDS = {"column": "columns", "column-unit": "units", "column-value": "values"}
_KEYWORDS |= {"angle": "angles", "d0-mean": "d0_mean"}
_DECIMAL_MARKS = {"comma": ",", "point": "."}
#: In the place of a quantity, it names the columns that are read as if they were not there.
UNUSED = "unused"


@dataclass(frozen=True)
class Options:
    """The arguments of `read_measurements`. What `columns` names as `UNUSED` goes to `unused`."""

    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str | float] = field(default_factory=dict)
    wavelength: str | float | None = None
    d0_file: "Source | None" = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    geometry: str | None = None
    beam: str | None = None
    angles: Mapping[str, str] = field(default_factory=dict)
    d0_mean: str | None = None
    unused: str = ""

    def __post_init__(self) -> None:
        geometry = self.geometry and choose(self.geometry, GEOMETRIES, "geometry")
        beam = self.beam and beam_axis(self.beam)
        if not isinstance(self.angles, Mapping):
            raise InputError('Give a rule for each angle, as in angles={"chi": "90-chi"}.')
        if self.d0_mean and self.d0_file is None:
            raise InputError("--d0-mean says how to average a --d0-file, and none is given.")
        given = [key for key in self.columns if str(key).strip().casefold() == UNUSED]
        columns = {key: name for key, name in self.columns.items() if key not in given}
        unused = ",".join(str(name) for key in given if (name := self.columns[key])) or self.unused
        vars(self).update(geometry=geometry, beam=beam, columns=columns, unused=unused)

    def for_reference(self) -> Self:
        """The same for a stress-free scan, without what concerns the sample's file alone."""
        return replace(self, sheet=None, unused="")

    def require_geometry(self) -> None:
        """Refuse the options that go with a geometry, once it is sure that there is not theirs."""
        if self.beam and self.geometry != "ring":
            raise InputError("--beam is for --geometry ring; in the others, the angles give it.")
        if self.angles and not self.geometry:
            raise InputError("--angle says how an instrument counts, so it needs --geometry.")

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark, if the user named it."""
        if not self.decimal or self.decimal in _DECIMAL_MARKS.values():
            return self.decimal
        return _DECIMAL_MARKS[choose(self.decimal, _DECIMAL_MARKS, "decimal mark")]

    def leaves_out(self, key: str) -> bool:
        """Whether the user said that a quantity is not to be read."""
        return any(quantity_named(k).key == key for k, name in self.columns.items() if not name)


def quantity_named(key: str) -> Heading:
    """The meaning of the left side of an option such as ``psi=chi``."""
    heading = read_heading(str(key))._replace(is_symbol=False)
    if heading.quantity == "e" or not heading.key:
        raise InputError(
            f"Unknown quantity {key!r}. Choose from: d, strain, two_theta, theta, energy, tof, a, "
            "q, error, d0, d0_error, two_theta0, energy0, tof0, wavelength, phi, psi, sin2psi, "
            "omega, offset, chi, eta, alpha, psi0, direction, n1, n2, n3, hkl, phase, point, "
            "position, load, width, s1, half_s2, young, poisson; or unused, to pass over columns."
        )
    return heading


def option(name: str, setting: str) -> str:
    """How to give a setting, on the command line and in Python."""
    return f"{flag(name, setting)} ({_KEYWORDS.get(name, name)}= in Python)"


def flag(name: str, setting: str) -> str:
    """How to give a setting on the command line."""
    return f"--{name} {shlex.quote(setting)}"
