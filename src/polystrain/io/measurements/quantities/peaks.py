"""The reflection and the phase of each row."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError
from polystrain.fitting.measurements import Mask
from polystrain.io.measurements.header.column import Column, option
from polystrain.io.measurements.header.words import Words
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.numbers import parse_cell

_WHOLE = re.compile(r"[+-]?\d+[.,]0+|[+-]?\d(?:[.,]\d+)?[eE][+-]?0*[0-3]")
_MONTHS = "jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
_DATE = re.compile(rf"(?i)\d{{4}}-\d\d-\d\d.*|(\d\d?[-. /]+)?({_MONTHS})\w*([-. /]+\d+)?")
_WITH_PHASE = re.compile(r"([^\W\d_].*?)(?:[ _]*([({\[].*[)}\]])|[ _]*(?<![-\d])(-?\d[-\d /]{2,}))")


def reflection_in(label: Words) -> str | None:
    """The word of a label that is a reflection, as in ``d_211``."""
    for word in label:
        with suppress(InputError):
            return word if Reflection(word) else None
    return None


def hkl_source(reading: Reading, label: Words) -> Column | None:
    """The column that gives a group its reflections, if one does; h stands for h, k and l."""
    hkl, h = reading.find("hkl", label), reading.find("h", label)
    if hkl or (h and all(reading.find(index, label) for index in "kl")):
        return hkl or h
    # "peak" may also number the peaks, or hold their positions.
    column = reading.find("peak", label)
    cells = {_split(cell)[1] for cell in column.distinct if cell} if column else set()
    long = [cell for cell in cells if len(cell) > 2]
    is_count = {"98", "99", "100"} <= cells
    is_hkl = long and not is_count and all("." not in c and reflection_in((c,)) for c in long)
    return column if is_hkl else None


def read_reflections(reading: Reading, label: Words, keep: Mask) -> NDArray[np.str_] | None:
    """The reflections of the group `label`, as text. Rows without one are cleared from `keep`."""
    source = hkl_source(reading, label)
    if source is None:
        word = reflection_in(label)
        return None if word is None else np.full(reading.rows, str(Reflection(word)))
    reading.use(source, "hkl")
    column = _joined_indices(reading, label) if source.quantity == "h" else reading.filled(source)
    names = reading.convert(column, lambda cell: _reflection(reading, column, cell))
    reading.skip(keep, names == "", source, "no reflection")
    return names


def _joined_indices(reading: Reading, label: Words) -> Column:
    """The columns h, k and l, or h, k, i and l, as one."""
    parts = [column for index in "hkil" if (column := reading.find(index, label))]
    places = [column.index or 0 for column in parts]
    # A column I beside h, k and l is the intensity, unless it stands between them.
    if len(parts) == 4 and not min(places) < places[2] < max(places):
        del parts[2]
    for part in parts:
        reading.use(part, "hkl")

    def index(cell: str) -> str:
        return f"{_whole(cell).removesuffix('.0')} " if re.search(r"\d", cell) else "?"

    texts = (reading.convert(reading.filled(part), index).tolist() for part in parts)
    cells = ["" if "?" in each else "".join(each) for each in zip(*texts, strict=True)]
    return replace(parts[0], cells=cells)


def _whole(cell: str) -> str:
    """A whole number as digits alone, after a spreadsheet made 211.0 or 2.11E+02 of it."""
    cell = cell.lstrip("'=").strip('"')
    found = parse_cell(cell) if _WHOLE.fullmatch(cell) else None
    # 11.0 may also be the hk.l of a hexagonal crystal.
    if found and found.value.is_integer() and not re.fullmatch(r"-?\d\d\.0", cell):
        return str(int(found.value))
    return cell


def _split(cell: str) -> tuple[str, str]:
    """The phase, if any, and the indices of a cell such as ``Fe (211)``."""
    found = None if _DATE.fullmatch(cell) else _WITH_PHASE.fullmatch(cell)
    return (found[1], found[2] or found[3]) if found else ("", _whole(cell))


def _reflection(reading: Reading, column: Column, cell: str) -> str:
    text = _split(cell)[1]
    if not re.search(r"\d", text) or text.startswith("#"):
        return ""
    if re.fullmatch(r"\d\d\.0", text):
        if any(re.fullmatch(r"\d{3}\.0", other) for other in column.distinct):
            text = text[:2]
        elif not any(re.fullmatch(r"-?\d-?\d\.[1-9]", other) for other in column.distinct):
            raise InputError(f"{text!r} may be {text[:2]}0 or 0{text[:2]}. Write three digits.")
    if re.fullmatch("[0-9]{1,2}", text):
        reading.note(f"The reflection {text} is read as {text:0>3}, its leading zeros restored.")
        text = f"{text:0>3}"
    try:
        return str(Reflection(text))
    except InputError as error:
        if _DATE.fullmatch(text):
            message = (
                f"a spreadsheet has made a date, {text!r}, of the reflection. Type it as text."
            )
            raise InputError(message) from None
        remedy = option("column", "hkl=NAME")
        raise InputError(f"{error} If another column holds hkl, name it with {remedy}.") from None


def read_phases(reading: Reading, label: Words, keep: Mask) -> NDArray[Any] | None:
    """The phase of each row: its name, or its index from 0."""
    if column := reading.find("phase", label):
        reading.use(column)
        column = reading.filled(column)
        if all(re.fullmatch(r"\d{1,3}(\.0)?|", _whole(cell)) for cell in column.distinct):
            return _phase_numbers(reading, column, keep)
        names = reading.convert(column, str)
    elif (column := hkl_source(reading, label)) and any(_split(c)[0] for c in column.distinct):
        names = reading.convert(reading.filled(column), lambda cell: _split(cell)[0])
        reading.require(~keep | (names != ""), column, "{!r} names no phase, as others do.".format)
    else:
        return None
    reading.skip(keep, names == "", column, "no phase")
    return names


def _phase_numbers(reading: Reading, column: Column, keep: Mask) -> NDArray[Any]:
    numbers: NDArray[np.int_] = reading.convert(column, lambda cell: int(float(_whole(cell) or -1)))
    reading.skip(keep, numbers < 0, column, "no phase")
    if (numbers == 0).any():
        return numbers
    say = reading.doubt if numbers.max() > 1 else reading.note
    say(f"Column {column.name!r} has no phase 0, so 1 is taken as the first phase.")
    return numbers - 1
