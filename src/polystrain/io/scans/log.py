"""The plan for a log with a row for each scan, made by the steps that read tables of peaks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, listed
from polystrain.io.measurements.header.headings import Heading, read_heading
from polystrain.io.measurements.layout.choices import given_columns, require_names, with_choices
from polystrain.io.measurements.layout.grid import Column, Grid, Origin
from polystrain.io.measurements.options import Options, option
from polystrain.io.measurements.plan.angles import require_rules
from polystrain.io.measurements.plan.directions import plan_directions
from polystrain.io.measurements.plan.plan import Entry, Plan, planned
from polystrain.io.measurements.plan.points import plan_points, scan_of
from polystrain.io.measurements.plan.scans import plan_scans
from polystrain.io.measurements.plan.sweeps import are_sweeps_asked, plan_sweeps
from polystrain.io.measurements.plan.units import numeric
from polystrain.io.scans.mode import Log, numbers
from polystrain.io.scans.text.roles import own_role
from polystrain.io.scans.trace import ANGLES, LENGTHS, ORIGINS, STAGE, TILTS, Label, Trace
from polystrain.io.tables.cells import Cells
from polystrain.io.tables.numbers import Stored, parse_cell
from polystrain.io.tables.read import Table
from polystrain.io.tables.units import factor

# These describe the channels, or what the fitter finds in them.
_NO_SETTINGS = ("wavelength", "two_theta", "hkl")
_DIRECTING = (*TILTS, "direction", "n1")


class _ScanPath(str):
    """The source of a log, whose lines are scans."""

    line_word = "scan"


def log_of(traces: Sequence[Trace]) -> Log:
    """Each setting of each scan."""
    keys = dict.fromkeys(key for trace in traces for key in trace.labels)
    keys = {key: None for key in keys if read_heading(key).key not in _NO_SETTINGS}
    return {key: [trace.labels.get(key) for trace in traces] for key in keys}


def stage_of(log: Log, options: Options) -> dict[str, Array]:
    """Take the coordinates that a stage reported out of the log, and return them in mm."""
    stage: dict[str, Array] = {}
    for axis in (axis for axis in STAGE if axis in log and axis not in options.columns.values()):
        if all(label is None or label.origin in ("axes", "header") for label in log[axis]):
            values, _ = numbers(log, axis), log.pop(axis)
            if np.isfinite(values).all() and not options.leaves_out("position"):
                stage |= {} if options.leaves_out(axis) else {axis: values}
    return stage


def settings_only(options: Options, log: Log) -> Options:
    """The options without those that were for the channels, or chose between sources."""

    def is_open(key: str) -> bool:
        return not own_role(key) and key != "wavelength"

    sources = {*ORIGINS, "group"} - log.keys()
    columns = {k: v for k, v in options.columns.items() if is_open(k) and v not in sources}
    units = {key: unit for key, unit in options.units.items() if is_open(key)}
    values = {key: value for key, value in options.values.items() if is_open(key)}
    return replace(options, columns=columns, units=units, values=values, wavelength=None)


def plan_of_log(
    traces: Sequence[Trace], log: Log, two_theta: Array, source: str, options: Options
) -> Plan:
    """The plan, in which the 2θ of each scan stands in for a measured value."""
    _require_whole(traces, log, options)
    _refuse_counters(log, source, options)
    made: list[tuple[str, Sequence[str]]] = [
        ("2θ (deg)", [Stored(f"{value:.10g}") for value in two_theta])
    ]
    made += [_column(key, labels) for key, labels in log.items()]
    names, cells = zip(*made, strict=True)
    lines, blank = np.arange(len(traces)) + 1, [""] * len(names)
    table = Table(_ScanPath(source), names, cells, lines.tolist(), [-1], None, {}, {}, blank, 2)
    origin = Origin((table,), np.zeros_like(lines), lines)
    headings = [Heading("two_theta", unit="deg"), *map(_heading, log, names[1:])]
    parts = enumerate(zip(names, cells, headings, strict=True))
    own = tuple(Column(name, Cells(each), heading, origin, i) for i, (name, each, heading) in parts)
    for choice in {str(choice) for choice in options.columns.values()} - {*names}:
        if choice.isdigit():  # it would count the columns of the log
            raise InputError(f"{source}: Column {choice} is no setting of whole scans.")
    grid = with_choices(Grid(own, origin, options), own)
    require_names([grid])
    grid = replace(grid, columns=(*grid.columns, *given_columns(grid)))
    plan = planned(grid, _stand_in)
    if options.geometry or grid.all(*_DIRECTING):
        plan = plan.then(plan_directions)
    require_rules(plan)
    scan = scan_of(plan)
    plan = plan.then(plan_points, scan).then(plan_scans, scan)
    return plan.then(plan_sweeps, scan) if are_sweeps_asked(grid) else plan


def _stand_in(plan: Plan) -> Iterator[Entry]:
    yield numeric(plan.grid, plan.grid.columns[0])


def _heading(key: str, name: str) -> Heading:
    heading = read_heading(name)
    return (
        heading._replace(quantity=key, label=()) if key in ANGLES and key != "azimuth" else heading
    )


def _require_whole(traces: Sequence[Trace], log: Log, options: Options) -> None:
    """Refuse scans that lack a setting which the others have."""
    given = {read_heading(key).quantity for key in options.values}
    tilts = next((numbers(log, key) for key in ("psi", "chi", "offset") if key in log), None)
    for key, labels in log.items():
        lacking = np.array([label is None for label in labels])
        if key == "phi" and tilts is not None:  # the normal has no azimuth
            lacking &= tilts != 0
        is_needed = key in (*ANGLES, *LENGTHS, "load") or read_heading(key).quantity == "load"
        if lacking.any() and is_needed and key not in given and not options.leaves_out(key):
            names = listed([traces[row].place for row in np.flatnonzero(lacking).tolist()], 3, None)
            without = f" {option('column', f'{key}=')} reads all without it."
            raise InputError(
                f"{names}: No {key} is given, though the other scans have one. Add it to the name, "
                f"the header or the list, or leave this scan out.{'' if key in TILTS else without}"
            )


def _refuse_counters(log: Log, source: str, options: Options) -> None:
    """Refuse psi1, psi2, psi3, which only number the scans."""
    for key in (key for key in ("psi", "chi", "phi") if key in log and key not in options.units):
        is_bare = all(x and x.origin in ("name", "heading") and not x.unit for x in log[key])
        steps = np.unique(numbers(log, key) if is_bare and not options.leaves_out(key) else [])
        if len(steps) > 2 and steps[0] in (0, 1) and steps[-1] < 20 and (np.diff(steps) == 1).all():
            raise InputError(
                f"{source}: {key} counts from {steps[0]:g} to {steps[-1]:g}, as the numbers of "
                "scans do. Put the angles in their place or, if these are degrees, give "
                f"{option('column-unit', f'{key}=deg')}."
            )


def _column(key: str, labels: Sequence[Label | None]) -> tuple[str, list[str]]:
    """The name and the cells of a setting, with all values in the unit of the first."""
    first = next(filter(None, labels))
    unit = next((label.unit for label in labels if label and label.unit), "")
    kind = "angle" if key in ANGLES else "stress" if key == "load" else "distance"

    def text(label: Label | None) -> str:
        if label is None:
            return "0" if key == "phi" else "-"
        if label.unit in ("", unit) or not (found := parse_cell(label.text)):
            return label.text
        if not ((own := factor(label.unit, kind)) and (common := factor(unit, kind))):
            raise InputError(f"The scans give {key} in {unit} and in {label.unit}; use one unit.")
        return f"{found.value * own / common:.10g}"

    cells = [text(label) for label in labels]
    if first.name:
        return first.name, cells
    # Small round numbers are degrees; other small ones may be radians, and sectors be numbered.
    are_round = all(re.fullmatch(r"[-+]?\d+([.,]5?0*)?", cell) for cell in {*cells})
    if (
        key in ANGLES
        and key not in ("eta", "sin2psi")
        and not unit
        and (are_round or len({*cells}) == 1)
    ):
        unit = "deg"
    return f"{key} ({unit})" if unit else key, [*map(Stored, cells)]
