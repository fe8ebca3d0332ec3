"""The settings of the verbs that read measurements or scans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from polystrain.errors import InputError
from polystrain.instrument.goniometer import GEOMETRIES
from polystrain.io.measurements.options import Options
from polystrain.jobs.requests.settings import Group, Setting, section

assumed, _option = section("Assumptions"), section("Reading the file")
_GEOMETRIES = ", ".join(GEOMETRIES)
Residuals = Annotated[bool, Setting(None, "Add a table of every row.", section="Output")]


def files(text: str) -> Setting:
    """The setting of a verb's argument that is one file or several."""
    return Setting("FILE...", text, lambda names, _: [*map(Path, names)], repeats=True)


def parse_pairs(items: Sequence[str], flag: str, example: str) -> dict[str, str]:
    """From items such as ``psi=chi``, each quantity once."""
    pairs: dict[str, str] = {}
    for item in items:
        quantity, equals, value = (part.strip() for part in item.partition("="))
        if not equals or quantity in pairs:
            raise InputError(f"{flag} {item!r}: name each quantity once, as in {flag} {example}.")
        pairs[quantity] = value
    return pairs


@dataclass(frozen=True)
class ReaderOptions(Group):
    """What the file leaves unsaid, or says in its own words."""

    column: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=NAME",
            "The column of a quantity, by name or number (psi=chi, d=3); point= uses none, "
            "and unused=5,6 passes over columns. May be repeated.",
            partial(parse_pairs, example="psi=chi"),
            repeats=True,
        ),
    ] = None
    column_unit: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=UNIT",
            "The unit of a quantity (strain=1e-6, d=nm, psi=rad). May be repeated.",
            partial(parse_pairs, example="strain=1e-6"),
            repeats=True,
        ),
    ] = None
    column_value: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=VALUE",
            "One value for all rows (two_theta=5.35, phi=90, direction=z). May be repeated.",
            partial(parse_pairs, example="two_theta=5.35"),
            repeats=True,
        ),
    ] = None
    wavelength: Annotated[
        str | None,
        _option(
            "Å|ANODE",
            "For 2θ: in Å, an anode (Cr) for its Kα1 line or in raw scans its doublet, or one "
            "line (Cr-Ka1, Cr-Kb).",
        ),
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
            partial(parse_pairs, example="chi=90-chi"),
            repeats=True,
        ),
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

    def options(self) -> Options:
        """The same, as the readers take it."""
        return Options(
            self.column or {},
            self.column_unit or {},
            self.column_value or {},
            self.wavelength,
            None,
            self.sheet,
            self.decimal,
            self.encoding,
            self.geometry,
            self.beam,
            self.angle or {},
        )


@dataclass(frozen=True)
class ReferenceOptions(Group):
    """The stress-free sample."""

    d0_file: Annotated[
        Path | None,
        _option(
            "FILE",
            "A stress-free sample, as a table or raw scans, read with the same options. Its d0 "
            "follows the reflection, the direction and the position.",
        ),
    ] = None
    d0_mean: Annotated[
        str | None, _option("WHAT", "Average that scan over position, direction or all.")
    ] = None
