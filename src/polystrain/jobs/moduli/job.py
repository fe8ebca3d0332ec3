"""The request of the verb `moduli`, and the work on it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.crystal import Crystal, crystal_system, known_cell, lacks_cell
from polystrain.crystal.miller import split_indices
from polystrain.errors import InputError
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.moduli.directional import Probe, direction_table
from polystrain.jobs.moduli.report import moduli_report
from polystrain.jobs.pages import titled
from polystrain.jobs.requests.model import DEFAULT_MODEL, Model, solve_each
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.jobs.requests.settings import Group, Setting, refuse, section
from polystrain.jobs.requests.values import each, numbers_like, parse_direction
from polystrain.jobs.sources import with_sources
from polystrain.polycrystal.naming import Solutions, all_isotropic, phase_name, sample_of
from polystrain.provenance import remembering
from polystrain.report.report import Report
from polystrain.tensors.directions import direction_name
from polystrain.typed import parse_numbers

_AXES = ("x", "y", "z")
_USUAL = {"cubic": ("100", "110", "111"), "hexagonal": ("2-1-10", "0001")}
_option = section("Moduli by direction")


@dataclass(frozen=True)
class DirectionOptions(Group):
    """The directions in which the moduli are wanted. Indices stay text until there is a cell."""

    direction: Annotated[
        Sequence[Array] | None,
        _option(
            "VECTOR",
            "A sample direction: x, y, z or 1,1,0. May be repeated.",
            each(parse_direction),
            repeats=True,
        ),
    ] = None
    uvw: Annotated[
        Sequence[str] | None,
        _option(
            "UVW",
            "A direction in the single crystal: 011, 10-1, 11-20. May be repeated.",
            repeats=True,
        ),
    ] = None
    across: Annotated[
        str | None, _option("VECTOR|UVW", "A second direction of the same kind, for G and ν.")
    ] = None

    def probes(self, solutions: Solutions) -> Iterator[Probe]:
        """The directions that were asked for, or else the usual ones."""
        sample, is_default = sample_of(solutions), not (self.direction or self.uvw)
        if bool(self.direction) == bool(self.uvw):
            refuse(self.given("--across"), "it goes with either --direction or --uvw")
        for index, phase in enumerate(sample.phases):
            crystal, body = phase.crystal, f"{phase_name(sample, index)}, single crystal"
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
        axes = list(np.eye(3)) if is_default and not all_isotropic(solutions) else []
        for model, solution in solutions.items():
            for along in self.direction or axes:
                across = None if self.across is None else parse_direction(self.across, "--across")
                body = f"polycrystal, {model}"
                yield Probe(body, solution.stiffness, direction_name(along), along, across)


@dataclass(frozen=True, kw_only=True)
class Request:
    """A sample, and the estimates and directions that are wanted beside the usual ones."""

    material: Material
    model: Model = DEFAULT_MODEL
    p_mean: Annotated[
        Array | None,
        Setting(
            "P", "Add the p-mean of the stiffness for these powers (0,0.5).", numbers_like("0,0.5")
        ),
    ] = None
    directions: DirectionOptions = field(default_factory=DirectionOptions)
    sample: SampleOptions = field(default_factory=SampleOptions)


@remembering
def run(request: Request) -> Report:
    """Elastic moduli of the polycrystal, with bounds, anisotropy and thermal expansion."""
    powers = [] if request.p_mean is None else request.p_mean.tolist()
    sample = load_sample(request.material, request.sample)
    if powers and len(sample.phases) > 1:
        raise InputError(
            f"--p-mean is that of one crystal, and {request.material} has several phases."
        )
    solutions = solve_each(sample, request.model)
    report = moduli_report(solutions, powers, direction_table(request.directions.probes(solutions)))
    report = replace(report, facts={**describe_sample(sample), "model": ", ".join(solutions)})
    return with_sources(titled(report, request.material), None, sample)


def _usual_directions(crystal: Crystal) -> tuple[str, ...]:
    system = crystal_system(crystal)
    return _USUAL.get(system, _AXES) if crystal.lattice or system == "cubic" else _AXES


def _crystal_direction(crystal: Crystal, text: str, flag: str) -> Array:
    """A unit vector in the crystal frame, from one of its axes or from lattice indices."""
    if text in _AXES:
        return parse_direction(text, flag)
    bare = text.strip("[]<> ")
    if re.fullmatch(r"(-?[0-9]){3,4}", bare):
        indices = np.array(re.findall(r"-?\d", bare), dtype=float)
    else:
        indices = parse_numbers(bare, flag, (3, 4), "1,0,-1")
    if lacks_cell(crystal):
        raise InputError(f"{flag} {text} needs the cell; give it with --cell or --cif.")
    return known_cell(crystal).direction(indices)
