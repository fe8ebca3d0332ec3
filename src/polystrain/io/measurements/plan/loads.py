"""The stress that was applied while each row was measured."""

from collections.abc import Iterator

import numpy as np

from polystrain.arrays import Array
from polystrain.io.measurements.header.vocabulary import AXES, SYNONYMS
from polystrain.io.measurements.layout.grid import Column, Grid, named
from polystrain.io.measurements.options import option
from polystrain.io.measurements.plan.plan import Entry, Plan
from polystrain.io.measurements.plan.units import confirmed, filled, stated_unit
from polystrain.io.stress_words import ENGINEERING, TRUE, spaced
from polystrain.io.tables.units import FORCES, factor
from polystrain.tensors import mandel


def is_force(column: Column) -> bool:
    """Whether a load is a force, which tells the steps of a series apart but is no stress."""
    unit = stated_unit(column).lower()
    return unit in FORCES or (not unit and "force" in column.name.lower())


def load_columns(grid: Grid) -> dict[str, Column]:
    """The columns of the load by component, "11" to "12"; under "" if it is uniaxial."""
    columns = [column for column in grid.all("load") if not is_force(column)]
    # A stress that comes with its error is an earlier result.
    if not columns and not grid.all("stress", error=True):
        columns = [c for c in grid.all("stress") if factor(stated_unit(c), "stress")]
    found = (column if column.label else grid.find(column.quantity) or column for column in columns)
    return {name: column for column in found if (name := component_of(column)) is not None}


def load_entries(grid: Grid, axes: dict[str, int]) -> Iterator[Entry]:
    """The entries of `load_columns`. A uniaxial load is along the bar, or z."""
    columns = load_columns(grid)
    is_along_x = axes.get("longitudinal") == 0 and "axial" not in axes
    axis, other, component = ("x", "z", "11") if is_along_x else ("z", "x", "33")
    if whole := columns.get(""):
        if len(columns) > 1:
            raise grid.origin.error(
                f"The load is given whole and by components: {named([*columns.values()], 7)}. "
                f"Choose as in {option('column', f'load={whole.setting}')}."
            )
        text = f"Column {whole.name!r} is taken as the applied stress along {axis}"
        remedy = option("column", f"load_{other}={whole.setting}")
        text += "." if whole.index is None else f"; for {other}, give {remedy}."
        columns = {component: whole.doubting(text) if "rd" in axes else whole.noting(text)}
    for name, column in columns.items():
        yield confirmed(grid, filled(column).meaning(label=(name,)), "load")


def loads_of(plan: Plan) -> Array | None:
    """Each row's load as a tensor in MPa."""
    six = np.zeros((len(plan.grid), 6)) if plan.get("load") else None
    if six is None:
        return None
    for entry in plan.all("load"):
        six[:, mandel.COMPONENTS.index(entry.column.label[0])] = entry.values
    return mandel.from_components(six)


def load_kind(plan: Plan) -> bool | None:
    """Whether the loads are engineering stresses or true ones, if their headings say."""
    names = " ".join(spaced(entry.column.name) for entry in plan.all("load"))
    is_engineering, is_true = bool(ENGINEERING.search(names)), bool(TRUE.search(names))
    return None if is_engineering == is_true else is_engineering


def component_of(column: Column) -> str | None:
    """One of "11" to "12", nothing for a uniaxial load, or None if the label is not a component."""
    label = "".join(column.label)
    if label in AXES:
        return "" if SYNONYMS[label] in ("axial", "longitudinal") else 2 * str(AXES[label] + 1)
    return label and mandel.component_name(label)
