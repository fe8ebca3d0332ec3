"""The names of the rows of a long grid, and the grid of some of them."""

from dataclasses import replace
from itertools import compress

import numpy as np

from polystrain.fitting.measurements import Mask
from polystrain.fitting.row_names import RowNames, part_named
from polystrain.io.measurements.layout.grid import Column, Grid, Origin


def names_in(grid: Grid) -> RowNames:
    """Each row's line, and its measured column by its sheet and its number there.

    An order among those that are read would change with --column and --sheet.
    """
    if grid.names is not None:
        return grid.names
    blocks, origin, chosen = grid.columns[0].cells.blocks, grid.origin, grid.options.sheet
    part = np.repeat(np.arange(len(blocks)), [*map(len, blocks)])
    places = origin.table[np.searchsorted(part, np.arange(len(blocks)))].tolist()
    parts = []
    for block, place in zip(blocks, places, strict=True):
        table = origin.tables[place]
        sheet = [table.sheet or chosen] if chosen or origin.tables[1:] else []
        column = next(n for n, cells in enumerate(table.columns, 1) if cells is block)
        parts.append(part_named(*sheet, column, needed=len(sheet) + (places.count(place) > 1)))
    return RowNames(origin.lines, part, tuple(parts))


def with_rows(grid: Grid, rows: Mask) -> Grid:
    """`grid` as if its file had these `rows` alone, but that they keep their names."""
    origin = Origin(grid.origin.tables, grid.origin.table[rows], grid.origin.lines[rows])
    measured, *others = (_cut(column, rows, origin) for column in grid.columns)
    others = [column for column in others if not _is_emptied(column)]
    names = names_in(grid).of_rows(rows)
    return replace(grid, columns=(measured, *others), origin=origin, names=names)


def _is_emptied(column: Column) -> bool:
    is_blank = not (any(column.cells.distinct) or column.cells.repeated)
    return is_blank and bool(column.number) and not column.is_chosen


def _cut(column: Column, rows: Mask, origin: Origin) -> Column:
    has_rows = np.bincount(column.source, rows, len(column.sources)) > 0
    parts = tuple(compress(column.parts, has_rows))
    return replace(column, cells=column.cells.of_rows(rows), origin=origin, parts=parts)
