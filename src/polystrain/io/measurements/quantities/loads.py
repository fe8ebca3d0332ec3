"""The stress that was applied while each row was measured."""

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Mask
from polystrain.io.measurements.header.column import Column, named, option
from polystrain.io.measurements.header.vocabulary import AXES, SYNONYMS
from polystrain.io.measurements.quantities.values import values_of
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.units import FORCES, factor
from polystrain.tensors import mandel


def is_force(reading: Reading, column: Column) -> bool:
    """Whether a load is a force, which tells the steps of a series apart but is no stress."""
    unit = reading.unit(column).lower()
    return unit in FORCES or (not unit and "force" in column.name.lower())


def load_columns(reading: Reading) -> dict[str, Column]:
    """The columns of the load by component, "11" to "12"; under "" if it is uniaxial."""
    columns = [column for column in reading.all("load") if not is_force(reading, column)]
    # A stress that comes with its error is an earlier result.
    if not columns and not reading.all("stress", error=True):
        columns = [c for c in reading.all("stress") if factor(reading.unit(c), "stress")]
    found = (reading.find(column.quantity, column.label) or column for column in columns)
    return {name: column for column in found if (name := _component(column)) is not None}


def read_loads(reading: Reading, columns: dict[str, Column], keep: Mask) -> Array:
    """The loads of `load_columns` as tensors in MPa. A uniaxial one is along the bar, or z."""
    is_along_x = reading.axes.get(0) == "longitudinal" and reading.axes.get(2) != "axial"
    axis, other, component = ("x", "z", "11") if is_along_x else ("z", "x", "33")
    if "" in columns:
        name = columns[""].name
        if len(columns) > 1:
            raise reading.header_error(
                f"The load is given whole and by components: {named([*columns.values()], 7)}. "
                f"Choose as in {option('column', f'load={name}')}."
            )
        say = reading.doubt if SYNONYMS["rd"] in reading.axes.values() else reading.note
        say(
            f"Column {name!r} is taken as the applied stress along {axis}; for {other}, give "
            f"{option('column', f'load_{other}={name}')}."
        )
    six = np.zeros((reading.rows, 6))
    for name, column in columns.items():
        values = values_of(reading, reading.filled(column)).values
        six[:, mandel.COMPONENTS.index(name or component)] = values
        reading.skip(keep, np.isnan(values), column, "no load")
    return mandel.from_components(six)


def _component(column: Column) -> str | None:
    """One of "11" to "12", nothing for a uniaxial load, or None if the label is not a component."""
    label = "".join(column.label)
    if label in AXES:
        return "" if SYNONYMS[label] in ("axial", "longitudinal") else 2 * str(AXES[label] + 1)
    return label and mandel.component_name(label)
