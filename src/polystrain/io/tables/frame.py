"""Rows of cells from a pandas DataFrame, as the sheet that it would make."""

from collections.abc import Iterator
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from polystrain.errors import InputError
from polystrain.io.tables.numbers import stored
from polystrain.io.tables.row_kinds import Row, is_unit_row
from polystrain.typed import plain


def read_rows(frame: Any) -> list[Row]:
    """The rows that are not blank: the labels with numbers below 0, then the values from 0."""
    if not isinstance(frame, pd.DataFrame):
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}"
        raise InputError(
            f"Give a table as the path of a file or as a pandas DataFrame, not as a "
            f"{kind.removeprefix('builtins.')}."
        )
    index = frame.index
    levels = [] if _only_counts(index) else list(map(index.get_level_values, range(index.nlevels)))
    head = _header([_text(level.name) for level in levels], frame.columns)
    columns = [*levels, *(column for _, column in frame.items())]
    rows = enumerate([*head, *zip(*map(_cells, columns), strict=True)], -len(head))
    return [(number, cells) for number, cells in rows if any(cells)]


def _only_counts(index: Any) -> bool:
    """Whether an index holds mere numbers of rows, which a filter or a sort may have stirred."""
    return index.name is None and bool(pd.api.types.is_integer_dtype(index))


def _header(lead: list[str], labels: Any) -> list[list[str]]:
    """The names, each joined from its levels, and a row of units if the last level is one."""
    if list(labels) == list(range(len(labels))):
        return [[*lead, *[""] * len(labels)]]
    levels = [list(map(_label, labels.get_level_values(n))) for n in range(labels.nlevels)]
    units = [[*[""] * len(lead), *levels.pop()]] if levels[1:] and is_unit_row(levels[-1]) else []
    names = (" ".join(filter(None, parts)) for parts in zip(*levels, strict=True))
    return [[*lead, *names], *units]


def _label(label: object) -> str:
    text = _text(label)
    return "" if text.startswith("Unnamed: ") else text  # pandas' own filling of a blank


def _cells(column: Any) -> Iterator[str]:
    # NumPy's scalars print as few digits as their precision needs, and float32 has few.
    is_short = column.dtype in ("float16", "float32", "Float32")
    values = column.to_numpy("float32", na_value=np.nan) if is_short else column.tolist()
    return map(_text, values)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):  # Miller indices, or a direction
        return " ".join(map(_text, np.ravel(value)))
    if pd.isna(value):
        return ""
    if isinstance(value, Number):
        return stored(value)
    return plain(str(value)).strip().removesuffix(" 00:00:00")  # a date without a time
