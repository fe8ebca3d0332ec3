"""The columns of a table, with the meaning that the header or the user gives them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from polystrain.errors import InputError
from polystrain.io.measurements.header.column import Column, listed
from polystrain.io.measurements.header.headings import Heading, has_alias, read_heading
from polystrain.io.measurements.header.vocabulary import (
    COORDINATES,
    DIRECTIONS,
    MEASURED,
    STRESS_FREE,
)
from polystrain.io.measurements.header.words import split_name
from polystrain.io.tables.numbers import Stored, is_number, parse_cell
from polystrain.io.tables.read import Table
from polystrain.io.tables.units import fold
from polystrain.io.text import file_error

Choices = Mapping[str, str | int | None]

# A choice for one of these replaces all that would be found by their names.
_KIN = {
    "position": COORDINATES,
    "point": ("point", "name", "peak"),
    "load": ("load", "stress"),
    "hkl": ("hkl", *"hkil"),
}
_WORDY = ("direction", "hkl", "phase", "point", "wavelength")
_LISTED, _SAMPLED_ROWS = 30, 200


def quantity_named(key: str) -> Heading:
    """The meaning of the left side of an option such as ``psi=chi``."""
    heading = read_heading(str(key))
    if heading.quantity == "e" or not heading.key:
        raise InputError(
            f"Unknown quantity {key!r}. Choose from: d, strain, two_theta, theta, energy, tof, "
            "error, d0, d0_error, two_theta0, energy0, tof0, wavelength, phi, psi, direction, "
            "n1, n2, n3, hkl, phase, point, position, load, s1, half_s2, young, poisson."
        )
    return heading


def aliases_of(choices: Choices) -> dict[str, Heading]:
    """The user's names as words of the vocabulary, so that ``center_std`` follows ``center``."""
    named = {key: str(name) for key, name in choices.items() if name}
    spelled = {"".join(split_name(name)[0]): quantity_named(key) for key, name in named.items()}
    return {word: heading for word, heading in spelled.items() if word and not word.isdigit()}


def file_columns(table: Table, choices: Choices, *, strict: bool) -> list[Column]:
    """The columns of the file. If `strict`, every name in `choices` must be there."""
    pairs = enumerate(zip(table.names, table.columns, strict=True))
    columns = [
        Column(name or f"{i + 1}", cells, read_heading(name), i) for i, (name, cells) in pairs
    ]
    chosen: dict[int | None, Column] = {}
    for key, choice in choices.items():
        name, meaning = "" if choice is None else str(choice), quantity_named(key)
        exact = _named(columns, name) if name else []
        sharing = _sharing(columns, aliases_of({key: name}), whole=bool(exact))
        if name and not exact and not sharing:
            if not strict:
                continue
            message = f"There is no column {name!r}. {list_names(table)}"
            raise header_error(table, message)
        for column in exact:
            if column.index in chosen or not any(column.cells):
                cause = "is named for two quantities" if any(column.cells) else "is empty"
                message = f"Column {column.name!r} {cause}; name another for {key}."
                raise header_error(table, message)
            words, unit = split_name(column.name)
            # Several measured columns are told apart by their names, as in strain=LD,TD,ND.
            is_group = len(exact) > 1 and meaning.quantity in MEASURED and table.headers
            label = (read_heading(column.name).label or words) if is_group else meaning.label
            heading = meaning._replace(unit=meaning.unit or unit, label=label)
            chosen[column.index] = replace(column, heading=heading, is_chosen=True)
        columns = [sharing.get(c.index) or _displaced(c, meaning) for c in columns]
    return [chosen.get(column.index) or _unless_words(column) for column in columns]


def _unless_words(column: Column) -> Column:
    """`column`, without its meaning if it is a plane or a load that is described in words."""
    is_optional = column.quantity in ("hkl", "load", "stress") and not column.is_chosen
    if is_optional and not any(re.search(r"\d", cell) for cell in column.cells):
        return replace(column, heading=Heading())
    return column


def _sharing(
    columns: Sequence[Column], aliases: Mapping[str, Heading], *, whole: bool
) -> dict[int | None, Column]:
    """The columns with the user's word in their names, in its meaning.

    If the word is the `whole` name of a column, only its error and stress-free value follow it.
    """
    found = {}
    for column in columns:
        if has_alias(column.name, aliases):
            heading = read_heading(column.name, aliases)
            follows = not heading.label and heading.key != next(iter(aliases.values())).key
            if follows or not whole:
                found[column.index] = replace(column, heading=heading, is_chosen=True)
    return found


def _named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns with this name, else with this number, else those of a list such as ``x,y``."""
    for form in (str, fold, lambda text: split_name(text)[0] or text):
        if found := [column for column in columns if form(column.name) == form(name)]:
            return found
    if re.fullmatch("[0-9]{1,6}", name):
        return [column for column in columns if column.index == int(name) - 1]
    parts = [_named(columns, part.strip()) for part in name.split(",")] if "," in name else []
    return [column for part in parts for column in part] if all(parts) else []


def _displaced(column: Column, meaning: Heading) -> Column:
    """`column`, without its meaning if the user gave that to another."""
    own = column.heading
    if meaning.quantity:
        is_kin = own.quantity in _KIN.get(meaning.quantity, (meaning.quantity,))
    else:  # a bare "error" is that of the measurement
        is_kin = own.quantity not in STRESS_FREE
    is_same = is_kin and own.is_error == meaning.is_error and meaning.label in ((), own.label)
    return replace(column, heading=Heading()) if is_same and not column.is_chosen else column


def list_names(table: Table) -> str:
    """A sentence that lists the names of the columns."""
    if table.header_line is None:
        return f"The table has no header, and its columns are numbered 1 to {len(table.names)}."
    pairs = zip(table.names, table.columns, strict=True)
    names = [repr(name) if any(cells) else f"{name!r} (empty)" for name, cells in pairs if name]
    return f"The columns are {listed(names, _LISTED)}."


def header_error(table: Table, message: str) -> InputError:
    """An error that names the file, and the line of its header or else of its first row."""
    return file_error(table.path, table.header_line or table.lines[0], message)


def given_columns(values: Mapping[str, str | float], rows: int) -> list[Column]:
    """Columns that hold one of the user's values in every row."""
    for key, value in values.items():
        is_word = quantity_named(key).quantity in _WORDY
        if not str(value).strip() or not (is_word or is_number(str(value).strip())):
            raise InputError(f"The value given for {key}, {value!r}, is not a number.")
    return [
        Column(str(key), [Stored(str(value).strip())] * rows, quantity_named(key), is_chosen=True)
        for key, value in values.items()
    ]


def angle_columns(columns: Sequence[Column], rows: int) -> list[Column]:
    """Columns for the angles that names such as ``d (phi = 45)`` give."""
    words = dict.fromkeys(word for column in columns for word in column.label if "=" in word)
    return [
        Column(word, [Stored(word[4:])] * rows, Heading(word[:3], label=(word,), unit="deg"))
        for word in words
    ]


def with_vector(columns: Sequence[Column]) -> list[Column]:
    """`columns`, with three such as dx, dy and dz as the direction, if nothing else gives it."""
    has_measured = any(c.heading.key in MEASURED and not c.label for c in columns)
    if has_measured and not any(column.quantity in DIRECTIONS for column in columns):
        for start in range(len(columns) - 2):
            if _are_vectors(three := columns[start : start + 3]):
                parts = (replace(c, heading=Heading(f"n{i}")) for i, c in enumerate(three, 1))
                return [*columns[:start], *parts, *columns[start + 3 :]]
    return list(columns)


def _are_vectors(three: Sequence[Column]) -> bool:
    """Whether columns hold unit vectors, or are named as spacings but often are not positive."""
    endings = "".join(column.name[-1] for column in three).lower()
    if endings not in ("xyz", "123") or any(column.is_chosen for column in three):
        return False
    cells = ([parse_cell(cell) for cell in column.cells[:_SAMPLED_ROWS]] for column in three)
    vectors = np.array([[cell.value if cell else np.nan for cell in part] for part in cells]).T
    vectors = np.unique(vectors[np.isfinite(vectors).all(axis=1)], axis=0)
    return len(vectors) > 1 and bool(
        np.allclose(np.hypot.reduce(vectors, axis=1), 1, atol=0.02)
        or (three[0].quantity == "d" and np.mean(vectors <= 0) > 0.2)
    )


def with_letter_e(columns: Sequence[Column]) -> list[Column]:
    """`columns`, with a bare E as an energy if the others need one, else as Young's modulus."""
    quantities = {column.quantity for column in columns if not column.heading.is_error}
    others = {"d", "strain", "tof", "wavelength", "poisson"}
    has_energy = "energy" in quantities
    needs_energy = "two_theta" in quantities and not quantities & others and not has_energy

    def meant(column: Column) -> str:
        is_its_error = has_energy and column.heading.is_error and "e" not in quantities
        return "energy" if needs_energy or is_its_error else "young"

    return [c.meaning(quantity=meant(c)) if c.quantity == "e" else c for c in columns]
