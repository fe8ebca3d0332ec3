"""A table as a pandas DataFrame."""

import numpy as np
import pandas as pd

from polystrain.report.tables import Column, Table, plain


def to_frame(table: Table) -> pd.DataFrame:
    """The columns under their keys, with their units and the table's notes in `attrs`."""
    frame = pd.DataFrame({column.key: _values(column) for column in table.columns})
    frame.attrs = {"units": table.units, "notes": list(table.notes)}
    return frame


def _values(column: Column) -> object:
    values = column.values
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return np.where(np.isfinite(values), values, np.nan)
    return np.full(len(values), np.nan) if column.is_empty else plain(values)
