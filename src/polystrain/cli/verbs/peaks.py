"""`polystrain peaks`."""

from polystrain.cli.emit import PageOutput
from polystrain.jobs.peaks.job import Request, run


def peaks(request: Request, output: PageOutput) -> None:
    """The position, width and area of each peak in raw scans.

    Try: polystrain peaks ground.xrdml --material ferrite --plot fits.png --output peaks.csv
    """
    output.emit(run(request))
