"""The grid of one table: its columns with their headings, and those that its titles make."""

import os
import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from polystrain.io.hdf5 import is_hdf5
from polystrain.io.measurements.header.headings import Heading, known_names, read_heading
from polystrain.io.measurements.header.titles import SEARCHED_TITLES, numbered, title_settings
from polystrain.io.measurements.header.vocabulary import (
    ALL_VALUES,
    DIRECTIONS,
    MACROSCOPIC,
    MEASURED,
    SIGNS,
    STRESS_FREE,
)
from polystrain.io.measurements.header.words import split_name
from polystrain.io.measurements.layout.choices import (
    aliases_of,
    given_columns,
    with_choices,
    without_unused,
)
from polystrain.io.measurements.layout.grid import Column, Grid, Origin, Reason
from polystrain.io.measurements.nxstress.table import read_nxstress
from polystrain.io.measurements.options import Options
from polystrain.io.tables.body import separator
from polystrain.io.tables.cells import Cells
from polystrain.io.tables.read import Source, Table, read_tables
from polystrain.io.tables.units import factor


def open_grids(source: Source, options: Options, frame_name: str = "DataFrame") -> list[Grid]:
    """A grid for each table in a file, as it is laid out there."""
    options.require_geometry()
    if isinstance(source, str | os.PathLike) and is_hdf5(source):
        return [_grid(read_nxstress(source, options), options)]
    aliases, _ = aliases_of(options.columns), options.decimal_mark
    tables = read_tables(
        source,
        # To call a known column something else, such as an error, must not hide the header.
        lambda names: max(known_names(names, aliases), known_names(names) if aliases else 0),
        sheet=options.sheet,
        encoding=options.encoding,
        frame_name=frame_name,
    )
    return [_grid(table, options) for table in tables]


def own_grid(table: Table, options: Options) -> Grid:
    """All the columns of a table, with the meanings that their names alone give them."""
    lines = np.array(table.lines, dtype=np.intp)
    origin = Origin((table,), np.zeros_like(lines), lines)
    parts = enumerate(zip(table.names, table.groups, table.columns, strict=True))
    own = tuple(
        Column(name or f"{i + 1}", Cells(cells), _heading(name, group), origin, i, group=group)
        for i, (name, group, cells) in parts
    )
    return Grid(own, origin, options)


def _grid(table: Table, options: Options) -> Grid:
    grid = own_grid(table, options)
    grid = without_unused(with_choices(grid, grid.columns))
    columns = [_with_titled_unit(_unless_words(c)) for c in grid.columns if any(c.cells.blocks[0])]
    columns = [*given_columns(grid), *_with_signs(columns), *_titled(grid), *_blocks(grid)]
    return replace(grid, columns=tuple(_with_vector(_with_letter_e(columns))))


def _heading(name: str, group: str) -> Heading:
    """The meaning of a name, whose `group` may be a title such as "Sample A" or a quantity."""
    own, (words, unit) = read_heading(name.removesuffix(group).strip()), split_name(group)
    if group and (above := read_heading(group)).key in STRESS_FREE:
        return above._replace(is_error=own.is_error, unit=own.unit or above.unit)
    if not group or not own.key or read_heading(group).quantity in (*MEASURED, "psi"):
        return read_heading(name)
    return own._replace(label=(*own.label, *words, *filter(None, [unit])))


def _unless_words(column: Column) -> Column:
    """`column`, without its meaning if it is a plane or a load that is described in words."""
    is_optional = column.quantity in ("hkl", "load", "stress", "a", "q") and not column.is_chosen
    if is_optional and not any(re.search(r"\d", cell) for cell in column.cells.distinct):
        return replace(column, heading=Heading())
    return column


def _with_titled_unit(column: Column) -> Column:
    """A strain in the unit that a title or a footnote gives, as "strain in %" does.

    No other quantity has units so close together that its values could pass in the wrong one.
    """
    table = column.origin.tables[0]
    if column.heading.key != "strain" or column.heading.unit:
        return column
    for line, text in islice(table.remarks.items(), SEARCHED_TITLES):
        for title in map(read_heading, re.split("[,;|]", text)):
            is_meant = title.key == "strain" or (not title.key and {*title.label} <= ALL_VALUES)
            is_wordy = all(word.isalpha() and word not in MACROSCOPIC for word in title.label)
            if is_meant and is_wordy and title.unit and factor(title.unit, "strain"):
                note = f"The unit of {column.name!r} is that on {table.place(line)}."
                return column.meaning(unit=title.unit).noting(note)
    return column


def _with_signs(columns: list[Column]) -> list[Column]:
    """`columns`, where "psi +" and "psi -" each lend their sign to the columns on their right."""
    signed = [c for c in columns if c.quantity == "psi" and c.label[:1] and c.label[0] in SIGNS]

    def lent(column: Column) -> Column:
        left = [tilt for tilt in signed if tilt.number < column.number]
        is_value = column.quantity in MEASURED or column.heading.key == "error"
        return column.meaning(label=left[-1].label) if left and is_value else column

    return [c if c.label or not signed[1:] else lent(c) for c in columns]


def _titled(grid: Grid) -> list[Column]:
    """A column for each quantity that titles set. Each holds for the rows below it."""
    table = grid.origin.tables[0]
    settings: dict[Heading, dict[int, str]] = {}
    for line, title in ({0: table.sheet} | table.remarks).items():
        for heading, value in title_settings(title, separator(table.delimiter)).items():
            settings.setdefault(heading, {})[line] = value
    columns = []
    for heading, by_line in settings.items():
        tops = {value for line, value in by_line.items() if line < table.lines[0]}
        first = min(by_line)
        name = f"{heading.key} on {table.place(first)}" if first else setting_name(heading)
        if len(tops) < 2 or heading.quantity == "wavelength":  # else it lists what the rows have
            column = grid.made(name, _held(table, by_line), heading)
            columns.append(
                replace(column, reason=Reason.TITLE, titles=tuple(filter(None, by_line)))
            )
    return columns


def setting_name(heading: Heading) -> str:
    """What to call a column that is made of a setting in the names of sheets or groups."""
    return f"{heading.key} ({heading.unit})".removesuffix(" ()").replace("μ", "µ")


def _held(table: Table, by_line: dict[int, str]) -> Cells:
    values = ["", *by_line.values()]
    if min(by_line) > table.lines[-1]:  # a footnote speaks of the rows above it
        values[0] = values[1]
    starts = [0, *(bisect(table.lines, line) for line in by_line), len(table.lines)]
    return Cells(np.repeat(np.array(values, dtype=object), np.diff(starts)).tolist())


def _blocks(grid: Grid) -> list[Column]:
    """The title of each row's block, where titles, headers or blank lines part the rows."""
    table, lines = grid.origin.tables[0], grid.origin.lines
    starts = np.flatnonzero(np.diff(lines, prepend=-(2**31)) > 1).tolist()
    if len(starts) < 2 or 2 * len(starts) > len(lines):
        return []
    remarks, tops = sorted(table.remarks), lines[starts].tolist()
    # The last remark between the row above and the top of each block is its title.
    spans = ((bisect(remarks, lines[n - 1]) if n else 0, bisect(remarks, lines[n])) for n in starts)
    titles = [table.remarks[remarks[end - 1]] if end > begin else "" for begin, end in spans]
    is_titled = all(titles) and len({*titles}) > 1
    names = numbered(titles) if is_titled else list(map(table.place, tops))
    column = grid.made("block", _held(table, dict(zip(np.subtract(tops, 1), names, strict=True))))
    return [replace(column, titles=tuple(remarks) if is_titled else ())]


def _with_vector(columns: list[Column]) -> list[Column]:
    """`columns`, with three such as dx, dy and dz as the direction, if nothing else gives it."""
    own = [column for column in columns if column.reason is not Reason.TITLE]
    has_measured = any(c.heading.key in MEASURED and not c.label for c in own)
    if has_measured and not any(column.quantity in DIRECTIONS for column in own):
        for start in range(len(columns) - 2):
            if _are_vectors(three := columns[start : start + 3]):
                parts = (c.inferred(f"n{i}", label=()) for i, c in enumerate(three, 1))
                return [*columns[:start], *parts, *columns[start + 3 :]]
    return columns


def _are_vectors(three: Sequence[Column]) -> bool:
    """Whether columns hold unit vectors, or are named as spacings but often are not positive."""
    endings = "".join(column.name[-1] for column in three).lower()
    if endings not in ("xyz", "123") or any(column.is_chosen for column in three):
        return False
    vectors = np.array([column.cells.sample for column in three]).T
    vectors = np.unique(vectors[np.isfinite(vectors).all(axis=1)], axis=0)
    return len(vectors) > 1 and bool(
        np.allclose(np.hypot.reduce(vectors, axis=1), 1, atol=0.02)
        or (three[0].quantity == "d" and np.mean(vectors <= 0) > 0.2)
    )


def _with_letter_e(columns: Sequence[Column]) -> list[Column]:
    """`columns`, with a bare E as an energy if the others need one, else as Young's modulus."""
    own = [c for c in columns if not c.titles or c.quantity in ("two_theta", "wavelength")]
    quantities = {column.quantity for column in own if not column.heading.is_error}
    others = {"d", "strain", "tof", "wavelength", "poisson"}
    has_energy = "energy" in quantities
    needs_energy = "two_theta" in quantities and not quantities & others and not has_energy

    def meant(column: Column) -> str:
        is_its_error = has_energy and column.heading.is_error and "e" not in quantities
        return "energy" if (needs_energy and not column.titles) or is_its_error else "young"

    return [c.meaning(quantity=meant(c)) if c.quantity == "e" else c for c in columns]
