"""`polystrain strain`."""

from polystrain.cli.emit import PageOutput
from polystrain.jobs.strain.job import Request, run


def strain(request: Request, output: PageOutput) -> None:
    """Lattice strain under a load, by reflection: along z, or over a scan.

    Try: polystrain strain steel-316 --stress 500
    """
    output.check_pole_figure(request.pole_figure)
    output.emit(run(request))
