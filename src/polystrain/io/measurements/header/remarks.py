"""What titles and comments say of the rows beneath them, such as ``phi = 90``."""

import re
from bisect import bisect
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from polystrain.crystal.radiation import wavelength
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError
from polystrain.io.measurements.header.column import Column
from polystrain.io.measurements.header.headings import Heading, read_heading
from polystrain.io.measurements.header.vocabulary import AXES
from polystrain.io.tables.body import separator
from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.read import Table
from polystrain.io.tables.units import fold

_PARTS = re.compile(r";|\t|, (?=\D)|  +(?=[^=:]+[=:])")
_SETTING = re.compile(r"([^=:]+)[=:] *([^=:]+)")
_BARE_SETTING = re.compile(r"([^\W\d]+) +([-+]?\d\S*(?: \S+)?|\S+)")
_NAMES = ("point", "phase", "direction")
_LONGEST = 300


class Remarked(NamedTuple):
    """A column made from the remarks on some lines."""

    column: Column
    lines: tuple[int, ...]


def remarked_columns(table: Table) -> list[Remarked]:
    """A column for each quantity that remarks set. Each holds for the rows below it.

    Where the header is repeated beneath titles that set nothing, those name the points.
    """
    settings: dict[Heading, dict[int, str]] = {}
    for line, remark in table.remarks.items():
        for heading, value in _settings(
            _paired(remark[:_LONGEST].split(separator(table.delimiter)))
        ):
            settings.setdefault(heading, {})[line] = value
    found = [_column(table, *each) for each in settings.items()]
    if not any(len(each.column.distinct) > 1 for each in found) and (titles := _titles(table)):
        found.insert(0, _column(table, Heading("point"), titles))
    return found


def _paired(cells: list[str]) -> str:
    """A remark in which a name and a value in two cells read as ``name = value``."""
    if len(cells) > 1 and not re.search("[=:]", cells[0]):
        return f"{cells[0]} = {' '.join(cells[1:])}"
    return re.sub("([=:]); ", r"\1 ", "; ".join(cells))


def _settings(remark: str) -> Iterator[tuple[Heading, str]]:
    for part in map(str.strip, _PARTS.split(remark)):
        if (word := fold(part).removesuffix(" direction").rstrip(":")) in AXES and word[1:]:
            yield Heading("direction"), word
        elif found := _SETTING.fullmatch(part) or _BARE_SETTING.fullmatch(part):
            heading, value = read_heading(found[1]), found[2].strip(" ,")
            if not heading.label and _is_value(heading.quantity, value):
                yield heading, value


def _is_value(quantity: str, text: str) -> bool:
    with suppress(InputError):
        if quantity == "hkl":
            return bool(Reflection(text))
        if quantity in _NAMES or is_number(text):
            return bool(quantity)
        return quantity == "wavelength" and bool(wavelength(text))
    return False


def _titles(table: Table) -> dict[int, str]:
    """The remark above each header, if there are several headers and their titles differ."""
    lines, titles = list(table.remarks), {}
    for header in table.headers:
        remarks, rows = bisect(lines, header), bisect(table.lines, header)
        if not remarks or (rows and lines[remarks - 1] < table.lines[rows - 1]):
            return {}
        titles[lines[remarks - 1]] = table.remarks[lines[remarks - 1]]
    return titles if len({*titles.values()}) > 1 else {}


def _column(table: Table, heading: Heading, by_line: dict[int, str]) -> Remarked:
    values = ["", *by_line.values()]
    if min(by_line) > table.lines[-1]:  # a footnote speaks of the rows above it
        values[0] = values[1]
    starts = [0, *(bisect(table.lines, line) for line in by_line), len(table.lines)]
    cells = np.repeat(np.array(values, dtype=object), np.diff(starts)).tolist()
    name = f"{heading.key} on {table.place(min(by_line))}"
    return Remarked(Column(name, cells, heading), tuple(by_line))
