"""`polystrain stress`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from polystrain.cli.emit import Output, output_file
from polystrain.jobs.stress.job import Request, run
from polystrain.report.save import PAGE_SUFFIXES


@dataclass(frozen=True)
class _Output(Output):
    report: Annotated[
        Path | None, output_file("Write a report to print (.html).", *PAGE_SUFFIXES)
    ] = None


def stress(request: Request, output: _Output) -> None:
    """Stress with errors, from measured peak positions or lattice strains.

    Try: polystrain stress scan.csv --material ferrite --hkl 211 --state plane --report scan.html
    """
    output.emit(run(request))
