"""How far the reading of a table of peaks or of constants gets, and what it doubts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from polystrain.errors import InputError
from polystrain.io.measurements.account import give_account, title_note
from polystrain.io.measurements.diffraction_constants import (
    constants_in,
    growing_constants,
    holds_constants,
)
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.overlooked import overruled
from polystrain.io.measurements.plan.plan import Plan
from polystrain.io.measurements.read import doubts_about, growing_plans
from polystrain.io.measurements.rows import rows_of


@dataclass(frozen=True)
class Reading:
    """The last plan that was made, if any, and why the reading went no further.

    Attributes
    ----------
    is_whole
        Whether all steps of the plan were made, so that a column without an entry is not used.
    doubts, notes
        Those that are not in the plan's columns.
    """

    plan: Plan | None = None
    is_whole: bool = False
    refusal: InputError | None = None
    doubts: Sequence[str] = field(default_factory=list)
    notes: Sequence[str] = field(default_factory=list)


def reading_of(sheets: Sequence[Grid]) -> Reading:
    """That of the measurements or, if they have no directions, of any diffraction constants."""
    reading = _followed(growing_plans(sheets))
    is_directed = reading.plan is not None and bool(reading.plan.directing)
    try:
        if not is_directed and holds_constants(sheets):
            reading = _followed(growing_constants(sheets))
            return replace(reading, notes=constants_in(sheets).notes[1:])
        if not reading.is_whole or (plan := reading.plan) is None:
            return reading
        rows = rows_of(plan)
        doubts = doubts_about(plan, rows, sheets)
        notes = [*give_account(plan, rows.gaps)[1:], *overruled(plan), *title_note(plan)]
    except InputError as refusal:
        return replace(reading, refusal=refusal)
    return replace(reading, doubts=doubts, notes=notes)


def _followed(plans: Iterator[Plan]) -> Reading:
    made: list[Plan | None] = [None]
    try:
        for plan in plans:
            made.append(plan)
    except InputError as refusal:
        return Reading(made[-1], refusal=refusal)
    return Reading(made[-1], is_whole=True)
