"""The phases of a fit that gives each a stress of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from polystrain.arrays import Array, scalar
from polystrain.errors import InputError
from polystrain.fitting.measurements import Indices
from polystrain.fitting.response import Response
from polystrain.polycrystal.naming import phase_name


@dataclass(frozen=True, eq=False)
class Phases:
    """The unknown stresses of a point: one for each phase, or one without a name for the sample.

    Attributes
    ----------
    of_peak
        Which of them each peak sees.
    shares
        How much of each is in the stress that is reported: by default, their `fractions`.
    """

    names: tuple[str, ...]
    fractions: Array
    of_peak: Indices
    shares: Array

    @classmethod
    def as_one(cls, peaks: int) -> Self:
        """One stress for all peaks."""
        return cls(("",), np.ones(1), np.zeros(peaks, dtype=np.intp), np.ones(1))

    def __len__(self) -> int:
        return len(self.names)

    def stress_in(self, phase: int) -> Self:
        """The same, reporting the mean stress in one phase."""
        return replace(self, shares=np.eye(len(self))[phase])

    def microstress_in(self, phase: int) -> Self:
        """The same, reporting what that stress has beyond the mean of all."""
        return replace(self, shares=np.eye(len(self))[phase] - self.fractions)

    def spread(self, design: Array, peak: Indices) -> Array:
        """Columns for one stress, (points, rows, k), as those for the stress that each row sees."""
        if len(self) == 1:
            return design
        columns = np.eye(len(self))[self.of_peak[peak]][..., None] * design[..., None, :]
        return np.asarray(columns.reshape(*columns.shape[:2], -1))


def own_phases(response: Response, fractions: Mapping[Any, float] | None) -> Phases:
    """The phases of the sample; or those that the peaks name, with the user's `fractions`."""
    if response.solution is None:
        return _named_phases(response, fractions)
    sample = response.solution.sample
    if fractions is not None:
        raise InputError("The sample has its own volume fractions; leave out --fraction.")
    if len(sample.phases) == 1:
        raise InputError(
            "--by-phase needs a material of several phases: a sample file with the constants and "
            "the volume fraction of each. For one phase alone, leave it out."
        )
    names = tuple(phase_name(sample, number) for number in range(len(sample.phases)))
    shares = np.array([phase.fraction for phase in sample.phases])
    return Phases(names, shares, np.array(response.phases, dtype=np.intp), shares)


def _named_phases(response: Response, fractions: Mapping[Any, float] | None) -> Phases:
    measured = [str(peak.phase) for peak in response.peaks]
    if response.peaks[0].phase is None:
        raise InputError("--by-phase needs the phase of each row: add a column phase.")
    names = [str(name) for name in fractions] if isinstance(fractions, Mapping) else []
    keys = [name.casefold() for name in names]
    if not fractions or any(name.casefold() not in keys for name in measured):
        example = ",".join(f"{name}=SHARE" for name in dict.fromkeys(measured))
        raise InputError(
            "With your own constants, the macrostress needs the volume fraction of each phase. "
            f"Give --fraction {example} (fractions= in Python)."
        )
    shares = np.array([scalar(share, "volume fraction") for share in fractions.values()])
    if (shares <= 0).any() or abs(shares.sum() - 1) > 0.0101:
        raise InputError(
            f"The volume fractions must be positive and sum to 1, not {shares.sum():g}."
        )
    of_peak = np.array([keys.index(name.casefold()) for name in measured], dtype=np.intp)
    return Phases(tuple(names), shares / shares.sum(), of_peak, shares / shares.sum())
