"""Panels against sin²ψ: by azimuth, by the arc of a cradle, or one for all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from polystrain.arrays import Array, clusters
from polystrain.fitting.measurements import Indices, Mask, Peak
from polystrain.fitting.stress.sin2psi import Sin2Psi, scans
from polystrain.plots.stress.panels.cones import Cone, cones_of, path_round
from polystrain.plots.stress.panels.rows import (
    MOST_PANELS,
    Panel,
    Path,
    Rows,
    Trace,
    by_peak,
    spread,
)
from polystrain.tensors.directions import direction

SIN2PSI = "sin²ψ"
# In degrees. A motor, or the rounding of a vector, may be off by this much.
_SLACK = 1.0
_LEAST_RANGE = 0.05  # of sin²ψ
_LEAST_TILTS = 3  # with fewer, the fit may leave the curve between them open
_CURVE = 49  # in a textured sample, each point of a curve costs a fibre of grains


def _spans_tilts(directions: Array) -> bool:
    """Whether sin²ψ varies enough among the directions to be an axis."""
    return bool(np.ptp(_sin2psi(directions)) > _LEAST_RANGE)


def azimuth_scans(rows: Rows, lines: Sequence[Sin2Psi]) -> list[Panel] | None:
    """A panel for each azimuth and peak, or in a film for each azimuth, if these are few."""
    is_tilted = _sin2psi(rows.directions) > np.sin(np.radians(_SLACK)) ** 2
    if (planes := _planes(rows.directions, is_tilted)) is None:
        return None
    traces: dict[float, list[Trace]] = {phi: [] for phi in planes}
    for peak, own in by_peak(rows).items():
        for phi, members in _dealt(rows, peak, own, planes, is_tilted):
            traces[phi].append(_scan(rows, peak, members, phi, lines))
    panels = [
        Panel(f"φ = {phi:g}°".replace("-", "−"), SIN2PSI, each) for phi, each in traces.items()
    ]
    is_film = _is_film(rows, [trace for each in traces.values() for trace in each])
    return [_film(panel) for panel in panels] if is_film else spread(rows, panels)


def _planes(directions: Array, is_tilted: Mask) -> dict[float, Mask] | None:
    """The tilted rows at each azimuth from 0 up to 180°, if most azimuths have a scan."""
    phi = (np.degrees(np.arctan2(directions[:, 1], directions[:, 0])) + _SLACK) % 180 - _SLACK
    number = np.full(len(phi), -1)
    number[is_tilted] = clusters(phi[is_tilted], _SLACK)
    if not 0 <= number.max() < MOST_PANELS:
        return None
    planes = [number == n for n in range(number.max() + 1)]
    # The normal and one more tilt are a scan, but not if every vector has its own azimuth.
    normals = ~is_tilted & (len(planes) <= 3)
    scanned = sum(plane.sum() for plane in planes if _spans_tilts(directions[plane | normals]))
    if 2 * scanned <= is_tilted.sum() or any(np.ptp(phi[plane]) > 2 * _SLACK for plane in planes):
        return None
    return {round(float(np.median(phi[plane])), 3) + 0.0: plane for plane in planes}


def _dealt(
    rows: Rows, peak: int, own: Indices, planes: dict[float, Mask], is_tilted: Mask
) -> Iterator[tuple[float, Indices]]:
    """A peak's rows at each azimuth. Those at ψ = 0 go where the classical method has them."""
    phis = [phi for phi, plane in planes.items() if plane[own].any()] or list(planes)
    tilts = scans(rows.evaluation, peak, phis)
    homes = np.array([np.isfinite(rows.of(psi, np.nan))[own] for psi in tilts])
    for phi, home in zip(phis, homes | ~homes.any(axis=0), strict=True):
        yield phi, own[np.where(is_tilted[own], planes[phi][own], home)]


def _scan(rows: Rows, peak: int, own: Indices, phi: float, lines: Sequence[Sin2Psi]) -> Trace:
    psi = _signed_tilt(rows.directions[own], phi)
    fine = direction(phi, np.linspace(psi.min(), psi.max(), _CURVE))
    matching = (
        line
        for line in lines
        if Peak(line.hkl, line.phase) == rows.evaluation.response.peaks[peak]
        and abs(line.phi - phi) < _SLACK
        and np.isfinite(np.ravel(line.stress)[rows.point])
    )
    path = Path(_sin2psi(fine), fine) if _count_tilts(rows, own) >= _LEAST_TILTS else None
    return replace(_trace(rows, peak, own, phi), path=path, line=next(matching, None))


def _is_film(rows: Rows, traces: list[Trace]) -> bool:
    """Whether the range of tilts comes from the many reflections, each of which has few."""
    peaks = len(by_peak(rows))
    tilts = np.median([_count_tilts(rows, trace.rows) for trace in traces])
    return peaks > 1 and bool(tilts < _LEAST_TILTS + (peaks > 4))


def _film(panel: Panel) -> Panel:
    """`panel` without curves, which would hide the rows. A sign that all share is in its title."""
    traces = [replace(trace, path=None, line=None) for trace in panel.traces]
    if all(trace.negative is not None and trace.negative.all() for trace in traces):
        traces = [replace(trace, negative=None) for trace in traces]
        return replace(panel, title=f"{panel.title}, ψ < 0", traces=traces)
    return replace(panel, traces=traces)


def _count_tilts(rows: Rows, own: Indices) -> int:
    return len(np.unique(rows.directions[own].round(2) + 0.0, axis=0))


def cradle_scans(rows: Rows) -> list[Panel] | None:
    """A panel for each arc about an axis in the surface, as χ makes with an offset in ω."""
    panels = []
    for cones in cones_of(rows, least=4) or []:
        x, y, z = cones[0].axis
        if abs(z) > np.sin(np.radians(3 * _SLACK)):
            return None
        phi = round(np.degrees(np.arctan2(y, x)) + 90) % 180
        title = f"φ = {phi}° with an offset"
        panels.append((phi, Panel(title, SIN2PSI, [_arc(rows, cone, phi) for cone in cones])))
    return spread(rows, [panel for _, panel in sorted(panels, key=lambda each: each[0])]) or None


def _arc(rows: Rows, cone: Cone, phi: float) -> Trace:
    directions = rows.directions[cone.rows]
    chi = np.degrees(np.arctan2(directions @ direction(phi, 90), directions[:, 2]))
    path = path_round(directions, chi, _CURVE)
    path = path and Path(_sin2psi(path.directions), path.directions)
    return replace(_trace(rows, cone.peak, cone.rows, phi), path=path)


def all_azimuths(rows: Rows) -> list[Panel] | None:
    """One panel, whatever the azimuths, if the tilts vary."""
    x = _sin2psi(rows.directions)
    traces = [Trace(peak, own, x[own]) for peak, own in by_peak(rows).items()]
    return [Panel("all azimuths", SIN2PSI, traces)] if _spans_tilts(rows.directions) else None


def _trace(rows: Rows, peak: int, own: Indices, phi: float) -> Trace:
    directions = rows.directions[own]
    return Trace(peak, own, _sin2psi(directions), negative=_signed_tilt(directions, phi) < -0.1)


def _sin2psi(directions: Array) -> Array:
    return np.asarray(directions[:, 0] ** 2 + directions[:, 1] ** 2)


def _signed_tilt(directions: Array, phi: float) -> Array:
    """Tilts from -90° to 90°, which are negative away from the azimuth `phi`."""
    along, z = directions @ direction(phi, 90), directions[:, 2]
    tilt = np.degrees(np.arcsin(np.sqrt(_sin2psi(directions).clip(max=1))))
    return np.asarray(np.where((along < 0) != (z < 0), -tilt, tilt))
