"""Options that several verbs share, so that each means the same in all of them.

Those that describe the sample are in `polystrain.cli.material`, and those that say where the
result goes are in `polystrain.cli.emit`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, Any

import numpy as np
import typer

from polystrain.arrays import Array, scalar
from polystrain.errors import InputError, choose, warn
from polystrain.jobs.requests.values import parse_tensor
from polystrain.mechanics.models import MODELS

DEFAULT_MODEL = "virtual-medium"
_LARGEST_ELASTIC_STRAIN = 0.05


def panel(title: str) -> Callable[..., Any]:
    """A maker of the options that the help shows under `title`. A flag has no `metavar`."""

    def option(metavar: str | None, text: str, *names: str) -> Any:
        return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=title)

    return option


_load = panel("Load")

Model = Annotated[
    str,
    typer.Option(
        "--model",
        metavar="NAME",
        help="virtual-medium, self-consistent (Kröner), voigt, reuss or hill; all compares them.",
    ),
]
Hkl = Annotated[
    list[str] | None,
    typer.Option(
        "--hkl",
        metavar="HKL",
        help="A reflection (311, 10-11, 2,1,1, 333/511) or a list (111,200). May be repeated.",
    ),
]
PhaseName = Annotated[
    str | None,
    typer.Option(
        "--phase", metavar="NAME", help="One phase of the sample: its name, or its number from 0."
    ),
]
Wavelength = Annotated[
    str | None,
    typer.Option(
        "--wavelength",
        metavar="Å|ANODE",
        help="The wavelength in Å, or an anode for its Kα1 line (Cr, Mn, Co, Cu, Mo).",
    ),
]
Stress = Annotated[
    str | None,
    _load(
        "MPa",
        "Applied stress: one value (along z), 11,22,33, all of 11,22,33,23,13,12, "
        "or by name (11=300,12=50).",
    ),
]
Strain = Annotated[
    str | None,
    _load(
        "NUMBER",
        "Applied strain (0.001), in the forms of --stress. Shears are tensor components, "
        "and components that are not given are held at zero.",
    ),
]


@dataclass(frozen=True)
class Group:
    """Options that belong together, one a field."""

    @classmethod
    def names(cls) -> list[str]:
        """The options as they are typed."""
        return [f"--{field.name.replace('_', '-')}" for field in fields(cls)]

    def given(self, *among: str) -> list[str]:
        """The options that were typed: all of them, or those `among` some."""
        return [
            name
            for name, field in zip(self.names(), fields(self), strict=True)
            if (name in among or not among)
            and (value := getattr(self, field.name)) is not field.default
            and value != []
        ]


def refuse(options: list[str], reason: str) -> None:
    """Raise an `InputError` if there are `options`, which would else be ignored in silence."""
    if options:
        raise InputError(f"{', '.join(options)} cannot be used here: {reason}.")


@dataclass(frozen=True)
class LoadOptions:
    """What is applied to the sample."""

    stress: Stress = None
    strain: Strain = None
    temperature_change: Annotated[
        float | None,
        _load("K", "Change from the stress-free temperature; cooling is negative."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The load as the keyword arguments that the library takes. There must be one."""
        if self.stress is not None and self.strain is not None:
            raise InputError("Give --stress or --strain, not both: each determines the other.")
        load: dict[str, Any] = {}
        if self.stress is not None:
            load["stress"] = parse_tensor(self.stress, "--stress", "500 (in MPa, with no unit)")
            _at_most(load["stress"], 1e6, "--stress is in MPa")
        if self.strain is not None:
            load["strain"] = parse_tensor(self.strain, "--strain", "0.001 (which is 0.1 %)")
            _at_most(load["strain"], 1, "--strain is a pure number (0.001 is 0.1 %)")
            if np.abs(load["strain"]).max() > _LARGEST_ELASTIC_STRAIN:
                warn("--strain is a pure number (0.001 is 0.1 %), and this one is beyond elastic.")
        if self.temperature_change is not None:
            load["temperature_change"] = scalar(self.temperature_change, "temperature change")
            _at_most(load["temperature_change"], 1e4, "--temperature-change is in K")
        if not load:
            raise InputError("There is no load. Give one, such as --stress 500 (MPa along z).")
        return load


def _at_most(value: Array, limit: float, rule: str) -> None:
    if (largest := np.abs(value).max()) > limit:
        raise InputError(f"{rule}, and no solid bears {largest:g}. Check the unit.")


def chosen_models(model: str) -> list[str]:
    """The models that the value of --model names: one, or all."""
    if re.search("kr(?:oe|ö|o)ner", model.casefold()):
        return ["self-consistent"]
    name = choose(model, [*MODELS, "all"], "model")
    return list(MODELS) if name == "all" else [name]
