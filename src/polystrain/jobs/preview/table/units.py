"""The menu of units for a column of a table."""

from collections.abc import Sequence
from contextlib import suppress

from polystrain.errors import InputError
from polystrain.io.measurements.layout.choices import unit_keys
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.plan.units import USUAL_UNITS, confirmed, kind_of, stated_unit
from polystrain.io.tables.numbers import parse_cell
from polystrain.io.tables.units import factor
from polystrain.jobs.preview import vocabulary as words
from polystrain.jobs.preview.shown import Choice
from polystrain.jobs.preview.table.roles import heading_of
from polystrain.jobs.preview.table.uses import Use
from polystrain.jobs.preview.words import Pairs, changed, unsettled

_SAMPLED_CELLS = 20


def unit_menu(
    use: Use, uses: Sequence[Use], grid: Grid, units: Pairs, *, is_open: bool
) -> list[Choice]:
    """The usual units of a column's quantity. None is chosen where the reading has none."""
    kind = _kind(use, uses)
    cells = [parse_cell(cell) for cell in use.own.cells.distinct[:_SAMPLED_CELLS] if cell]
    # A unit in the cells is not overruled, and an anode has none.
    if kind in ("", "number") or not use.own.cells.values.size or any(c and c.unit for c in cells):
        return []
    is_error, heading = use.role.endswith("error"), (use.entry or use).column.heading
    key, keys = "error" if use.role == "error" else heading.key, unit_keys(heading)
    others = {each: unit for each, unit in units.items() if heading_of(each).key not in keys}
    labels = {unit: words.UNITS.get(unit, unit) for unit in USUAL_UNITS[kind]}
    labels |= words.RELATIVE_UNITS if is_error and kind != "strain" else {}
    given = next((unit for each, unit in units.items() if each not in others), "")
    unit = given or ("" if is_open else _unit(use, grid, kind))
    chosen = next((each for each in labels if _is_same(each, unit, kind)), "")
    if unit and not chosen and factor(unit, kind):
        labels, chosen = {unit: unit, **labels}, unit
    menu = [
        Choice(label, each == chosen, changed(column_unit=(units, others | {key: each})))
        for each, label in labels.items()
    ]
    if others != units:
        menu.insert(0, Choice(words.AS_THE_FILE_SAYS, False, changed(column_unit=(units, others))))
    is_inherited = not (unit or is_open) and (is_error or use.entry is not None)
    first = unsettled(words.UNIT_OF_VALUES if is_inherited else words.NO_UNIT)
    return menu if chosen else [first, *menu]


def _kind(use: Use, uses: Sequence[Use]) -> str:
    if use.role in ("", *words.SHARED):
        return ""
    if use.role == "psi0" or (use.entry and use.entry.kind == "angle"):
        return "angle"
    if use.role != "error":
        return kind_of(use.column.meaning(quantity=heading_of(use.role).quantity))
    owner = use.entry.role.removesuffix("_error") if use.entry else use.column.quantity
    owner = owner or next((each.role for each in uses if each.role in words.PEAKS), "")
    return kind_of(use.column.meaning(quantity=owner))


def _unit(use: Use, grid: Grid, kind: str) -> str:
    """That of the column's own header, else the one that the reading takes."""
    column, stated = use.column, stated_unit(use.column)
    if use.entry:
        return stated if stated and factor(stated, kind) else use.entry.unit
    if not stated and kind_of(column) and not column.heading.is_error:
        with suppress(InputError):
            return confirmed(grid, column).unit
    return stated


def _is_same(one: str, other: str, kind: str) -> bool:
    size = factor(one, kind)
    return bool(other) and (one == other or (size is not None and size == factor(other, kind)))
