"""`polystrain materials`."""

from polystrain.cli.emit import TableOutput
from polystrain.jobs.materials.job import Request, run


def materials(request: Request, output: TableOutput) -> None:
    """The built-in materials, or one material's constants, source, cell and reflections.

    Try: polystrain materials ferrite --wavelength Cr
    """
    output.emit(run(request))
