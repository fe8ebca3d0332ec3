"""`polystrain deform`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from polystrain.cli.emit import PageOutput, output_file
from polystrain.jobs.deform.job import Request, run
from polystrain.report.report import UnfinishedError


@dataclass(frozen=True)
class _Output(PageOutput):
    save: Annotated[
        Path | None, output_file("Save the sample with its slip, as fitted (.toml).", ".toml")
    ] = None


def deform(request: Request, output: _Output) -> None:
    """Past yield: stress, strain and lattice strains along a load path, or hardening from a test.

    Try: polystrain deform steel-316 --slip fcc:90,40,1500,300 --stage e11=2% --stage unload
    """
    output.check_pole_figure(request.pole_figure)
    try:
        output.emit(run(request))
    except UnfinishedError as unfinished:
        output.emit(unfinished.report)
        raise unfinished.cause from None
