"""The peaks that were fitted, as measurements of spacings along directions."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.fitting.annex import GEOMETRY_NOTE, Annex, with_annex
from polystrain.fitting.measurements import Indices, Measurements
from polystrain.fitting.peaks.naming.sought import Sought
from polystrain.fitting.peaks.profile.verdict import Flag
from polystrain.fitting.peaks.work import Work
from polystrain.fitting.row_names import Part, part_named
from polystrain.fitting.scans import Scans, setup_of
from polystrain.instrument.bragg import spacing_from_energy, spacing_from_two_theta
from polystrain.instrument.setup import Bearings, tilt_range
from polystrain.tensors.directions import angles


def two_thetas(work: Work, scan: Indices, peak: Indices) -> Array:
    """The scattering angle of these peaks."""
    scans = work.scans
    return work.verdict.position[scan, peak] if scans.energy is None else scans.two_theta[scan]


def bearings_of(scans: Scans, scan: Indices, peak: Indices, two_theta: Array) -> Bearings:
    """The directions of some peaks, each at its own angle."""
    if setup := setup_of(scans):
        usual = two_theta.copy()
        for number in np.unique(peak) if scans.energy is None else ():
            usual[peak == number] = np.median(two_theta[peak == number])
        return setup.of_rows(scan).bearings(two_theta / 2, usual / 2)
    vectors = scans.directions[scan]
    if not scans.angles:
        return Bearings(vectors, vectors)
    phi = scans.angles.get("phi", np.zeros(len(scans)))
    return Bearings(vectors, vectors, scans.angles["psi"][scan], phi[scan, None])


def tilts_of(scans: Scans, scan: Indices, vectors: Array) -> tuple[Array, Array]:
    """φ and ψ of directions in these scans. ψ is negative on the far side of the stage's own φ."""
    phi, psi = angles(vectors)
    if not scans.angles or "eta" in scans.angles:
        return phi, psi
    own = scans.angles.get("phi", np.zeros(len(scans)))[scan]
    turn = np.where(psi > 0, phi - own, 0)
    aside = (turn + 90) % 180 - 90
    return (own + aside).round(9), np.where(np.cos(np.radians(turn - aside)) < 0, -psi, psi).round(
        9
    )


def measurements_of(work: Work, wanted: Sequence[Sought], notes: Sequence[str]) -> Measurements:
    """One row for each peak of each scan that is not flagged."""
    scans, verdict, peaks = work.scans, work.verdict, [each.peak for each in wanted]
    scan, peak = np.nonzero(verdict.flag == Flag.GOOD)
    position, error = verdict.position[scan, peak], verdict.error[scan, peak]
    two_theta = two_thetas(work, scan, peak)
    if scans.energy is not None:
        d, d_error = spacing_from_energy(position, two_theta, error)
    elif scans.wavelength:
        d, d_error = spacing_from_two_theta(position, scans.wavelength, error)
    else:
        raise InputError(
            f"{scans.source}{scans.source and ': '}The scans do not tell their wavelength. Give "
            "the anode or the wavelength in Å with --wavelength (wavelength= in Python)."
        )
    bearings, setup = bearings_of(scans, scan, peak, two_theta), setup_of(scans)
    reach = tilt_range(bearings.vectors)
    notes = [f"{note} {reach}" if note.startswith(GEOMETRY_NOTE) else note for note in notes]
    data = Measurements(
        directions=bearings.vectors,
        d=d,
        error=d_error,
        hkl=np.array([str(each.hkl) for each in peaks])[peak] if peaks[0].hkl else None,
        phase=None if peaks[0].phase is None else np.array([each.phase for each in peaks])[peak],
        point=None if scans.point is None else scans.point[scan],
        position={name: values[scan] for name, values in scans.position.items()},
        load=None if scans.load is None else scans.load[scan],
        source=scans.source,
        lines=scan + 1,
        notes=notes,
    )
    annex = Annex(
        two_theta=two_theta,
        is_energy_dispersive=scans.energy is not None,
        sweep=bearings.sweep,
        turns=bearings.turns,
        width=verdict.width[scan, peak],
        width_name=f"FWHM ({'deg' if scans.energy is None else 'keV'})",
        parts=_parts(work, wanted),
        part=peak,
    )
    if setup:
        accounts = (n.removeprefix(GEOMETRY_NOTE) for n in notes if n.startswith(GEOMETRY_NOTE))
        annex = replace(
            annex,
            geometry=setup.geometry,
            account=next(accounts, setup.geometry),
            clearance=setup.of_rows(scan).clearance(two_theta / 2),
            aim=bearings.aim,
            ring_azimuth=bearings.sweep if "eta" in setup.angles else None,
        )
    return with_annex(data, annex)


def _parts(work: Work, wanted: Sequence[Sought]) -> tuple[Part, ...]:
    """Each peak by its phase and reflection, or else by its place.

    The scan's number is enough only if it shows no other peak that the user might choose next.
    """
    are_several = wanted[1:] or any(kept.part.window.family.bumps[1:] for kept in work.kept)
    parts = []
    for each in wanted:
        if each.peak.hkl is None:
            words: list[object] = re.findall(r"\d[\d.]*", each.name)[:1]
        else:
            label = each.name.rpartition(" ")[2]
            words = [label] if each.peak.phase is None else [each.peak.phase, label]
        parts.append(part_named(*words, needed=len(words) if are_several else 0))
    return tuple(parts)
