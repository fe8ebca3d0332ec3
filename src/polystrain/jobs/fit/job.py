"""The verb `fit`: single-crystal constants from lattice strains or diffraction constants."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from polystrain.cli.emit import OutputOptions, check_output, emit, output_option
from polystrain.errors import InputError
from polystrain.fitting.constants.fit import fit_constants
from polystrain.io.samples.sample_file import write_crystal
from polystrain.io.text import number, plain
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.fit.report import constants_report
from polystrain.jobs.requests.load import DEFAULT_MODEL, Model, chosen_models, refuse
from polystrain.jobs.requests.sample import SampleOptions, load_sample, named_phase
from polystrain.jobs.requests.table import ReaderOptions, Residuals, assumed
from polystrain.jobs.requests.values import parse_direction


@dataclass(frozen=True)
class Assumptions:
    """What is known beside the table."""

    fix: Annotated[
        list[str] | None,
        assumed(
            "CIJ[=GPa]",
            "Constants to hold (c12=130,c44); a bare name keeps the material's.",
        ),
    ] = None
    d0: Annotated[
        str | None, assumed("fit", "Fit the zero of the strains, whatever d0 is given.")
    ] = None
    max_load: Annotated[
        float | None,
        assumed("MPa", "Leave out rows with a larger stress, as beyond yield."),
    ] = None
    along: Annotated[
        str | None,
        assumed("VECTOR", "For diffraction constants with texture: the load's axis."),
    ] = None
    across: Annotated[
        str | None, assumed("VECTOR", "And the direction of the transverse strain.")
    ] = None

    def notes(self) -> list[str]:
        """What a report says of the rows that these options leave out."""
        return [] if self.max_load is None else [f"Loads above {self.max_load:g} MPa are left out."]

    def keywords(self) -> dict[str, Any]:
        """The options as the keyword arguments of `fit_constants`."""
        return {
            "fixed": _parse_held(",".join(self.fix)) if self.fix else {},
            "d0": self.d0,
            "max_load": self.max_load,
            "along": None if self.along is None else parse_direction(self.along, "--along"),
            "across": None if self.across is None else parse_direction(self.across, "--across"),
        }


def fit(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A table of strains under loads, or of diffraction constants."
        ),
    ],
    *,
    material: Annotated[
        str,
        typer.Option(
            "--material",
            metavar="MATERIAL",
            help="A similar material, or rough constants (c11=200,c12=100,c44=100). It gives the "
            "symmetry, the cell and the start of the search.",
        ),
    ],
    model: Model = DEFAULT_MODEL,
    phase: Annotated[
        str | None, typer.Option(metavar="NAME", help="The phase to fit: its name or number.")
    ] = None,
    assumptions: Assumptions,
    reader: ReaderOptions,
    options: SampleOptions,
    save: Annotated[
        Path | None, output_option("FILE", "Save the crystal as a material (.toml).")
    ] = None,
    residuals: Residuals = False,
    output: OutputOptions,
) -> None:
    """Single-crystal elastic constants with errors, from diffraction on a polycrystal.

    Try: polystrain fit tension.csv --material steel-316 --save fitted.toml
    """
    check_output(save, "--save", (".toml",))
    keywords, models = assumptions.keywords(), chosen_models(model)
    refuse(["--save"] * bool(save and len(models) > 1), "each model has its own constants")
    sample = load_sample(material, options)
    index, data = named_phase(sample, phase), reader.read_for_fit(file)
    fits = {m: fit_constants(data, sample, model=m, phase=index, **keywords) for m in models}
    if save:
        write_crystal(fits[models[0]].crystal, save)
    described = describe_sample(sample)
    facts = {
        "data": [str(file), *data.notes, *assumptions.notes()],
        "start": described.pop("material"),
        **described,
        "model": ", ".join(models),
    }
    emit(replace(constants_report(fits, with_rows=residuals), facts=facts), output)


def _parse_held(text: str) -> dict[str, float | None]:
    held: dict[str, float | None] = {}
    for item in re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", plain(text).strip().lower())):
        name, equals, word = item.partition("=")
        if not re.fullmatch(r"c\d\d", name) or name in held or (equals and number(word) is None):
            raise InputError(
                f"--fix {text!r}: cannot use {item!r}. Name each constant once, with decimal "
                "points, as in c12=130.5,c44."
            )
        held[name] = number(word)
    return held
