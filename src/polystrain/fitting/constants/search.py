"""The stable stiffness that fits best, by steps of Gauss and Newton.

A change `D` of a stiffness `C` is measured by `C^-1/2 D C^-1/2`, the relative change of its
moduli. That has no unit, does not depend on how the constants are named, and cannot make the
crystal unstable while its eigenvalues stay below 1. Every step is kept to half of that.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.errors import ConvergenceError, InputError
from polystrain.fitting.least_squares import scatter_factor
from polystrain.tensors import spectral

#: The standard error of a relative change past which it counts as not determined.
UNDETERMINED = 0.5
SAFE_STEP = 0.5
DIFFERENCE = 1e-4

# Slopes this far below the steepest are the rounding of the model.
_NOISE = 1e-5
_MAX_STEPS = 200
_HALVINGS = 8


@dataclass(frozen=True)
class Linear:
    """The problem near some constants, along the principal axes of their uncertainty.

    Attributes
    ----------
    misfit
        The residuals there, in standard deviations.
    axes
        Columns that are changes of the constants, orthonormal as relative changes.
    slopes, wants
        For each axis: how fast it lowers the misfit (0 if the data do not see it), and the part
        of the misfit that it could remove.
    factor
        What the scatter multiplies the errors by; NaN if nothing tells their size.
    """

    constants: Array
    misfit: Array
    axes: Array
    slopes: Array
    wants: Array
    factor: float

    @property
    def chi_square(self) -> float:
        """The sum of the squared residuals."""
        return float(self.misfit @ self.misfit)

    @property
    def scale(self) -> float:
        """The factor, or that of the nominal errors where it is not known."""
        return float(np.nan_to_num(self.factor, nan=1))

    @property
    def determined(self) -> NDArray[np.bool_]:
        """Whether the data fix each axis."""
        return self.slopes * UNDETERMINED > self.scale


@dataclass(frozen=True)
class Search:
    """Least squares in `misfit` over the Mandel matrices ``held + constants . basis``.

    There are `count` independent values, whose errors were `stated` or are nominal.
    """

    held: Array
    basis: Array
    misfit: Callable[[Array], Array]
    count: int
    stated: bool

    def stiffness(self, constants: Array) -> Array:
        """The Mandel matrix of the free constants."""
        return self.held + np.tensordot(constants, self.basis, 1)

    def optimum(self, start: Array) -> Linear:
        """The best fit. What the data leave free stays near `start`.

        A weak pull towards the start keeps a modulus from running off to zero or infinity. Its
        bias is then removed from all that the data determine.
        """
        start = self._stable(start)
        whiten = _inverse_root(self.stiffness(start))

        def distance(constants: Array) -> Array:
            return spectral.apply(np.log, whiten @ self.stiffness(constants) @ whiten).ravel()

        here = self.linearise(start)
        for _ in range(_MAX_STEPS):
            pulls = here.scale * gradient(distance, here.constants, here.axes)
            design = np.vstack([np.diag(here.slopes), pulls])
            wanted = np.concatenate([here.wants, -here.scale * distance(here.constants)])
            step = np.linalg.lstsq(design, wanted, rcond=_NOISE**2)[0]
            there = self._advance(here, step, 0.05, lambda c, w=here.scale: w * distance(c))  # type: ignore[misc]
            if there is here:
                break
            here = there
        return self.polish(here)

    def polish(self, here: Linear) -> Linear:
        """The best fit that moves along determined axes only."""
        for _ in range(_MAX_STEPS):
            step = np.divide(here.wants, here.slopes, out=0 * here.wants, where=here.determined)
            there = self._advance(here, step, 1e-7)
            if there is here:
                return here
            here = there
        raise ConvergenceError(
            "The fit of the constants did not converge. Start from better ones, or hold some."
        )

    def linearise(self, constants: Array) -> Linear:
        """The linear problem at these constants."""
        relative = self._relative(constants).reshape(len(constants), 36)
        frame = np.linalg.inv(np.linalg.qr(relative.T, mode="r")).astype(float)
        misfit = self.misfit(self.stiffness(constants))
        design = -gradient(lambda c: self.misfit(self.stiffness(c)), constants, frame)
        # Rows of zeros give every axis a slope, even if there are fewer values than constants.
        left, slopes, right = np.linalg.svd(np.vstack([design, 0 * frame]), full_matrices=False)
        seen = slopes > _NOISE * max(slopes[0], 1)
        wants = seen * (misfit @ left[: len(misfit)])
        remainder = max(misfit @ misfit - wants @ wants, 0)
        factor = scatter_factor(remainder, max(self.count - seen.sum(), 0), stated=self.stated)
        return Linear(constants, misfit, frame @ right.T, seen * slopes, wants, float(factor))

    def _advance(
        self, here: Linear, step: Array, least: float, pull: Callable[[Array], Array] | None = None
    ) -> Linear:
        """The problem after as much of `step` as is safe and helps; `here` if it is too small."""

        def cost(constants: Array, misfit: Array) -> float:
            return float(misfit @ misfit + (np.square(pull(constants)).sum() if pull else 0))

        change = here.axes @ step
        size = np.linalg.norm(np.tensordot(change, self._relative(here.constants), 1), 2)
        if size < least or np.linalg.norm(here.slopes * step) < 1e-3 * here.scale:
            return here
        for halving in range(_HALVINGS):
            trial = here.constants + change * min(1, SAFE_STEP / size) / 2**halving
            if cost(trial, self.misfit(self.stiffness(trial))) < cost(here.constants, here.misfit):
                return self.linearise(trial)
        return here

    def _relative(self, constants: Array) -> Array:
        """The relative change that each constant makes for each GPa."""
        whiten = _inverse_root(self.stiffness(constants))
        return whiten @ self.basis @ whiten

    def _stable(self, constants: Array) -> Array:
        """`constants`, or others nearby if the held ones make these unstable."""
        moduli = np.linalg.eigvalsh(self.stiffness(constants))
        if moduli[0] > 1e-6 * moduli[-1]:
            return constants
        floor, project = 0.05 * moduli[-1], np.linalg.pinv(self.basis.reshape(-1, 36))
        # Alternating projections, on the stable matrices and on those with the held constants.
        for _ in range(10 * _MAX_STEPS):
            raised = spectral.apply(lambda m: np.maximum(m, floor), self.stiffness(constants))
            constants = (raised - self.held).ravel() @ project
            if np.linalg.eigvalsh(self.stiffness(constants))[0] > floor / 100:
                return constants
        raise InputError("No stable crystal has the constants that are held; check their values.")


def gradient(function: Callable[[Array], Array], constants: Array, axes: Array) -> Array:
    """The slopes of the values of `function` (rows) along the `axes` (columns)."""
    steps = DIFFERENCE * axes.T
    changes = [function(constants + step) - function(constants - step) for step in steps]
    return np.transpose(changes) / (2 * DIFFERENCE)


def _inverse_root(stiffness: Array) -> Array:
    return spectral.apply(lambda moduli: moduli**-0.5, stiffness)
