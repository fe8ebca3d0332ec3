"""The settings that give a measured curve of stress against strain."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from polystrain.fitting.curve import Curve
from polystrain.jobs.requests.settings import Group, refuse, section
from polystrain.jobs.requests.table import parse_pairs

_option = section("Measured curve")


@dataclass(frozen=True)
class CurveOptions(Group):
    """A uniaxial test, and what its file leaves unsaid."""

    curve: Annotated[
        Path | None, _option("FILE", "A measured stress-strain curve, as text or a workbook.")
    ] = None
    curve_column: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=NAME",
            "Its column of strain, extension, stress or force, by name or number "
            "(strain=Dehnung, stress=3). May be repeated.",
            partial(parse_pairs, example="strain=3"),
            repeats=True,
        ),
    ] = None
    curve_unit: Annotated[
        Mapping[str, str] | None,
        _option(
            "QUANTITY=UNIT",
            "The unit of such a column (strain=%, force=kN); stress=-MPa also turns its sign. "
            "May be repeated.",
            partial(parse_pairs, example="strain=%"),
            repeats=True,
        ),
    ] = None
    area: Annotated[
        float | None, _option("mm²", "The specimen's section before the test, for a force.")
    ] = None
    gauge_length: Annotated[
        float | None, _option("mm", "The gauge length before the test, for an extension.")
    ] = None
    engineering: Annotated[
        bool, _option(None, "The curve is of engineering stress and strain.")
    ] = False
    true_stress: Annotated[bool, _option(None, "The curve is of true stress and strain.")] = False
    curve_sheet: Annotated[str | None, _option("NAME", "Its sheet in a workbook.")] = None
    curve_decimal: Annotated[
        str | None, _option("comma|point", "Its decimal mark, where 1,234 is unclear.")
    ] = None

    @property
    def kind(self) -> bool | None:
        """Whether the values are engineering ones, if the user says."""
        return self.engineering if self.engineering or self.true_stress else None

    def read(self) -> Curve | None:
        """The curve, if there is one."""
        if self.curve is None:
            refuse(self.given(), "there is no --curve")
            return None
        if self.engineering:
            refuse(self.given("--true-stress"), "--engineering says the opposite; give one")
        from polystrain.io.curves.read import read_curve

        return read_curve(
            self.curve,
            columns=self.curve_column,
            units=self.curve_unit,
            area=self.area,
            gauge_length=self.gauge_length,
            engineering=self.kind,
            sheet=self.curve_sheet,
            decimal=self.curve_decimal,
        )
