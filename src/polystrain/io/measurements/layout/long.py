"""Groups of columns side by side, and sheets, stacked into one long grid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polystrain.io.measurements.header.titles import numbered
from polystrain.io.measurements.header.vocabulary import ANGLES, DIRECTIONS, MEASURED, STRESS_FREE
from polystrain.io.measurements.layout.choices import with_choices
from polystrain.io.measurements.layout.grid import Column, Grid, Origin, Part, Reason
from polystrain.io.measurements.layout.groups import belongs, group_settings
from polystrain.io.measurements.layout.measured import measured_columns
from polystrain.io.measurements.layout.sheet import setting_name
from polystrain.io.measurements.layout.unnamed import nothing_measured
from polystrain.io.tables.cells import Cells
from polystrain.io.tables.read import sheets_error


def long_grid(sheets: Sequence[Grid]) -> Grid:
    """One grid with a row for each measured value. The measured column is its first."""
    likely = [sheet for sheet in sheets if sheet.origin.tables[0].known] or sheets
    found = [_groups(sheet, columns) for sheet in likely if (columns := measured_columns(sheet))]
    if not found:
        raise nothing_measured(max(sheets, key=lambda sheet: sheet.origin.tables[0].known))
    # Beside scans, a sheet without directions holds a stress-free value or results.
    directing = (*DIRECTIONS, *ANGLES, "phi") if sheets[0].options.geometry else DIRECTIONS
    found = [g for g in found if any(c.quantity in directing for c in g[0].columns)] or found
    tables = [groups[0].origin.tables[0] for groups in found]
    if len({groups[0].columns[0].quantity for groups in found}) > 1:
        raise sheets_error(tables)
    pairs = zip(found, numbered([table.sheet for table in tables]), strict=True)
    grid = _stacked([g.plus("sheet", name) if found[1:] else g for gs, name in pairs for g in gs])
    return with_choices(grid, [column for column in grid.columns if column.layout])


def _groups(grid: Grid, measured: list[Column]) -> list[Grid]:
    """A grid for each of the `measured` columns, with the columns and settings of its group."""
    others = _with_owners(grid.replacing(measured).columns)
    others = [c for c in others if all(c.cells is not each.cells for each in measured)]
    common = [c for c in others if not any(belongs(c, each) for each in measured)]
    names, found = [c.group or c.name for c in measured], group_settings(grid, measured)
    names, grids = names if any(found) else numbered(names), []
    are_told_apart = not found[1:] or all(each and found.count(each) == 1 for each in found)
    lines = Cells([f"line {line}" for line in grid.origin.tables[0].lines] if measured[1:] else [])
    for column, name, settings in zip(measured, names, found, strict=True):
        # Of two columns for one quantity, the group has the one that names it more fully.
        own = sorted((c for c in others if belongs(c, column)), key=lambda c: len(c.label))
        fullest = {c.heading.key: len(c.label) for c in own}
        made = {key: value for key, value in settings.items() if key.key not in fullest}
        columns = (
            column.meaning(label=()),
            *(grid.made(setting_name(key), value, key) for key, value in made.items()),
            *(c.meaning(label=()) for c in own if len(c.label) == fullest[c.heading.key]),
            *(c for c in common if c.label or c.is_chosen or c.heading.key not in fullest),
        )
        group = replace(grid, columns=columns)
        group = group if are_told_apart else group.plus("group", name)
        grids.append(group.plus("line", lines) if measured[1:] else group)
    return grids


def _with_owners(columns: Sequence[Column]) -> list[Column]:
    """`columns`, with each bare "error" in the group of the column to its left."""
    owners = {
        c.number: c for c in columns if c.label and c.heading.key in (*MEASURED, *STRESS_FREE)
    }
    return [
        column.meaning(quantity=left.quantity, label=left.label)
        if column.heading.key == "error"
        and not column.label
        and not column.is_chosen
        and (left := owners.get(column.number - 1))
        else column
        for column in columns
    ]


def _stacked(grids: Sequence[Grid]) -> Grid:
    """The rows of all `grids`. Columns join by their meaning, or else by their names."""
    if len(grids) == 1:
        return grids[0]
    tables = {grid.origin.tables[0].sheet: grid.origin.tables[0] for grid in grids}
    places = [list(tables).index(grid.origin.tables[0].sheet) for grid in grids]
    lines = np.concatenate([grid.origin.lines for grid in grids])
    origin = Origin((*tables.values(),), np.repeat(places, list(map(len, grids))), lines)
    keyed, columns = [_keyed(grid.columns) for grid in grids], []
    for key in dict.fromkeys(key for each in keyed for key in each):
        parts = [each.get(key) or g.made("", "") for each, g in zip(keyed, grids, strict=True)]
        unit = next((part.heading.unit for part in parts if part.heading.unit), "")
        column = replace(
            next(each[key] for each in keyed if key in each).meaning(unit=unit),
            cells=Cells(*(part.cells.blocks[0] for part in parts)),
            origin=origin,
            parts=tuple(Part(part.name, part.heading.unit or unit) for part in parts),
            stacked=tuple(dict.fromkeys(each for part in parts for each in part.places)),
            flags=tuple(each for part in parts for each in part.flags),
            notes=tuple(each for part in parts for each in part.notes),
            doubts=tuple(each for part in parts for each in part.doubts),
        )
        columns.append(column)
    unused = dict.fromkeys(column for grid in grids for column in grid.unused)
    return Grid(tuple(columns), origin, grids[0].options, tuple(unused))


def _keyed(columns: Sequence[Column]) -> dict[object, Column]:
    seen, keyed = Counter[object](), dict[object, Column]()
    for column in columns:
        name = ("" if column.label else column.heading.key) or column.name.casefold()
        key = name, column.reason is Reason.TITLE, column.is_typed
        keyed[key, seen[key]] = column
        seen[key] += 1
    return keyed
