"""Warnings about a stress fit whose data and assumptions do not agree."""

from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import warn
from polystrain.fitting.annex import annex_of
from polystrain.fitting.least_squares import LeastSquares
from polystrain.fitting.measurements import Indices
from polystrain.fitting.response import Response
from polystrain.fitting.sharing import phase_numbers
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.state import PICK_COMPONENT
from polystrain.fitting.stress.systematic import check_systematic_errors
from polystrain.polycrystal.dec import DEC
from polystrain.tensors import mandel

# Far below the level at which errors are widened, so that sound data stay quiet.
_BEYOND_CHANCE = 1e-5
# A large map reveals errors that are a few per cent too small, which is no cause for alarm.
_FAIR_CHI_SQUARE = 1.2
_SPACING_TOLERANCE = 0.04
_ACROSS = 0.02  # as a direction cosine
# So many points of a map are enough to judge what they all share.
_SAMPLED_POINTS = 2000
# Rows whose weights differ this much are ruled by a few, however the errors are scaled.
_UNEVEN_WEIGHTS = 100
_MANY_POINTS = 0.1  # as a share of all
_DEVIATION_PER_MEDIAN = 1.4826  # of a normal distribution


def voice_doubts(evaluation: Evaluation) -> None:
    """Warn of each sign that the result is not what it seems."""
    data, points = evaluation.data, evaluation.points
    if points.length == 1 < points.count and evaluation.solved.equations.design.shape[-1] > 1:
        warn(
            f"Each of the {len(data)} rows counts as a point of its own. Rows are fitted together "
            "only if they agree in name, position and load; --column position= ignores positions."
        )
    values = np.asarray(data.strain if data.d is None else data.d)
    if not evaluation.table.stated and values.size > 2 and np.ptp(values) == 0:
        warn(
            f"All {len(data)} rows have the very same value, as a nominal one would, so the errors "
            "come out as 0. Check that this is what was measured."
        )
    if evaluation.state.name.startswith("uniaxial"):
        _check_axis(evaluation)
    if data.d is not None and data.unit == "Å":
        _check_spacings(evaluation)
    if evaluation.reference.d0 is not None:
        _check_d0(evaluation)
    if data.d is None and not evaluation.reference.fitted:
        _check_zero(evaluation)
    if len(data.peaks) > 1 or not evaluation.response.is_isotropic:
        _check_directions(evaluation)
    if evaluation.table.stated:
        _check_scatter(evaluation)
    _check_phases(evaluation)
    check_systematic_errors(evaluation)


def _check_axis(evaluation: Evaluation) -> None:
    """Warn of a uniaxial stress that is seen through the contraction across it alone."""
    axis = int(np.abs(evaluation.state.basis).argmax())
    if np.abs(evaluation.directions[..., axis]).max() < _ACROSS:
        warn(
            f"The state {evaluation.state.name} has its stress along {'xyz'[axis]}, but every row "
            "is measured across that. Check the axis: uniaxial (x), uniaxial-y or uniaxial-z."
        )


def _check_directions(evaluation: Evaluation) -> None:
    """Warn of components that the same rows would not determine in an isotropic solid."""
    step, real = _step(evaluation), evaluation.solved.equations
    plain = Response(DEC.from_moduli(young=200, poisson=0.3), evaluation.data.peaks[:1])
    factors, _ = plain.stress_factors(np.array(0), evaluation.directions[::step])
    phases, peak = evaluation.phases, evaluation.peak[::step]
    design = phases.spread(factors @ evaluation.state.basis, peak)
    equations = replace(real.every(step), design=design, size_unit=None)
    if evaluation.reference.fitted:
        equations = equations.with_shifts(np.asarray(evaluation.table.group)[::step])
    fragile = np.zeros(6, dtype=bool)
    by_directions = equations.solve()
    for number in range(len(phases)):
        gradients = replace(evaluation, phases=phases.stress_in(number)).gradients(PICK_COMPONENT)
        is_seen = by_directions.determines(gradients[:, : equations.design.shape[-1]])
        fragile |= (evaluation.solved.fit.determines(gradients)[::step] & ~is_seen).any(axis=0)
    if names := [f"σ{mandel.COMPONENTS[i]}" for i in np.flatnonzero(fragile)]:
        warn(
            f"The directions alone do not determine {', '.join(names)}. These values rest on "
            "small differences between stress factors, so that a slight fault in the model or in "
            "d0 can move them far beyond their errors. Add directions, or hold what is known "
            "(--state, --fix)."
        )


def _check_scatter(evaluation: Evaluation) -> None:
    """Warn if the rows of one point, or of all together, scatter far beyond their errors."""
    from scipy.special import chdtrc

    solved = evaluation.solved
    checked = solved.fit.freedom > 0
    chi_square, freedom = solved.chi_square[checked], solved.fit.freedom[checked]
    widened = solved.row_factor[checked] > 1
    if not widened.any():
        return
    worst = chdtrc(freedom[widened], chi_square[widened]).min() * len(freedom)
    together = chdtrc(freedom.sum(), chi_square.sum() / _FAIR_CHI_SQUARE)
    # The size of a prior takes up much of a wrong pattern, so a little that is left means more.
    if min(worst, together) >= (0.01 if evaluation.prior else _BEYOND_CHANCE):
        return
    where = f" at {widened.sum()} of {len(checked)} points" if len(checked) > 1 else ""
    # A point with few spare rows often fails to show a fault that the whole map shows.
    is_general = _MANY_POINTS < widened.mean() < 1 and widened.sum() > 2
    others = (
        " Those of the other points stand as stated, and may be too small." if is_general else ""
    )
    plastic = (
        "The path or the slip families of the prior may be wrong, too."
        if evaluation.prior
        else "Plastic flow also bends a sin²ψ plot, and biases the stress; --prior allows for that."
    )
    warn(
        f"The rows scatter more than their errors allow{where} (reduced chi-square "
        f"{'up to ' if where else ''}{(chi_square / freedom).max():.3g}), so the errors of the "
        f"stress are widened to match.{others} Look for outliers, texture, stress gradients, or "
        f"a wrong state or d0. {plastic}"
    )
    rows = (evaluation.table.weights > 0) & (solved.row_factor > 1)[:, None]
    light, heavy = np.quantile(evaluation.table.weights[rows], [0.25, 0.95])
    if heavy > _UNEVEN_WEIGHTS * light:
        scatter = _DEVIATION_PER_MEDIAN * np.median(np.abs(evaluation.residuals[rows])) * MICRO
        warn(
            "A few rows with tiny errors rule this fit, though the scatter refutes those errors, "
            "so even the widened ones may be too small. Give an error floor (--error-floor); "
            f"the strains now scatter by {scatter:.1e}."
        )


def _check_d0(evaluation: Evaluation) -> None:
    """Warn if the rows fit far better with another d0 than the one that was given."""
    solved, table = evaluation.solved, evaluation.table
    if table.d0_error is not None and not table.stated:
        return
    step = _step(evaluation)
    equations = solved.equations.every(step)
    if table.d0_error is None:
        equations = equations.with_shifts(evaluation.peak[::step])
    if not _is_far_better(equations.solve(), solved.chi_square[::step], solved.fit.freedom[::step]):
        return
    if evaluation.reference.fits_cell:
        warn(
            "The reflections do not share one stress-free cell, which biases the stress. Check the "
            "model, the texture, the ratios of the cell and the zero of 2θ; or give --d0 fit."
        )
    else:
        warn(
            f"In the state {evaluation.state.name}, the measurements contradict the given d0, and "
            "an error in d0 biases the stress. Fit d0, give its error, or choose a freer state."
            + (
                " With --d0 fit, the reference still takes out the shift with the direction."
                if annex_of(evaluation.data).d0_follows_direction
                else ""
            )
        )


def _is_far_better(freer: LeastSquares, chi_square: Array, freedom: Indices) -> bool:
    """Whether a fit with more unknowns gains more over another than chance would let it."""
    from scipy.special import fdtrc

    spare, tested = freer.freedom.sum(), (freedom - freer.freedom).sum()
    if spare <= 0 or tested <= 0:
        return False
    # The floor is the stated error, or else the last digit of a spacing.
    variance = max(freer.chi_square.sum() / spare, 1.0)
    gain = max((chi_square - freer.chi_square).sum(), 0)
    return bool(fdtrc(tested, spare, gain / tested / variance) < 100 * _BEYOND_CHANCE)


def _check_phases(evaluation: Evaluation) -> None:
    """Warn where one stress is fitted for phases that have their own."""
    data, solution = evaluation.data, evaluation.response.solution
    if len(evaluation.phases) > 1:
        return
    if solution and len(solution.sample.phases) > 1 and annex_of(data).has_other_phases:
        warn(
            "This is not the stress in the phase that was picked, but the stress on the whole "
            "sample that would strain it so. For the stress in each phase, give --by-phase."
        )
    if not (phase := phase_numbers(data)).any():
        return
    step = _step(evaluation)
    equations, phase = (
        evaluation.solved.equations.every(step),
        evaluation.points.table(phase)[::step],
    )
    designs = [equations.design * (phase == n)[..., None] for n in range(phase.max() + 1)]
    together = equations.solve()
    apart = replace(equations, design=np.concatenate(designs, axis=-1)).solve()
    if _is_far_better(apart, together.chi_square, together.freedom):
        warn(
            "The phases do not share the load as elasticity alone would have it, so this stress is "
            "neither's, nor their mean. Give --by-phase for the stress in each and the macrostress."
        )


def _check_zero(evaluation: Evaluation) -> None:
    """Warn of tilt scans whose strains seem to count from the spacing along the normal."""
    step = _step(evaluation)
    used, strains = evaluation.table.weights[::step] > 0, evaluation.table.strain[::step]
    cosines = np.abs(evaluation.directions[::step, :, 2])
    normal, oblique = used & (cosines == 1), used & (cosines > _ACROSS) & (cosines < 1)
    if normal.any() and not strains[normal].any() and np.count_nonzero(strains[oblique]) > 1:
        warn(
            "The strain at ψ = 0 is exactly 0, as if the spacing there had been taken for d0, "
            "which can bias the stress. If it was, give --d0 fit."
        )


def _check_spacings(evaluation: Evaluation) -> None:
    """Warn of a peak that lies far from where the material's cell puts its reflection."""
    step, table, response = _step(evaluation), evaluation.table, evaluation.response
    d = table.d0[::step] * (1 + table.strain[::step] * MICRO)
    for number, crystal in enumerate(response.crystals()):
        hkl = response.peaks[number].hkl
        rows = (evaluation.peak[::step] == number) & (table.weights[::step] > 0)
        if hkl is None or crystal.lattice is None or crystal.lattice.relative or not rows.any():
            continue
        expected, measured = crystal.d_spacing(hkl), np.median(d[rows])
        if abs(measured / expected - 1) > _SPACING_TOLERANCE:
            warn(
                f"The peak {response.names()[number]} is measured at {measured:.4f} Å, but the "
                f"material's cell puts it at {expected:.4f} Å. Check hkl, material and wavelength."
            )


def _step(evaluation: Evaluation) -> int:
    return 1 + evaluation.points.count // _SAMPLED_POINTS
