"""The settings of the verbs that read a table of measurements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from polystrain.errors import InputError
from polystrain.fitting.measured_decs import MeasuredDECs
from polystrain.fitting.measurements import Measurements
from polystrain.instrument.goniometer import GEOMETRIES
from polystrain.io.measurements.diffraction_constants import constants_in, holds_constants
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.options import Options
from polystrain.io.measurements.read import measurements_in
from polystrain.jobs.requests.settings import Setting, section

assumed, _option = section("Assumptions"), section("Reading the table")
_GEOMETRIES = ", ".join(GEOMETRIES)
Residuals = Annotated[bool, Setting(None, "Add a table of every row.", section="Output")]


def _pairs(items: Sequence[str], flag: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        quantity, equals, value = (part.strip() for part in item.partition("="))
        if not equals or quantity in pairs:
            raise InputError(f"{flag} {item!r}: name each quantity once, as in {flag} {example}.")
        pairs[quantity] = value
    return pairs


@dataclass(frozen=True)
class ReaderOptions:
    """What the table leaves unsaid, or says in its own words."""

    column: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=NAME",
            "The column of a quantity, by name or number (psi=chi, d=3); point= uses none. "
            "May be repeated.",
            partial(_pairs, example="psi=chi"),
            repeats=True,
        ),
    ] = None
    column_unit: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=UNIT",
            "The unit of a quantity (strain=1e-6, d=nm, psi=rad). May be repeated.",
            partial(_pairs, example="strain=1e-6"),
            repeats=True,
        ),
    ] = None
    column_value: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=VALUE",
            "One value for all rows (two_theta=5.35, phi=90, direction=z). May be repeated.",
            partial(_pairs, example="two_theta=5.35"),
            repeats=True,
        ),
    ] = None
    wavelength: Annotated[
        str | None,
        _option("Å|ANODE", "For 2θ: in Å, an anode for its Kα1 line (Cr), or a Kβ line (Cr-Kb)."),
    ] = None
    geometry: Annotated[
        str | None,
        _option("NAME", f"Make the directions from the instrument's angles: {_GEOMETRIES}."),
    ] = None
    beam: Annotated[
        str | None, _option("AXIS", "For rings: the sample axis along the beam; z by default.")
    ] = None
    angle: Annotated[
        Mapping[str, str] | None,
        _option(
            "ANGLE=RULE",
            "For an instrument that counts otherwise (chi=90-chi, phi=-phi). May be repeated.",
            partial(_pairs, example="chi=90-chi"),
            repeats=True,
        ),
    ] = None
    d0_file: Annotated[
        Path | None,
        _option(
            "FILE",
            "A scan of a stress-free sample, read with the same options. Its d0 follows the "
            "reflection, the direction and the position.",
        ),
    ] = None
    d0_mean: Annotated[
        str | None, _option("WHAT", "Average that scan over position, direction or all.")
    ] = None
    sheet: Annotated[
        str | None, _option("NAME", "The one sheet of a workbook, or NXstress entries.")
    ] = None
    decimal: Annotated[
        str | None, _option("comma|point", "The decimal mark, where 1,234 is unclear.")
    ] = None
    encoding: Annotated[str | None, _option("NAME", "The code page, if not Unicode (cp1251).")] = (
        None
    )

    def read(self, path: Path) -> Measurements:
        """The measurements in a file."""
        return measurements_in(self._open(path))

    def read_for_fit(self, path: Path) -> Measurements | MeasuredDECs:
        """The lattice strains under loads, or else the diffraction constants, in a file."""
        sheets = self._open(path)
        return constants_in(sheets) if holds_constants(sheets) else measurements_in(sheets)

    def _open(self, path: Path) -> list[Grid]:
        options = Options(
            self.column or {},
            self.column_unit or {},
            self.column_value or {},
            self.wavelength,
            self.d0_file,
            self.sheet,
            self.decimal,
            self.encoding,
            self.geometry,
            self.beam,
            self.angle or {},
            self.d0_mean,
        )
        return open_grids(path, options)
