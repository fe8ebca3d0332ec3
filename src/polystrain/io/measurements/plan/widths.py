"""The width of each row's peak, which is carried along for the report."""

from collections.abc import Iterator
from contextlib import suppress

from polystrain.errors import InputError
from polystrain.io.measurements.plan.plan import Entry, Plan
from polystrain.io.measurements.plan.units import numeric


def plan_widths(plan: Plan) -> Iterator[Entry]:
    """The first column of widths. Since no stress rests on it, a garbled one is passed over."""
    columns = [column for column in plan.spare() if column.heading.key == "width" and column.number]
    for column in sorted(columns, key=lambda column: not column.is_chosen)[:1]:
        with suppress(InputError):
            entry = numeric(plan.grid, column, kind="")
            if (entry.values > 0).any():
                yield entry
