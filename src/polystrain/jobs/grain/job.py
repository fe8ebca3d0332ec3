"""The request of the verb `grain`, and the work on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, warn
from polystrain.jobs.facts import describe_load, describe_sample
from polystrain.jobs.grain.distributions import distribution_report
from polystrain.jobs.grain.ebsd_map import map_report
from polystrain.jobs.grain.inverse_pole_figure import inverse_pole_report
from polystrain.jobs.grain.orientations import orientation_report
from polystrain.jobs.requests.load import LoadOptions
from polystrain.jobs.requests.model import DEFAULT_MODEL, Model, solve_each
from polystrain.jobs.requests.peaks import Hkl, PeakOptions, PhaseName, ReflectionCount
from polystrain.jobs.requests.sample import Material, SampleOptions, load_mapped_sample, load_sample
from polystrain.jobs.requests.settings import Group, refuse, section
from polystrain.jobs.requests.values import each, numbers_like, parse_angles, parse_direction
from polystrain.plots.distribution import BINS
from polystrain.polycrystal.quantity import Quantity
from polystrain.provenance import remembering
from polystrain.report.report import Report
from polystrain.tensors import rotations
from polystrain.tensors.directions import direction_name

_MAX_BINS = 10_000
_SERIES = "0:90:7.5"
_single, _many = section("Single grains"), section("Distributions and maps")


@dataclass(frozen=True)
class OrientationOptions(Group):
    """The orientations of single grains."""

    euler: Annotated[
        Sequence[Array] | None,
        _single(
            "φ1,Φ,φ2",
            "A grain's Bunge angles in degrees. May be repeated.",
            each(numbers_like("35,45,0", 3)),
            repeats=True,
        ),
    ] = None
    about: Annotated[
        Array | None,
        _single(
            "AXIS", "Turn a grain about a sample axis, from --euler or 0,0,0.", parse_direction
        ),
    ] = None
    angles: Annotated[
        Array | None,
        _single("DEG", f"The angles of those turns; {_SERIES} by default.", parse_angles),
    ] = None

    @property
    def bunge(self) -> Array:
        """The angles of each grain, or of the one that is turned."""
        return np.array(self.euler) if self.euler else np.zeros((1, 3))

    def orientations(self) -> tuple[Array, Array | None]:
        """The quaternions, and the angles if they are a series of turns."""
        if np.any(self.bunge % 1) and np.abs(self.bunge).max() < 6.3:
            warn("--euler is in degrees. These angles are so small that they may be radians.")
        start = rotations.from_bunge(np.radians(self.bunge))
        if self.about is None:
            refuse(self.given("--angles"), "it goes with --about")
            return start, None
        if len(start) > 1:
            raise InputError("--about turns one grain; give --euler once.")
        degrees = parse_angles(_SERIES, "--angles") if self.angles is None else self.angles
        turns = rotations.about(self.about, np.radians(degrees))
        return rotations.multiply(turns, start), degrees

    def facts(self) -> dict[str, str]:
        """What a report says of a series of turns."""
        if self.about is None:
            return {}
        start = ",".join(f"{angle:.15g}" for angle in self.bunge[0])
        return {"series": f"Bunge {start}, turned about {direction_name(self.about)}"}


@dataclass(frozen=True)
class DistributionOptions(Group):
    """What is distributed, over which grains, and how it is shown."""

    quantity: Annotated[
        str | None,
        _many("NAME", "elastic-strain (the default), strain, stress or von-mises."),
    ] = None
    direction: Annotated[
        Array | None,
        _many(
            "VECTOR",
            "Take the normal component, and --hkl, along it; z by default.",
            parse_direction,
        ),
    ] = None
    component: Annotated[
        str | None, _many("IJ", "A component (13), not the one along --direction.")
    ] = None
    hkl: Hkl = None
    reflections: ReflectionCount = None
    bins: Annotated[int | None, _many("N", f"Bins of the histogram; {BINS} by default.")] = None
    ipf: Annotated[bool, _many(None, "Map the quantity over the inverse pole figure.")] = False
    map: Annotated[bool, _many(None, "Each point of the EBSD map of --texture.")] = False

    def chosen(self) -> Quantity:
        """The quantity."""
        along = rotations.Z if self.direction is None else self.direction
        name = "elastic-strain" if self.quantity is None else self.quantity
        return Quantity.checked(name, along, self.component)

    def check(self) -> None:
        """Refuse what the chosen kind of result would ignore."""
        of_histograms = ["--hkl", "--reflections", "--bins"]
        if self.ipf:
            refuse(self.given(*of_histograms, "--map"), "it does not go with --ipf")
        if self.map:
            refuse(self.given(*of_histograms), "it does not go with --map")
        is_directed = self.chosen().name != "von-mises" and self.component is None
        if not (is_directed or self.ipf or self.hkl or self.reflections):
            refuse(self.given("--direction"), "this quantity does not depend on it")
        if self.bins is not None and not 1 <= self.bins <= _MAX_BINS:
            raise InputError(f"--bins {self.bins}: give a number from 1 to {_MAX_BINS}.")


@dataclass(frozen=True, kw_only=True)
class Request:
    """A sample under a load, and either single grains of it or many."""

    material: Material
    load: LoadOptions = field(default_factory=LoadOptions)
    model: Model = DEFAULT_MODEL
    phase: PhaseName = None
    single: OrientationOptions = field(default_factory=OrientationOptions)
    many: DistributionOptions = field(default_factory=DistributionOptions)
    sample: SampleOptions = field(default_factory=SampleOptions)


@remembering
def run(request: Request) -> Report:
    """Strain and stress in the grains: their distribution, single ones, or a map."""
    single, many = request.single, request.many
    if single.given():
        refuse(many.given(), f"it is about many grains, and {single.given()[0]} about single ones")
    many.check()
    load, quantity = request.load.keywords(), many.chosen()
    mapped = load_mapped_sample(request.material, request.sample) if many.map else None
    sample = mapped.sample if mapped else load_sample(request.material, request.sample)
    chosen = PeakOptions(many.hkl, many.reflections, request.phase)
    phases = chosen.phases(sample)
    solutions = solve_each(sample, request.model)
    facts = {"model": ", ".join(solutions), "load": describe_load(load)}

    if single.given():
        report = orientation_report(solutions, phases, *single.orientations(), load)
        facts |= single.facts()
    elif mapped:
        points = {phase: mapped.points[phase] for phase in phases}
        report = map_report(solutions, mapped.ebsd, points, quantity, load)
    elif many.ipf:
        report = inverse_pole_report(solutions, phases, quantity, load)
        facts["quantity"] = quantity.words
    else:
        peaks = chosen.peaks(sample) if many.given("--hkl", "--reflections") else []
        report = distribution_report(solutions, phases, peaks, quantity, many.bins or BINS, load)
        facts["quantity"] = quantity.words
        if peaks:
            facts["direction"] = f"{direction_name(quantity.direction)}, for the planes' normals"
    return replace(report, facts={**describe_sample(sample), **facts})
