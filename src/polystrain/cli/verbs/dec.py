"""`polystrain dec`."""

from polystrain.cli.emit import PageOutput
from polystrain.jobs.dec.job import Request, run


def dec(request: Request, output: PageOutput) -> None:
    """Diffraction elastic constants; stress factors for a texture, a grain shape or a scan.

    Try: polystrain dec ferrite --wavelength Cr
    """
    output.check_pole_figure(request.pole_figure)
    output.emit(run(request))
