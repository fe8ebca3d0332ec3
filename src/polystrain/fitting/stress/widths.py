"""The widths of the peaks at each point, which laboratories report beside the stress."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.annex import annex_of
from polystrain.fitting.stress.evaluation import Evaluation


class Widths(NamedTuple):
    """Their heading in the file; their means over the rows used, and its error, (points, peaks)."""

    name: str
    mean: Array
    error: Array


def widths(evaluation: Evaluation) -> Widths | None:
    """Those of a fit, if its table has any."""
    annex = annex_of(evaluation.data)
    if annex.width is None:
        return None
    values = evaluation.points.table(annex.width)[..., None]
    is_of = evaluation.peak[..., None] == np.arange(len(evaluation.data.peaks))
    rows = is_of & np.isfinite(values) & (evaluation.table.weights > 0)[..., None]
    count = rows.sum(axis=1)
    mean = np.where(rows, values, 0).sum(axis=1) / np.where(count, count, np.nan)
    squares = np.where(rows, values - mean[:, None], 0) ** 2
    error = np.sqrt(squares.sum(axis=1) / np.where(count > 1, count * (count - 1), np.nan))
    return Widths(annex.width_name, mean, error)
