"""Which stress a fit gives: that of the sample, or that of a phase."""

from typing import NamedTuple

import numpy as np

from polystrain.fitting.annex import annex_of
from polystrain.fitting.stress.evaluation import Evaluation


class Meaning(NamedTuple):
    """Its name, and what it is in a sentence."""

    title: str
    words: str


def meaning(evaluation: Evaluation) -> Meaning:
    """That of the stress which an evaluation reports."""
    phases, data, solution = evaluation.phases, evaluation.data, evaluation.response.solution
    measured = list(dict.fromkeys(peak.phase for peak in data.peaks))
    if len(phases) > 1:
        if np.array_equal(phases.shares, phases.fractions):
            words = "macrostress: the mean by volume of the stresses that are fitted for each phase"
            return Meaning("Macrostress", words)
        if abs(phases.shares.sum()) > 0.5:
            return _of_phase(phases.names[phases.shares.argmax()])
        name = phases.names[phases.shares.argmax()]
        words = f"microstress of {name}: its mean stress, less the macrostress"
        return Meaning(f"Microstress in {name}", words)
    if solution and len(solution.sample.phases) > 1:
        beyond = " beyond the prior's" if evaluation.prior else ""
        return Meaning(
            "Macrostress",
            "macrostress, on the whole sample, if its phases bear no residual stress between "
            f"them{beyond}. It is not the stress in any one phase, which --by-phase gives",
        )
    if len(measured) > 1:
        return Meaning("Stress", "one stress for all phases; --by-phase gives each its own")
    if not annex_of(data).has_other_phases:
        words = "that of the phase which diffracts; the macrostress, if the sample has no other"
        return Meaning("Stress", words)
    return _of_phase(f"phase {measured[0]}" if isinstance(measured[0], int) else str(measured[0]))


def _of_phase(name: str) -> Meaning:
    words = (
        f"phase stress: the mean stress in {name}, which is the macrostress plus its microstress"
    )
    return Meaning(f"Stress in {name}", words)
