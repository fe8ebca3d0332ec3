"""Scans that only their order tells apart: the tilts start again, and the values are others."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices, distinct_rows, groups_of
from polystrain.io.measurements.header.vocabulary import ANGLES
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.options import flag, option
from polystrain.io.measurements.plan.plan import Entry, Plan
from polystrain.io.measurements.plan.points import Scan, keys_of
from polystrain.io.tables.cells import Cells

_BY_CHANCE = 1e-4
_JUDGED_SCANS, _JUDGED_SWEEPS = 50, 50


def are_sweeps_asked(grid: Grid) -> bool:
    """Whether the user wants a point of each sweep."""
    return grid.options.columns.get("point") == "sweep"


def with_sweeps(plan: Plan, grid: Grid) -> Grid:
    """`grid` with the sweeps of its `plan` as a column, which then hold whatever rows it loses."""
    found = (entry.column for entry in plan.all("point") if entry.column.layout == "sweep")
    return replace(grid, columns=(*grid.columns, *found))


def plan_sweeps(plan: Plan, measured: Scan) -> Iterator[Entry]:
    """The number of each row's sweep, if the user asks for it. Sweeps that differ are refused."""
    grid, (mask, directions) = plan.grid, measured
    if numbered := [column for column in grid.columns if column.layout == "sweep"]:
        yield Entry("point", numbered[0])
        return
    if not plan.all("psi", *ANGLES) or grid.options.leaves_out("point") or not mask.any():
        return
    rows, phi = np.flatnonzero(mask), plan.get("phi")
    keys = keys_of(plan.all("point", "position", "load", "hkl", "phase", "direction"), mask)
    azimuths = [np.round(np.nan_to_num(phi.values[mask]) / 2)] if phi else []
    scan = distinct_rows(*keys, *azimuths)[1]
    # One whole number for each direction of each scan.
    sweeps = _sweeps(scan, 2**24 * scan + np.round(100 * directions).astype(int) @ [1, 2**8, 2**16])
    if are_sweeps_asked(grid):
        numbers = np.zeros(len(grid), dtype=np.intp)
        numbers[rows] = sweeps
        column = grid.made("sweep", Cells([f"sweep {number + 1}" for number in numbers.tolist()]))
        yield Entry("point", replace(column, flags=(flag("column", "point=sweep"),)))
    elif sweeps.any():
        repeated = [scan == each for each in np.unique(scan[sweeps > 0])[:_JUDGED_SCANS]]
        values = plan.measured.values[mask]
        scans = [(values[i], directions[i], sweeps[i]) for i in repeated]
        shifted, turned = _chances(scans, are_rings=bool(plan.get("eta")))
        starts = distinct_rows(scan, sweeps)[0]
        found = f"The tilts start again on {grid.origin.rows(rows[starts[sweeps[starts] > 0]])}"
        apart = f"{flag('column', 'point=sweep')} makes a point of each sweep"
        if turned < _BY_CHANCE:
            raise grid.origin.error(
                f"{found}, and the sweeps show different stresses. {apart}, and "
                f"{option('column', 'point=')} fits them together."
                + ("" if phi else " If they are azimuths, add a column phi.")
            )
        column, text = grid.made("sweep", ""), f"The sweeps are fitted together; {apart}."
        if shifted < _BY_CHANCE:
            yield Entry("", column.doubting(f"{found}, with shifted values. {text}"))
        else:
            say = column.doubting if np.isnan(turned) else column.noting
            yield Entry("", say(f"{found}. {text}"))


def _sweeps(scan: Indices, direction: Indices) -> Indices:
    """How often each row's scan has started again, and has come back to two or more tilts."""
    sweeps, order = np.zeros_like(scan), np.argsort(scan, kind="stable")
    visits = direction[order][np.append(True, np.diff(direction[order]) != 0)]
    if np.diff(np.sort(visits)).all():
        return sweeps
    for rows in groups_of(scan):
        tilts, starts, seen = direction[rows].tolist(), [0], set[int]()
        for index, tilt in enumerate(tilts):
            if tilt in seen and tilt != tilts[index - 1]:
                starts.append(index)
                seen.clear()
            seen.add(tilt)
        known = set(tilts[: starts[1]] if starts[1:] else ())
        for start, end in zip(starts[1:], [*starts[2:], len(tilts)], strict=False):
            sweeps[rows[start]] = len(known.intersection(tilts[start:end])) > 1
            known.update(tilts[start:end])
        sweeps[rows] = np.cumsum(sweeps[rows])
    return sweeps


def _chances(scans: list[tuple[Array, Array, Indices]], *, are_rings: bool) -> tuple[float, float]:
    """How likely scatter alone makes the heights and the shapes of sweeps this different.

    Each scan is fitted with one ellipse in sin²ψ or round the ring, then with a height for each
    sweep, and then with its own shape too. F tests compare the fits; they give NaN where there
    are too few rows.
    """
    from scipy.special import fdtrc

    fits = []
    for values, directions, sweeps in scans:
        rows = sweeps < _JUDGED_SWEEPS
        (x, y, z), change = directions[rows].T, values[rows] - values[0]
        shear = z * (x if np.ptp(x) > np.ptp(y) else y)
        own = sweeps[rows] == np.unique(sweeps[rows])[:, None]
        shears = own * shear if shear.min() < -0.1 and shear.max() > 0.1 else []
        shape = np.array([x * x, y * y, z * z, x * y, x * z, y * z] if are_rings else [z * z])
        shapes = (own[:, None] * shape).reshape(-1, len(z))
        designs = [z**0, *shape], [*own, *shape], [*own, *shapes, *shears]
        fits.append([_misfit(np.transpose([*design, shear]), change) for design in designs])
    squares, freedom = np.sum(fits, axis=0).T
    if not freedom[-1]:
        return np.nan, np.nan
    floor = 1e-16 * sum(values @ values for values, _, _ in scans) + 1e-300  # for exact values
    gained, spent = -np.diff(squares), np.maximum(-np.diff(freedom), 1)
    ratios = gained.clip(0) / spent / ((squares[-1] + floor) / freedom[-1])
    shifted, turned = fdtrc(spent, freedom[-1], ratios)
    return shifted, turned


def _misfit(design: Array, values: Array) -> tuple[float, int]:
    """The sum of squares that a fit leaves, and its degrees of freedom."""
    solution, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-3)
    return float(np.sum((values - design @ solution) ** 2)), len(values) - int(rank)
