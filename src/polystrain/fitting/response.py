"""How each measured peak responds to stress: by a model, or by the user's own constants."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array, blocks
from polystrain.crystal.crystal import Crystal
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError, warn
from polystrain.fitting.measurements import Indices, Peak, distinct_rows
from polystrain.polycrystal.dec import DEC, computed_dec
from polystrain.polycrystal.sample import (
    Polycrystal,
    Solution,
    acts_isotropic,
    isotropic_model,
    phase_index,
    untextured,
)
from polystrain.tensors import mandel

Elasticity = Solution | DEC | Mapping[Any, DEC]
# Directions that agree to so many places, as those of one sector of a ring do, share their factors.
_DIGITS = 5


class Response:
    """The elasticity of a sample, bound to the peaks that were measured on it.

    A peak responds to the stress on the sample or, `by_phase`, to the mean stress in its phase.
    """

    def __init__(
        self, elasticity: Elasticity, peaks: tuple[Peak, ...], *, by_phase: bool = False
    ) -> None:
        self.peaks, self._by_phase, self._elasticity = peaks, by_phase, elasticity
        self.solution = elasticity if isinstance(elasticity, Solution) else None
        self._own = [] if isinstance(elasticity, Solution) else _own_constants(elasticity, peaks)
        self.phases = _phases(self.solution.sample, peaks) if self.solution else []
        if any(constants.s1 > 0 for constants in self._own):
            warn(
                "S1 is negative and Poisson's ratio positive in nearly all solids; check the sign."
            )

    def of_peaks(self, peaks: tuple[Peak, ...]) -> "Response":
        """The same elasticity, bound to other peaks."""
        return Response(self._elasticity, peaks, by_phase=self._by_phase)

    @property
    def is_isotropic(self) -> bool:
        """Whether S1 and S2/2 say all there is to say about each peak."""
        return self.solution is None or acts_isotropic(self.solution)

    def stress_factors(self, peak: Indices, directions: Array) -> tuple[Array, NDArray[np.bool_]]:
        """The factors of each row in Mandel form, 1/TPa, and whether it has a peak to see.

        The factors of a row that has none are zero.
        """
        shape = np.broadcast_shapes(peak.shape, directions.shape[:-1])
        numbers = np.broadcast_to(peak, shape).reshape(-1)
        n = np.broadcast_to(directions, (*shape, 3)).reshape(-1, 3)
        if self.solution is None or self.is_isotropic:
            return self._isotropic_factors(numbers, n).reshape(*shape, 6), np.ones(shape, bool)
        factors = np.empty((len(n), 6))
        for number, (hkl, _) in enumerate(self.peaks):
            rows = np.flatnonzero(numbers == number)
            if hkl and rows.size:
                # Each direction costs a fibre of grains, and a map repeats its directions.
                first, index = distinct_rows(*n[rows].round(_DIGITS).T)
                found = self.solution.stress_factors(hkl, n[rows[first]], phase=self.phases[number])
                factors[rows] = mandel.to_vector(found)[index]
                if self._by_phase:
                    factors[rows] @= _applied_per_own(self.solution, self.phases[number])
        visible = np.isfinite(factors.sum(axis=-1))
        factors[~visible] = 0
        return factors.reshape(*shape, 6), visible.reshape(shape)

    def _isotropic_factors(self, peak: Indices, n: Array) -> Array:
        """``S1 δij + S2/2 ni nj``, without the 3 x 3 arrays that would slow a large map."""
        s1, half_s2 = np.array([(each.s1, each.half_s2) for each in self.constants]).T
        scale = mandel.to_vector(np.ones((3, 3)))
        factors = np.empty((len(n), 6))
        for block in blocks(len(n)):
            isotropic, along = s1[peak[block]], half_s2[peak[block]] * n[block].T
            for k, (i, j) in enumerate(mandel.PAIRS):
                product = along[i] * n[block, j]
                factors[block, k] = product + isotropic if i == j else product * scale[k]
        return factors

    @cached_property
    def constants(self) -> list[DEC]:
        """S1 and S2/2 of each peak. They leave out texture, grain shape and a film's anisotropy."""
        solution = self.solution
        if solution is None:
            return self._own
        if not self.is_isotropic:
            solution = untextured(solution.sample).solve(isotropic_model(solution.model))
        pairs = zip(self.peaks, self.phases, strict=True)
        found = [solution.dec(peak.hkl, phase=phase) for peak, phase in pairs if peak.hkl]
        return (
            list(map(partial(_in_its_phase, solution), found, self.phases))
            if self._by_phase
            else found
        )

    def crystals(self) -> list[Crystal]:
        """The crystal of each peak, or none at all with the user's own constants."""
        return (
            [self.solution.sample.phases[i].crystal for i in self.phases] if self.solution else []
        )

    def labels(self) -> list[str]:
        """The indices of each peak, which are four in a hexagonal crystal."""
        if not self.solution:
            return [str(peak.hkl or "") for peak in self.peaks]
        pairs = zip(self.crystals(), self.peaks, strict=True)
        return [crystal.label(peak.hkl) for crystal, peak in pairs if peak.hkl]

    def names(self) -> list[str]:
        """The label of each peak, after its phase if there are several."""
        several = len({peak.phase for peak in self.peaks}) > 1
        phases = (Peak(None, peak.phase if several else None) for peak in self.peaks)
        return [f"{a} {b}".strip() for a, b in zip(phases, self.labels(), strict=True)]

    def compliance(self) -> Array:
        """The sample's compliance in Mandel form, in any unit."""
        if self.solution:
            return np.asarray(np.linalg.inv(self.solution.stiffness.mandel), dtype=np.float64)
        poisson = np.array([constants.poisson for constants in self._own])
        if np.ptp(poisson) > 1e-6:
            raise InputError(
                "Plane strain needs one Poisson's ratio for the sample, and the constants of "
                "these reflections give several. Give a material, or fit each reflection alone."
            )
        return np.asarray((1 + poisson[0]) * np.eye(6) - 3 * poisson[0] * mandel.HYDROSTATIC)


def _applied_per_own(solution: Solution, phase: int) -> Array:
    """The stress on the sample that puts a unit of each mean stress into a phase, Mandel form."""
    own = solution.phase_means(stress=mandel.BASIS).stress[:, phase]
    return np.asarray(np.linalg.inv(mandel.to_vector(own).T))


def _in_its_phase(solution: Solution, constants: DEC, phase: int) -> DEC:
    """The constants of a peak, for the mean stress in its phase and not that on the sample."""
    applied = _applied_per_own(solution, phase)
    half_s2 = constants.half_s2 * np.trace(mandel.DEVIATORIC @ applied) / 5
    bulk = (3 * constants.s1 + constants.half_s2) * np.trace(mandel.HYDROSTATIC @ applied)
    return computed_dec((bulk - half_s2) / 3, half_s2)


def by_peak(values: Mapping[Any, Any], peaks: tuple[Peak, ...], what: str) -> list[Any]:
    """The value of each peak, from a mapping whose keys are reflections or (phase, reflection)."""
    table = {}
    for key, value in values.items():
        phase, hkl = key if isinstance(key, tuple) and len(key) == 2 else (None, key)
        table[Peak(Reflection(hkl), phase)] = value
    keys = [peak if peak in table else Peak(peak.hkl, None) for peak in peaks]
    for peak, key in zip(peaks, keys, strict=True):
        if key not in table:
            raise InputError(
                f"There is no {what} for {(peak.hkl and peak) or 'rows without hkl'}; it is given "
                f"for {', '.join(map(str, table)) or 'nothing'}. Give one for every reflection."
            )
        if keys.count(key) > 1:
            raise InputError(
                f"Several phases have a {key} peak; give the {what} by phase too, as in "
                f"PHASE:{key}=VALUE."
            )
    return [table[key] for key in keys]


def _own_constants(constants: object, peaks: tuple[Peak, ...]) -> list[DEC]:
    if isinstance(constants, DEC):
        if len(peaks) > 1:
            warn(
                f"One pair of diffraction constants is used for {len(peaks)} different peaks, "
                "though each has its own. Give a material, or constants by reflection."
            )
        return [constants] * len(peaks)
    if isinstance(constants, Mapping) and all(isinstance(c, DEC) for c in constants.values()):
        return by_peak(constants, peaks, "pair of diffraction constants")
    raise InputError(
        "The fit needs a solution, such as Polycrystal(crystal).solve(), or a DEC, "
        f"or a mapping from reflections to DECs, not a {type(constants).__name__}."
    )


def _phases(sample: Polycrystal, peaks: tuple[Peak, ...]) -> list[int]:
    if any(peak.hkl is None for peak in peaks):
        raise InputError(
            "The measurements name no reflection, and the stress factors depend on it. "
            "Give --hkl 211 (hkl= in Python), or your own diffraction constants."
        )
    if len(sample.phases) > 1:
        if peaks[0].phase is None:
            raise InputError(
                "The sample has several phases; say which one each row is of, in a column phase "
                "(phase= in Python). If all rows are of the same one, --phase NAME will do."
            )
        return [phase_index(sample, peak.phase) for peak in peaks]
    if len(names := dict.fromkeys(str(peak.phase) for peak in peaks)) > 1:
        raise InputError(
            f"The rows are of the phases {', '.join(names)}, and the material has one. Give a "
            "sample file with all of them, and --by-phase for the stress in each; or, for the "
            "stress in this one, pick its rows with --phase."
        )
    return [0] * len(peaks)  # whatever the peak-fitting program called it
