"""The names of measured rows, by which the user leaves some of them out of a stress fit.

A name is the number of a line or a scan, then perhaps a `Part` of it. Both are as the file has
them, so that other settings may take a row away, but do not give its name to another. Only
another choice of sheets does.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from polystrain.errors import InputError, listed
from polystrain.fitting.measurements import Indices, Mask

FLAG = "--leave-out"
_NAME = re.compile(r"([0-9]{1,12})(?: *[-–] *([0-9]{1,12}))?(?: *: *(.+))?")
_SHOWN = 6


class Part(NamedTuple):
    """The name of a value within its line, or of a peak within its scan.

    `short` is as much of the `full` name as tells it from the others, and may be empty.
    """

    full: str
    short: str


@dataclass(frozen=True, eq=False)
class RowNames:
    """Each row's line or scan, and its index into the `parts` that one of those may hold."""

    lines: Indices
    part: Indices
    parts: tuple[Part, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def of_rows(self, rows: Mask | Indices) -> Self:
        """Those of some of the rows."""
        return replace(self, lines=self.lines[rows], part=self.part[rows])

    def plus(self, other: Self) -> Self:
        """These, and then those of other rows of the same file."""
        lines, part = np.append(self.lines, other.lines), np.append(self.part, other.part)
        return replace(self, lines=lines, part=part)

    @property
    def keys(self) -> Indices:
        """A number for each row, which no other row of its file has."""
        return self.lines * len(self.parts) + self.part

    def texts(self) -> list[str]:
        """For each row, the name that means it alone."""
        parts = (self.parts[number].short for number in self.part)
        return [f"{n}:{p}" if p else str(n) for n, p in zip(self.lines, parts, strict=True)]

    def matching(self, *names: str) -> Mask:
        """The rows that any of the user's `names` means."""
        rows = np.zeros(len(self), dtype=bool)
        for first, last, part in map(_parsed, names):
            fitting = [not part or f"{each.full}:".startswith(f"{part}:") for each in self.parts]
            rows |= (first <= self.lines) & (self.lines <= last) & np.array(fitting)[self.part]
        return rows

    def require(self, names: Sequence[str], word: str) -> None:
        """Refuse a name that means no row, and `names` that mean all. `word` is for a line."""
        for name in names:
            if not self.matching(name).any():
                raise InputError(f"{FLAG} {name}: {self._why_no_row(name, word)}")
        if self.matching(*names).all():
            raise InputError(f"{FLAG} names all {len(self)} rows, so that none is left to fit.")

    def _why_no_row(self, name: str, word: str) -> str:
        first, last, _ = _parsed(name)
        if near := self.of_rows((first <= self.lines) & (self.lines <= last)).texts():
            return f"no row has this name. Choose from: {listed(near, _SHOWN)}."
        return (
            f"no row of the fit comes from there. Its rows are among the {word}s "
            f"{self.lines.min()} to {self.lines.max()}; one that is blank, flagged or not chosen "
            "is out already."
        )


def part_named(*words: object, needed: int) -> Part:
    """The part with these words from the widest to the narrowest, of which some are `needed`."""
    # Commas part the names of a list.
    texts = [str(word).strip().replace(",", ";") for word in words]
    return Part(":".join(texts), ":".join(texts[:needed]))


def split_names(texts: Sequence[str]) -> list[str]:
    """The names in lists such as ``12,15-17``, each once."""
    names = [name.strip() for text in texts for name in text.split(",")]
    for name in names:
        _parsed(name)
    return list(dict.fromkeys(names))


def _parsed(name: str) -> tuple[int, int, str]:
    """The first number and the last, and the part."""
    found = _NAME.fullmatch(name)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(
            f"{FLAG} {name!r}: give the numbers of lines or scans, as in 12,15-17; "
            "or one value of a line or one peak of a scan, as in 12:3 or 7:211."
        )
    return int(found[1]), int(found[2] or found[1]), found[3] or ""
