"""The meanings, units and values that the user gives, put on the columns of a grid."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from polystrain.crystal.radiation import wavelength
from polystrain.errors import InputError
from polystrain.io.measurements.header.headings import Heading, has_alias, read_heading
from polystrain.io.measurements.header.vocabulary import COORDINATES, MEASURED, STRESS_FREE
from polystrain.io.measurements.header.words import split_name
from polystrain.io.measurements.layout.grid import LAYOUT, Column, Grid, Reason
from polystrain.io.measurements.options import Options, flag, quantity_named
from polystrain.io.tables.numbers import Stored, is_number
from polystrain.io.tables.units import FACTORS, factor, fold, is_unit

# A choice for one of these replaces all that would be found by their names.
_KIN = {
    "position": COORDINATES,
    "point": ("point", "name", "peak"),
    "load": ("load", "stress"),
    "hkl": ("hkl", *"hkil"),
}
_WORDY = ("direction", "hkl", "phase", "point", "wavelength")


def aliases_of(choices: Mapping[str, str | int | None]) -> dict[str, Heading]:
    """The user's names as words of the vocabulary, so that ``center_std`` follows ``center``."""
    named = {key: str(name) for key, name in choices.items() if name}
    spelled = {"".join(split_name(name)[0]): quantity_named(key) for key, name in named.items()}
    return {word: heading for word, heading in spelled.items() if word and not word.isdigit()}


def typed_flags(options: Options) -> dict[str, str]:
    """The options that should have an effect, as they were typed, each with its quantity."""
    named = {key: name for key, name in options.columns.items() if name}
    kinds = {"column-unit": options.units, "column-value": options.values, "column": named}
    flags = {flag(k, f"{q}={v}"): q for k, given in kinds.items() for q, v in given.items()}
    return flags | ({} if options.wavelength is None else {"--wavelength": "wavelength"})


def require_names(grids: Sequence[Grid]) -> None:
    """Refuse a choice that names no column of any sheet."""
    flags = {typed for grid in grids for column in grid.columns for typed in column.flags}
    for key, name in grids[0].options.columns.items():
        if name and flag("column", f"{key}={name}") not in flags and name not in LAYOUT:
            raise grids[0].error_with_names(f"There is no column {str(name)!r}.")
    if (name := grids[0].options.unused) and not any(grid.unused for grid in grids):
        raise grids[0].error_with_names(f"There is no column {name!r}.")


def without_unused(grid: Grid) -> Grid:
    """`grid`, less the columns that the user leaves out."""
    unused = columns_named(grid.columns, grid.options.unused) if grid.options.unused else []
    for key, name in grid.options.columns.items() if unused else ():
        if both := [c for c in unused if name and c in columns_named(grid.columns, str(name))]:
            raise grid.origin.error(f"Column {both[0].name!r} cannot be both {key} and unused.")
    # The bare error beside a value that is left out would else pass for that of another.
    owners = {column.number for column in unused if column.heading.key in (*MEASURED, *STRESS_FREE)}
    unused += [
        column
        for column in grid.columns
        if column.index in owners and column.heading.key == "error" and not column.is_chosen
    ]
    kept = tuple(column for column in grid.columns if column not in unused)
    return replace(grid, columns=kept, unused=tuple(c for c in grid.columns if c in unused))


def with_choices(grid: Grid, columns: Sequence[Column]) -> Grid:
    """`grid`, once those of `columns` that the user named have their meanings."""
    chosen: dict[int, Column] = {}
    for key, choice in grid.options.columns.items():
        name, meaning = "" if choice is None else str(choice), quantity_named(key)
        exact = columns_named(columns, name) if name else []
        typed = flag("column", f"{key}={name}")
        found = _sharing(columns, aliases_of({key: name}), whole=bool(exact))
        for column in exact:
            if id(column.cells) in chosen or not any(map(any, column.cells.blocks)):
                cause = "is named for two quantities" if id(column.cells) in chosen else "is empty"
                raise grid.origin.error(f"Column {column.name!r} {cause}; name another for {key}.")
            found.append(replace(column, heading=_meant(column, meaning, is_one=not exact[1:])))
        found = [replace(c, reason=Reason.USER, flags=(*c.flags, typed)) for c in found]
        chosen |= {id(column.cells): column for column in found[len(found) - len(exact) :]}
        if found or (not name and columns is grid.columns):
            others = [_displaced(column, meaning) for column in grid.columns]
            grid = grid.replacing([*others, *found, *chosen.values()])
    return grid


def _meant(column: Column, meaning: Heading, *, is_one: bool) -> Heading:
    """The heading of a chosen column. A measured one stays in the group that its name gives."""
    words, unit = split_name(column.name)
    label = meaning.label
    if meaning.quantity in MEASURED and not label and column.origin.tables[0].headers:
        is_kept = column.quantity == meaning.quantity or column.group or not is_one
        label = column.label or (() if is_one else words)
        label = tuple(word for word in label if is_kept or "=" in word)
    unit = meaning.unit or (unit if column.number else column.heading.unit)
    return meaning._replace(unit=unit, label=label)


def _sharing(
    columns: Sequence[Column], aliases: Mapping[str, Heading], *, whole: bool
) -> list[Column]:
    """The columns with the user's word in their names, in its meaning.

    If the word is the `whole` name of a column, only its error and stress-free value follow it.
    """
    sharing = [c for c in columns if c.index is not None and has_alias(c.name, aliases)]
    found = [replace(column, heading=read_heading(column.name, aliases)) for column in sharing]
    keys = {heading.key for heading in aliases.values()}
    return [c for c in found if not whole or (not c.label and c.heading.key not in keys)]


def columns_named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns with this name, else with this number, else those of ``x,y`` or ``2-8``."""
    for form in (str, fold, lambda text: split_name(text)[0] or text):
        if found := [column for column in columns if form(column.name) == form(name)]:
            return found
    if span := re.fullmatch("([0-9]{1,6})(?:-([0-9]{1,6}))?", name):
        return [c for c in columns if 0 < int(span[1]) <= c.number <= int(span[2] or span[1])]
    parts = (
        [columns_named(columns, part.strip()) for part in name.split(",")] if "," in name else []
    )
    return [column for part in parts for column in part] if all(parts) else []


def _displaced(column: Column, meaning: Heading) -> Column:
    """`column`, without its meaning if the user gave that to another."""
    own = column.heading
    if meaning.quantity:
        is_kin = own.quantity in _KIN.get(meaning.quantity, (meaning.quantity,))
    else:  # a bare "error" is that of the measurement
        is_kin = own.quantity not in STRESS_FREE
    is_same = is_kin and own.is_error == meaning.is_error and meaning.label in ((), own.label)
    is_lost = is_same and not column.is_chosen
    return replace(column, heading=Heading(unit=own.unit)) if is_lost else column


def given_columns(grid: Grid) -> list[Column]:
    """Columns that hold one of the user's values in every row."""
    options = grid.options
    given = {flag("column-value", f"{k}={v}"): (str(k), v) for k, v in options.values.items()}
    if options.wavelength is not None:
        wavelength(options.wavelength)
        given = {"--wavelength": ("wavelength", options.wavelength), **given}
    columns = []
    for typed, (key, value) in given.items():
        heading, text = quantity_named(key), str(value).strip()
        if not text or not (heading.quantity in _WORDY or is_number(text)):
            raise InputError(f"The value given for {key}, {value!r}, is not a number.")
        column = grid.made(key, Stored(text), heading)
        columns.append(replace(column, reason=Reason.USER, is_typed=True, flags=(typed,)))
    return columns


def unit_keys(heading: Heading) -> set[str]:
    """The quantities whose --column-unit holds for a column."""
    if heading.is_error and heading.quantity not in STRESS_FREE:
        return {heading.key, "error"}
    return {heading.key, "load"} if heading.key == "stress" else {heading.key}


def with_units(columns: Sequence[Column], options: Options) -> tuple[Column, ...]:
    """`columns` in the user's units, with a doubt where one unit levels headers that differ."""
    found = [with_unit(column, options) for column in columns]
    for key, unit in options.units.items():
        own = [n for n, c in enumerate(columns) if quantity_named(key).key in unit_keys(c.heading)]
        parts = [(n, part) for n in own for part in columns[n].sources]
        if all(_are_alike(part.unit, parts[0][1].unit) for _, part in parts):
            continue
        for n, part in parts:
            if is_unit(part.unit) and not _are_alike(part.unit, str(unit)):
                found[n] = found[n].doubting(
                    f"Column {part.name!r} is read in {unit} too, against its header, since "
                    f"{flag('column-unit', f'{key}={unit}')} holds for every column of {key}. If "
                    "they differ, give each its unit in the header instead."
                )
    return tuple(found)


def _are_alike(one: str, other: str) -> bool:
    sizes = ((factor(one, kind, 0), factor(other, kind, 0)) for kind in FACTORS)
    return fold(one) == fold(other) or any(a and a == b for a, b in sizes)


def with_unit(column: Column, options: Options) -> Column:
    """`column`, in the unit that the user states for its quantity."""
    keys = unit_keys(column.heading)
    for key, unit in options.units.items():
        if quantity_named(key).key in keys:
            parts = tuple(part._replace(unit=str(unit)) for part in column.parts)
            flags = (*column.flags, flag("column-unit", f"{key}={unit}"))
            return replace(column.meaning(unit=str(unit)), parts=parts, flags=flags)
    return column
