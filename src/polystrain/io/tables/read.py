"""One tolerant reader for tables: CSV, TSV, aligned text, xlsx and DataFrames."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from polystrain.errors import InputError, choose, warn
from polystrain.io.tables import aligned, delimited, workbook
from polystrain.io.tables.body import Body
from polystrain.io.tables.layout import SEARCHED_ROWS, Layout, Score, find_layout
from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.row_kinds import Row, count_numbers, uncommented
from polystrain.io.text import (
    FrameName,
    PathLike,
    decode,
    file_error,
    is_unicode,
    line_word,
    read_bytes,
)

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "PathLike | DataFrame"

# After the Western one. These place ψ, θ, ε, Å or ° elsewhere, which the header then gives away.
_CODE_PAGES = ("cp1253", "cp932", "gbk", "cp949", "mac-roman", "cp850")
_COMPARED_ROWS = 200


@dataclass(frozen=True)
class Table:
    """The cells of a table as text, by column.

    Attributes
    ----------
    names
        The header, with the units of a row beneath it; empty strings where there is none.
    lines
        The line of the file, or the row of the sheet or the DataFrame, on which each row stands.
    headers
        The line of the header, and those on which it is repeated.
    remarks
        Titles, comments and other text, by line.
    skipped
        Why a line that may have been meant as a row is not one, by line.
    """

    path: PathLike
    names: Sequence[str]
    columns: Sequence[Sequence[str]]
    lines: Sequence[int]
    headers: Sequence[int]
    delimiter: str | None
    remarks: dict[int, str]
    skipped: dict[int, str]
    notes: tuple[str, ...] = ()

    @property
    def header_line(self) -> int | None:
        """The line of the header, if there is one."""
        return self.headers[0] if self.headers else None

    def place(self, line: int) -> str:
        """A line, as a message names it."""
        return f"{line_word(self.path)} {line}"


def read_table(
    source: Source,
    score: Score,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    frame_name: str = "DataFrame",
) -> Table:
    """The table in a file, or in a DataFrame, which messages call `frame_name`.

    `score` counts the known names in a row, to tell the header from a title.
    """
    if isinstance(source, str | os.PathLike):
        return _from_file(source, score, sheet, encoding)
    if sheet is not None:
        raise InputError("A DataFrame has no sheets; leave out sheet=.")
    return _from_frame(source, frame_name, score)


def _from_frame(source: "DataFrame", called: str, score: Score) -> Table:
    from polystrain.io.tables import frame

    long = frame.unpivoted(source)
    rows, name = frame.read_rows(long), FrameName(called if long is source else f"Stacked {called}")
    layout = find_layout(rows, score)
    if layout is None or rows[-1][0] < 0:
        raise file_error(name, None, "There is no row of numbers here.")
    if layout.header is None and rows[0][0] < 0:  # labels are never values, whatever they look like
        layout = layout._replace(header=0, first=max(layout.first, 1))
    return _table(Body(rows, layout, name, None, score))


def _from_file(path: PathLike, score: Score, sheet: str | None, encoding: str | None) -> Table:
    content = read_bytes(path)
    if content.startswith(workbook.OLD_EXCEL):
        message = "This is an old or encrypted Excel file; save it as xlsx or CSV."
        raise file_error(path, None, message)
    if content.startswith(workbook.ZIP):
        if encoding is not None:
            raise file_error(path, None, "A workbook has no code page; leave out --encoding.")
        return _from_workbook(workbook.read_sheets(content, path), path, score, sheet)
    if sheet is not None:
        raise file_error(path, None, "This is a text file, which has no sheets; leave out --sheet.")
    if encoding or is_unicode(content):
        return _from_text(decode(content, path, encoding), path, score)
    page = _code_page(content, path, score)
    note = f"The file is not Unicode, and was read as {page or 'cp1252'}; --encoding names another."
    return replace(_from_text(decode(content, path, page), path, score), notes=(note,))


def _code_page(content: bytes, path: PathLike, score: Score) -> str | None:
    """The code page in which the header makes more sense than in the Western one, if any."""
    merits = {}
    for page in (None, *_CODE_PAGES):
        with suppress(InputError):
            lines = decode(content, path, page).split("\n", SEARCHED_ROWS)[:SEARCHED_ROWS]
            _, head, _, layout = _start(lines, path, score)
            header = "".join(head[layout.header or 0][1])
            if page is None and layout.known >= 2 and header.isascii():
                break
            merits[page] = layout.known, sum(map(header.count, "Å°µ"))
    return max(merits, key=merits.__getitem__, default=None)


def _from_workbook(
    sheets: dict[str, list[Row]], path: PathLike, score: Score, wanted: str | None
) -> Table:
    if wanted is not None:
        name = wanted if wanted in sheets else choose(wanted, sheets, "sheet")
        sheets = {name: sheets[name]}
    layouts = {name: found for name, rows in sheets.items() if (found := find_layout(rows, score))}
    if not layouts:
        message = "No sheet holds a table of numbers. Formulas count once a spreadsheet saved them."
        raise file_error(path, None, message)
    most = max(layout.known for layout in layouts.values())
    name, *rivals = (name for name, layout in layouts.items() if layout.known == most)
    if rivals:
        listed = ", ".join(map(repr, [name, *rivals]))
        raise file_error(path, None, f"The sheets {listed} all hold tables; choose with --sheet.")
    table = _table(Body(sheets[name], layouts[name], path, None, score))
    note = f"Read the sheet {name!r}, one of {len(sheets)}; --sheet chooses another."
    return replace(table, notes=(note,) if len(sheets) > 1 else ())


def _from_text(text: str, path: PathLike, score: Score) -> Table:
    lines = text.split("\n")
    start = _start(lines, path, score)
    if line := _header_without_row_names(start, lines, path):
        lines[line - 1] = f"row{start.delimiter or ' '}{lines[line - 1]}"
        start = _start(lines, path, score)
    delimiter, head, rest, layout = start
    rows: Iterable[Row] = chain(head, rest)
    if delimiter is None:
        rows = aligned.split_rows(lines, head, layout, path)
    body = Body(rows, layout, path, delimiter or " ", score)
    if lines[-1].strip():
        _check_end(body, len(lines))
    return _table(body)


class _Start(NamedTuple):
    """A delimiter (None for spaces), the first rows and the others by it, and their layout."""

    delimiter: str | None
    head: list[Row]
    rest: Iterator[Row]
    layout: Layout


def _start(lines: Sequence[str], path: PathLike, score: Score) -> _Start:
    """The likeliest splitting of the lines, unless only another one gives them a known header."""
    likeliest = delimited.find_delimiter(lines)
    first = _split(lines, likeliest, path, score)
    if likeliest == "\t" and not (first and _tabs_separate(first.head, first.layout)):
        first = _split(lines, None, path, score)
    if first and _fits(first):
        return first
    for delimiter in ",;".replace(likeliest or " ", ""):
        with suppress(InputError):
            if (other := _split(lines, delimiter, path, score)) and _fits(other):
                return other
    if first is None:
        last = max((n for n, text in enumerate(lines, 1) if text.strip()), default=1)
        message = "There is no table of numbers here; it needs a header with rows beneath it."
        raise file_error(path, last, message)
    return first


def _split(
    lines: Sequence[str], delimiter: str | None, path: PathLike, score: Score
) -> _Start | None:
    rest = delimited.split_rows(lines, delimiter, path) if delimiter else aligned.split_words(lines)
    head = list(islice(rest, SEARCHED_ROWS))
    layout = find_layout(head, score)
    return layout and _Start(delimiter, head, rest, layout)


def _fits(start: _Start) -> bool:
    """Whether there is a header of known names that is as wide as the first row."""
    _, head, _, layout = start
    return layout.known >= 2 and len(head[layout.header or 0][1]) == len(head[layout.first][1])


def _header_without_row_names(start: _Start, lines: Sequence[str], path: PathLike) -> int | None:
    """The line of the header, if the rows begin with names that it leaves out, as R's do."""
    delimiter, head, _, layout = start
    if layout.header is None:
        return None
    (line, names), rows = head[layout.header], head[layout.first :][:_COMPARED_ROWS]
    if not all(len(cells) == len(names) + 1 and cells[-1] for _, cells in rows):
        return None
    firsts = [cells[0] for _, cells in rows]
    if all(lines[number - 1][0] == '"' for number, _ in rows) and len({*firsts}) == len(rows) > 1:
        # Between commas, the cell too many may also come from a decimal comma.
        return line if delimiter != "," or all(map(str.isdigit, firsts)) else None
    is_counted = firsts == [str(n + 1) for n in range(max(len(rows), 3))] and delimiter != ","
    if not is_counted or lines[line - 1][0] in " #%" or not is_number(rows[0][1][-1]):
        return None
    message = "The header is one name short, so the first column is taken as row numbers."
    warn(str(file_error(path, line, message)))
    return line


def _table(body: Body) -> Table:
    return Table(
        body.path,
        body.names,
        body.columns,
        body.lines,
        body.headers,
        body.delimiter,
        body.remarks,
        body.skipped,
    )


def _tabs_separate(rows: Sequence[Row], layout: Layout) -> bool:
    """Whether each tab ends a cell; else the tabs, like spaces, only line the columns up."""
    if layout.header is None:
        return False
    names = uncommented(rows[layout.header][1])
    body = [row for _, row in rows[layout.first :][:_COMPARED_ROWS] if count_numbers(row)]
    places = {tuple(index for index, cell in enumerate(row) if cell) for row in [names, *body]}
    return len(places) == 1 or len(set(map(len, places))) > 1


def _check_end(body: Body, last_line: int) -> None:
    """Refuse or doubt a last row that has no line end and looks cut short."""
    message = "The file seems to be cut short in this row. If it is whole, end the line."
    if body.short == [last_line]:
        raise file_error(body.path, last_line, message)
    if body.lines[-1] != last_line:
        return
    cells = next(column for column in reversed(body.columns) if column[-1])
    *others, last = (cell.lstrip("+-") for cell in cells[-_COMPARED_ROWS:] if cell)
    if not others or not all(map(is_number, others)):
        return
    *usual, own = (len(re.sub("^[^.,]*", "", cell)) for cell in (*others, last))
    keeps_zeros = any(cell.endswith("0") for cell in others)
    if len(usual) > 2 and len(set(usual)) == 1 and keeps_zeros and own < usual[0] > 2:
        raise file_error(body.path, last_line, message)
    if own < min(usual) or (len(last) < min(map(len, others)) and not any(usual)):
        warn(str(file_error(body.path, last_line, message)))
