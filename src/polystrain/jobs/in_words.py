"""Single values of a table, set as they stand in a sentence."""

from polystrain.plots.drawing.style import MICROSTRAIN
from polystrain.report.tables import STRAIN, Column

_UNITS = {"": "", "deg": "°", STRAIN: f" × {MICROSTRAIN}"}


def in_words(column: Column, error: Column | None = None) -> str:
    """The one value of a `column` with its error, if that is known, and its unit."""
    (text,) = column.cells()
    if column.is_empty:
        return text
    if error is not None and not error.is_empty:
        text = f"{text} ± {error.cells()[0]}"
        text = f"({text})" if column.unit == STRAIN else text
    return text + _UNITS.get(column.unit, f" {column.unit}")
