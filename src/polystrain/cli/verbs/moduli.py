"""`polystrain moduli`."""

from polystrain.cli.emit import PageOutput
from polystrain.jobs.moduli.job import Request, run


def moduli(request: Request, output: PageOutput) -> None:
    """Elastic moduli of the polycrystal, with bounds, anisotropy and thermal expansion.

    Try: polystrain moduli copper --model all
    """
    output.emit(run(request))
