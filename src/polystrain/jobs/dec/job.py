"""The request of the verb `dec`, and the work on it."""

from dataclasses import dataclass, field, replace
from functools import partial

from polystrain.jobs.dec.report import dec_report, factor_report
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.pages import titled, with_figure
from polystrain.jobs.requests.directions import ScanOptions
from polystrain.jobs.requests.model import DEFAULT_MODEL, Model, solve_each
from polystrain.jobs.requests.peaks import PeakOptions, PoleFigure
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.jobs.sources import with_sources
from polystrain.plots.pole_figure import density_figure
from polystrain.polycrystal.naming import all_isotropic
from polystrain.provenance import remembering
from polystrain.report.report import Report


@dataclass(frozen=True, kw_only=True)
class Request:
    """A sample, its reflections, and the directions in which stress factors are wanted."""

    material: Material
    model: Model = DEFAULT_MODEL
    peaks: PeakOptions = field(default_factory=PeakOptions)
    scan: ScanOptions = field(default_factory=ScanOptions)
    sample: SampleOptions = field(default_factory=SampleOptions)
    pole_figure: PoleFigure = False


@remembering
def run(request: Request) -> Report:
    """Diffraction elastic constants; stress factors for a texture, grain shape, film or scan."""
    phi, psi = request.scan.angles(usual_phi=(0, 45, 90))
    sample = load_sample(request.material, request.sample)
    peaks, wavelength = request.peaks.peaks(sample), request.peaks.wavelength
    solutions = solve_each(sample, request.model)
    if all_isotropic(solutions) and not request.scan.given():
        report = dec_report(solutions, peaks, wavelength)
    else:
        report = factor_report(solutions, peaks, phi, psi, wavelength)
    if request.pole_figure:
        caption = "The pole figure of each reflection."
        report = with_figure(report, caption, partial(density_figure, sample, peaks))
    facts = {**describe_sample(sample), "model": ", ".join(solutions), **request.peaks.facts()}
    return with_sources(titled(replace(report, facts=facts), request.material), None, sample)
