"""The directions of measurement that a request chooses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.jobs.requests.settings import Group, refuse, section
from polystrain.jobs.requests.values import MAX_SCAN_POINTS, each, parse_angles, parse_direction
from polystrain.tensors.directions import angles

# The tilts of a scan for which only azimuths are given.
_TILTS = (0.0, 15.0, 30.0, 45.0, 60.0)
_scan = section("Directions")


@dataclass(frozen=True)
class ScanOptions(Group):
    """Single directions, or a scan of every tilt at every azimuth."""

    direction: Annotated[
        Sequence[Array] | None,
        _scan(
            "VECTOR",
            "A sample direction: x, y, z or 1,1,0. May be repeated.",
            each(parse_direction),
            repeats=True,
        ),
    ] = None
    phi: Annotated[
        Array | None,
        _scan(
            "DEG", "Azimuths of a scan, from x towards y: 0,45,90 or first:last:step.", parse_angles
        ),
    ] = None
    psi: Annotated[
        Array | None,
        _scan("DEG", "Its tilts from z, at each azimuth: 0,30,45 or -60:60:15.", parse_angles),
    ] = None

    def angles(self, usual_phi: ArrayLike | None = None) -> tuple[Array, Array]:
        """Azimuth and tilt of each direction: by default z alone, or a scan at `usual_phi`."""
        if self.direction:
            refuse(self.given("--phi", "--psi"), "--direction gives the directions already")
            azimuths, tilts = np.round(angles(np.array(self.direction)), 12)
            return azimuths, tilts
        phi = usual_phi if self.phi is None else self.phi
        usual_psi = [0.0] if phi is None else _TILTS
        azimuths = np.array([0.0] if phi is None else phi, dtype=float)
        tilts = np.array(usual_psi if self.psi is None else self.psi, dtype=float)
        if len(azimuths) * len(tilts) > MAX_SCAN_POINTS:
            raise InputError(f"A scan has at most {MAX_SCAN_POINTS} directions; take wider steps.")
        return np.repeat(azimuths, len(tilts)), np.tile(tilts, len(azimuths))
