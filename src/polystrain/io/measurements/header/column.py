"""One column of a table, and how messages speak of columns and options."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from polystrain.io.measurements.header.headings import Heading
from polystrain.io.measurements.header.words import Words

_KEYWORDS = {"column": "columns", "column-unit": "units", "column-value": "values"}


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of one quantity.

    Attributes
    ----------
    index
        Its place in the file, from 0. None if it comes from an option, a remark or a name.
    is_chosen
        Whether the user named it, or gave its value.
    """

    name: str
    cells: Sequence[str]
    heading: Heading
    index: int | None = None
    is_chosen: bool = False

    @property
    def quantity(self) -> str:
        """What the column holds, or holds the errors of; empty if that is not known."""
        return self.heading.quantity

    @property
    def identity(self) -> int | str:
        """What tells it from all other columns, which its name need not."""
        return self.name if self.index is None else self.index

    @property
    def label(self) -> Words:
        """What the name says beyond quantity and unit."""
        return self.heading.label

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in their order of appearance."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        """Each row's index into `distinct`."""
        places = {cell: place for place, cell in enumerate(self.distinct)}
        return np.fromiter(map(places.__getitem__, self.cells), np.intp, len(self.cells))

    def meaning(self, **changes: Any) -> Self:
        """The same cells with a changed heading."""
        return replace(self, heading=self.heading._replace(**changes))


def option(name: str, setting: str) -> str:
    """How to give a setting, on the command line and in Python."""
    return f"{flag(name, setting)} ({_KEYWORDS.get(name, name)}= in Python)"


def flag(name: str, setting: str) -> str:
    """How to give a setting on the command line."""
    return f"--{name} {shlex.quote(setting)}"


def listed(items: Sequence[object], most: int, width: int | None = 60) -> str:
    """The first of `items`, and the number of the others."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(str(item)[:width] for item in items[:most]) + more


def named(columns: Sequence[Column], most: int = 5) -> str:
    """The names of the first of `columns`, and the number of the others."""
    return listed([repr(column.name) for column in columns], most)
