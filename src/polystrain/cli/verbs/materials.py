"""`polystrain materials`."""

from dataclasses import dataclass

from polystrain.cli.emit import PageFile, TableOutput
from polystrain.jobs.materials.job import Request, run


@dataclass(frozen=True)
class _Output(TableOutput):
    report: PageFile = None


def materials(request: Request, output: _Output) -> None:
    """The built-in materials, or one material's constants, source, cell and reflections.

    Try: polystrain materials ferrite --wavelength Cr
    """
    output.emit(run(request))
