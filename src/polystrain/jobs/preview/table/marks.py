"""The columns of a table that the user should look at."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from polystrain.io.measurements.layout.choices import columns_named
from polystrain.io.measurements.plan.loads import is_force
from polystrain.jobs.preview.messages import Message, message_of
from polystrain.jobs.preview.table.reading import Reading
from polystrain.jobs.preview.table.uses import Use

_NO_EFFECT = "The reading has no use for this column in this role."
_A_FORCE = "This is a force, which is not read as a stress. Divide it by the section."
_ANY_COLUMN = "NAME"


class Mark(NamedTuple):
    """Why a column is doubtful, and whether its role or its unit is what a refusal asks for."""

    doubt: str = ""
    lacks_role: bool = False
    lacks_unit: bool = False


def marks_of(uses: Sequence[Use], reading: Reading) -> list[Mark]:
    """A mark for each column. That of the refusal comes before those of any warnings."""
    marks: dict[int, Mark] = {}
    for use, mark in (*_refused(uses, reading), *_warned(uses, reading)):
        marks.setdefault(use.own.number, mark)
    return [marks.get(use.own.number, Mark()) for use in uses]


def offered_group(uses: Sequence[Use], reading: Reading) -> list[Use]:
    """The columns side by side whose common quantity a refusal asks for."""
    offered = message_of(reading.refusal).offered_columns
    return [use for key, name in offered if key == "QUANTITY" for use in _given(uses, name)]


def _given(uses: Sequence[Use], name: str) -> list[Use]:
    found = columns_named([use.own for use in uses], name) if name != _ANY_COLUMN else []
    return [use for use in uses if use.own in found]


def _named(uses: Sequence[Use], message: Message) -> list[Use]:
    return [use for use in uses if message.names(use.own.name, use.own.number)]


def _refused(uses: Sequence[Use], reading: Reading) -> Iterator[tuple[Use, Mark]]:
    if reading.refusal is None:
        return
    message = message_of(reading.refusal, uses[0].own.origin.tables[0].path)
    offered = [use for _, name in message.offered_columns for use in _given(uses, name)]
    found = [*_named(uses, message), *offered]
    if message.offered_columns and not (found and uses[0].own.origin.tables[0].headers):
        # It asks for a column that it cannot name, which is one of those that have no role yet.
        spare = [u for u in uses if not (u.role or u.reason) and u.own.cells.values.size]
        found, offered = [*_named(uses, message), *spare], spare
    for use in found:
        keys = {use.role, use.column.heading.key, use.column.quantity}
        lacks_unit = bool(keys & message.offered_units)
        is_asked = use in offered or (bool(offered) and use.role in {u.role for u in offered})
        is_open = is_asked and not lacks_unit and not use.column.is_chosen
        yield use, Mark(message.sentence(use.own.name), is_open, lacks_unit)


def _warned(uses: Sequence[Use], reading: Reading) -> Iterator[tuple[Use, Mark]]:
    entries, sheet = reading.plan.entries if reading.plan else (), uses[0].own.places[0][0]
    doubts = [(text, entry.column.places) for entry in entries for text in entry.column.doubts]
    for text, places in (*doubts, *((text, ()) for text in reading.doubts)):
        named = _named(uses, message := Message(text))
        holders = [use for use in uses if (sheet, use.own.index) in places]
        # What is said of a column that is passed over mostly names the measured one as well.
        passed = [use for use in named if not use.entry]
        if any(repr(use.own.name) in text.partition(", not of")[2] for use in passed):
            passed = []
        for use in passed or holders or named:
            yield use, Mark(message.sentence(use.own.name))
    for use in uses:
        if use.role and not use.entry and reading.is_whole:
            yield use, Mark(_NO_EFFECT)
        elif use.role.startswith("load") and is_force(use.column):
            yield use, Mark(_A_FORCE)
