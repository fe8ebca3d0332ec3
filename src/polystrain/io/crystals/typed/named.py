"""Constants given by name: c11=210 c12=130 c44=120, a list, or a table with such headings."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.constants import independent_constants
from polystrain.crystal.crystal import Crystal
from polystrain.crystal.symmetry import LAUE_CLASSES, LaueClass
from polystrain.errors import InputError, warn
from polystrain.io.crystals.record import LineError, Record, Unit
from polystrain.io.crystals.typed.units import stated_unit, without_units
from polystrain.io.crystals.typed.words import (
    LOOSE_SIGN,
    NUMBER,
    PLACEHOLDER,
    is_number,
    split_cells,
    to_numbers,
)
from polystrain.tensors import mandel

_CONSTANT = r"[cs]_?\d\d(?:all|[edst])?"
_MODULUS = r"(?:e|young|nu|ν|poisson)(?=[\"' ()\[\]]*[=:])"
_NAME = re.compile(rf"(?<![\w.])(?:{_CONSTANT}|{_MODULUS})(?!\w)")
_NAMES = re.compile(rf"{_NAME.pattern}(?:(?:[\s=,;|&/\"'()\[\]]|and)+{_NAME.pattern})*")
_FORMULA = re.compile(rf"\(?{_CONSTANT} ?[-+] ?\d?{_CONSTANT}\)?(?: ?/ ?\d)?")
_BEFORE_VALUE = re.compile(r"[\s=:≈,;|&/\"'()\[\]]*")
_VALUES = re.compile(rf"(?:{NUMBER}(?![^\s,;|&\"')\]])(?:[\s,;|&\"']|and)*)*")
_MEANT_AS_VALUE = re.compile(
    r"[\"' ]*[=:]|[\s,;|&]+(?:[+-]?(?:\.?\d|nan\b|inf)|(?:\S+ )?\S*\d\S*\s*$)"
)
_OTHER_NAME = re.compile(r"(?<!\w)([a-z]\w*) ?= ?[+-]?\.?\d")
_ERROR = re.compile(r"(?:±|err(?:or)?|uncertainty|std|sd|sigma|σ)(?!\w)")
_MODULI = {"e": "young", "nu": "poisson", "ν": "poisson"}
_PLACES = {f"{i + 1}{j + 1}": (i, j) for i in range(6) for j in range(i, 6)}
# Past this share of the largest constant, one that should depend on the others does not.
_MISFIT = 0.02

_Found = tuple[int, str, str]  # the index of the line, the name and the word of the value


def read_named(lines: Sequence[str], unit: Unit | None, system: str | None) -> Record | None:
    """The constants that tidied lines give by name, or None. `unit` is the user's."""
    plain = list(_without_errors(_FORMULA.sub("", without_units(line)) for line in lines))
    found = [item for index in range(len(lines)) for item in _items(plain, index)]
    letter = next((c for c in "cs" if any(name[0] == c for _, name, _ in found)), "")
    found = [item for item in found if item[1].startswith(letter)]
    if not found:
        return None
    body = sorted({index for index, _, _ in found})
    stated = stated_unit(lines, body, unit)
    values: dict[str, float] = {}
    numbers = to_numbers([(index + 1, word) for index, _, word in found], unit or stated)
    for (index, name, _), value in zip(found, numbers, strict=True):
        if letter and name[1:] not in _PLACES:
            raise LineError(index + 1, f"There is no {name}; the indices run from 1 to 6.")
        if values.setdefault(name, value) != value:
            raise LineError(index + 1, f"{name} is given twice, with different values; keep one.")
    unused = {name for index in body for name in _OTHER_NAME.findall(plain[index])}
    if unused := {name for name in unused if _key(name) not in values}:
        warn(f"Only elastic constants are read from the text, not {', '.join(sorted(unused))}.")
    try:
        matrix = complete(values, system) if letter else _isotropic(values)
    except InputError as error:
        raise LineError(body[0] + 1, str(error)) from None
    return Record(matrix, "constants by name", body[0] + 1, stated, letter == "s")


def complete(values: Mapping[str, float], system: str | None) -> Array:
    """The Voigt matrix of constants such as c11 or s11, of which symmetry gives the others.

    Without a `system`, the lowest symmetry for which there are enough constants is taken.
    """
    letter = next(iter(values))[0]
    # A compliance obeys the relations of a stiffness once its factors of 2 and 4 are removed.
    factors = mandel.from_voigt(mandel.from_voigt(np.ones((6, 6)))) if letter == "s" else 1.0
    given = np.full((6, 6), np.nan)
    for name, value in values.items():
        given[_PLACES[name[1:]]] = given[_PLACES[name[1:]][::-1]] = value
    _doubt_tiny(values)
    given /= factors
    known = ~np.isnan(given)
    classes = [laue for laue in LAUE_CLASSES if system in (None, laue.system)]
    classes = [laue for laue in classes if not given[known & ~_basis(laue).any(0)].any()] or classes
    for laue in sorted(classes, key=lambda laue: -len(independent_constants(laue))):
        implied = _implied(given, laue)
        if implied is None:
            continue
        if system or np.abs(given - implied)[known].max() <= _MISFIT * np.abs(implied).max():
            return np.asarray(np.where(known, given, implied) * factors)
        break
    raise InputError(_missing(values, classes, letter))


def _basis(laue: LaueClass) -> Array:
    return np.array(list(independent_constants(laue).values()))


def _implied(given: Array, laue: LaueClass) -> Array | None:
    """The matrix of this class through the first entries that determine it, if any do."""
    basis, chosen = _basis(laue), list[tuple[int, int]]()
    for place in _PLACES.values():
        rows = [basis[:, i, j] for i, j in (*chosen, place)]
        if not np.isnan(given[place]) and np.linalg.matrix_rank(rows) > len(chosen):
            chosen.append(place)
    if len(chosen) < len(basis):
        return None
    i, j = np.transpose(chosen)
    return np.tensordot(np.linalg.solve(basis[:, i, j].T, given[i, j]), basis, 1)


def _missing(values: Mapping[str, float], classes: list[LaueClass], letter: str) -> str:
    """The complaint, for the class that lacks the fewest constants and can use the most."""
    needs = {laue: [letter + name[1:] for name in independent_constants(laue)] for laue in classes}
    lacks = {laue: [name for name in needs[laue] if name not in values] for laue in classes}
    laue = min(
        (laue for laue in classes if lacks[laue]),
        key=lambda laue: (len(values.keys() - needs[laue]), len(lacks[laue])),
    )
    return (
        f"The constants are incomplete. A {laue.system} crystal needs {', '.join(needs[laue])}; "
        f"missing: {', '.join(lacks[laue])}."
    )


def _isotropic(values: Mapping[str, float]) -> Array:
    if len(values) < 2:
        raise InputError("An isotropic solid needs both E, in GPa, and nu, as in E=210,nu=0.3.")
    return values["young"] * Crystal.isotropic(young=1, poisson=values["poisson"]).stiffness.voigt


def _key(name: str) -> str:
    """One name for C_21, c12, c12E and LAMMPS's C12all."""
    if not re.fullmatch(_CONSTANT, name):
        return _MODULI.get(name, name)
    return name[0] + "".join(sorted(filter(str.isdigit, name)))


def _doubt_tiny(values: Mapping[str, float]) -> None:
    """Warn of a main constant that has lost its power of ten, as 125 for 125.4e9 has."""
    largest = max(map(abs, values.values()))
    for name, value in values.items():
        is_main = name[1] == name[2] or name[1:] in ("12", "13", "23")
        if is_main and 1e-12 * largest < abs(value) < 1e-5 * largest:
            warn(f"{name} is {value:g} beside {largest:g}: it may be cut short or in another unit.")


def _without_errors(lines: Iterable[str]) -> Iterator[str]:
    """The lines, less the last column of a table that is headed name, value, error."""
    is_table, commas_separate = False, False
    for line in lines:
        if _ERROR.search(line) and not _NAME.search(line):
            commas_separate = "," in line
            headings = split_cells(line, commas_separate)
            is_table = len(headings) == 3 and bool(_ERROR.match(headings[2]))
        cells = split_cells(line, commas_separate) if is_table else []
        yield "\t".join(cells[:2]) if len(cells) == 3 and _NAME.match(cells[0]) else line


def _items(lines: Sequence[str], index: int) -> Iterator[_Found]:
    """The constants whose names stand in a line."""
    line = lines[index]
    if line.lstrip().startswith(("#", "%")) and "=" in line:
        return
    if len(_NAME.findall(line)) > 1 and not re.search(r"\d", _NAME.sub("", _past_name(line))):
        yield from _under_headings(lines, index)
        return
    for group in _NAMES.finditer(line):
        names = [_key(name) for name in _NAME.findall(f"{group[0]}=")]
        words = _words(LOOSE_SIGN.sub("-", line[group.end() :]), len(names))
        if len(words) == 1 and group[0].count("=") == len(names) - 1:
            words *= len(names)
        if len(words) == len(names):
            yield from ((index, name, word) for name, word in zip(names, words, strict=True))
        elif names[0] in _MODULI.values():
            continue
        elif words or _MEANT_AS_VALUE.match(line, group.end()):
            wanted = "one number" if len(names) == 1 else f"{len(names)} numbers"
            raise LineError(index + 1, f"{', '.join(names)} must be followed by {wanted}.")


def _past_name(line: str) -> str:
    """A line from its first name on, less the headings of other columns that hold digits."""
    first = _NAME.search(line)
    return re.sub(r"(?<![\w.])[^\W\d]\w*", "", line[first.start() if first else 0 :])


def _words(rest: str, count: int) -> list[str]:
    """The numbers at the start of `rest`, of which `count` are expected."""
    before = _BEFORE_VALUE.match(rest)
    assert before  # the pattern matches the empty string
    values = _VALUES.match(rest, before.end())
    words = [word.rstrip(".") for word in re.findall(NUMBER, values[0] if values else "")]
    if len(words) != count or (before[0].endswith(",")):
        words = [part for word in words for part in word.split(",")]
    return words


def _under_headings(lines: Sequence[str], index: int) -> Iterator[_Found]:
    """The constants in the row below their headings."""
    commas_separate = "," in lines[index]
    headings = split_cells(re.sub(r"[()\[\]]|^[#% ]+", "", lines[index]), commas_separate)
    below = (i for i in range(index + 1, len(lines)) if re.search(r"[^\W_]", lines[i]))
    rows = []
    for i in below:
        cells = split_cells(lines[i], commas_separate)
        if sum(map(is_number, cells)) < 2 or _NAME.search(lines[i]):
            break
        rows.append((i, cells))
    if len(rows) > 1:
        raise LineError(rows[1][0] + 1, "This is a second row of constants; keep only one.")
    for i, cells in rows:
        yield from _in_columns(headings, cells, i)


def _in_columns(headings: list[str], cells: list[str], index: int) -> Iterator[_Found]:
    if len(cells) != len(headings):  # such as a name of two words, in columns set by spaces
        first = next(i for i, heading in enumerate(headings) if _NAME.search(heading))
        count = len(headings) - first
        if sum(map(is_number, cells)) not in (count, len(headings) - 1) or len(cells) < count:
            raise LineError(index + 1, "The row has not one value for each heading; correct it.")
        headings, cells = headings[first:], cells[-count:]
    for heading, cell in zip(headings, cells, strict=True):
        if (name := _NAME.match(heading)) and not PLACEHOLDER.fullmatch(cell):
            yield index, _key(name[0]), cell
