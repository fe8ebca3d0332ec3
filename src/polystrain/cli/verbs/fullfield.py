"""`polystrain fullfield`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from polystrain.cli.emit import Output, output_file
from polystrain.io.fields.vtk import VTK_SUFFIX
from polystrain.jobs.fullfield.job import Request, run


@dataclass(frozen=True)
class _Output(Output):
    vtk: Annotated[
        Path | None, output_file("Write the fields for ParaView (.vti).", VTK_SUFFIX)
    ] = None


def fullfield(request: Request, output: _Output) -> None:
    """The strain at every point of many grains, and each model's deviation from it.

    --table grain_means gives the mean strain and stress of each grain.

    Try: polystrain fullfield steel-316 --stress 500 --plot field.png
    """
    output.emit(run(request))
