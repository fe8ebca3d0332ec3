"""What a reading does with each of the file's own columns."""

from collections.abc import Sequence
from typing import NamedTuple

from polystrain.io.measurements.header.headings import Heading
from polystrain.io.measurements.header.vocabulary import OTHERS, STRESS_FREE
from polystrain.io.measurements.layout.grid import Column, Grid, Reason
from polystrain.io.measurements.options import quantity_named
from polystrain.io.measurements.plan.loads import component_of, is_force
from polystrain.io.measurements.plan.plan import Entry, Plan
from polystrain.jobs.preview.table.reading import Reading
from polystrain.jobs.preview.vocabulary import CONSTANTS, PEAKS, PLAYS, ROLES

_FINER = {"hkl": tuple("hkil"), "load": ("load", "stress"), "eta": ("alpha",), "half_s2": ("s2",)}


class Use(NamedTuple):
    """A column of the file, as its name alone has it (`own`) and as the reading has it.

    Attributes
    ----------
    role
        The left side of the option that gives it; empty if it has none.
    entry
        Its entry, if the plan has one with a role.
    """

    own: Column
    column: Column
    role: str
    entry: Entry | None
    reason: Reason | None


def uses_of(own: Grid, sheet: Grid, reading: Reading) -> list[Use]:
    """The use of each of the `own` columns of a `sheet`."""
    plan, name = reading.plan, own.origin.tables[0].sheet
    entries = {place: e for e in (plan.entries if plan else ()) for place in e.column.places}
    kept = {column.index: column for column in sheet.columns}
    if plan and not plan.entries and (first := plan.grid.columns[0]).reason is Reason.VALUES:
        # Only the layout knows the measured columns whose names give no quantity.
        unnamed = (kept[index] for where, index in first.places if where == name)
        kept |= {c.index: c.inferred(first.quantity, label=()) for c in [*unnamed]}
    left_out = {column.index for column in sheet.unused}
    uses = []
    for index, column in enumerate(own.columns):
        entry, read = entries.get((name, index)), kept.get(index)
        if read is None:
            uses.append(Use(column, column, "", None, Reason.USER if index in left_out else None))
        elif plan and entry and entry.role:
            role = _planned_role(entry, read)
            reason = Reason.USER if read.is_chosen else _reason(entry, read)
            uses.append(Use(column, read, role, entry, reason))
        else:
            is_open = entry is None and not reading.is_whole and not _is_settled(plan, read)
            role = role_of(read) if read.is_chosen or (is_open and _is_plain(read)) else ""
            uses.append(Use(column, read, role, None, read.reason if role else None))
    return uses


def _reason(entry: Entry, column: Column) -> Reason:
    """That of the entry, unless it is the user's for another of the columns stacked into it."""
    return column.reason if entry.column.is_chosen else entry.column.reason


def _planned_role(entry: Entry, column: Column) -> str:
    """That of the entry, unless the user's word or the heading is the more exact one."""
    is_finer = column.quantity in _FINER.get(entry.role, ())
    own = role_of(column) if column.is_chosen or is_finer else ""
    return own or role_named(quantity_named(entry.role))


def role_of(column: Column) -> str:
    """The role that a column's heading claims."""
    role = role_named(column.heading)
    if role == "load" and is_force(column) and not column.is_chosen:
        return "position"
    return f"load_{part}" if role == "load" and (part := component_of(column)) else role


def role_named(heading: Heading) -> str:
    """The role of a quantity or of its errors, whatever its label."""
    quantity = PLAYS.get(heading.quantity, heading.quantity)
    if not heading.is_error:
        return quantity if quantity in (*ROLES, *STRESS_FREE) else ""
    if quantity in ("", *PEAKS):
        return "error"
    return heading.key if quantity in (*STRESS_FREE, *CONSTANTS) else ""


def _is_settled(plan: Plan | None, column: Column) -> bool:
    """Whether the steps that were made have passed a column over for good."""
    if plan is None:
        return False
    if column.heading.key in {entry.column.heading.key for entry in plan.entries if entry.role}:
        return PLAYS.get(column.quantity, column.quantity) not in ("position", "point", "load")
    is_value = column.quantity in PEAKS or column.heading.key == "error"
    is_beam = column.heading.key in ("two_theta", "energy") and not column.varies
    return is_value and not is_beam and any(entry.role in PEAKS for entry in plan.entries)


def _is_plain(column: Column) -> bool:
    """Whether a heading says no more than its quantity and its group."""
    if OTHERS & {*column.label} and column.quantity != "width":
        return False
    if column.quantity == "theta" and column.label[:1] == ("0",):
        return False  # a stress-free θ, which is not read
    is_valued = column.quantity in (*PEAKS, *STRESS_FREE, "", "width", "load")
    return is_valued or not column.label or column.heading.is_prose or bool(column.heading.unit)


def having(uses: Sequence[Use], *roles: str) -> list[Use]:
    """Those with any of the roles."""
    return [use for use in uses if use.role in roles]
