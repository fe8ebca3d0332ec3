"""From the rows of a plan to `Measurements`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polystrain.fitting.annex import GEOMETRY_NOTE, Annex, with_annex
from polystrain.fitting.measurements import Measurements
from polystrain.instrument.setup import tilt_range
from polystrain.io.measurements.layout.some_rows import names_in
from polystrain.io.measurements.plan.geometry import clearances, geometry_account
from polystrain.io.measurements.plan.loads import load_kind
from polystrain.io.measurements.plan.plan import Plan
from polystrain.io.measurements.plan.values import thetas_of
from polystrain.io.measurements.rows import Rows

_UNITS = {"tof": "µs", "a": "Å of a"}


def assembled(plan: Plan, rows: Rows, notes: Sequence[str]) -> Measurements:
    """The rows without a gap, in the order of the file. Rows with no direction are along z."""
    origin, kept = plan.grid.origin, np.flatnonzero(rows.kept)
    kept = kept[np.lexsort((origin.lines[kept], origin.table[kept]))]
    arguments: dict[str, Any] = {name: array[kept] for name, array in rows.arrays.items()}
    annex = _annex(plan, rows).of_rows(kept)
    data = Measurements(
        **{"directions": [0, 0, 1]} | arguments,
        position={name: array[kept] for name, array in rows.position.items()},
        unit=_UNITS.get(plan.measured.role, "Å"),
        source=str(origin.tables[0].path),
        notes=[*notes, f"{GEOMETRY_NOTE}{annex.account}"] if annex.account else notes,
    )
    return with_annex(data, annex)


def _annex(plan: Plan, rows: Rows) -> Annex:
    theta, width, bearings = thetas_of(plan), plan.get("width"), rows.bearings
    names = names_in(plan.grid)
    annex = Annex(
        two_theta=None if theta is None else 2 * theta,
        is_energy_dispersive=plan.measured.role in ("energy", "tof"),
        sweep=bearings.sweep if bearings else None,
        turns=bearings.turns if bearings else None,
        width=np.where(width.values > 0, width.values, np.nan) if width else None,
        width_name=width.column.name if width else "",
        load_is_engineering=load_kind(plan),
        parts=names.parts,
        part=names.part,
    )
    if not (bearings and plan.grid.options.geometry):
        return annex
    return replace(
        annex,
        geometry=plan.grid.options.geometry,
        account=f"{geometry_account(plan)} {tilt_range(bearings.vectors[rows.kept])}",
        clearance=clearances(plan),
        aim=bearings.aim,
        ring_azimuth=bearings.sweep if plan.get("eta") else None,
    )
