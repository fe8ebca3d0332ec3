"""The stress-free spacing of each row, from a scan of a reference sample."""

from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import distinct_rows
from polystrain.io.measurements.header.column import listed
from polystrain.io.measurements.header.vocabulary import MEASURED, STRESS_FREE
from polystrain.io.measurements.long_table import Rows, read_rows
from polystrain.io.measurements.measured_columns import measured_columns
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.read import Source


def with_stress_free(
    source: Source, scan: Reading, rows: Rows, position: Rows
) -> tuple[Rows, Rows]:
    """The rows of a scan with their d0 from another, less those for which that has none."""
    reference = Reading(source, replace(scan.options, sheet=None), is_reference=True)
    d0, d0_error = _read(reference, scan, rows, position)
    found = np.isfinite(d0)
    if not found.all():
        peaks = listed(list(np.unique(rows["hkl"][~found])), 10) if "hkl" in rows else "them"
        reason = f"{reference.table.path} has no d0 for {peaks}"
        scan.record_skipped(rows["lines"][~found].tolist(), reason)
    rows = {**rows, "d0": d0, "d0_error": d0_error}
    return {k: v[found] for k, v in rows.items()}, {k: v[found] for k, v in position.items()}


def _read(reading: Reading, scan: Reading, rows: Rows, position: Rows) -> tuple[Array, Array]:
    """For each of the `rows` of a scan, d0 and its error; NaN where `reading` has no such peak."""
    references = [column for column in reading.all(*STRESS_FREE) if not column.label]
    has_own = any(not c.label or c.is_chosen for c in reading.all(*MEASURED) if c.index is not None)
    columns = references[:1] if references and not has_own else measured_columns(reading)
    own, own_position = read_rows(reading, columns, stress_free=True)
    notes = reading.finish(len(own["lines"]), reading.rows * len(columns))
    scan.applied |= reading.applied
    is_timed = columns[0].quantity.startswith("tof")
    if "d" not in own or "d" not in rows or is_timed != ("tof" in scan.used.values()):
        message = "A stress-free scan and its sample must both hold peak positions of one kind."
        raise reading.header_error(message)
    keys = _shared_keys(scan, rows | position, own | own_position, ["point", *position])
    count = len(own["d"])
    both = [np.concatenate([(own | own_position)[k], (rows | position)[k]]) for k in keys]
    _, group = distinct_rows(*both or [np.zeros(count + len(rows["d"]))])
    means = np.full((group.max() + 1, 2), np.nan)
    order = np.argsort(group[:count], kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        errors = own["error"][members] if "error" in own else None
        means[group[members[0]]] = consensus(own["d"][members], errors)
    by = f" with the same {' and '.join(keys)}" if keys else ""
    name = reading.table.path
    scan.note(f"d0 is the mean of the rows of {name}{by}, over all directions. {notes[0]}")
    d0, d0_error = means[group[count:]].T
    return d0, d0_error


def _shared_keys(scan: Reading, rows: Rows, own: Rows, places: list[str]) -> list[str]:
    """The quantities by which the rows of the scan find theirs in the reference."""
    keys = []
    for name in ("hkl", "phase", *places):
        ours, theirs = (np.unique(each[name]) if name in each else () for each in (rows, own))
        is_peak = name in ("hkl", "phase")
        # One phase may go by two names, and a point is matched only if all the others are.
        is_shared = len(theirs) > (name != "hkl") and (is_peak or np.isin(ours, theirs).all())
        if len(ours) and is_shared:
            keys.append(name)
        elif is_peak and max(len(ours), len(theirs)) > 1:
            message = f"The scan and its stress-free reference must both give each row's {name}."
            raise scan.header_error(message)
        elif len(theirs) > 1:
            scan.doubt(
                f"The stress-free scan has other values of {name} ({listed(list(theirs), 3)}), "
                "so its mean is used for all."
            )
    return keys


def consensus(values: Array, errors: Array | None) -> tuple[float, float]:
    """The mean and its error, with the stated variances raised by what the scatter demands.

    This is the Paule-Mandel estimate: the weighted mean if the errors explain the scatter, and
    the plain mean if they are far too small, as those of peak fits often are.
    """
    from scipy.optimize import brentq

    if len(values) == 1:
        return values[0], 0.0 if errors is None else errors[0]
    if errors is None:
        return values.mean(), values.std(ddof=1) / np.sqrt(len(values))

    def weights(scatter: float) -> Array:
        return 1 / (errors**2 + scatter**2)

    def excess(scatter: float) -> float:
        mean = np.average(values, weights=weights(scatter))
        return float(weights(scatter) @ (values - mean) ** 2) - (len(values) - 1)

    scatter = brentq(excess, 0, 2 * values.std(ddof=1)) if excess(0) > 0 else 0.0
    return np.average(values, weights=weights(scatter)), weights(scatter).sum() ** -0.5
