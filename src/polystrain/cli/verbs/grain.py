"""`polystrain grain`."""

from polystrain.cli.emit import Output
from polystrain.jobs.grain.job import Request, run
from polystrain.jobs.requests.settings import refuse


def grain(request: Request, output: Output) -> None:
    """Strain and stress in the grains: their distribution, single ones, or a map.

    Try: polystrain grain steel-316 --stress 500 --model self-consistent --hkl 111,200
    """
    if request.many.map and output.plot is None:
        drawn = request.many.given("--quantity", "--direction", "--component")
        refuse(drawn, "with --map it chooses what --plot draws; the table has all components")
    output.emit(run(request))
