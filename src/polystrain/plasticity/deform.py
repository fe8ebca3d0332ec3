"""From a sample and a load path to a `Deformation`."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from polystrain.arrays import scalar
from polystrain.errors import ConvergenceError, InputError
from polystrain.plasticity import limits
from polystrain.plasticity.deformation import Deformation, elastic_solution
from polystrain.plasticity.grains import Grains
from polystrain.plasticity.history import Step
from polystrain.plasticity.increment import Aggregate
from polystrain.plasticity.path import Stage, as_stages, stage_name
from polystrain.plasticity.population import population
from polystrain.plasticity.stepper import Stepper
from polystrain.polycrystal.load import MPA_PER_GPA
from polystrain.polycrystal.sample import Polycrystal, field_of
from polystrain.progress import task
from polystrain.provenance import pass_on, remembering
from polystrain.tensors import mandel

TOLERANCE = 1e-3
_TOLERANCES = 1e-6, 0.05
_GRAIN_COUNTS = 50, 1_000_000


class StoppedError(Exception):
    """A path that was not finished. `run` has the states that were reached."""

    def __init__(self, message: str, run: Deformation | None = None) -> None:
        super().__init__(message)
        self.add_note("The states up to there are kept, as this error's attribute run.")
        self.run = run


class OverloadError(StoppedError, InputError):
    """A stress beyond what the sample can carry."""


class StalledError(StoppedError, ConvergenceError):
    """An increment that did not converge, however short."""


@remembering
def deform(
    sample: Polycrystal,
    stages: Stage | Sequence[Stage],
    *,
    grains: int | None = None,
    tolerance: float = TOLERANCE,
) -> Deformation:
    """Take a sample along a load path, by the elastoplastic self-consistent model.

    Twinning, lattice rotation and creep are not modelled. It warns where the strain is so large
    that they matter.

    Parameters
    ----------
    sample
        Its phases yield on their `slip` families. Those that have none stay elastic.
    stages
        The path, from a sample that is free of stress.
    grains
        How many grains of each phase make the medium. By default they are the phase's own list,
        if that has at most 20,000, and else an even set: 2000 of a cubic crystal, 4000 of others.
    tolerance
        The relative error of the stresses that the increments are chosen for.

    Raises
    ------
    InputError, ConvergenceError
        If the sample cannot carry a stress, or the solver fails. The message names the stage, and
        the error's attribute `run` is the `Deformation` up to there.

    Examples
    --------
    >>> from polystrain import Crystal, Phase, Slip
    >>> steel = Crystal.cubic(c11=210, c12=130, c44=120)
    >>> sample = Polycrystal([Phase(steel, slip=[Slip("fcc", tau0=90, theta1=400)])])
    >>> run = deform(sample, [Stage(strain={"11": 0.01}), Stage()])
    >>> run.strain[run.ends[0], 0, 0].item(), run.lattice_strain("200", [1, 0, 0])[-1].item() > 0
    (0.01, True)
    """
    path = as_stages(stages)
    _check(sample, grains, tolerance)
    elastic, steps = sample.solve("self-consistent"), list[Step]()
    field = field_of(elastic)
    sets = [population(response, grains) for response in field.responses]
    aggregate = Aggregate(
        [Grains(phase, own[0]) for phase, own in zip(sample.phases, sets, strict=True)],
        [weights for _, weights in sets],
        np.array([phase.fraction for phase in sample.phases]),
        field.expansion if any(stage.temperature_change for stage in path) else np.zeros(6),
    )

    def reached() -> Deformation:
        run = Deformation(sample, path, elastic, tuple(steps), sets, (grains, tolerance))
        pass_on(run)
        return run

    stepper = Stepper(aggregate, field.responses, tolerance)
    with task("Deforming", len(path)) as advance:
        for number, stage in enumerate(path):
            start, done = stepper.point, 0.0
            try:
                for step in stepper.through(stage, number):
                    if limits.runs_away(stage, start, step.point):
                        raise _overload(reached(), number)
                    steps.append(step)
                    advance(step.share - done)
                    done = step.share
            except ConvergenceError as error:
                raise _failure(reached(), number, str(error)) from None
    run = reached()
    limits.doubt_large_strain(run)
    return run


def _check(sample: Polycrystal, grains: int | None, tolerance: float) -> None:
    if not isinstance(sample, Polycrystal):
        raise InputError("deform needs a Polycrystal, such as Polycrystal([Phase(..., slip=...)]).")
    if not any(phase.slip for phase in sample.phases):
        raise InputError(
            "No phase has slip systems, so nothing can yield. Give them with --slip or in the "
            "sample file (slip= of Phase in Python)."
        )
    fewest, most = _GRAIN_COUNTS
    if not (grains is None or (isinstance(grains, Integral) and fewest <= grains <= most)):
        raise InputError(
            f"The number of grains is a whole number from {fewest} to {most:,}. Their "
            "orientations belong in the phase's texture."
        )
    if not _TOLERANCES[0] <= scalar(tolerance, "tolerance") <= _TOLERANCES[1]:
        raise InputError(
            "The tolerance of a deformation lies between {:g} and {:g}.".format(*_TOLERANCES)
        )


def _failure(run: Deformation, number: int, cause: str) -> StoppedError:
    modulus = MPA_PER_GPA * np.linalg.eigvalsh(elastic_solution(run).stiffness.mandel)[0]
    if limits.is_spent(run, run.stages[number], modulus):
        return _overload(run, number)
    return StalledError(
        f"The solver did not converge in {stage_name(run.stages, number)}, {_where(run)}: {cause}. "
        "A little hardening or more grains may help.",
        run,
    )


def _overload(run: Deformation, number: int) -> OverloadError:
    return OverloadError(
        f"The sample cannot carry the stress of {stage_name(run.stages, number)}: it flows on "
        f"{_where(run)}. Lower the stress, drive the stage by strain, or give more hardening.",
        run,
    )


def _where(run: Deformation) -> str:
    stress = mandel.components(run.stress[-1])
    largest = int(np.abs(stress).argmax())
    strain = limits.equivalent_strain(mandel.to_vector(run.plastic_strain[-1]))
    return (
        f"at σ{mandel.COMPONENTS[largest]} = {stress[largest]:.4g} MPa and a plastic strain of "
        f"{100 * strain:.3g} %"
    )
