"""One point of each kind of measurement, with strains by the sin²ψ law and a little noise."""

import warnings

import numpy as np

import polystrain as ps
from polystrain.fitting.annex import Annex, with_annex

STRESS = np.array([[300.0, 40, 25], [40, -120, 0], [25, 0, 0]])
HKL = [f"{h}{k}{i}" for h in range(1, 5) for k in range(h + 1) for i in range(k + 1)][:20]
TILTS = np.array([-45, -35, -20, 0, 20, 35, 45.0])


def unit(phi, psi):
    phi, psi = np.broadcast_arrays(np.radians(phi), np.radians(psi))
    parts = np.cos(phi) * np.sin(psi), np.sin(phi) * np.sin(psi), np.cos(psi)
    return np.stack(parts, axis=-1).reshape(-1, 3)


def turned(vectors, axis, degrees):
    """By Rodrigues' formula, about x, y or z."""
    k, angle = np.eye(3)["xyz".index(axis)], np.radians(degrees)
    along = np.outer(vectors @ k, k)
    return along + (vectors - along) * np.cos(angle) + np.cross(k, vectors) * np.sin(angle)


def constants(peak):
    return -1.2 - 0.04 * peak, 5.6 + 0.15 * peak


def law(directions, peak):
    """In 1e-6."""
    s1, half_s2 = constants(peak)
    return s1 * np.trace(STRESS) + half_s2 * np.einsum(
        "ni,ij,nj->n", directions, STRESS, directions
    )


def fit_of(by_peak, annex=None, phases=1, noise=15, state="plane-shear"):
    """The fit, and the strains in 1e-6, for a list with the directions of each peak."""
    peak = np.repeat(np.arange(len(by_peak)), [len(each) for each in by_peak])
    directions = np.vstack(by_peak)
    strain = law(directions, peak) + np.random.default_rng(1).normal(0, noise, len(peak))
    names = [("ferrite", "$austenite$")[n % phases] for n in range(len(by_peak))]
    data = ps.Measurements(
        directions=directions,
        strain=1e-6 * strain,
        error=15e-6,
        hkl=np.array(HKL)[peak],
        phase=np.array(names)[peak],
    )
    decs = {}
    for n, name in enumerate(names):
        s1, half_s2 = constants(n)
        decs[name, HKL[n]] = ps.DEC(s1=s1, half_s2=half_s2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.PolystrainWarning)
        return ps.fit_stress(with_annex(data, annex or Annex()), decs, state), strain


def scan(azimuths, tilts=TILTS):
    return unit(np.array(azimuths)[:, None], tilts)


ETA = np.arange(0, 360, 10.0)


def ring(theta, eta=ETA):
    """With the beam along z. Each row has its own θ."""
    return unit(eta, 90 + theta + 0.02 * np.cos(np.radians(2 * eta)))


def chi_scan(phi):
    start = unit(90, 12)
    return turned(np.vstack([turned(start, "y", chi) for chi in TILTS]), "z", phi)


def sphere(count, seed=0):
    vectors = np.random.default_rng(seed).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def given(count, geometry="ring", eta=ETA):
    return Annex(geometry=geometry, ring_azimuth=np.tile(eta, count))


def rotated_rings(theta):
    return np.vstack([turned(ring(theta), "y", omega) for omega in (0, 30, 60, 90)])


COS_ALPHA = np.vstack([turned(unit(ETA, 12), "y", psi0) for psi0 in (25, 40)])
FILM = [[0, 70.5], [54.7], [35.3], [29.5, 58.5, 80], [0, 70.5], [22, 48.5], [39.2, 75]]
ETA_AXIS, PHI_AXIS = "ring azimuth η (deg)", "azimuth φ (deg)"
ROUND = "angle round the ring, from z (deg)"

#: The arguments of `fit_of`, the labels of the axes, and the number of panels.
CASES = {
    "one azimuth": (([scan([30])],), {"sin²ψ"}, 1),
    "twelve azimuths": (([scan(range(0, 180, 15))],), {"sin²ψ"}, 12),
    "a scan and a stray row": (([np.vstack([scan([0, 90]), unit(40, 30)])],), {"sin²ψ"}, 3),
    "two tilts": (([scan([0, 45, 90], [0, 45])],), {"sin²ψ"}, 3),
    "crystallite groups": (([unit(0, each) for each in FILM],), {"sin²ψ"}, 1),
    "grazing": (([unit(0, -16 - 5 * n) for n in range(9)],), {"sin²ψ"}, 1),
    "grazing, turned": (([unit([0, 45, 90], 16 + 5 * n) for n in range(9)],), {"sin²ψ"}, 3),
    "energy-dispersive": (([scan([0, 90])] * 18,), {"sin²ψ"}, 6),
    "chi with an offset": (([np.vstack([chi_scan(p) for p in (0, 45, 90)])],), {"sin²ψ"}, 3),
    "one ring": (([ring(3)], given(1)), {ETA_AXIS}, 1),
    "twenty rings": (([ring(2 + n / 3) for n in range(20)], given(20), 2), {ETA_AXIS}, 4),
    "turned rings": (([rotated_rings(3), rotated_rings(5)], given(8)), {ETA_AXIS}, 8),
    "cos alpha": (([COS_ALPHA], given(2, "cos-alpha")), {"α round the ring (deg)"}, 2),
    "bare rings": (([ring(3), ring(5), ring(6)],), {PHI_AXIS}, 3),
    "bare ring about x": (([turned(ring(4), "y", 90)],), {ROUND}, 1),
    "bare turned rings": (([rotated_rings(3)],), {PHI_AXIS, ROUND}, 4),
    "bare cos alpha": (([COS_ALPHA],), {ROUND}, 2),
    "three axes": (([np.eye(3)[[2, 0, 1]]] * 4,), {"direction"}, 1),
    "a few vectors": (([sphere(8)],), {"direction"}, 1),
    "some vectors": (([sphere(15), sphere(15, 1)],), {"sin²ψ"}, 1),
    "the sphere": (([sphere(200)],), {PHI_AXIS}, 6),
    "ten thousand": (([sphere(5000), sphere(5000, 1)],), {PHI_AXIS}, 6),
}
