"""Checks of what users pass to the public plots."""

from collections.abc import Sequence

from polystrain.crystal.reflections import Reflection, ReflectionLike
from polystrain.errors import InputError
from polystrain.polycrystal.naming import SamplePeak, Solutions
from polystrain.polycrystal.sample import Polycrystal, Solution, phase_index


def solutions_of(solution: Solution) -> Solutions:
    """The first argument of a public plot, checked."""
    if not isinstance(solution, Solution):
        raise InputError("Give a solved sample, such as Polycrystal(crystal).solve().")
    return {solution.model: solution}


def peaks_of(
    sample: Polycrystal, hkl: Sequence[ReflectionLike], phase: int | str | None
) -> list[SamplePeak]:
    """The peaks that the arguments of a public plot name."""
    if not (hkl and isinstance(sample, Polycrystal)):
        raise InputError('Give a sample and reflections, such as "111", "200".')
    return [SamplePeak(phase_index(sample, phase), Reflection(each)) for each in hkl]
