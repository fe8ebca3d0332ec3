"""How far faults that no scatter reveals could move the stress: alignment, refraction, the cell."""

from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.crystal import crystal_system, known_cell
from polystrain.errors import warn
from polystrain.fitting.annex import annex_of
from polystrain.fitting.reference import cell_spacing
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.tensors import mandel

# By how much 2θ drifts from the least tilt to the largest, in degrees. A sample 0.1 mm off the
# axis of a goniometer of 250 mm gives 0.008° (ω mode, 2θ = 156°) to 0.085° (82°, from ψ = -30°).
_DRIFT = 0.02
# The alignment is doubted only in a scan that falls short of one of these.
_ENOUGH_RANGE, _ENOUGH_TWO_THETA = 0.4, 110.0
# Where 2θ is not known, one of the highest that laboratories reach shows the least that may happen.
_BEST_TWO_THETA = 160.0
# In degrees. The warning names it, and the effect goes with its square.
_CRITICAL_ANGLE = 0.3
_RATIO_ERROR = 1e-3
# A fault is told of if it moves the stress by both of these.
_LEAST_MOVE, _LEAST_SHARE = 30.0, 0.1
_SAMPLED_POINTS = 200


def check_systematic_errors(evaluation: Evaluation) -> None:
    """Warn of each fault of a usual size that would matter in this fit."""
    annex = annex_of(evaluation.data)
    # A reference that was measured at each tilt has the same shifts, and takes them out.
    if annex.sweep is not None and not (annex.is_energy_dispersive or annex.d0_follows_direction):
        _check_alignment(evaluation)
        _check_refraction(evaluation)
    if evaluation.reference.fits_cell:
        _check_ratios(evaluation)
    if annex.d0_is_powder and evaluation.reference.blend is not None:
        _check_powder(evaluation)


def _step(evaluation: Evaluation) -> int:
    return 1 + evaluation.points.count // _SAMPLED_POINTS


def _move(evaluation: Evaluation, strain: Array) -> float:
    """The false stress in the surface that a false `strain` gives at a typical point, or else 0."""
    equations, phases = evaluation.solved.equations.every(_step(evaluation)), evaluation.phases
    directions = evaluation.directions[:: _step(evaluation)].reshape(-1, 3)
    steepest = directions[np.abs(directions[:, 2]).argmin()] * [1, 1, 0]
    along = np.array([[1.0, 0, 0], [0, 1, 0], steepest / (np.linalg.norm(steepest) or 1)])
    functions = mandel.dyad(along) - mandel.dyad(np.array([0.0, 0, 1]))
    false = replace(equations, values=np.where(equations.weights > 0, strain, 0) / MICRO).solve()
    found = [0.0]
    for view in (replace(evaluation, phases=phases.stress_in(n)) for n in range(len(phases))):
        moves = false.estimate(view.gradients(functions), np.ones(len(equations.weights)))[0]
        move = float(np.median(np.nan_to_num(np.abs(moves)).max(axis=1)))
        size = np.nan_to_num(np.abs(view.estimate(functions)[0])).max()
        found += [move] if move > max(_LEAST_MOVE, _LEAST_SHARE * size) else []
    return max(found)


def _two_theta(evaluation: Evaluation) -> Array:
    two_theta = annex_of(evaluation.data).two_theta
    table = evaluation.points.table(np.array(_BEST_TWO_THETA) if two_theta is None else two_theta)
    return table[:: _step(evaluation)]


def _as_strain(shift: Array, two_theta: Array) -> Array:
    return np.asarray(np.radians(shift / 2) / np.tan(np.radians(two_theta / 2)))


def _check_alignment(evaluation: Evaluation) -> None:
    """Warn of tilt scans in reflection whose range of sin²ψ is too short, or whose 2θ too low."""
    annex, step = annex_of(evaluation.data), _step(evaluation)
    weights = evaluation.table.weights[::step]
    squares = np.broadcast_to(1 - evaluation.directions[::step, :, 2] ** 2, weights.shape)
    low = squares.min(axis=1, where=weights > 0, initial=1, keepdims=True)
    high = squares.max(axis=1, where=weights > 0, initial=0, keepdims=True)
    # A table of ψ may also be one of transmission, which reaches the surface's plane.
    is_scan = np.median(low) < 0.5 and high.max() < 0.999
    if annex.geometry == "ring" or not (annex.geometry or is_scan) or not weights.any():
        return
    two_theta, extent = np.broadcast_to(_two_theta(evaluation), weights.shape), high - low
    angle = np.average(two_theta, weights=weights)
    causes = {
        f"sin²ψ spans only {np.median(extent):.2g}": np.median(extent) < _ENOUGH_RANGE,
        f"2θ is as low as {angle:.0f}°": angle < _ENOUGH_TWO_THETA,
    }
    drift = _DRIFT * (squares - low) / np.maximum(extent, 1e-9)
    if any(causes.values()) and (move := _move(evaluation, _as_strain(drift, two_theta))):
        unknown = f" even at 2θ = {angle:.0f}°" if annex.two_theta is None else ""
        warn(
            f"Since {' and '.join(cause for cause, holds in causes.items() if holds)}, a usual "
            f"misalignment ({_DRIFT:g}° in 2θ over the tilts) could move the stress by "
            f"{move:.0f} MPa{unknown}. That is not in the errors. Tilt further, take a peak at a "
            "higher 2θ, or measure a stress-free powder at the same tilts (--d0-file)."
        )


def _check_refraction(evaluation: Evaluation) -> None:
    """Warn where the surface bends a grazing ray, and so adds to 2θ."""
    if (grazing := annex_of(evaluation.data).clearance) is None:
        return
    angle = evaluation.points.table(grazing)[:: _step(evaluation)]
    shift = angle - np.sqrt(np.maximum(angle**2 - _CRITICAL_ANGLE**2, 0))
    if move := _move(evaluation, _as_strain(shift, _two_theta(evaluation))):
        warn(
            f"A ray grazes the surface at {angle.min():.2g}°, and its refraction is not corrected. "
            f"With a critical angle of {_CRITICAL_ANGLE:g}° it would add up to {shift.max():.2g}° "
            f"to 2θ, and move the stress by {move:.0f} MPa. Correct 2θ for it, or measure at a "
            "steeper incidence."
        )


def _check_powder(evaluation: Evaluation) -> None:
    """Warn where a powder's own spacing, which is rarely the sample's, passes for stress."""
    annex = annex_of(evaluation.data)
    if annex.reference is None or np.abs(evaluation.directions[..., 2]).min() < 0.1:
        return  # in transmission, σ33 need not vanish
    normal, error = evaluation.estimate(mandel.dyad(np.array([[0.0, 0, 1]])))
    if (np.abs(normal) > np.maximum(_LEAST_MOVE, 4 * error)).mean() > 0.5:
        warn(
            f"With the d0 of {annex.reference.source}, σ33 is {np.nanmedian(normal):.0f} MPa, "
            "though a surface bears none. If that is a powder of another substance or composition, "
            "its d0 is not the sample's, and all normal stresses are off by as much. Then give "
            "--state plane, where a powder's tilts only take out the instrument's shift."
        )
    elif not error.any():
        warn(
            f"{annex.reference.source} gives d0, as if it were of the sample's own composition: "
            "1e-4 of it can mean 50 MPa. If it is a powder, measure it at the sample's tilts, or "
            "leave it out, so that d0 is fitted. Else give the error of d0 (--d0-error)."
        )


def _check_ratios(evaluation: Evaluation) -> None:
    """Warn where an error in the ratios of a cell that is only scaled would pass for stress."""
    crystals, peaks = evaluation.response.crystals(), evaluation.data.peaks
    for edge, systems in (
        ("c", {"cubic"}),
        ("b", {"cubic", "hexagonal", "trigonal", "tetragonal"}),
    ):
        strains = np.zeros(len(peaks))
        for number, crystal in enumerate(crystals):
            if crystal_system(crystal) not in systems:
                cell = known_cell(crystal)
                other = replace(cell, **{edge: getattr(cell, edge) * (1 + _RATIO_ERROR)})
                spacings = [cell_spacing(each, peaks[number]) for each in (other, cell)]
                strains[number] = spacings[0] / spacings[1] - 1
        if strains.any() and (
            move := _move(evaluation, strains[evaluation.peak[:: _step(evaluation)]])
        ):
            warn(
                f"The cell's {edge}/a is held at the material's, and each {100 * _RATIO_ERROR:g} % "
                f"by which it is off moves the stress by {move:.0f} MPa, perhaps without a sign in "
                "the residuals. Give this sample's cell with --cell, or measure one reflection at "
                "several tilts and give --d0 fit."
            )
