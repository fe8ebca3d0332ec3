"""The verb `stress`: from a table of peak positions to stresses with errors."""

import re
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from polystrain.cli.emit import OutputOptions, check_output, emit, output_option, warnings_so_far
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.response import Elasticity
from polystrain.fitting.selection import select_peaks
from polystrain.fitting.stress.fit import fit_stress
from polystrain.fitting.stress.state import STATES
from polystrain.io.output import write_text
from polystrain.jobs.facts import describe_sample, model_notes
from polystrain.jobs.requests.load import (
    DEFAULT_MODEL,
    Group,
    Hkl,
    Model,
    PhaseName,
    chosen_models,
    panel,
    refuse,
)
from polystrain.jobs.requests.sample import MaterialOption, SampleOptions, load_sample, named_phase
from polystrain.jobs.requests.table import ReaderOptions, Residuals, assumed
from polystrain.jobs.requests.values import parse_components, parse_numbers, parse_reflections
from polystrain.jobs.stress.page import stress_html
from polystrain.jobs.stress.report import stress_report
from polystrain.polycrystal.dec import DEC
from polystrain.polycrystal.sample import Solution
from polystrain.provenance import inputs_so_far

_own = panel("Your own constants, in place of --material (one value, or 211=...,200=...)")


@dataclass(frozen=True)
class OwnConstants(Group):
    """Diffraction constants that the user brings."""

    s1: Annotated[str | None, _own("1/TPa", "S1, which is also in 1e-6/MPa.")] = None
    half_s2: Annotated[str | None, _own("1/TPa", "S2/2.")] = None
    young: Annotated[str | None, _own("GPa", "Young's modulus of the reflection.")] = None
    poisson: Annotated[str | None, _own("NUMBER", "Its Poisson's ratio.")] = None

    def constants(self) -> Elasticity:
        """One DEC, or one for each reflection."""
        given = self.given()
        makers: dict[tuple[str, ...], Callable[[float, float], DEC]] = {
            ("--s1", "--half-s2"): lambda s1, half_s2: DEC(s1=s1, half_s2=half_s2),
            ("--young", "--poisson"): lambda e, nu: DEC.from_moduli(young=e, poisson=nu),
        }
        if (make := makers.get(tuple(given))) is None:
            raise InputError(
                "Give the elasticity in one way: --material, or --s1 with --half-s2, "
                "or --young with --poisson."
            )
        typed = dict(zip(self.names(), astuple(self), strict=True))
        first, second = (_by_reflection(typed[option], option) for option in given)
        if isinstance(second, float):
            if isinstance(first, float):
                return make(first, second)
            second = dict.fromkeys(first, second)
        if isinstance(first, float) or first.keys() != second.keys():
            raise InputError(f"{' and '.join(given)} must name the same reflections.")
        return {hkl: make(first[hkl], second[hkl]) for hkl in first}


@dataclass(frozen=True)
class Assumptions:
    """What is assumed about the stress, d0 and the rows."""

    state: Annotated[str, assumed("NAME", f"{', '.join(STATES)}.")] = "triaxial"
    fix: Annotated[list[str] | None, assumed("IJ=MPa", "Components to hold (33=0,12=0).")] = None
    d0: Annotated[
        str | None,
        assumed(
            "Å|fit|cell",
            "The stress-free spacing: one, by reflection (211=1.1702,200=1.4332), fit, or cell "
            "for the material's. By default the table's, or fitted if it has none.",
        ),
    ] = None
    d0_error: Annotated[
        str | None,
        assumed(
            "Å",
            "Its error, one or by reflection; that of a with cell; a fraction beside strains.",
        ),
    ] = None
    error_floor: Annotated[
        float,
        assumed("STRAIN", "Added to every row's error in quadrature (1e-4)."),
    ] = 0.0
    drop_outliers: Annotated[
        bool, assumed(None, "Leave out the rows flagged as outliers.", "--drop-outliers")
    ] = False

    def keywords(self) -> dict[str, Any]:
        """The options as the keyword arguments of `fit_stress`."""
        is_word = self.d0 is None or self.d0.isalpha()
        return {
            "state": self.state,
            "fixed": parse_components(",".join(self.fix), "--fix") if self.fix else None,
            "d0": self.d0 if is_word else _by_reflection(str(self.d0), "--d0"),
            "d0_error": None
            if self.d0_error is None
            else _by_reflection(self.d0_error, "--d0-error"),
            "error_floor": self.error_floor,
            "drop_outliers": self.drop_outliers,
        }


def stress(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of peak positions or strains.")
    ],
    *,
    material: MaterialOption = None,
    model: Model = DEFAULT_MODEL,
    hkl: Hkl = None,
    phase: PhaseName = None,
    assumptions: Assumptions,
    own: OwnConstants,
    reader: ReaderOptions,
    sample: SampleOptions,
    report: Annotated[
        Path | None, output_option("FILE", "Write a report to print (.html).")
    ] = None,
    residuals: Residuals = False,
    output: OutputOptions,
) -> None:
    """Stress with errors, from measured peak positions or lattice strains.

    Try: polystrain stress scan.csv --material ferrite --hkl 211 --state plane --report scan.html
    """
    check_output(report, "--report", (".html", ".htm"))
    keywords, models = assumptions.keywords(), chosen_models(model)
    elasticity, facts = _elasticity(material, models, sample, own)
    data = reader.read(file)
    if hkl or phase:
        data = select_peaks(data, parse_reflections(hkl or ()), _phase(phase, data, elasticity))
    fit = fit_stress(data, elasticity, **keywords)
    compared = fit.by_model() if len(models) > 1 else None
    result = stress_report(fit, facts, models=compared, with_rows=residuals)
    if report:
        write_text(
            report, stress_html(fit, result, [i.name for i in inputs_so_far()], warnings_so_far())
        )
    emit(result, output)


def _elasticity(
    material: str | None, models: list[str], options: SampleOptions, own: OwnConstants
) -> tuple[Elasticity, dict[str, str | Sequence[str]]]:
    """The source of the stress factors, and the facts that describe it."""
    if material is None:
        constants = own.constants()
        unused = options.given() + ([] if models == [DEFAULT_MODEL] else ["--model"])
        refuse(unused, "it describes a --material, and you gave your own constants")
        return constants, {"material": ["the user's own diffraction constants"], "model": "none"}
    refuse(own.given(), "--material gives the constants already")
    sample = load_sample(material, options)
    solution = sample.solve(models[0] if len(models) == 1 else DEFAULT_MODEL)
    residual = model_notes({solution.model: solution})
    return solution, {**describe_sample(sample), "model": solution.model, "model_note": residual}


def _phase(name: str | None, data: Measurements, elasticity: Elasticity) -> int | str | None:
    """The value of --phase: one of the table's phases or, if it names none, of the material's."""
    if name is None or data.peaks[0].phase is not None:
        return name
    if not isinstance(elasticity, Solution):
        raise InputError("--phase cannot be used here: the table names no phases.")
    return named_phase(elasticity.sample, name)


def _by_reflection(text: str, option: str) -> float | dict[Reflection, float]:
    """One number, or a number for each reflection as in ``211=1.17,200=1.43``."""

    def number(word: str) -> float:
        return float(parse_numbers(word, option, (1,), "1.17 or 211=1.17,200=1.43")[0])

    if "=" not in text:
        return number(text)
    items = [item.partition("=") for item in re.findall(r"[^=]*=\s*[^,;\s]*[,;\s]*|.+", text)]
    values = {Reflection(hkl): number(value.strip(",; ")) for hkl, _, value in items}
    if len(values) < len(items):
        raise InputError(f"{option} {text!r}: name each reflection once.")
    return values
