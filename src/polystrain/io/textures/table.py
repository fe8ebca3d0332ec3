"""Plain tables of Euler angles or quaternions, with or without a header."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, warn
from polystrain.io.tables.numbers import GROUPED, decimal_marks, parse_cell
from polystrain.io.tables.read import Table, read_table
from polystrain.io.tables.units import fold
from polystrain.io.text import PathLike, file_error
from polystrain.io.textures.assemble import Listing, euler_texture, quaternion_texture
from polystrain.io.textures.digits import parse_columns
from polystrain.io.textures.options import (
    EULER_CONVENTIONS,
    QUATERNION_ORDERS,
    Options,
    choices,
    remedy,
)
from polystrain.texture.texture import Texture

# The names of the columns, in the form that `column_key` gives, and the conventions they may mean.
_LAYOUTS = {
    "phi1 phi phi2": ("bunge",),
    "euler1 euler2 euler3": EULER_CONVENTIONS,
    "euler0 euler1 euler2": EULER_CONVENTIONS,
    "e1 e2 e3": EULER_CONVENTIONS,
    "psi theta phi": ("kocks", "roe"),
    "alpha beta gamma": ("roe",),
    "qw qx qy qz": ("scalar-first",),
    "w x y z": ("scalar-first",),
    "q0 q1 q2 q3": ("scalar-first",),
    "a b c d": ("scalar-first",),
    "qreal qi qj qk": ("scalar-first",),
    "q1 q2 q3 q4": QUATERNION_ORDERS,
}
# What such a column holds. Of several, the first here is used.
_VALUES = {
    **dict.fromkeys(("weight", "weights", "wgt", "wt", "w", "volumefraction", "volfrac"), "weight"),
    **dict.fromkeys(("vf", "areafraction", "fraction", "area", "count", "numelements"), "weight"),
    **dict.fromkeys(("density", "odf", "intensity", "mrd", "mud", "fg"), "density"),
    **dict.fromkeys(("volume", "value", "values", "f"), None),
}
_PHASES = ("phase", "phaseid", "mineral")
_KNOWN = {*" ".join(_LAYOUTS).split(), *_VALUES, *_PHASES}
_ANGLE = re.compile(r"phi|psi|theta|eul|(?:bunge)?ang|ea\d")
_LABEL = re.compile("id$|index|number|name|label|^grain$|^no?$")
_GREEK = {"φ": "phi", "ψ": "psi", "θ": "theta", "α": "alpha", "β": "beta", "γ": "gamma"}
_UNITS = {"degrees": r"deg(?:ree)?s?", "radians": r"rad(?:ian)?s?"}
_NAME_THEM = "Head the columns phi1, Phi, phi2 (or qw, qx, qy, qz) and, if there is one, weight."


def read_orientation_table(path: PathLike, options: Options) -> Texture:
    """The orientations of a table, and their weights or densities if it has them."""
    options.allow(path, "a table", "phase", "angles", "values", "convention", "inverse")
    table = _read(path)
    numbered = _under_numbers(table)
    table = numbered or table
    require_every_row(table)
    keys = [column_key(name) for name in table.names]
    rows, facts = _rows_of_phase(table, keys, options.phase)
    if numbered:
        facts.append("the first row, 0 1 2 ..., taken as the numbers of the columns")
    if table.skipped:
        line, reason = min(table.skipped.items())
        facts.append(f"{len(table.skipped)} of the lines passed over, first line {line} ({reason})")
    reader = Columns(table, rows)
    layout = next((names for names in _LAYOUTS if set(names.split()) <= set(keys)), None)
    if layout:
        used, conventions = [keys.index(key) for key in layout.split()], _LAYOUTS[layout]
        if conventions == ("scalar-first",) and used[0] > max(used[1:]):
            used, conventions = [*used[1:], used[0]], ("scalar-last",)
        extra = _value_column(table, keys, used, options)
    else:
        used, extra, conventions = _by_position(reader, keys, options)
    if twice := [i for i in used + extra if keys[i] and keys.count(keys[i]) > 1]:
        message = f"Two columns are named {table.names[twice[0]]!r}. {_NAME_THEM}"
        raise file_error(path, table.header_line, message)
    if extra and table.names[extra[0]]:
        facts.append(f"values from the column {table.names[extra[0]]}")
    if ignored := [n for i, n in enumerate(table.names) if n and i not in used + extra]:
        facts.append(f"columns not used: {', '.join(ignored)}")
    values = reader.weights(extra[0]) if extra else None
    listing = Listing(path, "table", reader.numbers(used), values, reader.error, facts)
    kind = _VALUES.get(keys[extra[0]]) if extra else None
    convention = _convention(table, conventions, options)
    if convention in QUATERNION_ORDERS:
        scalar = used[0 if convention == "scalar-first" else 3]
        facts.append(f"the scalar in column {scalar + 1}")
        return quaternion_texture(listing, options, order=convention)
    unit = stated_unit(table, used)
    return euler_texture(listing, options, convention=convention, unit=unit, kind=kind)


def _read(path: PathLike) -> Table:
    """The table. Words that name no column are a title, unless a separator makes cells of them."""
    widths = set()

    def score(names: Sequence[str]) -> int:
        keys = [column_key(name) for name in names if name]
        known = sum(key in _KNOWN for key in keys)
        # A title may hold a known word, or a letter such as "a", among many others.
        words = sum(key in _KNOWN and len(key) > 1 for key in keys)
        if known >= min(len(keys), 3) or len(keys) <= 4 * words or all(map(_ANGLE.match, keys)):
            return known
        widths.add(len(keys))
        return -1

    table = read_table(path, score)
    if not table.header_line and table.delimiter != " " and sum(map(any, table.columns)) in widths:
        raise file_error(path, table.lines[0] - 1, f"No column holds angles. {_NAME_THEM}")
    return table


def _under_numbers(table: Table) -> Table | None:
    """The columns under a first row of 0, 1, 2, which pandas writes for those without names."""
    columns = [cells for cells in table.columns if cells[0]]
    is_counted = [cells[0] for cells in columns] == [*map(str, range(len(columns)))]
    if table.header_line or not is_counted or len(table.lines) < 2:
        return None
    below = [cells[1:] for cells in columns]
    return replace(table, names=[""] * len(below), columns=below, lines=table.lines[1:])


class Columns:
    """The numbers in some rows of a table."""

    def __init__(self, table: Table, rows: Sequence[int]) -> None:
        self.table, self.rows = table, rows

    def numbers(self, columns: Sequence[int]) -> Array:
        """The chosen columns, one a row. A comma in a cell is a decimal mark."""
        return np.array([self._column(column) for column in columns])

    def weights(self, column: int) -> Array:
        """A column whose numbers may be large enough to have their thousands marked."""
        text = "\n".join(self.table.columns[column])
        if all(self.table.columns[column][row].endswith("%") for row in self.rows):
            return self._cell_by_cell(column, units=("%",))
        for mark, other in (",.", ".,"):
            if not (found := GROUPED[mark].search(text)):
                continue
            shown = decimal_marks(cell for cells in self.table.columns for cell in cells)
            if shown == {other}:
                return self._cell_by_cell(column, mark)
            if mark == "," and not shown:
                line = self.table.lines[text.count("\n", 0, found.start())]
                message = f"The comma in {found[0]} may be decimal or mark thousands; remove it."
                raise file_error(self.table.path, line, message)
        return self._column(column)

    def error(self, row: int, message: str) -> InputError:
        """An error that names the line of a row, counted from 0."""
        return file_error(self.table.path, self.table.lines[self.rows[row]], message)

    def _column(self, column: int) -> Array:
        cells = self.table.columns[column]
        chosen = cells if len(self.rows) == len(cells) else [cells[row] for row in self.rows]
        text = "\n".join(chosen).replace(",", ".").encode()
        values = parse_columns(text, 1, [0])
        if values is None or values.shape[1] != len(self.rows):
            return self._cell_by_cell(column)
        return values.ravel()

    def _cell_by_cell(
        self, column: int, thousands: str | None = None, units: Sequence[str] = ("", "°")
    ) -> Array:
        values = np.empty(len(self.rows))
        for index, row in enumerate(self.rows):
            cell = self.table.columns[column][row]
            parsed = parse_cell(cell, thousands)
            if parsed is None or np.isnan(parsed.value) or parsed.unit not in units:
                message = f"{cell[:40]!r} in column {column + 1} is not a number"
                raise self.error(index, f"{message}; mend or delete the row.")
            values[index] = parsed.value
        return values


def column_key(name: str) -> str:
    """A column's name without its unit, its case and its punctuation."""
    bare = re.sub(r"f\(g\)", "fg", fold(name))
    bare = re.sub(rf"[\[(].*|[\W_](?:{'|'.join(_UNITS.values())})\b", "", bare)
    bare = re.sub(r"[\W_]", "", bare.translate(str.maketrans(_GREEK)))
    bare = re.sub("^(?:mean|avg|average)(?=euler|phi|quat)", "", bare)  # in lists of grains
    return re.sub("^quat(?:ernion)?", "q", re.sub("^eulerangles?", "euler", bare))


def require_every_row(table: Table) -> None:
    """A lost row would change the texture, so only text and comments may be passed over."""
    for line, reason in table.skipped.items():
        if not reason.startswith(("text", "commented", "a summary")):
            message = f"This row cannot be read ({reason}); mend or delete it."
            raise file_error(table.path, line, message)


def _rows_of_phase(
    table: Table, keys: list[str], phase: str | int | None
) -> tuple[Sequence[int], list[str]]:
    column = next((table.columns[i] for i, key in enumerate(keys) if key in _PHASES), None)
    if column is None and phase is not None:
        raise file_error(table.path, None, "The table has no column named phase to choose by.")
    if column is None or (phase is None and len(set(column)) == 1):
        return range(len(table.lines)), []
    rows = [row for row, name in enumerate(column) if fold(name) == fold(str(phase))]
    if not rows:
        listed = ", ".join(sorted(set(column))[:20])
        message = f"Choose one of the table's phases with {remedy('phase', '...')}: {listed}."
        raise file_error(table.path, table.header_line, message)
    return rows, [f"phase {phase}"]


def _value_column(table: Table, keys: list[str], used: list[int], options: Options) -> list[int]:
    """The column of weights or densities, if there is one, in a table with named columns."""
    others = [i for i, cells in enumerate(table.columns) if i not in used and any(cells)]
    if named := [i for key in _VALUES for i in others if keys[i] == key]:
        return named[:1]
    for i, key in enumerate(keys):
        if key in _VALUES and i not in used:
            warn(
                f"The column {table.names[i]!r} of {table.path} is empty, so all rows count alike."
            )
    if len(others) != 1 or keys[others[0]] in _PHASES:
        return []
    if options.values:
        return others
    if others[0] > max(used) and not _LABEL.search(keys[others[0]]):
        warn(
            f"The column {table.names[others[0]]!r} of {table.path} is not used, so all rows count "
            f"alike. If it weights them, set {choices('values')}."
        )
    return []


def _by_position(
    reader: Columns, keys: list[str], options: Options
) -> tuple[list[int], list[int], tuple[str, ...]]:
    """The columns of the orientation and of its weight, and the conventions, without names."""
    table = reader.table
    columns = [i for i, cells in enumerate(table.columns) if any(cells)]
    if len(columns) not in (3, 4, 5) or (table.header_line and len(columns) > 3):
        message = f"This is no known texture file, and its columns are not known. {_NAME_THEM}"
        raise file_error(table.path, table.header_line or table.lines[0], message)
    if table.header_line and not all(_ANGLE.match(keys[i]) for i in columns):
        raise file_error(table.path, table.header_line, f"No column holds angles. {_NAME_THEM}")
    first = reader.numbers(columns[:4])
    is_unit = np.abs(np.hypot.reduce(first, axis=0) - 1) < 0.01
    if len(columns) > 3 and (
        options.convention in QUATERNION_ORDERS or (not options.convention and is_unit.mean() > 0.5)
    ):
        return columns[:4], columns[4:], QUATERNION_ORDERS
    counts_rows = first[0, 0] in (0, 1) and len(reader.rows) > 1 and np.all(np.diff(first[0]) == 1)
    if len(columns) == 5 or (len(columns) == 4 and counts_rows):
        raise reader.error(0, f"It is not clear which columns hold the angles. {_NAME_THEM}")
    return columns[:3], columns[3:], EULER_CONVENTIONS


def _convention(table: Table, possible: tuple[str, ...], options: Options) -> str:
    """The user's convention, or the only one that the names and the title leave, or Bunge's."""
    line = table.header_line or table.lines[0]
    if options.convention:
        if options.convention not in possible:
            message = f"The columns are not {options.convention}, but {' or '.join(possible)}."
            raise file_error(table.path, line, f"{message} Rename them, or drop the convention.")
        return options.convention
    title = fold(" ".join(table.remarks.values()))
    named = [c for c in possible if re.search(rf"\b{c.replace('-', '[- _]')}\b", title)] or possible
    if len(named) == 1 or named == EULER_CONVENTIONS:
        return named[0]
    message = f"The table may be {' or '.join(named)}. Set {choices('convention', *named)}."
    raise file_error(table.path, line, message)


def stated_unit(table: Table, used: list[int]) -> str | None:
    """The unit that the header states for all three angles, or else the title."""
    names = fold(" ".join(table.names[i] for i in used))
    # A title may speak of "rolled at 20 degrees", so a number must not come before the unit.
    title = re.sub(r"\d\s*[a-z]+", "", fold(" ".join(table.remarks.values())))
    in_names, in_title = (
        [unit for unit, form in _UNITS.items() if re.search(rf"(?<![a-z]){form}\b", words)]
        for words in (names, title)
    )
    if len(in_names) > 1:
        message = "The angles are in different units; give all three in one."
        raise file_error(table.path, table.header_line, message)
    found = in_names or in_title
    return found[0] if len(found) == 1 else None
