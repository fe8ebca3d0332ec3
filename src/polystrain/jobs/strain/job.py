"""The request of the verb `strain`, and the work on it."""

from dataclasses import dataclass, field, replace
from functools import partial

from polystrain.jobs.facts import describe_load, describe_sample
from polystrain.jobs.pages import titled, with_figure
from polystrain.jobs.requests.directions import ScanOptions
from polystrain.jobs.requests.load import LoadOptions
from polystrain.jobs.requests.model import DEFAULT_MODEL, Model, solve_each
from polystrain.jobs.requests.peaks import PeakOptions, PoleFigure
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.jobs.sources import with_sources
from polystrain.jobs.strain.report import strain_report
from polystrain.plots.pole_figure import strain_figure
from polystrain.provenance import remembering
from polystrain.report.report import Report


@dataclass(frozen=True, kw_only=True)
class Request:
    """A sample under a load, and the reflections and directions that are measured."""

    material: Material
    load: LoadOptions = field(default_factory=LoadOptions)
    model: Model = DEFAULT_MODEL
    peaks: PeakOptions = field(default_factory=PeakOptions)
    scan: ScanOptions = field(default_factory=ScanOptions)
    sample: SampleOptions = field(default_factory=SampleOptions)
    pole_figure: PoleFigure = False


@remembering
def run(request: Request) -> Report:
    """Lattice strain under a load, by reflection: along z, or over a scan."""
    load, (phi, psi) = request.load.keywords(), request.scan.angles()
    sample = load_sample(request.material, request.sample)
    peaks = request.peaks.peaks(sample)
    solutions = solve_each(sample, request.model)
    report = strain_report(solutions, peaks, phi, psi, request.peaks.wavelength, load)
    if request.pole_figure:
        caption = "The lattice strain of each reflection in all directions, as a pole figure."
        report = with_figure(report, caption, partial(strain_figure, solutions, peaks, load))
    facts = {"model": ", ".join(solutions), "load": describe_load(load), **request.peaks.facts()}
    report = replace(report, facts={**describe_sample(sample), **facts})
    return with_sources(titled(report, request.material), None, sample)
