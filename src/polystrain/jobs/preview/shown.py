"""What a front shows of a file: its cells, and a menu of roles and of units for each column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """One item of a menu.

    Attributes
    ----------
    words
        For each field of the request that choosing it changes, the whole new list of typed values.
    """

    label: str
    is_chosen: bool
    words: Mapping[str, list[str]]


@dataclass(frozen=True)
class ShownColumn:
    """A column with its menus, which are empty where there is nothing to choose.

    Attributes
    ----------
    reason
        Where its role comes from, in a few words.
    doubt
        Why the user should look at it; empty if there is no cause.
    """

    name: str
    cells: Sequence[str]
    roles: Sequence[Choice]
    units: Sequence[Choice]
    reason: str
    doubt: str


@dataclass(frozen=True)
class Preview:
    """The first rows and columns of a file.

    Attributes
    ----------
    lines
        The number of the line, or of the scan, of each row.
    sheets
        The sheets to choose from, in a workbook that has several.
    signature
        The same for two files if choices of columns and units for one are safe for the other.
    """

    title: str
    columns: Sequence[ShownColumn]
    lines: Sequence[str]
    summary: str
    notes: Sequence[str]
    sheets: Sequence[str]
    signature: str
