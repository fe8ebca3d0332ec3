"""The rows that the user has left out of a stress fit, as a table and in words."""

from dataclasses import replace

import numpy as np

from polystrain.fitting.annex import annex_of, is_from_scans, row_names
from polystrain.fitting.measurements import Mask
from polystrain.fitting.points import Points
from polystrain.fitting.strain_table import MICRO
from polystrain.fitting.stress.left_out.rows import LeftRows, left_rows
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.jobs.stress.rows import measured_columns
from polystrain.jobs.stress.tables import label_columns, labels_in_words
from polystrain.report.tables import STRAIN, Column, Table, keyed_table


def left_out_tables(fit: StressFit) -> list[Table]:
    """Their table, if there are any."""
    evaluation = evaluation_of(fit)
    left, given = left_rows(evaluation), annex_of(evaluation.data).left_out
    if not (left and given):
        return []
    wanted = np.isin(np.arange(len(left.whole)), left.homes.out)
    names = row_names(left.whole).of_rows(wanted).plus(given.unread).texts()
    name = Column("name", names, label="scan" if is_from_scans(left.whole) else "line")
    columns = left_columns(left, wanted)
    notes = ["Their residuals are against the fit of the other rows."]
    if blanks := [None] * len(given.unread):
        columns = [replace(c, values=[*np.asarray(c.values).tolist(), *blanks]) for c in columns]
        notes.append("A row that cannot be read stands last, with its name alone.")
    return [keyed_table("left_out", "Left out by hand", [name, *columns], notes)]


def left_columns(left: LeftRows, wanted: Mask) -> list[Column]:
    """The `wanted` rows of the whole, with their points, peaks, values and residuals."""
    whole, labels = left.whole, left.evaluation.response.labels()
    peaks = [whole.peaks[number] for number in np.broadcast_to(whole.peak, whole.shape)[wanted]]
    columns = _point_columns(left, wanted)
    if whole.peaks[0].phase is not None:
        columns.append(Column("phase", [str(peak.phase) for peak in peaks]))
    if whole.peaks[0].hkl is not None:
        pairs = zip(left.peak[wanted], peaks, strict=True)
        columns.append(Column("hkl", [str(p.hkl) if n < 0 else labels[n] for n, p in pairs]))
    measured, others = measured_columns(whole, wanted)
    residual = Column("residual", left.residual[wanted] * MICRO, STRAIN, ".1f")
    return [*columns, *measured, residual, *others]


def left_point(left: LeftRows, row: int) -> str:
    """The name and the coordinates of the point of a row of the whole."""
    return labels_in_words(_point_columns(left, np.arange(len(left.whole)) == row))


def left_peak(left: LeftRows, row: int) -> str:
    """The name of its peak."""
    own = left.whole.peaks[np.broadcast_to(left.whole.peak, left.whole.shape)[row]]
    return str(own) if left.peak[row] < 0 else left.evaluation.response.names()[left.peak[row]]


def _point_columns(left: LeftRows, wanted: Mask) -> list[Column]:
    points = Points(left.whole)
    return label_columns(points, points.numbers()[wanted])
