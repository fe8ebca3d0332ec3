"""Where a table lies among titles and comments, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.row_kinds import (
    COMMENT,
    Row,
    count_numbers,
    filled,
    is_unit_row,
    uncommented,
)

# How many of some names are those of columns that the caller knows; negative for no header.
Score = Callable[[Sequence[str]], int]

SEARCHED_ROWS = 2000
_SEARCHED_CELLS = 50_000
_CANDIDATES = 12
_SPACED_COMMENT = re.compile("[#%] ")


class Layout(NamedTuple):
    """Where a table lies among the rows of a file.

    Attributes
    ----------
    header, first
        The index of the header, if there is one, and of the first row of numbers.
    numbers, known
        How many numbers a row usually has, and how many known names the header.
    comment
        What a comment begins with.
    """

    header: int | None
    first: int
    numbers: int
    known: int
    comment: re.Pattern[str]


def searched(rows: Sequence[Row]) -> list[Sequence[str]]:
    """The cells of as many of the first rows as it takes to judge a table."""
    cells = [row for _, row in rows[:SEARCHED_ROWS]]
    totals = accumulate(len(filled(row)) for row in cells)
    return cells[: max(_CANDIDATES, sum(total < _SEARCHED_CELLS for total in totals))]


def find_layout(rows: Sequence[Row], score: Score) -> Layout | None:
    """The header and the first row of numbers, among rows that are not blank.

    Of the rows above a run of numbers, the header is the nearest that has known names and is as
    wide as the numbers.
    """
    cells = searched(rows)
    # Rows that all begin with a mark are not comments; they have names such as #1.
    for comment in (COMMENT, _SPACED_COMMENT):
        counts = [0 if comment.match(row[0]) else count_numbers(row) for row in cells]
        if any(counts):
            break
    else:
        return None
    weights = Counter(counts)
    usual = max(weights, key=lambda count: count * weights[count])
    is_data = [
        2 * count > usual and not is_unit_row(row) and "=" not in row
        for count, row in zip(counts, cells, strict=True)
    ]
    ranked: dict[tuple[str, ...], tuple[tuple[int, ...], Layout]] = {}
    above = 0
    for run in (
        list(g) for numeric, g in groupby(range(len(cells)), is_data.__getitem__) if numeric
    ):
        header, known = _header(cells, range(above, run[0]), run[0], score)
        if known < 2 and len(run) > 1 and _heads(cells[run[0]], cells[run[1]], score):
            header, known = run.pop(0), 1
        # A header with a single row beneath it may be that of a few settings.
        rank = known >= 2, known >= 2 and len(run) > 1, known, header is not None
        names = () if header is None else tuple(cells[header])
        ranked.setdefault(names, (rank, Layout(header, run[0], usual, known, comment)))
        above = run[-1] + 1
        if known >= 2 and len(run) >= 3:
            break
    return max(ranked.values(), key=lambda each: each[0])[1] if ranked else None


def _header(
    cells: Sequence[Sequence[str]], above: range, first: int, score: Score
) -> tuple[int | None, int]:
    width = len(filled(cells[first]))
    ranked = []
    # Rows of failed measurements, which have few numbers, may stand between header and numbers.
    wordy = [i for i in above if 2 * count_numbers(cells[i]) < len(filled(cells[i]))]
    for index in wordy:
        names = uncommented(cells[index])
        given, known = len(filled(names)), score(names)
        is_near = index in wordy[-_CANDIDATES:] and known >= 0
        # A comment is more often a title, unless it has a word for each column.
        fits = given == width if names[0] != cells[index][0] else given >= max(2, width - 1)
        is_lone = known == given == width == 1
        if known >= 2 or (is_near and (fits or is_lone) and not is_unit_row(names)):
            ranked.append((known >= 2, given == width, index, known))
    return max(ranked)[2:] if ranked else (None, 0)


def _heads(row: Sequence[str], below: Sequence[str], score: Score) -> bool:
    """Whether a row of mostly numbers is a header all the same, as ``stress, 111, 200`` is."""
    words = [cell for cell, under in zip(row, below, strict=False) if is_number(under)]
    others = [word for word in words if not is_number(word)]
    is_corner = others == [row[0]] and len(words) > 3 and len(row[0]) > 4 and row[0][0].isalpha()
    return bool(others) and score(others) > (-1 if is_corner else 0)
