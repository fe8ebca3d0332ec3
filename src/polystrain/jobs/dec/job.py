"""The verb `dec`: diffraction elastic constants, or the stress factors that replace them."""

from dataclasses import replace
from functools import partial

from polystrain.cli.emit import emit
from polystrain.jobs.dec.report import dec_report, factor_report
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.requests.load import DEFAULT_MODEL, Model, chosen_models
from polystrain.jobs.requests.peaks import PeakOptions, PoleFigureOutput, ScanOptions
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.plots.pole_figure import density_figure


def dec(
    material: Material,
    *,
    model: Model = DEFAULT_MODEL,
    chosen: PeakOptions,
    scan: ScanOptions,
    options: SampleOptions,
    output: PoleFigureOutput,
) -> None:
    """Diffraction elastic constants; stress factors for a texture, a grain shape or a scan.

    Try: polystrain dec ferrite --wavelength Cr
    """
    models, (phi, psi) = chosen_models(model), scan.angles(phi="0,45,90", psi="0:60:15")
    sample = load_sample(material, options)
    peaks = chosen.peaks(sample)
    solutions = {name: sample.solve(name) for name in models}
    if sample.is_isotropic and not scan.given():
        report = dec_report(solutions, peaks, chosen.angstroms())
    else:
        report = factor_report(solutions, peaks, phi, psi, chosen.angstroms())
    if output.pole_figure:
        report = replace(report, figure=partial(density_figure, sample, peaks))
    facts = {**describe_sample(sample), "model": ", ".join(models), **chosen.facts()}
    emit(replace(report, facts=facts), output)
