"""`polystrain strain`."""

from polystrain.cli.emit import Output
from polystrain.jobs.strain.job import Request, run


def strain(request: Request, output: Output) -> None:
    """Lattice strain under a load, by reflection: along z, or over a scan.

    Try: polystrain strain steel-316 --stress 500
    """
    output.check_pole_figure(request.pole_figure)
    output.emit(run(request))
