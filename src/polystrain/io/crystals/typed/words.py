"""Numbers and cells in text that was typed, or pasted from a paper, a spreadsheet or code."""

import csv
import re
from collections.abc import Sequence

from polystrain.io.crystals.record import LineError, Unit
from polystrain.io.tables.numbers import GROUPED, decimal_marks
from polystrain.io.tables.units import fold
from polystrain.io.text import numbers
from polystrain.typed import number

NUMBER = r"[+-]?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:[ed][+-]?\d+)?"
#: What stands for a zero, or for the mirror image of an entry.
PLACEHOLDER = re.compile(r"[-—.·•*_]{0,3}|sym[a-z]*\.?")

#: A dash that stands apart from its number, as in text copied from a PDF.
LOOSE_SIGN = re.compile(r"(?<![^\s=:])- (?=\.?\d)")

_LONGEST_LINE = 2000
_WRAPPED_ROW = re.compile(rf"(?i)\[\s*(?:{NUMBER},?\s+){{5}}{NUMBER}\s*\],?")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\(?:begin|end)\{\w+\*?\}(?:\{[lcr| ]*\})?", " "),
        (r"\\(?:times|cdot)(?=[ \d])(?= *10)|×|(?<=\d)·(?=10\^)", "x"),
        (r"\\pm|\+/-", "±"),
        (r"\\nu\b", "ν"),
        (r"(?<=\w)\*\*(?=[+-]?\d)", "^"),
        (r"\\[a-z]+|\\\W|[${}]|\*\*", ""),
        (r"(?:(?<=[(\[][km]b)|(?<=\bin [km]b))\b", "ar"),
        (r"(?<=\d) ?[x*] ?10(?:\^?(?=-\d)|\^(?=\+?\d))", "e"),
        (r"(?<![\d.])10\^\(?([+-]?\d+)\)?", r"1e\1"),
        (r"\^", ""),
        (r"(?<=[\d.])\(\d+(?:\.\d+)?\)| ?± ?\d+(?:\.\d+|,\d+(?![\d.,]))?", ""),
        # Alone in brackets, a number may be negative or an uncertainty; it is not taken as one.
        (r"\((\d*[.,]\d+|\d\d?)\)", r"⟨\1⟩"),
        (r"(?<=\.\d{3})(?=-\d+\.\d)|(?<=\.\d{4})(?=-\d+\.\d)", " "),
    )
]


def tidy_lines(text: str) -> list[str]:
    """The tidied lines of a text. A row in brackets that JSON or NumPy wrapped is joined again."""
    text = _WRAPPED_ROW.sub(lambda row: " ".join(row[0].split()) + "\n" * row[0].count("\n"), text)
    return [tidy(line) for line in text.split("\n")]


def tidy(line: str) -> str:
    """A line in lower case, without LaTeX, uncertainties and typographic powers of ten."""
    if len(line) > _LONGEST_LINE:
        return ""
    line = "\t".join(map(fold, line.split("\t")))
    for pattern, replacement in _REWRITES:
        line = pattern.sub(replacement, line)
    return line


def split_cells(line: str, commas_separate: bool) -> list[str]:
    """The cells of a tidied line. Blank ones are kept where a separator shows them."""
    commas_separate = commas_separate or '",' in line or ',"' in line
    marks = (mark for mark in "\t&;|," if mark in line.strip(" |"))
    separator = next((mark for mark in marks if mark != "," or commas_separate), None)
    if separator is None:
        return [word.strip("\"',") for word in line.replace("|", " ").split()]
    cells = next(csv.reader([line.strip(" |")], delimiter=separator, skipinitialspace=True))
    return [cell.strip(" \t'") for cell in cells]


def is_number(word: str) -> bool:
    """Whether a word is a number, with either decimal mark."""
    return re.fullmatch(NUMBER, word) is not None


def to_numbers(words: Sequence[tuple[int, str]], unit: Unit | None) -> list[float]:
    """The values of words that belong together, each given with the number of its line."""
    marks = decimal_marks(word for _, word in words)
    thousands = {".": ",", ",": "."}[marks.pop()] if len(marks) == 1 else None
    values = []
    for line, word in words:
        if thousands and GROUPED[thousands].fullmatch(word):
            word = word.replace(thousands, "")
        elif not thousands and _may_be_thousands(word, unit):
            message = f"It is unclear whether {word} has decimals or thousands; write it plainly."
            raise LineError(line, message)
        value = number(word.replace(",", "."))
        if value is None or abs(value) > 1e30:
            raise LineError(line, f"{word!r} is no usable number; correct it.")
        values.append(value)
    return values


def _may_be_thousands(word: str, unit: Unit | None) -> bool:
    """In GPa, 168,400 can only have decimals; in MPa it might not."""
    is_small_unit = unit is not None and not unit.is_compliance and unit.scale < 0.01
    return is_small_unit and any(pattern.fullmatch(word) for pattern in GROUPED.values())


def leading_numbers(line: str) -> list[float]:
    """The numbers at the start of a line, as a Fortran program reads them, before any remark."""
    start = re.match(rf"(?:[\s,;]*{NUMBER}(?![\w.]))*", line)
    return (start and numbers(start[0])) or []
