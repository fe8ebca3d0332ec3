"""The verb `strain`: the lattice strains that a load causes."""

from dataclasses import replace
from functools import partial

from polystrain.cli.emit import emit
from polystrain.jobs.facts import describe_load, describe_sample
from polystrain.jobs.requests.load import DEFAULT_MODEL, LoadOptions, Model, chosen_models
from polystrain.jobs.requests.peaks import PeakOptions, PoleFigureOutput, ScanOptions
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.jobs.strain.report import strain_report
from polystrain.plots.pole_figure import strain_figure


def strain(
    material: Material,
    *,
    load: LoadOptions,
    model: Model = DEFAULT_MODEL,
    chosen: PeakOptions,
    scan: ScanOptions,
    options: SampleOptions,
    output: PoleFigureOutput,
) -> None:
    """Lattice strain under a load, by reflection: along z, or over a scan.

    Try: polystrain strain steel-316 --stress 500
    """
    applied, models = load.keywords(), chosen_models(model)
    phi, psi = scan.angles(phi="0", psi="0" if scan.phi is None else "0:60:15")
    sample = load_sample(material, options)
    peaks = chosen.peaks(sample)
    solutions = {name: sample.solve(name) for name in models}
    report = strain_report(solutions, peaks, phi, psi, chosen.angstroms(), applied)
    if output.pole_figure:
        report = replace(report, figure=partial(strain_figure, solutions, peaks, applied))
    facts = {"model": ", ".join(models), "load": describe_load(applied), **chosen.facts()}
    emit(replace(report, facts={**describe_sample(sample), **facts}), output)
