"""The verb `grain`: strain and stress in single grains, and their distribution."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from polystrain.arrays import Array
from polystrain.cli.emit import OutputOptions, emit
from polystrain.errors import InputError, warn
from polystrain.jobs.facts import describe_load, describe_sample
from polystrain.jobs.grain.distributions import distribution_report
from polystrain.jobs.grain.ebsd_map import map_report
from polystrain.jobs.grain.inverse_pole_figure import inverse_pole_report
from polystrain.jobs.grain.orientations import orientation_report
from polystrain.jobs.requests.load import (
    DEFAULT_MODEL,
    Group,
    Hkl,
    LoadOptions,
    Model,
    PhaseName,
    chosen_models,
    panel,
    refuse,
)
from polystrain.jobs.requests.peaks import PeakOptions, ReflectionCount
from polystrain.jobs.requests.sample import Material, SampleOptions, load_mapped_sample, load_sample
from polystrain.jobs.requests.values import parse_angles, parse_direction, parse_numbers
from polystrain.plots.distribution import BINS
from polystrain.polycrystal.quantity import Quantity
from polystrain.tensors import rotations
from polystrain.tensors.directions import direction_name

_MAX_BINS = 10_000
_SERIES = "0:90:7.5"


_single = panel("Single grains")
_many = panel("Distributions and maps")


@dataclass(frozen=True)
class OrientationOptions(Group):
    """The orientations of single grains."""

    euler: Annotated[
        list[str] | None, _single("φ1,Φ,φ2", "A grain's Bunge angles in degrees. May be repeated.")
    ] = None
    about: Annotated[
        str | None, _single("AXIS", "Turn a grain about a sample axis, from --euler or 0,0,0.")
    ] = None
    angles: Annotated[
        str | None, _single("DEG", f"The angles of those turns; {_SERIES} by default.")
    ] = None

    def orientations(self) -> tuple[Array, Array | None]:
        """The quaternions, and the angles if they are a series of turns."""
        typed = self.euler or ["0,0,0"]
        bunge = np.array([parse_numbers(text, "--euler", (3,), "35,45,0") for text in typed])
        if np.any(bunge % 1) and np.abs(bunge).max() < 6.3:
            warn("--euler is in degrees. These angles are so small that they may be radians.")
        start = rotations.from_bunge(np.radians(bunge))
        if self.about is None:
            refuse(self.given("--angles"), "it goes with --about")
            return start, None
        if len(start) > 1:
            raise InputError("--about turns one grain; give --euler once.")
        degrees = parse_angles(_SERIES if self.angles is None else self.angles, "--angles")
        turns = rotations.about(parse_direction(self.about, "--about"), np.radians(degrees))
        return rotations.multiply(turns, start), degrees


@dataclass(frozen=True)
class DistributionOptions(Group):
    """What is distributed, over which grains, and how it is shown."""

    quantity: Annotated[
        str | None,
        _many("NAME", "elastic-strain (the default), strain, stress or von-mises."),
    ] = None
    direction: Annotated[
        str | None,
        _many("VECTOR", "Take the normal component, and --hkl, along it; z by default."),
    ] = None
    component: Annotated[
        str | None, _many("IJ", "A component (13), not the one along --direction.")
    ] = None
    hkl: Hkl = None
    reflections: ReflectionCount = None
    bins: Annotated[int | None, _many("N", f"Bins of the histogram; {BINS} by default.")] = None
    ipf: Annotated[bool, _many(None, "Map the quantity over the inverse pole figure.", "--ipf")] = (
        False
    )
    map: Annotated[bool, _many(None, "Each point of the EBSD map of --texture.", "--map")] = False

    def chosen(self) -> Quantity:
        """The quantity."""
        along = parse_direction("z" if self.direction is None else self.direction, "--direction")
        name = "elastic-strain" if self.quantity is None else self.quantity
        return Quantity.checked(name, along, self.component)

    def check(self, has_plot: bool) -> None:
        """Refuse what the chosen kind of result would ignore."""
        if self.ipf or self.map:
            others = self.given("--hkl", "--reflections", "--bins", *["--map"] * self.ipf)
            refuse(others, f"it does not go with {'--ipf' if self.ipf else '--map'}")
        if self.map and not has_plot:
            drawn = self.given("--quantity", "--direction", "--component")
            refuse(drawn, "with --map it chooses what --plot draws; the table has all components")
        is_directed = self.chosen().name != "von-mises" and self.component is None
        if not (is_directed or self.ipf or self.hkl or self.reflections):
            refuse(self.given("--direction"), "this quantity does not depend on it")
        if self.bins is not None and not 1 <= self.bins <= _MAX_BINS:
            raise InputError(f"--bins {self.bins}: give a number from 1 to {_MAX_BINS}.")


def grain(
    material: Material,
    *,
    load: LoadOptions,
    model: Model = DEFAULT_MODEL,
    phase: PhaseName = None,
    single: OrientationOptions,
    many: DistributionOptions,
    options: SampleOptions,
    output: OutputOptions,
) -> None:
    """Strain and stress in the grains: their distribution, single ones, or a map.

    Try: polystrain grain steel-316 --stress 500 --model self-consistent --hkl 111,200
    """
    if single.given():
        refuse(many.given(), f"it is about many grains, and {single.given()[0]} about single ones")
    many.check(has_plot=output.plot is not None)
    applied, models, quantity = load.keywords(), chosen_models(model), many.chosen()
    facts = {"model": ", ".join(models), "load": describe_load(applied)}
    mapped = load_mapped_sample(material, options) if many.map else None
    sample = mapped.sample if mapped else load_sample(material, options)
    chosen = PeakOptions(many.hkl, many.reflections, phase)
    phases = chosen.phases(sample)
    solutions = {name: sample.solve(name) for name in models}

    if single.given():
        report = orientation_report(solutions, phases, *single.orientations(), applied)
        if single.about is not None:
            axis = direction_name(parse_direction(single.about, "--about"))
            facts["series"] = f"Bunge {(single.euler or ['0,0,0'])[0]}, turned about {axis}"
    elif mapped:
        report = map_report(
            solutions, mapped.ebsd, {p: mapped.points[p] for p in phases}, quantity, applied
        )
    elif many.ipf:
        report = inverse_pole_report(solutions, phases, quantity, applied)
        facts["quantity"] = quantity.words
    else:
        peaks = chosen.peaks(sample) if many.given("--hkl", "--reflections") else []
        report = distribution_report(solutions, phases, peaks, quantity, many.bins or BINS, applied)
        facts["quantity"] = quantity.words
        if peaks:
            facts["direction"] = f"{direction_name(quantity.direction)}, for the planes' normals"
    emit(replace(report, facts={**describe_sample(sample), **facts}), output)
