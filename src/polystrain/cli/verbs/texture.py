"""`polystrain texture`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from polystrain.cli.emit import PageOutput, output_file
from polystrain.jobs.texture.job import Request, run
from polystrain.jobs.texture.report import SUFFIXES


@dataclass(frozen=True)
class _Output(PageOutput):
    save: Annotated[
        Path | None, output_file("Save the texture for --texture (.txt, .odf).", *SUFFIXES)
    ] = None


def texture(request: Request, output: _Output) -> None:
    """A texture from measured pole figures, with its misfit and its stiffness.

    Try: polystrain texture poles.uxd --material ferrite --plot poles.png --save sheet.txt
    """
    output.emit(run(request))
