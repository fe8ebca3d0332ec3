"""Write the synthetic tables of the manual's recipes. Nothing in them is measured.

Run as ``python make_recipes.py [FOLDER]``. Each is a known stress, Bragg's law and seeded noise.
"""

import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

import polystrain as ps

CHROMIUM, COPPER, MANGANESE = 2.289726, 1.540593, 2.101854  # Kα1, Å
FERRITE, AUSTENITE = ps.material("ferrite"), ps.material("steel-316")
noise = np.random.default_rng(4)


def two_theta(d: float, wavelength: float, error: float) -> str:
    """The cells of a peak position and its error."""
    return f"{noise.normal(2 * np.degrees(np.arcsin(wavelength / d / 2)), error):.5f},{error:.5g}"


def spacing(sample: ps.Solution, hkl: str, direction: object, stress: object) -> float:
    """That of a reflection under a stress."""
    d0 = sample.sample.phases[0].crystal.d_spacing(hkl)
    return d0 * (1 + float(sample.lattice_strain(hkl, direction, stress=stress)))


def swelling(y: float) -> float:
    """The d0 across the weld, as a multiple of that of the plate."""
    return 1 + 5e-4 * np.exp(-((y / 7) ** 2))


def weld() -> Iterator[str]:
    """A weld by neutrons of 1.65 Å, with 400 MPa along it at y = 0."""
    yield "y (mm),direction,2theta (deg),error (deg)"
    steel = ps.Polycrystal(FERRITE).solve()
    for y, (name, axis) in product(range(-24, 25, 3), zip("LTN", np.eye(3), strict=True)):
        bell = np.exp(-((y / 12) ** 2) / 2)
        d = spacing(steel, "211", axis, [400 * (1 - (y / 12) ** 2) * bell, 100 * bell, 0])
        yield f"{y},{name},{two_theta(d * swelling(y), 1.65, 0.003)}"


def comb() -> Iterator[str]:
    """The stress-free teeth of a slice of that weld."""
    yield "y (mm),2theta (deg),error (deg)"
    for y in (-24, -16, -10, -6, -2, 2, 6, 10, 16, 24):
        yield f"{y},{two_theta(FERRITE.d_spacing('211') * swelling(y), 1.65, 0.002)}"


def duplex() -> Iterator[str]:
    """The steel of duplex.toml, with σ11 = -350 MPa in its ferrite and 150 in its austenite."""
    yield "phase,hkl,anode,chi (deg),2theta (deg),error (deg)"
    for name, crystal, hkl, anode, wavelength, stress in (
        ("ferrite", FERRITE, "211", "Cr", CHROMIUM, -350),
        ("austenite", AUSTENITE, "311", "Mn", MANGANESE, 150),
    ):
        alone = ps.Polycrystal(crystal).solve()
        for chi in range(-50, 51, 10):
            d = spacing(alone, hkl, ps.direction(0, chi), [stress, 0, 0])
            yield f"{name},{hkl},{anode},{chi},{two_theta(d, wavelength, 0.01)}"


def film() -> Iterator[str]:
    """A nickel film under 600 MPa at grazing incidence; its stress-free a is 3.53 Å."""
    yield "hkl,omega (deg),2theta (deg),error (deg)"
    nickel = ps.material("Ni")
    layer = ps.Polycrystal(nickel).solve("vook-witt")
    for hkl in ("111", "200", "220", "311", "222", "400", "331", "420"):
        tilt = 3 - nickel.two_theta(hkl, COPPER) / 2
        d = spacing(layer, hkl, ps.direction(0, tilt), [600, 600, 0]) * 3.53 / nickel.lattice.a
        yield f"{hkl},3,{two_theta(d, COPPER, 0.004)}"


def peened() -> Iterator[str]:
    """A peened plate of ferritic steel, 4 mm thick, etched step by step; Cr radiation."""
    yield "depth (um),omega (deg),2theta (deg),error (deg),FWHM (deg)"
    steel = ps.Polycrystal(FERRITE).solve()
    for depth, omega in product((0, 30, 60, 100, 150, 200, 300, 400), range(33, 124, 15)):
        stress = -750 * np.exp(-(((depth - 60) / 110) ** 2))
        d = spacing(steel, "211", ps.direction(0, omega - 78), [stress, stress, 0])
        width = noise.normal(2.1 + 1.6 * np.exp(-depth / 90), 0.04)
        yield f"{depth},{omega},{two_theta(d, CHROMIUM, 0.015)},{width:.2f}"


def rings() -> Iterator[str]:
    """316 steel pulled along x, with a beam of 0.15 Å along z. The detector is not quite round."""
    yield "load_x (MPa),hkl,azimuth (deg),2theta (deg),error (deg)"
    steel = ps.Polycrystal(AUSTENITE).solve("self-consistent")
    for load, hkl, eta in product((0, 100, 200), ("111", "200", "220", "311"), range(0, 360, 20)):
        direction = ps.direction(eta, 90 + AUSTENITE.two_theta(hkl, 0.15) / 2)
        d = spacing(steel, hkl, direction, [load, 0, 0]) * (1 + 4e-4 * np.sin(np.radians(2 * eta)))
        yield f"{load},{hkl},{eta},{two_theta(d, 0.15, 0.0001)}"


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for table in (weld, comb, duplex, film, peened, rings):
        lines = ["# Synthetic data, written by make_recipes.py", *table()]
        (folder / f"{table.__name__}.csv").write_text("\n".join(lines) + "\n", newline="\n")
