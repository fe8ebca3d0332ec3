"""The preview of a table of peak positions, strains or diffraction constants."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from polystrain.errors import listed
from polystrain.io.measurements.layout.grid import Grid, Reason, named
from polystrain.io.measurements.layout.sheet import own_grid
from polystrain.io.measurements.plan.plan import Plan
from polystrain.io.tables.read import Table
from polystrain.jobs.preview import vocabulary as words
from polystrain.jobs.preview.extent import MOST_COLUMNS, MOST_ROWS, hidden, size_of
from polystrain.jobs.preview.identity import Identity
from polystrain.jobs.preview.messages import Message
from polystrain.jobs.preview.shown import Preview, ShownColumn
from polystrain.jobs.preview.table.marks import Mark, marks_of, offered_group
from polystrain.jobs.preview.table.reading import Reading
from polystrain.jobs.preview.table.roles import RoleMenus
from polystrain.jobs.preview.table.units import unit_menu
from polystrain.jobs.preview.table.uses import Use, uses_of
from polystrain.jobs.requests.table import ReaderOptions

_REASONS = {Reason.VALUES: words.BY_VALUES, None: ""}


def table_preview(
    sheets: Sequence[Grid], reading: Reading, reader: ReaderOptions, identity: Identity
) -> Preview:
    """The first sheet that is read, with what `reading` makes of its columns."""
    sheet = _shown_sheet(sheets, reading.plan)
    table, units = sheet.origin.tables[0], reader.column_unit or {}
    uses = uses_of(own_grid(table, sheet.options), sheet, reading)
    menus = RoleMenus(uses, reader.column or {}, units, offered_group(uses, reading))
    columns = []
    for use, mark in _foremost([*zip(uses, marks_of(uses, reading), strict=True)]):
        cells = use.own.cells.blocks[0]
        reason = "" if mark.lacks_role else _REASONS.get(use.reason, words.BY_HEADER)
        is_users = menus.is_users(use)
        shown = ShownColumn(
            use.own.name,
            [*map(str, cells[:MOST_ROWS])],
            menus.menu(use, is_open=mark.lacks_role) if any(cells) or is_users else [],
            [] if mark.lacks_role else unit_menu(use, uses, sheet, units, is_open=mark.lacks_unit),
            words.BY_USER if is_users else reason if use.role else "",
            mark.doubt,
        )
        columns.append(shown)
    notes = [*identity.showing(table), *_notes(table, reading), *hidden(len(table.lines), 0)]
    if uses[MOST_COLUMNS:]:
        notes.append(f"{MOST_COLUMNS} of {len(uses)} columns are shown, first of all those in use.")
    return Preview(
        Path(str(table.path)).name,
        columns,
        [*map(str, table.lines[:MOST_ROWS])],
        size_of(len(table.lines), len(uses)),
        [*dict.fromkeys(notes)],
        identity.sheets,
        identity.signature,
    )


def _foremost(columns: list[tuple[Use, Mark]]) -> list[tuple[Use, Mark]]:
    """As many columns as are shown, in the file's order; those that count are not cut off."""
    ranked = sorted(columns, key=lambda each: (each[0].reason is None, not each[1].doubt))
    return sorted(ranked[:MOST_COLUMNS], key=lambda each: each[0].own.number)


def _shown_sheet(sheets: Sequence[Grid], plan: Plan | None) -> Grid:
    if plan is None:
        return max(sheets, key=lambda sheet: sheet.origin.tables[0].known)
    return next(sheet for sheet in sheets if sheet.origin.tables[0] is plan.grid.origin.tables[0])


def _notes(table: Table, reading: Reading) -> Iterator[str]:
    yield from table.notes
    for entry in reading.plan.entries if reading.plan else ():
        column = entry.column
        if entry.role in words.PEAKS and len({index for _, index in column.places}) > 1:
            yield f"Read side by side: {named([column])}."
        if entry.role and not column.places and not column.is_typed:
            source = "the titles" if column.titles else "the names of columns or sheets"
            name = words.ROLES.get(entry.role, entry.role)
            source = "the layout" if column.layout else source
            yield f"{name}, from {source}: {listed(column.cells.distinct, 6)}."
        yield from column.notes
        yield from () if column.places else (Message(text).sentence() for text in column.doubts)
    yield from reading.notes
