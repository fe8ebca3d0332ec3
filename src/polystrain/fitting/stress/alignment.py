"""How far a usual misalignment of the diffractometer could move the stress."""

from dataclasses import replace

import numpy as np

from polystrain.errors import warn
from polystrain.fitting.annex import annex_of
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.tensors import mandel

# By how much 2θ drifts from the least tilt to the largest, in degrees. A sample 0.1 mm off the
# axis of a goniometer of 250 mm gives 0.008° (ω mode, 2θ = 156°) to 0.085° (82°, from ψ = -30°).
_DRIFT = 0.02
# A scan is doubted only if it falls short of one of these, and the stress moves by both of those.
_ENOUGH_RANGE, _ENOUGH_TWO_THETA = 0.4, 110.0
_LEAST_MOVE, _LEAST_SHARE = 30.0, 0.1
# Where 2θ is not known, one of the highest that laboratories reach shows the least that may happen.
_BEST_TWO_THETA = 160.0
_SAMPLED_POINTS = 200


def check_alignment(evaluation: Evaluation) -> None:
    """Warn of tilt scans in reflection whose range of sin²ψ is too short, or whose 2θ too low."""
    annex, points = annex_of(evaluation.data), evaluation.points
    step = 1 + points.count // _SAMPLED_POINTS
    equations = evaluation.solved.equations.every(step)
    used, directions = equations.weights > 0, evaluation.directions[::step]
    squares = np.broadcast_to(1 - directions[..., 2] ** 2, used.shape)
    low = squares.min(axis=1, where=used, initial=1, keepdims=True)
    high = squares.max(axis=1, where=used, initial=0, keepdims=True)
    is_scan = annex.sweep is not None and np.median(low) < 0.5 and high.max() < 0.999
    is_reflection = annex.geometry not in ("", "ring") or (is_scan and not annex.geometry)
    # A reference that was measured at each tilt has the same drift, and takes it out.
    if not is_reflection or annex.is_energy_dispersive or annex.d0_follows_direction:
        return
    two_theta = np.array(_BEST_TWO_THETA) if annex.two_theta is None else annex.two_theta
    two_theta = np.broadcast_to(points.table(two_theta)[::step], used.shape)
    drift = np.radians(_DRIFT / 2) * (squares - low) / np.maximum(high - low, 1e-9)
    strain = np.where(used, drift / np.tan(np.radians(two_theta / 2)), 0) / MICRO

    steepest = directions.reshape(-1, 3)[np.abs(directions[..., 2]).argmin()] * [1, 1, 0]
    along = np.array([[1.0, 0, 0], [0, 1, 0], steepest / (np.linalg.norm(steepest) or 1)])
    functions = mandel.dyad(along) - mandel.dyad(np.array([0.0, 0, 1]))
    false = replace(equations, values=strain).solve()
    moves = np.abs(false.estimate(evaluation.gradients(functions), np.ones(len(used)))[0])
    moves = np.nan_to_num(moves).max(axis=1)
    size = np.nan_to_num(np.abs(evaluation.estimate(functions)[0])).max()

    worst = int(np.argsort(moves)[len(moves) // 2])
    if moves[worst] <= max(_LEAST_MOVE, _LEAST_SHARE * size):
        return
    extent = (high - low)[worst, 0]
    angle = np.average(two_theta[worst][used[worst]], weights=equations.weights[worst][used[worst]])
    causes = {
        f"sin²ψ spans only {extent:.2g}": extent < _ENOUGH_RANGE,
        f"2θ is as low as {angle:.0f}°": angle < _ENOUGH_TWO_THETA,
    }
    if any(causes.values()):
        unknown = f" even at 2θ = {angle:.0f}°" if annex.two_theta is None else ""
        warn(
            f"Since {' and '.join(cause for cause, holds in causes.items() if holds)}, a usual "
            f"misalignment ({_DRIFT:g}° in 2θ over the tilts) could move the stress by "
            f"{moves[worst]:.0f} MPa{unknown}. That is not in the errors. Tilt further, take a "
            "peak at a higher 2θ, or measure a stress-free powder at the same tilts (--d0-file)."
        )
