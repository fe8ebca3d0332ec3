"""`polystrain fit`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from polystrain.cli.emit import PageOutput, output_file
from polystrain.jobs.fit.job import Request, run
from polystrain.jobs.requests.settings import refuse


@dataclass(frozen=True)
class _Output(PageOutput):
    save: Annotated[
        Path | None, output_file("Save the crystal as a material (.toml).", ".toml")
    ] = None


def fit(request: Request, output: _Output) -> None:
    """Single-crystal elastic constants with errors, from diffraction on a polycrystal.

    Try: polystrain fit tension.csv --material steel-316 --save fitted.toml
    """
    if output.save and request.model == "all":
        refuse(["--save"], "each model has its own constants")
    output.emit(run(request))
