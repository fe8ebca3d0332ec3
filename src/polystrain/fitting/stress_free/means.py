"""Means of the values of a reference, and whether their errors allow them."""

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices, distinct_rows, groups_of

_BY_CHANCE = 1e-3


def cell_means(values: Array, errors: Array | None, cell: Indices) -> tuple[Array, Array]:
    """The `consensus` of each cell, which are numbered from 0 without a gap."""
    means, spreads = np.zeros((2, cell.max() + 1))
    means[cell], spreads[cell] = values, 0 if errors is None else errors
    repeated = np.flatnonzero(np.bincount(cell)[cell] > 1)
    for rows in (repeated[each] for each in groups_of(cell[repeated])):
        found = consensus(values[rows], None if errors is None else errors[rows])
        means[cell[rows[0]]], spreads[cell[rows[0]]] = found
    return means, spreads


def consensus(values: Array, errors: Array | None) -> tuple[float, float]:
    """The mean and its error, with the stated variances raised by what the scatter demands.

    This is the Paule-Mandel estimate: the weighted mean if the errors explain the scatter, and
    the plain mean if they are far too small, as those of peak fits often are.
    """
    from scipy.optimize import brentq

    if errors is None:
        return values.mean(), values.std(ddof=1) / np.sqrt(len(values))

    def weights(scatter: float) -> Array:
        return 1 / (errors**2 + scatter**2)

    def excess(scatter: float) -> float:
        mean = np.average(values, weights=weights(scatter))
        return float(weights(scatter) @ (values - mean) ** 2) - (len(values) - 1)

    scatter = brentq(excess, 0, 2 * values.std(ddof=1)) if excess(0) > 0 else 0.0
    return np.average(values, weights=weights(scatter)), weights(scatter).sum() ** -0.5


def unevenness(values: Array, errors: Array, cell: Indices, part: Indices | None = None) -> float:
    """The largest relative range within a cell, if that is beyond the errors; else 0.

    With `part`, only the differences between the means of the parts of each cell count.
    """
    from scipy.special import chdtrc

    if part is not None:
        first, fine = distinct_rows(cell, part)
        (values, errors), cell = cell_means(values, errors, fine), cell[first]
    weights, freedom = errors**-2, np.bincount(cell) - 1
    misses = values - (np.bincount(cell, weights * values) / np.bincount(cell, weights))[cell]
    chi_square, judged = np.bincount(cell, weights * misses**2), freedom > 0
    if not judged.any():
        return 0.0
    worst = chdtrc(freedom[judged], chi_square[judged]).min() * judged.sum()
    if min(worst, chdtrc(freedom.sum(), chi_square.sum())) > _BY_CHANCE:
        return 0.0
    low, high = np.zeros((2, len(freedom)))
    np.minimum.at(low, cell, misses / values)
    np.maximum.at(high, cell, misses / values)
    return float((high - low).max())
