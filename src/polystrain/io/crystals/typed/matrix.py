"""A 6x6 matrix among lines of text: full or triangular, with or without labels."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from polystrain.arrays import Array
from polystrain.io.crystals.record import LineError, Record, Unit
from polystrain.io.crystals.typed.matrix_lines import Row, components, read_rows, runs
from polystrain.io.crystals.typed.units import stated_unit
from polystrain.io.crystals.typed.words import is_number, to_numbers
from polystrain.tensors import mandel

_Grid = list[list[str]]  # the words of a matrix; blank where an entry is left out

_LONGEST_RUN = 40
_MOST_MATRICES = 20
_COUNTING = ("123456", "012345")
_OUR_ORDER = list(range(6))


def read_matrix(lines: Sequence[str], unit: Unit | None) -> Record | None:
    """The one stiffness, or else the one compliance, of tidied lines; None if there is none."""
    records = list(islice(find_matrices(lines, unit), _MOST_MATRICES))
    records = [record for record in records if not record.is_compliance] or records
    for other in records[1:]:
        if not np.array_equal(other.matrix, records[0].matrix):
            message = f"This is a second matrix, after that of line {records[0].line}; keep one."
            raise LineError(other.line, message)
    return records[0] if records else None


def find_matrices(lines: Sequence[str], unit: Unit | None) -> Iterator[Record]:
    """Each matrix of tidied lines, in our order of components. `unit` is the user's."""
    rows = read_rows(lines)
    for run in runs(rows):
        for start in run[:-5] if len(run) <= _LONGEST_RUN else ():
            six = _settled(rows[start : start + 6])
            grid = _packed(six) or _placed(six)
            # A neighbouring row of numbers, such as the cell, must not be taken for part of it.
            if grid and (len(run) == 6 or _is_plausible(grid, six)):
                yield _record(six, grid, rows[max(start - 2, 0) : start], lines, unit)
                end = six[-1].index + 1  # the captions up to here are not the next matrix's
                lines = [""] * end + list(lines[end:])


def explain_absence(lines: Sequence[str]) -> LineError | None:
    """What is wrong with the rows that come nearest to a matrix, if any do."""
    rows = read_rows(lines)
    run = max(runs(rows), key=len, default=range(0))
    near = rows[max(run[0] - 1, 0) : run[-1] + 2] if run else rows[:12]
    if len(run) < 6 <= len(rows) and (row := next((row for row in near if row.stray), None)):
        return LineError(row.index + 1, f"{row.stray!r} is not a plain number; correct it.")
    if not 2 <= len(run) <= 12:
        return None
    counts = ", ".join(str(len(rows[i].numbers)) for i in run)
    return LineError(
        rows[run[0]].index + 1,
        f"The {len(run)} rows from here to line {rows[run[-1]].index + 1} hold {counts} numbers, "
        "which make neither a 6x6 matrix nor a triangle of one. Look for a missing entry.",
    )


def _settled(six: list[Row]) -> list[Row]:
    """The rows, with what only all six can tell: their numeric labels, and their lone dashes."""
    is_numbered = components([row.numbers[0] for row in six]) is not None
    if any(len(row.entries) != 6 + is_numbered for row in six):
        six = [row.with_loose_signs or row for row in six]
    return [row.with_first_as_label() for row in six] if is_numbered else six


def _packed(six: list[Row]) -> _Grid | None:
    """The words of rows that are full or make a triangle."""
    for rows in ([row.numbers for row in six], [row.entries for row in six]):
        words = [[word if is_number(word) else "" for word in row] for row in rows]
        counts = list(map(len, words))
        if counts in ([6] * 6, [6, 5, 4, 3, 2, 1]):
            return [[""] * (6 - len(row)) + row for row in words]
        if counts == [1, 2, 3, 4, 5, 6]:
            return [row + [""] * (6 - len(row)) for row in words]
    return None


def _placed(six: list[Row]) -> _Grid | None:
    """The words of rows in which blank cells keep the columns in place."""
    if not six[0].numbers:
        return None
    start = six[0].cells.index(six[0].numbers[0])
    # Where only spaces separate, a short row has lost an entry, and none can tell which.
    if not any("" in row.cells[start:] for row in six):
        return None
    cells = ((*row.cells[start:], *[""] * 6)[:6] for row in six)
    grid = [[cell if is_number(cell) else "" for cell in row] for row in cells]
    is_whole = [sum(map(bool, words)) for words in grid] == [len(row.numbers) for row in six]
    return grid if is_whole and all(grid[i][i] for i in range(6)) else None


def _is_plausible(grid: _Grid, six: list[Row]) -> bool:
    matrix = _matrix(grid, six, None)
    return bool(np.diag(matrix).min() > 0 and np.abs(matrix - matrix.T).max() < 0.1 * matrix.max())


def _matrix(grid: _Grid, six: list[Row], unit: Unit | None) -> Array:
    """The values, mirrored if one triangle is empty."""
    words = [(six[i].index + 1, word or "0") for i in range(6) for word in grid[i]]
    matrix = np.reshape(to_numbers(words, unit), (6, 6))
    if np.tril(matrix, -1).any() and np.triu(matrix, 1).any():
        return matrix
    return np.asarray(matrix + matrix.T - np.diag(np.diag(matrix)))


def _record(
    six: list[Row], grid: _Grid, above: list[Row], lines: Sequence[str], given: Unit | None
) -> Record:
    first = six[0].index
    unit = stated_unit(lines, range(first, six[-1].index + 1), given)
    matrix = _matrix(grid, six, given or unit)[np.ix_(*_orders(six, above))]
    captions = [lines[row.index] for row in (six[0], *reversed(above))]
    kinds = (*map(_names_compliance, captions), unit.is_compliance if unit else None)
    is_compliance = next((kind for kind in kinds if kind is not None), None)
    if re.search(r"\bmandel\b|\bkelvin (?:not|form|mat)", " ".join(captions)):
        is_inverse = given.is_compliance if given else is_compliance
        matrix = mandel.from_voigt(matrix) if is_inverse else mandel.to_voigt(matrix)
    return Record(matrix, "6x6 matrix", first + 1, unit, is_compliance)


def _orders(six: list[Row], above: list[Row]) -> list[list[int]]:
    """Which rows and which columns hold our components. Labels on one side serve for both."""
    headers = (row.headings for row in reversed(above) if components(row.headings))
    sides = [row.label for row in six], next(headers, [])
    # Mere counting says less than names on the other side.
    down, across = (
        None if "".join(labels) in _COUNTING else components(labels) for labels in sides
    )
    orders = down or across or _OUR_ORDER, across or down or _OUR_ORDER
    return [np.argsort(order).tolist() for order in orders]


def _names_compliance(caption: str) -> bool | None:
    """Whether a caption speaks of a compliance or of a stiffness; None if of both or neither."""
    compliance = re.search(r"complian|\bs_?(?:ij|1j)\b|^\W*s\W*=", caption) is not None
    stiffness = re.search(r"stiffness|\bc_?(?:ij|1j)\b|^\W*c\W*=", caption) is not None
    return compliance if compliance != stiffness else None
