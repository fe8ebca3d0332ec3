"""The verb `moduli`: the stiffness of a polycrystal, its bounds and its anisotropy."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import typer

from polystrain.arrays import Array
from polystrain.cli.emit import OutputOptions, emit
from polystrain.crystal.crystal import Crystal, crystal_system, known_cell
from polystrain.errors import InputError
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.moduli.directional import Probe, direction_table
from polystrain.jobs.moduli.report import moduli_report
from polystrain.jobs.requests.load import DEFAULT_MODEL, Group, Model, chosen_models, panel, refuse
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.jobs.requests.values import parse_direction, parse_numbers, split_indices
from polystrain.polycrystal.naming import Solutions, phase_name, sample_of
from polystrain.tensors.directions import direction_name

_AXES = ("x", "y", "z")
_USUAL = {"cubic": ("100", "110", "111"), "hexagonal": ("2-1-10", "0001")}


_option = panel("Moduli by direction")


@dataclass(frozen=True)
class DirectionOptions(Group):
    """The directions in which the moduli are wanted."""

    direction: Annotated[
        list[str] | None,
        _option("VECTOR", "A sample direction: x, y, z or 1,1,0. May be repeated."),
    ] = None
    uvw: Annotated[
        list[str] | None,
        _option("UVW", "A direction in the single crystal: 011, 10-1, 11-20. May be repeated."),
    ] = None
    across: Annotated[
        str | None, _option("VECTOR|UVW", "A second direction of the same kind, for G and ν.")
    ] = None

    def probes(self, solutions: Solutions) -> Iterator[Probe]:
        """The directions that were asked for, or else the usual ones."""
        sample, is_default = sample_of(solutions), not (self.direction or self.uvw)
        if bool(self.direction) == bool(self.uvw):
            refuse(self.given("--across"), "it goes with either --direction or --uvw")
        for number, phase in enumerate(sample.phases):
            crystal, body = phase.crystal, f"{phase_name(sample, number)}, single crystal"
            usual = _usual_directions(crystal) if is_default else ()
            for text in split_indices(self.uvw or usual):
                along = _crystal_direction(crystal, text, "--uvw")
                across = (
                    None
                    if self.across is None
                    else _crystal_direction(crystal, self.across, "--across")
                )
                name = text if text in _AXES else f"[{text.strip('[]<>')}]"
                yield Probe(body, crystal.stiffness, name, along, across)
        for model, solution in solutions.items():
            for text in self.direction or _AXES * (is_default and not sample.is_isotropic):
                along = parse_direction(text, "--direction")
                across = None if self.across is None else parse_direction(self.across, "--across")
                body = f"polycrystal, {model}"
                yield Probe(body, solution.stiffness, direction_name(along), along, across)


def moduli(
    material: Material,
    *,
    model: Model = DEFAULT_MODEL,
    p_mean: Annotated[
        str | None,
        typer.Option(metavar="P", help="Add the p-mean of the stiffness for these powers (0,0.5)."),
    ] = None,
    directions: DirectionOptions,
    options: SampleOptions,
    output: OutputOptions,
) -> None:
    """Elastic moduli of the polycrystal, with bounds, anisotropy and thermal expansion.

    Try: polystrain moduli copper --model all
    """
    models = chosen_models(model)
    powers = [] if p_mean is None else parse_numbers(p_mean, "--p-mean", (), "0,0.5").tolist()
    sample = load_sample(material, options)
    if powers and len(sample.phases) > 1:
        raise InputError(f"--p-mean is that of one crystal, and {material} has several phases.")
    solutions = {name: sample.solve(name) for name in models}
    report = moduli_report(solutions, powers, direction_table(directions.probes(solutions)))
    emit(replace(report, facts={**describe_sample(sample), "model": ", ".join(models)}), output)


def _usual_directions(crystal: Crystal) -> tuple[str, ...]:
    system = crystal_system(crystal)
    return _USUAL.get(system, _AXES) if crystal.lattice or system == "cubic" else _AXES


def _crystal_direction(crystal: Crystal, text: str, option: str) -> Array:
    """A unit vector in the crystal frame, from one of its axes or from lattice indices."""
    if text in _AXES:
        return parse_direction(text, option)
    bare = text.strip("[]<> ")
    if re.fullmatch(r"(-?[0-9]){3,4}", bare):
        indices = np.array(re.findall(r"-?\d", bare), dtype=float)
    else:
        indices = parse_numbers(bare, option, (3, 4), "1,0,-1")
    if crystal.lattice is None and crystal_system(crystal) != "cubic":
        raise InputError(f"{option} {text} needs the cell; give it with --cell or --cif.")
    return known_cell(crystal).direction(indices)
