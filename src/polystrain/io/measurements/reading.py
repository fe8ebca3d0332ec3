"""One table as it is being read: its columns, and all that must be said of the reading."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from textwrap import shorten
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.crystal.radiation import wavelength
from polystrain.errors import InputError, choose, plural, warn
from polystrain.fitting.measurements import Mask
from polystrain.io.measurements.header import mapping
from polystrain.io.measurements.header.column import Column, listed, named, option
from polystrain.io.measurements.header.headings import known_names
from polystrain.io.measurements.header.remarks import remarked_columns
from polystrain.io.measurements.header.words import Words
from polystrain.io.tables.numbers import decimal_marks
from polystrain.io.tables.read import Source, read_table
from polystrain.io.tables.row_kinds import carried
from polystrain.io.tables.units import FACTORS, factor, is_stated
from polystrain.io.text import file_error, line_word

# What else a title mentions once, such as a d0 or a stress, is not always meant for the fit.
_FROM_A_TITLE = ("phi", "hkl", "wavelength", "two_theta", "energy")
_DECIMAL_MARKS = {"comma": ",", "point": "."}
_SAMPLED_ROWS, _SHOWN = 1000, 10


@dataclass(frozen=True)
class Options:
    """What the user says about a table; see `read_measurements`."""

    columns: mapping.Choices = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str | float] = field(default_factory=dict)
    wavelength: str | float | None = None
    d0_file: "Source | None" = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


class Reading:
    """The columns of a table, and a record of what was used, assumed and skipped.

    A stress-free scan `is_reference`: it need not have every column that the options name.

    Attributes
    ----------
    columns
        Those of the file that hold anything, and those made from options, names and remarks.
    blank, passed_over
        The columns of the file that are empty, and those of remarks that are not to be used.
    used
        For the identity of each column that went into the result, its quantity.
    applied
        The keys of the options that had an effect.
    axes
        For each sample axis that a word such as "hoop" was taken for, that word.
    """

    def __init__(self, source: Source, options: Options, *, is_reference: bool = False) -> None:
        aliases = mapping.aliases_of(options.columns)
        self._units = {mapping.quantity_named(key).key: str(u) for key, u in options.units.items()}
        self.decimal = options.decimal and _decimal_mark(options.decimal)
        self.table = table = read_table(
            source,
            lambda names: known_names(names, aliases),
            sheet=options.sheet,
            encoding=options.encoding,
            frame_name="DataFrame of d0" if is_reference else "DataFrame",
        )
        self.options, self.rows = options, len(table.lines)
        self.notes, self._doubts = dict.fromkeys(table.notes), dict[str, None]()
        self.used: dict[int | str, str] = {}
        self._shown: dict[int | str, str] = {}
        self.applied: set[str] = set()
        self.axes: dict[int, str] = {}
        self._skipped: dict[str, tuple[dict[str, None], set[int]]] = {}
        self._remark_lines: dict[int | str, tuple[int, ...]] = {}
        given = {**options.values}
        if options.wavelength is not None:
            wavelength(options.wavelength)
            given["wavelength"] = options.wavelength
        own = mapping.file_columns(table, options.columns, strict=not is_reference)
        self.blank = [column for column in own if not any(column.cells)]
        own = [column for column in own if column not in self.blank]
        made = mapping.given_columns(given, self.rows) + mapping.angle_columns(own, self.rows)
        self.columns = made + own
        self.passed_over: list[Column] = []
        self._add_remarks()
        self.columns = mapping.with_vector(mapping.with_letter_e(self.columns))

    def _add_remarks(self) -> None:
        dropped = [key for key, name in self.options.columns.items() if not name]
        present = {mapping.quantity_named(key).key for key in dropped}
        for column, lines in remarked_columns(self.table):
            present |= {c.heading.key for c in self.columns if not c.label}
            is_new = column.heading.key not in present | ({"hkl"} if "h" in present else set())
            is_meant = len(column.distinct) > 1 or column.heading.key in _FROM_A_TITLE
            is_taken = is_new and is_meant and "" not in column.distinct
            (self.columns if is_taken else self.passed_over).append(column)
            self._remark_lines[column.name] = lines

    def all(self, *quantities: str, error: bool = False) -> list[Column]:
        """Every column of the quantities, or of their errors."""
        return [c for c in self.columns if c.quantity in quantities and c.heading.is_error == error]

    def find(self, quantity: str, label: Words = (), *, error: bool = False) -> Column | None:
        """The column of a quantity for the group `label`: its own, or else one common to all."""
        fitting = [c for c in self.all(quantity, error=error) if {*c.label} <= {*label}]
        if not fitting:
            return None
        ranks = [(c.is_chosen, len(c.label), c.index is None, _is_plain(c)) for c in fitting]
        first, *rivals = (c for c, rank in zip(fitting, ranks, strict=True) if rank == max(ranks))
        if rival := next((column for column in rivals if column.cells != first.cells), None):
            key, numbers = first.heading.key, [(c.index or 0) + 1 for c in (first, rival)]
            raise self.header_error(
                f"Columns {numbers[0]} and {numbers[1]}, {first.name!r} and {rival.name!r}, both "
                f"give {key}. Choose one, as in {option('column', f'{key}={numbers[0]}')}."
            )
        return first

    def unit(self, column: Column) -> str:
        """The unit that the user or the header states for a column, or nothing."""
        keys = [column.heading.key]
        if column.heading.is_error and not column.quantity.endswith("0"):
            keys.append("error")
        if column.heading.key == "stress":
            keys.append("load")
        unit = next((self._units[key] for key in keys if key in self._units), column.heading.unit)
        return unit if is_stated(unit) else ""

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that the cells of any column show to be decimal."""
        return decimal_marks(chain(*(cells[:_SAMPLED_ROWS] for cells in self.table.columns)))

    def filled(self, column: Column) -> Column:
        """`column`, or, if it has a value only at the top of each block, with the blanks filled."""
        blanks = column.cells.count("") if "" in column.distinct else 0
        if 2 * blanks < self.rows or not column.cells[0]:
            return column
        self.doubt(f"The {blanks} blank cells of column {column.name!r} repeat the value above.")
        return replace(column, cells=carried(column.cells))

    def convert(self, column: Column, meaning: Callable[[str], Any]) -> NDArray[Any]:
        """The `meaning` of each cell. An `InputError` that it raises is given line and column."""
        values = []
        for cell in column.distinct:
            try:
                values.append(meaning(cell))
            except InputError as error:
                raise self.error(column, column.cells.index(cell), str(error)) from None
        return np.asarray(np.array(values)[column.codes])

    def use(self, column: Column, quantity: str = "", unit: str = "") -> None:
        """Record that a column went into the result, as its own quantity or another, in a unit."""
        key = column.heading.key
        is_given = column.index is None and column.is_chosen
        shown = column.cells[0] if is_given else repr(column.name)
        if column.name in self._remark_lines:
            place = self.table.place(self._remark_lines[column.name][0])
            shown = f"{listed(column.distinct, 3)} from {place}"
        is_news = unit and unit != column.heading.unit and column.cells[0][-1:] in "0123456789"
        self._shown.setdefault(column.identity, f"{shown} in {unit}" if is_news else shown)
        self.used.setdefault(column.identity, quantity or key)
        self.applied.add(key)
        if column.heading.is_error:
            self.applied.add("error")
        if key == "stress":
            self.applied.add("load")

    def unused(self) -> list[Column]:
        """The columns of the file that have not gone into the result."""
        return [c for c in self.columns if c.index is not None and c.index not in self.used]

    def note(self, text: str) -> None:
        """Keep a remark on the reading, once."""
        self.notes[text] = None

    def doubt(self, text: str) -> None:
        """Keep a warning, to be issued once if the reading succeeds."""
        self._doubts[text] = None

    def skip(self, keep: Mask, bad: Mask, column: Column, reason: str) -> None:
        """Clear `keep` for the `bad` rows, and record why."""
        if (rows := np.flatnonzero(keep & bad)).size:
            self.record_skipped([self.table.lines[row] for row in rows.tolist()], reason, column)
            keep[rows] = False

    def record_skipped(self, lines: Iterable[int], reason: str, *columns: Column) -> None:
        """Record why the measurements on some lines are left out."""
        names, all_lines = self._skipped.setdefault(reason, ({}, set()))
        names |= dict.fromkeys(repr(column.name) for column in columns)
        all_lines.update(lines)

    def error(self, column: Column, row: int, message: str) -> InputError:
        """An error that names the file, the line and the column."""
        if column.index is None and column.is_chosen:
            return InputError(f"The value given for {column.name}: {message}")
        line = self.table.lines[row]
        if remarks := self._remark_lines.get(column.name):
            line = max((each for each in remarks if each < line), default=remarks[0])
            return file_error(self.table.path, line, message)
        return file_error(self.table.path, line, f"column {column.name!r}: {message}")

    def require(self, good: Mask, column: Column, message: Callable[[str], str]) -> None:
        """Raise at the first row that is not `good`, with a message made from its cell."""
        if not good.all():
            row = int(np.argmin(good))
            raise self.error(column, row, message(column.cells[row][:40]))

    def header_error(self, message: str, *, names: bool = False) -> InputError:
        """An error that names the file and its header's line, and may list the columns."""
        if names:
            message = f"{message} {mapping.list_names(self.table)}"
        return mapping.header_error(self.table, message)

    def finish(self, kept: int, offered: int) -> list[str]:
        """Issue the warnings and return the notes, once `kept` of `offered` values are left."""
        reasons = [
            f"{reason}{' in ' if names else ''}{listed([*names], 2)} ({self._lines(sorted(lines))})"
            for reason, (names, lines) in self._skipped.items()
        ]
        if not kept:
            raise self.header_error(f"No row can be used: {'; '.join(reasons)}.")
        understood = {line for name in self.used for line in self._remark_lines.get(name, ())}
        aside = {n: reason for n, reason in self.table.skipped.items() if n not in understood}
        for reason in list(dict.fromkeys(aside.values()))[:_SHOWN]:
            reasons.append(f"{reason} ({self._lines([n for n in aside if aside[n] == reason])})")
        skipped = offered - kept + len(aside)
        what = "values" if offered > self.rows else "rows"
        if skipped:
            self._warn(f"Skipped {skipped} of {kept + skipped} {what}: {'; '.join(reasons)}.")
        for doubt in self._doubts:
            self._warn(doubt)
        read = f"Read {kept} {what} and skipped {skipped}. {self._columns_note()}"
        title = [text for line, text in self.table.remarks.items() if line < self.table.lines[0]]
        title = [repr(shorten(t, 200, placeholder="…")) for t in title if any(map(str.isalpha, t))]
        above = [f"Above the table: {listed(title, _SHOWN, width=None)}."] if title else []
        return [read, *self.notes, *above]

    def _lines(self, lines: Sequence[int]) -> str:
        return f"{plural(line_word(self.table.path), len(lines))} {listed(lines, _SHOWN)}"

    def _warn(self, text: str) -> None:
        warn(f"{self.table.path}: {text}")

    def _columns_note(self) -> str:
        by_quantity: dict[str, list[str]] = {}
        for name, quantity in self.used.items():
            by_quantity.setdefault(quantity, []).append(self._shown[name])
        used = "; ".join(f"{key}: {listed(names, 3)}" for key, names in by_quantity.items())
        unused = named(self.unused(), _SHOWN)
        return f"Used for {used}." + (f" Not used: {unused}." if unused else "")


def _decimal_mark(name: str) -> str:
    is_mark = name in _DECIMAL_MARKS.values()
    return name if is_mark else _DECIMAL_MARKS[choose(name, _DECIMAL_MARKS, "decimal mark")]


def _is_plain(column: Column) -> bool:
    """Whether a name has no unknown remark in brackets, as ``d (calc)`` has."""
    unit = column.heading.unit
    return not column.heading.is_doubtful and any(factor(unit, kind) for kind in FACTORS)
