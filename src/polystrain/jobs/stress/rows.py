"""The measured rows of a stress fit as tables: all of them, and the outliers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.fitting.annex import annex_of, is_from_scans
from polystrain.fitting.measurements import Mask, Measurements, measured_name
from polystrain.fitting.points import name_and_unit
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.jobs.stress.tables import peak_columns, point_columns
from polystrain.report.tables import STRAIN, Column, Table, keyed_table
from polystrain.tensors.directions import angles


def residuals_table(fit: StressFit) -> Table:
    """Every row."""
    columns = row_columns(fit, np.ones(fit.used.shape, dtype=bool), in_full=True)
    outlier = Column("outlier", fit.outliers.ravel())
    return keyed_table("residuals", "Measurements", [*columns, outlier])


def outliers_table(fit: StressFit) -> Table:
    """The rows that the others contradict."""
    are_kept = evaluation_of(fit).dropped is None and fit.outliers.any()
    notes = ["They are still in the fit; --drop-outliers leaves them out."] if are_kept else []
    return keyed_table("outliers", "Outliers", row_columns(fit, fit.outliers), notes)


def row_columns(fit: StressFit, wanted: Mask, *, in_full: bool = False) -> list[Column]:
    """The `wanted` rows with their residuals; `in_full`, with their d0 and their strains too."""
    evaluation = evaluation_of(fit)
    data, points = evaluation.data, evaluation.points

    def pick(values: Any) -> NDArray[Any]:
        return np.broadcast_to(values, data.shape)[wanted]

    number = np.flatnonzero(wanted) + 1 if data.lines is None else pick(data.lines)
    measured, others = measured_columns(data, wanted)
    if data.d is not None and in_full:
        strain = pick(points.by_row(evaluation.strain * MICRO))
        others[:0] = [
            Column("d0", pick(data.d) / (1 + strain), data.unit, ".6f"),
            Column("strain", strain, STRAIN, ".1f"),
        ]
    if evaluation.pattern is not None and in_full:
        left = points.by_row(evaluation.size()[0][:, None] * evaluation.pattern * MICRO)
        others.append(Column("prior_strain", pick(left), STRAIN, ".1f"))
    return [
        Column("line", number, label="scan" if is_from_scans(data) else None),
        *point_columns(evaluation, pick(points.numbers())),
        *peak_columns(evaluation, pick(data.peak)),
        *measured,
        Column("residual", pick(fit.residuals), STRAIN, ".1f"),
        *others,
        Column("used", pick(fit.used)),
    ]


def measured_columns(data: Measurements, wanted: Mask) -> tuple[list[Column], list[Column]]:
    """The directions and the values of the `wanted` rows; and what else the file says of them."""

    def pick(values: Any) -> NDArray[Any]:
        return np.broadcast_to(values, data.shape)[wanted]

    phi, psi = angles(np.broadcast_to(data.directions, (*data.shape, 3))[wanted])
    # A tilt at an azimuth past 180 degrees is shown as the sin²ψ method counts it.
    turns, phi = np.divmod(phi.round(9), 180)
    psi = np.where(turns == 1, -psi, psi).round(9)
    phi[psi == 0] = np.nan
    measured = data.strain if data.d is None else data.d
    unit, form = (STRAIN, ".1f") if data.d is None else (data.unit, ".6f")
    error = np.nan if data.error is None else data.error
    annex = annex_of(data)
    others = [
        Column(key, pick(values), own_unit, ".6g", label)
        for key, values, own_unit, label in (
            ("ring_azimuth", annex.ring_azimuth, "deg", None),
            ("width", annex.width, *name_and_unit(annex.width_name)[::-1]),
        )
        if values is not None
    ]
    columns = [
        Column("phi", phi, "deg", ".1f", "φ"),
        Column("psi", psi, "deg", ".1f", "ψ"),
        Column("measured", pick(measured), unit, form, measured_name(data)),
        Column("error", pick(error), unit, form, "±"),
    ]
    return columns, others
