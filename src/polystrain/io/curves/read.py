"""A curve of stress against strain from a table."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, warn
from polystrain.fitting.curve import Curve, with_source
from polystrain.io.curves.channels import Channel, header_error
from polystrain.io.curves.choice import chosen_pair, has_curve, known_names
from polystrain.io.curves.options import KINDS, Options, checked_options
from polystrain.io.curves.rows import check_one_test, complete_rows
from polystrain.io.curves.scales import scaled
from polystrain.io.tables.read import Source, Table, read_tables, sheets_error, sheets_note
from polystrain.provenance import remembering


@remembering
def read_curve(
    path: Source,
    *,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    area: float | None = None,
    gauge_length: float | None = None,
    engineering: bool | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Curve:
    """A uniaxial test from the export of a testing machine, a workbook or a DataFrame.

    Columns are found by their names, and units in the header are honoured. The curve's `notes`
    say what was read. What is ambiguous raises an `InputError` that names the remedy.

    Parameters
    ----------
    path
        The file, or a pandas DataFrame.
    columns
        The column of the strain or extension, and of the stress or force, by name or by number
        from 1, such as ``{"strain": "Dehnung", "stress": 3}``.
    units
        Their units, such as ``{"strain": "%"}``, which override the header. A minus, as in
        "-MPa", turns the sign of a column in which compression is positive.
    area, gauge_length
        Those of the specimen before the test, in mm² and mm, for a force and an extension.
    engineering
        True for engineering values and False for true ones, where the header does not say. If
        the file has both, those to read; by default the true ones.
    sheet
        The sheet of a workbook.
    decimal
        "comma" or "point", where a number such as 1,234 could be read in two ways.
    """
    options = checked_options(columns, units, area, gauge_length, engineering, decimal)
    table = curve_table(path, options, sheet)
    strain, stress, of_choice = chosen_pair(table, options)
    raw, lines = complete_rows(strain, stress)
    values, _, of_scale, doubts = scaled((strain, stress), raw)
    for doubt in doubts:
        warn(f"{table.path}: {doubt}")
    check_one_test(table, values, lines)
    values, kind, of_kind = of_one_kind(strain, stress, values)
    notes = [
        f"Read {len(lines)} rows: {_origin(strain)}, and {_origin(stress)}.",
        *map(_reworded, [*table.notes, *sheets_note([table])]),
        *of_choice,
        *of_scale,
        *of_kind,
    ]
    source = os.fspath(path) if isinstance(path, str | os.PathLike) else ""
    return with_source(Curve(values[0], values[1], engineering=kind), source, notes)


def curve_table(path: Source, options: Options, sheet: str | None) -> Table:
    """The one table, or the one sheet that holds a curve."""
    try:
        tables = read_tables(path, partial(known_names, options=options), sheet=sheet)
        most = max(table.known for table in tables)
        found = [*filter(has_curve, tables)] or [t for t in tables if t.known == most]
        if found[1:]:
            raise sheets_error(found, " (sheet= in Python)")
    except InputError as error:
        raise InputError(_reworded(str(error))) from None
    return found[0]


def _reworded(message: str) -> str:
    """What the reader of tables says, with the flags of a curve."""
    return re.sub("; --encoding[^.]*", "", message.replace(" --sheet", " --curve-sheet"))


def _origin(channel: Channel) -> str:
    axis, options = channel.axis, channel.options
    text = f"the {axis} from {channel}"
    if axis in options.units:
        text += f" in {'-' if options.signs.get(axis) == -1 else ''}{options.units[axis].name}"
    if axis in options.sizes:
        text += f" over {options.sizes[axis]:g} {'mm' if axis == 'strain' else 'mm²'}"
    return text


def of_one_kind(
    strain: Channel, stress: Channel, values: Array
) -> tuple[Array, bool | None, list[str]]:
    """The values, which are made true if only one of the two is; their kind; and notes."""
    given, stated = strain.options.engineering, {strain.engineering, stress.engineering}
    if stated == {None}:
        return values, given, []
    said, other = (stress, strain) if stress.engineering is not None else (strain, stress)
    name = "engineering" if said.engineering else "true"
    if stated == {False, None} and given is None:
        raise header_error(
            said.table,
            f"{said} holds true values, and {other} does not say. If it does too, give "
            f"{KINDS[False]}; if not, {KINDS[True]}, and it is converted.",
        )
    if stated == {True, False} or (stated == {False, None} and given):
        converted = stress if strain.engineering is False else strain
        true_strain = np.log1p(values[0].clip(-1 + 1e-9)) if converted is strain else values[0]
        true_stress = values[1] * np.exp(true_strain) if converted is stress else values[1]
        note = f"{converted} is converted to true values, like the other, at constant volume."
        return np.array([true_strain, true_stress]), False, [note]
    if given not in (None, said.engineering):
        message = f"{said} gives {name} values; leave out {KINDS[bool(given)]}."
        raise header_error(said.table, message)
    notes = [f"{other} is taken as {name}, like {said}."] if None in stated else []
    return values, said.engineering, notes
