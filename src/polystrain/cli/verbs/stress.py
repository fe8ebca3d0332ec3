"""`polystrain stress`."""

from polystrain.cli.emit import PageOutput
from polystrain.jobs.stress.job import Request, run


def stress(request: Request, output: PageOutput) -> None:
    """Stress with errors, from raw scans, peak positions or lattice strains.

    Try: polystrain stress scan.csv --material ferrite --hkl 211 --state plane --report scan.html
    """
    output.emit(run(request))
