"""Panels against an azimuth: that round a Debye ring, or φ."""

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.annex import annex_of
from polystrain.fitting.measurements import Indices
from polystrain.plots.stress.panels.categories import direction_label
from polystrain.plots.stress.panels.cones import Cone, cones_of, path_round
from polystrain.plots.stress.panels.rows import Panel, Rows, Trace, by_peak, spread
from polystrain.tensors.directions import angles

_PHI = "azimuth φ (deg)"
_LEAST_SECTORS = 6
# A cradle cannot carry the scattering vector round more than half a cone.
_WIDEST_GAP = 150
_ALONG_AN_AXIS = np.cos(np.radians(1))
_RANGES, _ROWS_IN_A_RANGE = 6, 8
_CURVE = 73


def given_rings(rows: Rows) -> list[Panel] | None:
    """Against the user's own angle round the ring, if there is one."""
    if (x := rows.ring_azimuth) is None:
        return None
    is_alpha = annex_of(rows.evaluation.data).geometry == "cos-alpha"
    label = "α round the ring (deg)" if is_alpha else "ring azimuth η (deg)"
    if (sets := cones_of(rows, least=3)) is None:
        return _one_panel(rows, x, label)
    return spread(rows, [_panel(rows, cones, x, label) for cones in sets])


def level_rings(rows: Rows, least: int) -> list[Panel] | None:
    """Against φ, if each peak has one tilt, and there are at least `least` azimuths."""
    phi, psi = angles(rows.directions)
    is_level = all(np.ptp(psi[own]) < 1 for own in by_peak(rows).values())
    has_azimuths = len(np.unique(phi.round() % 360)) >= least
    return azimuth_panels(rows) if is_level and has_azimuths else None


def azimuth_panels(rows: Rows) -> list[Panel]:
    """Against φ, whatever the tilts."""
    return _one_panel(rows, _from_zero(angles(rows.directions)[0]), _PHI)


def tilt_ranges(rows: Rows) -> list[Panel] | None:
    """Against φ, in equal ranges of sin²ψ, if many directions lie all round the normal."""
    phi, psi = angles(np.where(rows.directions[:, 2:] < 0, -rows.directions, rows.directions))
    if len(rows) < _RANGES * _ROWS_IN_A_RANGE or len(np.unique(phi // 15)) < 8 or np.ptp(psi) < 10:
        return None
    x, squares, panels = _from_zero(phi), np.sin(np.radians(psi)) ** 2, []
    number = np.digitize(squares, np.linspace(squares.min(), squares.max(), _RANGES + 1)[1:-1])
    for chosen in (np.flatnonzero(number == n) for n in np.unique(number)):
        low, high = round(psi[chosen].min()), round(psi[chosen].max())
        title = f"ψ = {low}°" + (f" to {high}°" if high > low else "")
        traces = [_trace(rows, peak, own, x) for peak, own in by_peak(rows, chosen).items()]
        panels.append(Panel(title, _PHI, traces, is_azimuth=True))
    return panels


def found_rings(rows: Rows) -> list[Panel] | None:
    """Against the angle round each cone, if the directions go round cones."""
    panels = []
    for cones in cones_of(rows, _LEAST_SECTORS) or []:
        x, label = _round_about(rows.directions, cones[0].axis)
        ordered = np.sort(np.concatenate([x[cone.rows] for cone in cones]))
        if np.diff(ordered, append=ordered[0] + 360).max() > _WIDEST_GAP:
            return None
        panels.append(_panel(rows, cones, x, label))
    return spread(rows, panels) or None


def _one_panel(rows: Rows, x: Array, label: str) -> list[Panel]:
    traces = [_trace(rows, peak, own, x) for peak, own in by_peak(rows).items()]
    return spread(rows, [Panel("", label, traces, is_azimuth=True)])


def _panel(rows: Rows, cones: list[Cone], x: Array, label: str) -> Panel:
    title = f"about {direction_label(cones[0].axis)}"
    traces = [_trace(rows, cone.peak, cone.rows, x) for cone in cones]
    return Panel(title, label, traces, is_azimuth=True)


def _trace(rows: Rows, peak: int, own: Indices, x: Array) -> Trace:
    return Trace(peak, own, x[own], path_round(rows.directions[own], x[own], _CURVE))


def _round_about(directions: Array, axis: Array) -> tuple[Array, str]:
    """The angle of each direction about an axis, and the label that says whence it counts."""
    if abs(axis[2]) > _ALONG_AN_AXIS:
        return _from_zero(angles(directions)[0]), _PHI
    start = np.array([0.0, 0.0, 1.0]) - axis[2] * axis
    turn = np.arctan2(directions @ np.cross(axis, start), directions @ start)
    return _from_zero(np.degrees(turn)), "angle round the ring, from z (deg)"


def _from_zero(degrees: Array) -> Array:
    """Angles from 0 up to 360, where rounding has not turned a 0 into 360."""
    return (degrees + 0.5) % 360 - 0.5
